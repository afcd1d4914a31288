//! The classes of a labelled table.

use triworld_tables::Value;

use super::tables::{self, Source, Tables};
use crate::Rows;
use crate::input::{Column, Node, Result};

const MOST_NAMED: usize = 12;

/// The features, and each row's class. Classes are counted from 0, in the order of their labels.
///
/// A file's `rows` are without the label already. Other rows hold it as a number.
pub fn read(
    label: &Node,
    rows: Rows,
    source: Option<&Source>,
    tables: &mut Tables,
) -> Result<(Rows, Vec<usize>)> {
    let column = tables::column(label)?;
    let (rows, cells): (Rows, Vec<Value>) =
        match (source.and_then(|source| source.sheet.as_ref()), &column) {
            (Some(sheet), _) => {
                (rows, sheet.named(sheet.table.cells(&column))?.into_iter().cloned().collect())
            }
            (None, &Column::Position(position))
                if rows.width() > 1
                    && (-(rows.width() as i64)..rows.width() as i64).contains(&position) =>
            {
                let place = position.rem_euclid(rows.width() as i64) as usize;
                let others: Vec<usize> =
                    (0..rows.width()).filter(|&other| other != place).collect();
                (rows.select(&others), rows.iter().map(|row| Value::Number(row[place])).collect())
            }
            _ => {
                return Err(label.expected(
                    "the position of one of these rows' columns, beside at least one other",
                ));
            }
        };
    if let Some(cell) =
        cells.iter().find(|cell| cell.number().is_some_and(|number| number.fract() != 0.0))
    {
        return Err(label.error(format!(
            "this column holds {cell}, which is no class; choose one of names or whole numbers"
        )));
    }
    let key = |cell: &Value| (cell.number().map(|number| number as i64), cell.to_string());
    let mut classes: Vec<_> = cells.iter().map(key).collect();
    classes.sort();
    classes.dedup();
    if classes.len() < 2 {
        return Err(
            label.error("this column has one class, so there is nothing to guess; choose another")
        );
    }
    if let Some(source) = source.filter(|source| source.sheet.is_some()) {
        let mut names: Vec<&str> =
            classes.iter().take(MOST_NAMED).map(|(_, name)| name.as_str()).collect();
        names.extend((classes.len() > MOST_NAMED).then_some("…"));
        tables.note(
            &source.name,
            &format!("the arms are its {} classes ({})", classes.len(), names.join(", ")),
        );
        if classes.len() > MOST_NAMED.max(cells.len() / 2) {
            tables.warn(
                &source.name,
                "most of its classes have one row; check that `label` names the right column",
            );
        }
    }
    Ok((rows, cells.iter().map(|cell| classes.binary_search(&key(cell)).unwrap_or(0)).collect()))
}
