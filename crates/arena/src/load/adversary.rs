//! An environment's `adversary`, and the tables among its parameters.

use std::collections::BTreeMap;

use toml::{Table, Value};
use triworld_core::catalogue::Configured;

use super::{Loader, tables};
use crate::Rows;
use crate::input::{Node, Result, Shape};
use crate::world::Adversary;

/// A table of more numbers than this is shared rather than copied, if its adversary allows.
pub const LARGE: usize = 10_000;

/// An adversary, and its large tables.
pub type WithTables = (Configured<dyn Adversary>, BTreeMap<String, Rows>);

impl Loader<'_> {
    /// The tables among the adversary's parameters, from files or inline, with their columns in the
    /// order of the arms' `features`. `signature` is equal for equal nodes.
    pub fn adversary_tables(
        &mut self,
        node: &Node,
        signature: String,
        features: Option<&[String]>,
    ) -> Result<BTreeMap<String, Rows>> {
        let signature = format!("{signature} {features:?}");
        if let Some(tables) = self.adversary_tables.get(&signature) {
            return Ok(tables.clone());
        }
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
                let order =
                    self.tables.order(&source, source.feature_names(), features, &parameter)?;
                found.insert(
                    key.clone(),
                    order.map_or_else(|| source.rows.clone(), |order| source.rows.select(&order)),
                );
            } else if key == "thetas" {
                found.extend(
                    parameter.value.clone().try_into().ok().map(|rows| (key.clone(), rows)),
                );
            }
        }
        Ok(self.adversary_tables.entry(signature).or_insert(found).clone())
    }

    pub fn adversary(&self, node: &Node, tables: &BTreeMap<String, Rows>) -> Result<WithTables> {
        let configure = |left_out: &BTreeMap<String, Rows>| {
            let Some(given) = node.value.as_table() else {
                return node.configure(&self.registry.adversaries, &[]);
            };
            let parameter = |(key, value): (&String, &Value)| match tables.get(key) {
                Some(_) if left_out.contains_key(key) => (key.clone(), Value::Array(Vec::new())),
                Some(rows) if value.is_table() => (key.clone(), rows.to_vec().into()),
                _ => (key.clone(), value.clone()),
            };
            node.holding(&Value::Table(given.iter().map(parameter).collect()))
                .configure(&self.registry.adversaries, &[])
        };
        let mut large = tables.clone();
        large.retain(|_, rows| rows.numbers().len() > LARGE);
        let share = |mut adversary: Configured<dyn Adversary>| {
            for (key, rows) in &large {
                adversary.value = adversary.value.with_table(key, rows)?;
                adversary.parameters.remove(key);
                adversary.changed.remove(key);
            }
            Some(adversary)
        };
        match configure(&large).ok().and_then(share) {
            Some(adversary) => Ok((adversary, large)),
            None => Ok((configure(&BTreeMap::new())?, BTreeMap::new())),
        }
    }
}
