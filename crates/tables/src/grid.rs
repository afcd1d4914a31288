use std::borrow::Cow;

use crate::error::{excerpt, listed};
use crate::options::resolve;
use crate::values::Values;
use crate::{Column, ColumnType, Error, Result, Value};

const DROP_MISSING: &str = "leave such rows out with `missing = \"drop\"`";
pub(crate) const ONE_HOT: &str = "encode text with `text = \"one-hot\"`";

/// Columns of cells, with their names if they have any.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub(crate) names: Option<Vec<String>>,
    pub(crate) header_line: Option<usize>,
    pub(crate) width: usize,
    pub(crate) cells: Values,
    /// The type of each column. It may be empty until [`Grid::settle_types`] is called.
    pub(crate) types: Vec<ColumnType>,
    /// Each row's line, where the format has lines.
    pub(crate) lines: Vec<usize>,
    /// The columns that the format itself calls an index.
    pub(crate) indexes: Vec<usize>,
    /// For an array in three dimensions, how many tables it has, one under another.
    pub(crate) layers: Option<usize>,
    /// The first row of another width, and its width.
    pub(crate) ragged: Option<(usize, usize)>,
    /// The rows' names, where they are kept apart from the columns, as a data frame's index is.
    pub(crate) row_names: Option<Vec<String>>,
}

impl Grid {
    /// From a format that has no lines.
    pub fn new(names: Option<Vec<String>>, rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        let mut rows = rows.into_iter().peekable();
        let width = names.as_ref().map(Vec::len).or(rows.peek().map(Vec::len)).unwrap_or(0);
        let mut grid = Self { names, width, ..Self::default() };
        for (index, row) in rows.enumerate() {
            if row.len() != width {
                grid.ragged = Some((index, row.len()));
                break;
            }
            grid.cells.extend(row);
        }
        grid
    }

    /// A grid without rows, whose columns have these `types`. The `indexes` are never features.
    #[doc(hidden)]
    pub fn typed(names: Option<Vec<String>>, types: Vec<ColumnType>, indexes: Vec<usize>) -> Self {
        Self { names, width: types.len(), types, indexes, ..Self::default() }
    }

    /// Adds the next cell to a [typed](Grid::typed) grid. NaN is a missing cell.
    #[doc(hidden)]
    pub fn push_number(&mut self, number: f64) {
        self.cells.push(if number.is_nan() {
            Value::Text("".into())
        } else {
            Value::Number(number)
        });
    }

    /// Adds the next cell to a [typed](Grid::typed) grid. Empty text is a missing cell.
    #[doc(hidden)]
    pub fn push_text(&mut self, text: &str) {
        let value = Value::of_name(text.trim(), false);
        match self.types[self.cells.len() % self.width] {
            ColumnType::Numbers | ColumnType::Words => {
                self.cells.push_named(value, &crate::name_of(text));
            }
            ColumnType::Text | ColumnType::Category => self.cells.push_named(value, text),
            ColumnType::Time => self.cells.push(Value::Text(text.into())),
        }
    }

    /// With a name for each row.
    #[doc(hidden)]
    #[must_use]
    pub fn with_row_names(self, names: Option<Vec<String>>) -> Self {
        Self { row_names: names.filter(|names| names.len() == self.height()), ..self }
    }

    /// Marks the grid as this many tables, one under another.
    #[doc(hidden)]
    #[must_use]
    pub fn with_layers(self, layers: Option<usize>) -> Self {
        Self { layers, ..self }
    }

