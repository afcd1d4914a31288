//! The classes of a labelled table.

use std::collections::{BTreeMap, BTreeSet};

use triworld_tables::doubt_of_twins;

use super::tables::{Source, Tables};
use crate::input::{Node, Result};

const MOST_NAMED: usize = 12;

/// The class of each row of `source`. Classes are counted from 0, in the order of their labels.
pub fn read(label: &Node, source: &Source, tables: &mut Tables) -> Result<Vec<usize>> {
    let table = &source.sheet.table;
    let cells = source.sheet.named(table.classes())?;
    let is_fraction = |number: f64| number.fract() != 0.0;
    if let Some((_, name)) = cells.iter().find(|(number, _)| number.is_some_and(is_fraction))
        && table.has_target_of_numbers()
    {
        return Err(label.error(format!(
            "this column holds {name}, which is no class; choose one of names or whole numbers"
        )));
    }
    let keys = || cells.iter().map(|(number, name)| (number.map(|number| number as i64), &**name));
    let classes: BTreeMap<_, usize> = BTreeSet::from_iter(keys()).into_iter().zip(0..).collect();
    let names = Vec::from_iter(classes.keys().map(|(_, name)| *name));
    if names.len() < 2 {
        return Err(
            label.error("this column has one class, so there is nothing to guess; choose another")
        );
    }
    let labels: Vec<usize> = keys().map(|key| classes[&key]).collect();
    let shown = names.iter().copied().take(MOST_NAMED).chain(names.get(MOST_NAMED).map(|_| "…"));
    let shown = Vec::from_iter(shown).join(", ").replace(char::is_control, " ");
    tables.note(&source.name, &format!("the arms are its {} classes ({shown})", names.len()));
    doubt(&names, &labels).iter().for_each(|doubt| tables.warn(&source.name, doubt));
    Ok(labels)
}

/// Why two of the classes may be one.
fn doubt(names: &[&str], labels: &[usize]) -> Option<String> {
    let mut sizes = vec![0; names.len()];
    labels.iter().for_each(|&class| sizes[class] += 1);
    doubt_of_twins(names.iter().copied(), "classes").or_else(|| {
        let lone = names[sizes.iter().position(|&size| size == 1)?];
        Some(format!("the class {lone:?} has one row; check its spelling, and that `label` names the right column"))
    })
}
