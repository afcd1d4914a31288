//! The second step: what is a header, an index, a label or a feature.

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
            Content::Lines(lines) => header::find(
                &lines,
                options.header.or(lines.is_array.then_some(false)),
                &mut remarks,
            )?,
            Content::Grid(grid) if options.header == Some(true) && grid.names.is_none() => {
                return Err(Error::new("is an array, which has no header; remove `header`"));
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

        let mut table = match options.transpose {
            Some(true) => transposed(
                roles::assign(grid, &Options { target: None, ..options.clone() }, remarks)?,
                options,
            )?,
            _ => roles::assign(grid, options, remarks)?,
        };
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
    let features = (0..grid.width).filter(|&column| Some(column) != target).collect();
    let mut remarks = table.remarks;
    remarks.part.push("transposed".into());
    Ok(Table { grid, features, labels: None, target, remarks })
}

fn keep_row(Table { grid, remarks, .. }: &mut Table, position: i64) -> Result<()> {
    let height = grid.height();
    if grid.layers.is_some() {
        return Err(Error::new("has 3 dimensions, so it has no one `row`; save a matrix"));
    }
    let row = resolve(position, height)
        .ok_or_else(|| Error::new(format!("has no `row` {position}; use 0 to {}", height - 1)))?;
    grid.cells = grid.cells[row * grid.width..][..grid.width].to_vec();
    grid.lines = grid.lines.get(row).copied().into_iter().collect();
    remarks.part.push(format!("row {row} of 0 to {}", height - 1));
    Ok(())
}
