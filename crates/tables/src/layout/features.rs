//! Rows with missing cells, and columns of text as one-hot features.

use std::collections::BTreeMap;

use crate::error::counted;
use crate::table::Feature;
use crate::{Error, Limits, Result, Table};

/// Leaves out the rows in which a feature or the target is missing.
pub fn drop_missing(Table { grid, features, target, remarks, .. }: &mut Table) -> Result<()> {
    if grid.layers.is_some() {
        return Err(Error::new("has 3 dimensions, so no row can be left out; remove `missing`"));
    }
    let mut kept = vec![true; grid.height()];
    for column in features.iter().map(|feature| feature.column).chain(*target) {
        kept.iter_mut()
            .zip(grid.missing(column))
            .for_each(|(kept, is_missing)| *kept &= !is_missing);
    }
    let dropped = kept.iter().filter(|&&kept| !kept).count();
    if dropped == kept.len() {
        return Err(Error::new(
            "has a missing cell in every row; leave the empty columns out with `drop`",
        ));
    }
    grid.retain_rows(&kept);
    remarks
        .passed_over
        .extend((dropped > 0).then(|| format!("{} with a missing cell", counted(dropped, "row"))));
    Ok(())
}

/// Replaces each feature that is text by one indicator for each of its values, in sorted order.
pub fn one_hot(Table { grid, features, remarks, .. }: &mut Table, limits: Limits) -> Result<()> {
    for feature in std::mem::take(features) {
        let column = feature.column;
        if !grid.has_text(column) {
            features.push(feature);
            continue;
        }
        grid.require_filled(column, true)?;
        let values: BTreeMap<String, _> =
            grid.column(column).map(|cell| (cell.to_string(), cell)).collect();
        let called = grid.called(column);
        limits.admit(grid.height() as u64, (features.len() + values.len()) as u64).map_err(
            |error| {
                Error::new(format!(
                    "{}, or `drop` {called}, which has {} values",
                    error.message,
                    values.len()
                ))
            },
        )?;
        if values.values().any(|value| value.number().is_some()) {
            remarks.warnings.push(format!(
                "{called} has numbers and text, and each value becomes a feature; if it should be one number, mend the cells of text"
            ));
        }
        features.extend(
            values
                .into_values()
                .map(|value| Feature { column, category: Some(value.into_owned()) }),
        );
    }
    Ok(())
}
