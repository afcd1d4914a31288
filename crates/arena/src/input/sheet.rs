use std::path::{Path, PathBuf};

use triworld_core::Arms;
use triworld_core::catalogue::unknown;
use triworld_tables::{Cells, Column, Grid, Limits, Options, Table};

use super::Rows;
use super::{InputError, Result, limits};

/// The most rows and columns that a table may have.
#[derive(Clone, Copy, Debug)]
pub struct Shape(pub(super) Limits);

impl Shape {
    /// One arm a row.
    pub const ARMS: Self = Self::of(limits::ARMS, limits::FEATURES);
    /// Rows to draw from.
    pub(crate) const POOL: Self = Self(Limits {
        bytes: limits::POOL_BYTES,
        cells: limits::POOL_CELLS,
        rows: limits::CELLS,
        columns: limits::FEATURES,
    });
    /// One round a row.
    pub const LOG: Self = Self::of(limits::CELLS / 2, limits::ARMS);

    const fn of(rows: u64, columns: u64) -> Self {
        Self(Limits { bytes: limits::TABLE_BYTES, cells: limits::CELLS, rows, columns })
    }

    /// Refuses a table that is too large. An index and a column to fit are not counted as features.
    #[doc(hidden)]
    pub fn admit(self, rows: u64, columns: u64) -> std::result::Result<(), String> {
        self.0.admit(rows, columns).map_err(|error| error.message)
    }
}

/// A table and the file that it is from, from [`Files::sheet`](super::Files::sheet).
#[derive(Clone, Debug)]
pub struct Sheet {
    path: PathBuf,
    pub(crate) sha256: String,
    pub(crate) table: Table,
    could_be_transposed: bool,
}

impl Sheet {
    pub(super) fn new(
        path: &Path,
        sha256: String,
        table: triworld_tables::Result<Table>,
        options: &Options,
    ) -> Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            sha256,
            table: table.map_err(|error| InputError::of_table(path, error))?,
            could_be_transposed: options.transpose.is_none() && options.row.is_none(),
        })
    }

    /// Cells that are in memory already, read as the file `name` would be. It has no hash.
    pub(crate) fn of_grid(name: &str, grid: Grid, shape: Shape, options: &Options) -> Result<Self> {
        if options.key.is_some() {
            return Err(InputError::new(
                name.as_ref(),
                "is one table, so `key` has no effect; remove it",
            ));
        }
        // The limit on cells guards against a file that would fill the memory.
        let limits = Limits { cells: shape.0.cells.max(grid.cell_count() as u64), ..shape.0 };
        Self::new(
            name.as_ref(),
            String::new(),
            Cells::from(grid).interpret(options, limits),
            options,
        )
    }

    /// Every row, as numbers, without its index or label.
    pub fn numbers(&self) -> Result<Vec<Vec<f64>>> {
        Ok(self.rows()?.to_vec())
    }

    fn rows(&self) -> Result<Rows> {
        self.require_one_table().and_then(|()| self.stacked())
    }

    pub(crate) fn require_one_table(&self) -> Result<()> {
        self.set_size().map_or(Ok(()), |_| {
            Err(InputError::new(
                &self.path,
                "has 3 dimensions, where one table is needed; save an array of one or two",
            ))
        })
    }

    /// K, if it is an array of several tables of K rows.
    pub(crate) fn set_size(&self) -> Option<usize> {
        self.table.layers().filter(|&layers| layers > 1).map(|layers| self.table.height() / layers)
    }

    /// The rows of all its tables.
    pub(crate) fn stacked(&self) -> Result<Rows> {
        Ok(Rows::new(self.named(self.table.numbers())?, self.table.width()))
    }

    /// Every row, as an arm.
    pub fn arms(&self) -> Result<Arms> {
        Arms::new(&self.numbers()?).map_err(|error| InputError::new(&self.path, error.to_string()))
    }

    /// Where the column called `name` is in the rows of [`Sheet::numbers`].
    pub fn position(&self, name: &str) -> Result<usize> {
        let position = self.named(self.table.position(&self.find(name)?))?;
        position.ok_or_else(|| {
            self.header_error(format!("the column `{name}` holds labels; choose one of numbers"))
        })
    }

    /// The column called `name`. The other columns need not be numbers.
    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        self.named(self.table.column(&self.find(name)?))
    }

    /// An error about row `index` of the numbers, counted from 0.
    pub fn error(&self, index: usize, message: impl Into<String>) -> InputError {
        InputError::of_table(&self.path, self.table.error(index, &message.into()))
    }

    /// What was read: the rows, the features, and what was passed over and why.
    pub fn summary(&self) -> String {
        self.table.summary()
    }

    /// What could mean two things, each with the key that settles it.
    pub fn warnings(&self) -> &[String] {
        self.table.warnings()
    }

    /// If, as arms, it is more likely to be on its side, a warning that says so.
    #[doc(hidden)]
    pub fn doubt_as_arms(&self) -> Option<String> {
        let (count, features) = (self.table.height(), self.table.width());
        (self.could_be_transposed && count < features && self.table.layers().is_none()).then(|| {
            format!("has fewer arms ({count}) than features ({features}); if its columns are the arms, set `transpose = true`, and if not, `transpose = false`")
        })
    }

    /// Puts the file's name to an error of its table.
    pub(crate) fn named<T>(&self, result: triworld_tables::Result<T>) -> Result<T> {
        result.map_err(|error| InputError::of_table(&self.path, error))
    }

    fn header_error(&self, message: String) -> InputError {
        InputError { line: self.table.header_line(), ..InputError::new(&self.path, message) }
    }

    fn find(&self, name: &str) -> Result<Column> {
        let names: Vec<&str> =
            self.table.column_names().into_iter().flatten().map(String::as_str).collect();
        if !names.is_empty()
            && names.iter().all(|other| other.to_lowercase() != name.to_lowercase())
        {
            return Err(self.header_error(unknown("column", name, &names)));
        }
        Ok(Column::Name(name.to_owned()))
    }
}
