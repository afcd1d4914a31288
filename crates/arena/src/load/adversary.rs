//! An environment's `adversary`, and the tables among its parameters.

use std::collections::BTreeMap;

use toml::Table;

use super::feature_names::FeatureNames;
use super::reader::Reader;
use super::{kinds, tables};
use crate::input::{Node, Result, Rows, Shape};
use crate::spec::description::KindDescription;

/// A table of more numbers than this is shared and not copied, if its adversary allows that.
const LARGE: usize = 10_000;

impl Reader<'_> {
    /// The tables among the adversary's parameters, from files or inline, with their columns in the
    /// order of the arms' `features`.
    pub fn adversary_tables(
        &mut self,
        node: &Node,
        features: Option<&FeatureNames>,
    ) -> Result<BTreeMap<String, Rows>> {
        let mut found = BTreeMap::new();
        for (key, parameter) in node
            .value
            .as_table()
            .into_iter()
            .flat_map(Table::keys)
            .filter_map(|key| Some((key, node.get(key)?)))
        {
            if parameter.get("file").is_some() {
                parameter.table(&tables::KEYS)?;
                let source = self.tables.read(&parameter, Shape::LOG, None)?;
                let (rows, names) = (source.rows.clone(), source.feature_names());
                let rows = source.in_order(rows, names, features, &parameter, &mut self.tables)?;
                found.insert(key.clone(), rows);
            } else if key == "thetas" {
                found.extend(
                    parameter.value.clone().try_into().ok().map(|rows| (key.clone(), rows)),
                );
            }
        }
        Ok(found)
    }

    /// The adversary with its small `tables` among its parameters, and its large tables.
    pub fn adversary(
        &self,
        node: &Node,
        mut tables: BTreeMap<String, Rows>,
    ) -> Result<(KindDescription, BTreeMap<String, Rows>)> {
        let mut kind = kinds::kind(node, &self.builder.registry.adversaries, &[])?;
        for (key, rows) in &tables {
            if rows.numbers().len() > LARGE {
                kind.parameters.remove(key);
            } else if kind.parameters.get(key).is_some_and(toml::Value::is_table) {
                kind.parameters.insert(key.clone(), rows.to_vec().into());
            }
        }
        // A table of one row may stand for a vector, such as the `to` of `drift`.
        let catalogue = &self.builder.registry.adversaries;
        let is_valid = |kind: &KindDescription| {
            catalogue.configure(&kind.kind, kind.parameters.clone()).is_ok()
        };
        let mut flat = kind.clone();
        for (key, rows) in tables.iter().filter(|(_, rows)| rows.len() == 1) {
            flat.parameters.insert(key.clone(), rows.numbers().to_vec().into());
        }
        if flat.parameters != kind.parameters && !is_valid(&kind) && is_valid(&flat) {
            kind = flat;
        }
        tables.retain(|key, _| !kind.parameters.contains_key(key));
        Ok((kind, tables))
    }
}
