//! Rows of structs to polars frames and CSV.

use polars::prelude::{Column, CsvWriter, DataFrame, NamedFrom, SerWriter, Series};

use crate::error::Rendered;

/// A table that is built a column at a time, each from the same rows.
pub struct Frame<'a, R> {
    rows: &'a [R],
    columns: Vec<Column>,
}

impl<'a, R> Frame<'a, R> {
    /// With no columns yet.
    pub fn of(rows: &'a [R]) -> Self {
        Self { rows, columns: Vec::new() }
    }

    /// Adds a column.
    pub fn column<T, Marker: ?Sized>(mut self, name: &str, value: impl Fn(&'a R) -> T) -> Self
    where
        Series: NamedFrom<Vec<T>, Marker>,
    {
        let values: Vec<T> = self.rows.iter().map(value).collect();
        self.columns.push(Series::new(name.into(), values).into());
        self
    }

    /// A column of users' text, which a spreadsheet must not take for a formula.
    pub fn names(self, name: &str, value: impl Fn(&'a R) -> &'a str) -> Self {
        self.optional_names(name, |row| Some(value(row)))
    }

    /// [`Frame::names`], where some cells are empty.
    pub fn optional_names(self, name: &str, value: impl Fn(&'a R) -> Option<&'a str>) -> Self {
        self.written(name, |row| value(row).map(String::from))
    }

    /// [`Frame::optional_names`], for text that is made on the way.
    pub fn written(self, name: &str, value: impl Fn(&'a R) -> Option<String>) -> Self {
        let guarded = |text: String| match text.trim_start().starts_with(['=', '+', '-', '@', '\''])
        {
            true => format!("'{text}"),
            false => text,
        };
        self.column(name, |row| value(row).map(guarded))
    }

    /// The columns `low` and `high`.
    pub fn interval<I: Into<(f64, f64)>>(self, interval: impl Fn(&'a R) -> Option<I>) -> Self {
        self.named_interval("", interval)
    }

    /// [`Frame::interval`], with `prefix` before both names.
    pub fn named_interval<I: Into<(f64, f64)>>(
        self,
        prefix: &str,
        interval: impl Fn(&'a R) -> Option<I>,
    ) -> Self {
        self.column(&format!("{prefix}low"), |row| interval(row).map(|ends| ends.into().0))
            .column(&format!("{prefix}high"), |row| interval(row).map(|ends| ends.into().1))
    }

    pub(crate) fn finish(self) -> Rendered<DataFrame> {
        Ok(DataFrame::new(self.rows.len(), self.columns)?)
    }

    /// The table as a CSV file.
    pub fn csv(self) -> Rendered<Vec<u8>> {
        let mut bytes = Vec::new();
        CsvWriter::new(&mut bytes).finish(&mut self.finish()?)?;
        Ok(bytes)
    }
}

/// The reverse of [`Frame::names`].
pub(crate) fn unguarded(name: &str) -> &str {
    name.strip_prefix('\'').unwrap_or(name)
}
