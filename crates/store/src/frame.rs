//! Rows of structs to polars frames and CSV, and Parquet files back to frames.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use polars::prelude::{
    Column, CsvWriter, DataFrame, NamedFrom, ParquetReader, SerReader, SerWriter, Series,
};
use triworld_arena::{InputError, Record};

use crate::error::{Rendered, damaged};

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

    /// Adds the columns that `add` adds, if they are `wanted`.
    pub fn with_if(self, wanted: bool, add: impl FnOnce(Self) -> Self) -> Self {
        if wanted { add(self) } else { self }
    }

    pub(crate) fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name() == name)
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

/// Gives `read` the table of a Parquet file, and a function that looks up a key of its footer.
pub(crate) fn read_parquet<T>(
    path: &Path,
    read: impl FnOnce(&DataFrame, &dyn Fn(&str) -> Option<String>) -> Rendered<T>,
) -> Result<T, InputError> {
    let read = || {
        let mut reader = ParquetReader::new(std::fs::File::open(path)?);
        let footer = reader.get_metadata()?.key_value_metadata().clone().unwrap_or_default();
        read(&reader.finish()?, &|key| footer.iter().find(|entry| entry.key == key)?.value.clone())
    };
    // polars panics on some damaged files.
    let read =
        catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err("is not valid Parquet".into()));
    read.map_err(|error| damaged(path, error))
}

/// For each row of `frame`, the index of its run among the sorted `records`. A process that died between
/// writing two files leaves rows that have no run.
pub(crate) fn owners(frame: &DataFrame, records: &[Record]) -> Rendered<Vec<Option<usize>>> {
    let text =
        |name| frame.column(name)?.str().map(|column| column.iter().map(Option::unwrap_or_default));
    let numbers =
        frame.column("horizon")?.u64()?.iter().zip(frame.column("repetition")?.u32()?.iter());
    let mut last: Option<usize> = None;
    let rows = text("environment")?.zip(text("algorithm")?).zip(numbers);
    let owners = rows.map(|((environment, algorithm), (horizon, repetition))| {
        let place = (environment, algorithm, horizon?, repetition?);
        if last.is_none_or(|last| records[last].place() != place) {
            last = records.binary_search_by(|record| record.place().cmp(&place)).ok();
        }
        last
    });
    Ok(owners.collect())
}
