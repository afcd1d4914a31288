//! Arrays of numbers in up to three dimensions, as tables.

use crate::{Cells, Error, Grid, Limits, Result};

/// An array's sides, once they are known to be within the limits.
#[derive(Clone, Copy)]
pub struct Sides {
    layers: Option<usize>,
    rows: usize,
    columns: usize,
}

impl Sides {
    /// A vector is one column.
    pub fn new(sides: &[u64], limits: Limits) -> Result<Self> {
        let (layers, rows, columns) = match *sides {
            [] => (None, 1, 1),
            [rows] => (None, rows, 1),
            [rows, columns] => (None, rows, columns),
            [layers, rows, columns] => (Some(layers), rows, columns),
            _ => {
                return Err(Error::new(format!(
                    "has {} dimensions; save an array of up to three",
                    sides.len()
                )));
            }
        };
        if sides.contains(&0) {
            return Err(Error::new("has no rows of numbers; add at least one"));
        }
        limits.admit(rows, columns)?;
        limits.admit_cells(rows.saturating_mul(columns).saturating_mul(layers.unwrap_or(1)))?;
        Ok(Self {
            layers: layers.map(|layers| layers as usize),
            rows: rows as usize,
            columns: columns as usize,
        })
    }

    pub fn count(self) -> usize {
        self.layers.unwrap_or(1) * self.rows * self.columns
    }

    /// `numbers` has [`Sides::count`] of them, with the first index moving fastest if `by_columns`.
    pub fn fill(self, mut numbers: Vec<f64>, by_columns: bool) -> Cells {
        let Self { layers, rows, columns } = self;
        if by_columns {
            let source = |index: usize| {
                index / columns / rows
                    + layers.unwrap_or(1) * (index / columns % rows + rows * (index % columns))
            };
            numbers = (0..self.count()).map(|index| numbers[source(index)]).collect();
        }
        Grid { width: columns, cells: numbers.into(), layers, ..Grid::default() }.into()
    }
}
