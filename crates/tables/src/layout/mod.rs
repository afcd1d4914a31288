//! The second step: what is a header, an index, a label or a feature.

mod edges;
mod features;
mod header;
mod numeric_header;
mod roles;

use std::collections::HashMap;

use crate::error::excerpt;
use crate::lines::Lines;
use crate::names::name_in_text;
use crate::options::resolve;
use crate::{ColumnType, Error, Grid, Limits, Options, Result, Table, Value};
pub(crate) use edges::named_ends;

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
    /// The number of lines that were taken as comments.
    pub comments: usize,
    pub passed_over: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether the file says that its edges have no direction.
    pub is_undirected: bool,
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
            Content::Lines(lines) => grid_of(&lines, options, limits, &mut remarks)?,
            Content::Grid(grid) if options.header == Some(true) && grid.names.is_none() => {
                return Err(Error::new("is an array, which has no header; remove `header`"));
            }
            Content::Grid(grid) if options.header == Some(false) && grid.names.is_some() => {
                return Err(Error::new(
                    "keeps its names apart from its rows, so `header = false` has no effect; remove it",
                ));
            }
            Content::Grid(mut grid) => {
                grid.settle_types();
                grid
            }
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

        if options.nodes.is_some() {
            return edges::table(grid, options, remarks);
        }
        let is_turned = options.transpose == Some(true);
        let target = options.target.clone().filter(|_| !is_turned);
        let mut table = roles::assign(grid, &Options { target, ..options.clone() }, remarks)?;
        features::warn_of_declared_text(&mut table);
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

/// The rows of data among `lines`. A column that may hold names keeps its spelling.
fn grid_of(
    lines: &Lines,
    options: &Options,
    limits: Limits,
    remarks: &mut Remarks,
) -> Result<Grid> {
    let told = options.header.or(lines.is_array.then_some(false));
    let mut grid = match &options.nodes {
        Some(nodes) => edges::grid_of(lines, told, nodes, limits.before(options), remarks)?,
        None => header::find(lines, told, options.one_hot, remarks)?,
    };
    grid.settle_types();
    if grid.height() == 0 {
        return Ok(grid);
    }
    let target = options.target.as_ref().and_then(|target| grid.find(target).ok());
    let ends = named_ends(&grid, &[]);
    let rows = Vec::from_iter(grid.lines.iter().filter_map(|&number| lines.at(number)));
    for column in 0..grid.width {
        let is_encoded = options.one_hot && grid.types[column] == ColumnType::Words;
        let is_compared = is_encoded || target == Some(column) || options.nodes.is_some();
        if !is_compared
            && grid.types[column] == ColumnType::Numbers
            && !ends.is_some_and(|ends| ends.contains(&column))
        {
            continue;
        }
        let (mut spellings, mut merged) = (HashMap::new(), None);
        for (row, line) in rows.iter().enumerate() {
            let (cell, place) = (lines.cell(line, column), row * grid.width + column);
            if grid.cell(row, column).number().is_some() {
                let name = name_in_text(cell, lines.decimal_comma);
                grid.cells.set_name(place, &name);
                let first = *spellings.entry(name).or_insert(cell);
                merged = merged.or((first != cell).then_some([first, cell]));
            }
        }
        // Among words, or in quotes, a number is more likely a code than the work of a spreadsheet.
        if let Some([one, other]) = merged.map(|cells| cells.map(|cell| excerpt(cell, 40)))
            && is_compared
            && (grid.types[column] == ColumnType::Words || lines.quotes_numbers)
        {
            remarks.warnings.push(format!(
                "in {}, `{one}` and `{other}` are taken as one name; if they are two, put a letter before each",
                grid.called(column)
            ));
        }
    }
    Ok(grid)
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
    let mut grid = Grid::new(table.row_names(), rows);
    grid.settle_types();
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
