use std::borrow::Cow;
use std::sync::OnceLock;

use crate::error::{counted, listed};
use crate::layout::Remarks;
use crate::{Column, Error, Grid, Result, Value};

/// A file's features, and an account of how they were found.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    pub(crate) features: Vec<Feature>,
    /// The column that names the rows.
    pub(crate) labels: Option<usize>,
    pub(crate) target: Option<usize>,
    pub(crate) remarks: Remarks,
    /// The columns that [`Table::cells`] has been asked for.
    columns: Vec<OnceLock<Vec<Value>>>,
}

/// A column of numbers, or the indicator of one `category` in a column of text.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub column: usize,
    pub category: Option<Value>,
}

impl From<usize> for Feature {
    fn from(column: usize) -> Self {
        Self { column, category: None }
    }
}

impl Table {
    pub(crate) fn new(
        grid: Grid,
        features: Vec<Feature>,
        target: Option<usize>,
        remarks: Remarks,
    ) -> Self {
        Self {
            columns: vec![OnceLock::new(); grid.width],
            grid,
            features,
            labels: None,
            target,
            remarks,
        }
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.grid.height()
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.features.len()
    }

    /// For an array of N × K × d, N. Its rows are then the N tables, one under another.
    pub fn layers(&self) -> Option<usize> {
        self.grid.layers
    }

    /// The features, row after row. Each must be a finite number.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        let number = |row: usize, &Feature { column, ref category }: &Feature| match category {
            Some(category) => Ok(f64::from(*self.grid.cell(row, column) == *category)),
            None => self.grid.number(row, column),
        };
        let mut numbers = Vec::with_capacity(self.height() * self.width());
        for row in 0..self.height() {
            for feature in &self.features {
                numbers.push(number(row, feature)?);
            }
        }
        Ok(numbers)
    }

    /// The features' names, if the file gives them.
    pub fn feature_names(&self) -> Option<Vec<String>> {
        let name = |Feature { column, category }: &Feature| {
            let own = self.grid.name(*column)?;
            Some(category.as_ref().map_or(own.to_owned(), |category| format!("{own}={category}")))
        };
        self.features.iter().map(name).collect()
    }

    /// The rows' names, if a column gives them.
    pub fn row_names(&self) -> Option<Vec<String>> {
        let of_column =
            || Some(self.grid.column(self.labels?).map(|cell| cell.to_string()).collect());
        self.grid.row_names.clone().or_else(of_column)
    }

    /// The names of all the file's columns, if it has a header.
    pub fn column_names(&self) -> Option<&[String]> {
        self.grid.names.as_deref()
    }

    /// Where `column` is among the features; `None` if it was passed over.
    pub fn position(&self, column: &Column) -> Result<Option<usize>> {
        let column = self.grid.find(column)?;
        Ok(self.features.iter().position(|feature| feature.column == column))
    }

    /// One column's numbers. The other columns need not be numbers.
    pub fn column(&self, column: &Column) -> Result<Vec<f64>> {
        let column = self.grid.find(column)?;
        (0..self.height()).map(|row| self.grid.number(row, column)).collect()
    }

    /// One column's cells, whatever they hold, if none is missing.
    pub fn cells(&self, column: &Column) -> Result<Vec<&Value>> {
        let column = self.grid.find(column)?;
        // `missing` has no effect on a table that is read without features.
        self.grid.require_filled(column, !self.features.is_empty())?;
        let cells = || self.grid.column(column).map(Cow::into_owned).collect();
        Ok(self.columns[column].get_or_init(cells).iter().collect())
    }

    /// How a message speaks of the target column, if one was asked for.
    pub fn target_name(&self) -> Option<String> {
        self.target.map(|column| self.grid.called(column))
    }

    /// An error about a row, counted from 0.
    pub fn error(&self, row: usize, message: &str) -> Error {
        self.grid.error(row, message)
    }

    /// The line of the header, if there is one.
    pub fn header_line(&self) -> Option<usize> {
        self.grid.header_line
    }

    /// One line: the rows, the features, and what was passed over and why.
    pub fn summary(&self) -> String {
        let Remarks { part, passed_over, .. } = &self.remarks;
        let layers = self.layers().unwrap_or(1);
        let mut text: String = part.iter().map(|part| format!("{part}: ")).collect();
        text.extend(self.layers().map(|layers| format!("{} of ", counted(layers, "table"))));
        text += &format!(
            "{} of {}",
            counted(self.height() / layers, "row"),
            counted(self.width(), "feature")
        );
        text.extend(self.feature_names().map(|names| format!(" ({})", listed(names))));
        if !passed_over.is_empty() {
            text += &format!("; passed over {}", passed_over.join(", "));
        }
        text
    }

    /// What could mean two things, each with the option that settles it.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }
}