    /// The number of its cells.
    #[doc(hidden)]
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Keeps the rows whose place is true in `kept`.
    pub(crate) fn retain_rows(&mut self, kept: &[bool]) {
        fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
        }
        let rows = (0..self.height()).filter(|&row| kept[row]);
        self.cells =
            self.cells.select(rows.flat_map(|row| row * self.width..(row + 1) * self.width));
        retain(&mut self.lines, kept);
        self.row_names.iter_mut().for_each(|names| retain(names, kept));
    }

    /// Gives each column without a declared type the type of its cells. That is done once, so it does
    /// not depend on which rows are left out later.
    pub(crate) fn settle_types(&mut self) {
        self.types.resize(self.width, ColumnType::Numbers);
        for (place, text) in self.cells.texts() {
            let column_type = &mut self.types[place % self.width];
            if *column_type == ColumnType::Numbers && !text.is_missing() {
                *column_type = ColumnType::Words;
            }
        }
        for column in 0..self.width {
            if matches!(self.types[column], ColumnType::Words | ColumnType::Text)
                && self.column(column).any(|cell| cell.is_date())
                && self.column(column).all(|cell| cell.is_date() || cell.is_missing())
            {
                self.types[column] = ColumnType::Time;
            }
        }
    }

    /// For each row, whether its cell in `column` is missing.
    pub(crate) fn missing(&self, column: usize) -> impl Iterator<Item = bool> {
        self.column(column).map(move |cell| cell.is_missing_in(self.types[column]))
    }

    /// A cell of `column`, such as `NA`, that is missing unless the column is declared as names.
    pub(crate) fn word_for_missing(&self, column: usize) -> Option<String> {
        let is_word = |cell: &Cow<Value>| {
            cell.is_missing_in(ColumnType::Words) && !cell.is_missing_in(ColumnType::Text)
        };
        self.column(column).find(is_word).map(|cell| cell.to_string())
    }

    pub(crate) fn require_filled(&self, column: usize) -> Result<()> {
        self.missing(column).position(|is_missing| is_missing).map_or(Ok(()), |row| {
            let called = self.called(column);
            Err(self.error(row, &format!("{called} has no value; fill it in, or {DROP_MISSING}")))
        })
    }

    pub(crate) fn height(&self) -> usize {
        self.cells.len().checked_div(self.width).unwrap_or(0)
    }

    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = Cow<'_, Value>> + Clone {
        (0..self.height()).map(move |row| self.cell(row, column))
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cow<'_, Value> {
        self.cells.get(row * self.width + column)
    }

    /// The cells of `column`, as names.
    pub(crate) fn names_in(&self, column: usize) -> impl Iterator<Item = Cow<'_, str>> + Clone {
        (0..self.height()).map(move |row| self.cells.name(row * self.width + column))
    }

    /// Refuses a column whose cells cannot serve as names.
    pub(crate) fn require_names(&self, column: usize) -> Result<()> {
        self.require_filled(column)?;
        let rounded =
            (0..self.height()).find(|row| self.cells.is_rounded(row * self.width + column));
        rounded.map_or(Ok(()), |row| {
            let (called, number) = (self.called(column), self.cell(row, column));
            Err(self.error(row, &format!(
                "{called} holds {number}, which is too large to tell from its neighbours; save the column as text"
            )))
        })
    }

    pub(crate) fn name(&self, column: usize) -> Option<&str> {
        Some(&self.names.as_ref()?[column])
    }

    /// How a message speaks of a column.
    pub(crate) fn called(&self, column: usize) -> String {
        match self.name(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("column `{}`", excerpt(name, 40)),
            None => format!("column {}", column + 1),
        }
    }

    pub(crate) fn find(&self, wanted: &Column) -> Result<usize> {
        let refuse = |message| Error { line: self.header_line, message };
        let name = match wanted {
            Column::Name(name) => name,
            Column::Position(position) => {
                let (width, last) = (self.width, self.width - 1);
                return resolve(*position, width).ok_or_else(|| {
                    Error::new(format!(
                        "has no column at position {position}; use 0 to {last}, or -{width} to -1"
                    ))
                });
            }
        };
        let Some(names) = &self.names else {
            return Err(refuse(format!(
                "has no header; add a first row that names the column `{name}`, or give its position"
            )));
        };
        let those = |same: &dyn Fn(&str) -> bool| {
            (0..names.len()).filter(|&column| same(&names[column])).collect::<Vec<_>>()
        };
        match (
            &those(&|other| other == name)[..],
            &those(&|other| other.to_lowercase() == name.to_lowercase())[..],
        ) {
            ([column], _) | (_, [column]) => Ok(*column),
            (_, []) => Err(refuse(format!("has no column `{name}`; it has {}", listed(names)))),
            _ => Err(refuse(format!(
                "two columns are called `{name}`; rename one, or give its position"
            ))),
        }
    }

    /// An error about a row, counted from 0.
    pub(crate) fn error(&self, row: usize, message: &str) -> Error {
        match self.lines.get(row) {
            Some(&line) => Error::at(line, message),
            None => Error::new(format!("row {}: {message}", row + 1)),
        }
    }

    #[inline]
    pub(crate) fn number(&self, row: usize, column: usize) -> Result<f64> {
        let number = self.cells.number(row * self.width + column);
        if number.is_finite() { Ok(number) } else { Err(self.not_a_number(row, column)) }
    }

    #[cold]
    fn not_a_number(&self, row: usize, column: usize) -> Error {
        let value = self.cell(row, column);
        let found = match &*value {
            Value::Number(number) => format!("holds {number}"),
            Value::Text(text) if text.is_empty() => "is empty".into(),
            Value::Text(text) => format!("holds `{}`", excerpt(text, 40)),
        };
        let could_be_names =
            row == 0 && self.names.is_none() && !self.lines.is_empty() && !value.is_missing();
        let otherwise = if could_be_names {
            "set `header = true`".into()
        } else {
            let other = if value.is_missing() { DROP_MISSING } else { ONE_HOT };
            let other = if value.is_missing() || value.is_word() {
                format!(", or {other}")
            } else {
                String::new()
            };
            format!("leave the column out with `drop = [{column}]`{other}")
        };
        self.error(
            row,
            &format!(
                "column {} {found}; write a finite number such as -0.25, or {otherwise}",
                column + 1
            ),
        )
    }
}
