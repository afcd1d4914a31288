//! Rows with missing cells, and columns of text as one-hot features.

use std::cmp::Ordering;
use std::collections::HashSet;

use crate::error::{counted, excerpt, listed};
use crate::table::Feature;
use crate::{ColumnType, Error, Grid, Limits, Result, Table, Value, doubt_of_twins};

/// Leaves out the rows in which a feature or the target is missing.
pub fn drop_missing(Table { grid, features, target, remarks, .. }: &mut Table) -> Result<()> {
    if grid.layers.is_some() {
        return Err(Error::new("has 3 dimensions, so no row can be left out; remove `missing`"));
    }
    let columns = || features.iter().map(|feature| feature.column).chain(*target);
    let mut kept = vec![true; grid.height()];
    for column in columns() {
        kept.iter_mut()
            .zip(grid.missing(column))
            .for_each(|(kept, is_missing)| *kept &= !is_missing);
    }
    let dropped = kept.iter().filter(|&&kept| !kept).count();
    if dropped == kept.len() {
        let gaps = |column| grid.missing(column).filter(|&is_missing| is_missing).count();
        let most = columns().map(gaps).max().unwrap_or(0);
        let emptiest = columns().filter(|&column| gaps(column) == most);
        return Err(Error::new(format!(
            "has a missing cell in every row, and {most} of {dropped} are missing in {}; leave such columns out with `drop`",
            listed(emptiest.map(|column| grid.called(column)))
        )));
    }
    if dropped > 0 {
        grid.retain_rows(&kept);
        remarks.passed_over.push(format!("{} with a missing cell", counted(dropped, "row")));
    }
    Ok(())
}

/// A column that is declared as text is believed. But a program may have declared it only because it
/// did not know a file's word for a missing value.
pub fn warn_of_declared_text(Table { grid, features, target, remarks, .. }: &mut Table) {
    let columns = features.iter().map(|feature| feature.column).chain(*target);
    let doubt = |column: usize| {
        let word = grid.word_for_missing(column)?;
        Some(format!(
            "{} is declared as text, so its `{}` is a value; if it is a missing one, mark it as missing, as `na_values` of `pandas.read_csv` does",
            grid.called(column),
            excerpt(&word, 40)
        ))
    };
    let texts = columns.filter(|&column| grid.types[column] == ColumnType::Text);
    remarks.warnings.extend(texts.filter_map(doubt));
}

/// Replaces each feature that is text by one indicator for each of its values, in sorted order.
pub fn one_hot(Table { grid, features, remarks, .. }: &mut Table, limits: Limits) -> Result<()> {
    for feature in std::mem::take(features) {
        let (column, column_type) = (feature.column, grid.types[feature.column]);
        if column_type == ColumnType::Numbers {
            features.push(feature);
            continue;
        }
        grid.require_names(column)?;
        let (categories, called) = (categories(grid, column), grid.called(column));
        let count = categories.len();
        limits.admit(grid.height() as u64, (features.len() + count) as u64).map_err(|error| {
            Error::new(format!("{}, or `drop` {called}, which has {count} values", error.message))
        })?;
        let is_fraction = |number: f64| number.fract() != 0.0;
        let mut numbers = grid.column(column).filter_map(|cell| cell.number());
        if column_type == ColumnType::Words && numbers.clone().next().is_some() {
            remarks.warnings.push(format!(
                "{called} has numbers and text, and each value becomes a feature; if it should be one number, mend the cells of text"
            ));
        } else if column_type == ColumnType::Text && numbers.any(is_fraction) {
            remarks.warnings.push(format!(
                "{called} is declared as text, so each value becomes a feature; if it should be one number, convert it, as `pandas.to_numeric` does"
            ));
        }
        if column_type != ColumnType::Category {
            let names = categories.iter().map(String::as_str);
            remarks.warnings.extend(doubt_of_twins(names, &format!("values of {called}")));
        }
        features
            .extend(categories.into_iter().map(|name| Feature { column, category: Some(name) }));
    }
    Ok(())
}

/// The names in `column`, sorted as text. Declared categories that are all numbers are sorted as numbers.
fn categories(grid: &Grid, column: usize) -> Vec<String> {
    let (mut seen, column_type) = (HashSet::new(), grid.types[column]);
    let cells = grid.column(column).zip(grid.names_in(column));
    let distinct = cells.filter(|(_, name)| seen.insert(name.clone()));
    let mut sorted = Vec::from_iter(distinct.map(|(cell, name)| match column_type.is_declared() {
        true => (name.to_string(), name.into_owned()),
        false => (cell.to_string(), name.into_owned()),
    }));
    sorted.sort();
    let number = |name: &str| Value::of(name, false).number();
    if column_type == ColumnType::Category && sorted.iter().all(|(_, name)| number(name).is_some())
    {
        sorted.sort_by(|a, b| number(&a.1).partial_cmp(&number(&b.1)).unwrap_or(Ordering::Equal));
    }
    sorted.into_iter().map(|(_, name)| name).collect()
}
