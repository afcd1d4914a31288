//! The second step: what is a header, an index, a label or a feature.

mod features;
mod header;
mod numeric_header;
mod roles;

use crate::lines::Lines;
use crate::options::resolve;
use crate::{Error, Grid, Limits, Options, Result, Table, Value};

/// A decoded file, of which nothing has been guessed but its delimiter and its comments.
pub struct Cells {
    pub(crate) content: Content,
    pub(crate) remarks: Remarks,
}

pub(crate) enum Content {
    /// From a format that keeps names apart from values.
    Grid(Grid),
    Lines(Lines),
}

/// What is to be said about a reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// The arrays, sheets or members that the table was taken from.
    pub part: Vec<String>,
    pub passed_over: Vec<String>,
    pub warnings: Vec<String>,
}

impl From<Grid> for Cells {
    fn from(grid: Grid) -> Self {
        Self { content: Content::Grid(grid), remarks: Remarks::default() }
    }
}

impl Cells {
    /// Finds the features, as `options` say or else by guessing.
    pub fn interpret(self, options: &Options, limits: Limits) -> Result<Table> {
        let mut remarks = self.remarks;
        let grid = match self.content {
            Content::Lines(lines) => {
                let told =
                    options.header.or((lines.is_array || options.cells_only).then_some(false));
                header::find(&lines, told, options.one_hot || options.cells_only, &mut remarks)?
            }
            Content::Grid(grid) if options.header == Some(true) && grid.names.is_none() => {
                return Err(Error::new("is an array, which has no header; remove `header`"));
            }
            Content::Grid(grid) if options.header == Some(false) && grid.names.is_some() => {
                return Err(Error::new(
                    "keeps its names apart from its rows, so `header = false` has no effect; remove it",
                ));
            }
            Content::Grid(grid) => grid,
        };
        if let Some((row, width)) = grid.ragged {
            return Err(grid.error(
                row,
                &format!("has {width} columns, not {}; give every row the same number", grid.width),
            ));
        }
        if grid.height() == 0 {
            return Err(Error::new("has no rows of numbers; add at least one"));
        }
        limits.before(options).admit(grid.height() as u64, grid.width as u64)?;

        if options.cells_only {
            return Ok(Table::new(grid, Vec::new(), None, remarks));
        }
        let is_turned = options.transpose == Some(true);
        let target = options.target.clone().filter(|_| !is_turned);
        let mut table = roles::assign(grid, &Options { target, ..options.clone() }, remarks)?;
        if options.drop_missing {
            features::drop_missing(&mut table)?;
        }
        if options.one_hot {
            features::one_hot(&mut table, limits.before(options))?;
        }
        if is_turned {
            table = transposed(table, options)?;
        }
        if let Some(row) = options.row {
            keep_row(&mut table, row)?;
        }
        limits.admit(table.height() as u64, table.width() as u64).map(|()| table)
    }
}

/// The features with rows and columns exchanged. The rows' labels become the names.
fn transposed(table: Table, options: &Options) -> Result<Table> {
    if table.layers().is_some() {
        return Err(Error::new("has 3 dimensions, so it cannot be transposed; remove `transpose`"));
    }
    let (numbers, width) = (table.numbers()?, table.width());
    let rows = (0..width).map(|column| {
        numbers[column..].iter().step_by(width).copied().map(Value::Number).collect()
    });
    let grid = Grid::new(table.row_names(), rows);
    let target = options.target.as_ref().map(|target| grid.find(target)).transpose()?;
    let features =
        (0..grid.width).filter(|&column| Some(column) != target).map(Into::into).collect();
    let mut remarks = table.remarks;
    remarks.part.push("transposed".into());
    Ok(Table::new(grid, features, target, remarks))
}

fn keep_row(Table { grid, remarks, .. }: &mut Table, position: i64) -> Result<()> {
    let height = grid.height();
    if grid.layers.is_some() {
        return Err(Error::new("has 3 dimensions, so it has no one `row`; save a matrix"));
    }
    let row = resolve(position, height)
        .ok_or_else(|| Error::new(format!("has no `row` {position}; use 0 to {}", height - 1)))?;
    grid.retain_rows(&Vec::from_iter((0..height).map(|other| other == row)));
    remarks.part.push(format!("row {row} of 0 to {}", height - 1));
    Ok(())
}
