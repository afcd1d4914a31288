//! The classes of a labelled table.

use std::collections::HashMap;

use triworld_tables::Value;

use super::tables::{self, Source, Tables};
use crate::input::{Node, Result};

const MOST_NAMED: usize = 12;

/// The class of each row of `source`. Classes are counted from 0, in the order of their labels.
pub fn read(label: &Node, source: &Source, tables: &mut Tables) -> Result<Vec<usize>> {
    let cells = source.sheet.named(source.sheet.table.cells(&tables::column(label)?))?;
    if let Some(cell) =
        cells.iter().find(|cell| cell.number().is_some_and(|number| number.fract() != 0.0))
    {
        return Err(label.error(format!(
            "this column holds {cell}, which is no class; choose one of names or whole numbers"
        )));
    }
    let key = |cell: &Value| (cell.number().map(|number| number as i64), cell.to_string());
    let mut classes: Vec<_> = cells.iter().copied().map(key).collect();
    classes.sort();
    classes.dedup();
    if classes.len() < 2 {
        return Err(
            label.error("this column has one class, so there is nothing to guess; choose another")
        );
    }
    let labels: Vec<usize> =
        cells.iter().map(|cell| classes.binary_search(&key(cell)).unwrap_or(0)).collect();
    let mut names: Vec<&str> =
        classes.iter().take(MOST_NAMED).map(|(_, name)| name.as_str()).collect();
    names.extend((classes.len() > MOST_NAMED).then_some("…"));
    tables.note(
        &source.name,
        &format!("the arms are its {} classes ({})", classes.len(), names.join(", ")),
    );
    doubt(&classes, &labels).iter().for_each(|doubt| tables.warn(&source.name, doubt));
    Ok(labels)
}

/// Why two of the classes may be one.
fn doubt(classes: &[(Option<i64>, String)], labels: &[usize]) -> Option<String> {
    let (mut sizes, mut folded) = (vec![0; classes.len()], HashMap::new());
    labels.iter().for_each(|&class| sizes[class] += 1);
    let twins = classes
        .iter()
        .find_map(|(_, name)| Some((folded.insert(name.to_lowercase(), name)?, name)));
    let lone = || sizes.iter().position(|&size| size == 1).map(|class| &classes[class].1);
    twins.map(|(one, other)| format!("{one:?} and {other:?} are taken as two classes; if they are one, spell them alike")).or_else(|| {
        Some(format!("the class {:?} has one row; check its spelling, and that `label` names the right column", lone()?))
    })
}
