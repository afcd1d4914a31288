//! runs.csv.

use std::fmt::Debug;
use std::io::Cursor;
use std::panic::catch_unwind;
use std::path::Path;
use std::str::FromStr;

use polars::prelude::{CsvReadOptions, SerReader};
use triworld_arena::{Description, InputError, Record};

use crate::error::{Rendered, damaged};
use crate::frame::{Frame, unguarded};

/// Format 1 has this many of the columns.
const IN_EVERY_FORMAT: usize = 8;
const COLUMNS: [&str; 13] = [
    "environment",
    "algorithm",
    "horizon",
    "repetition",
    "regret",
    "corruption_spent",
    "switches",
    "theta_sum",
    "dynamic_regret",
    "corrupted_regret",
    "estimated_regret",
    "uniform_regret",
    "best_policy_regret",
];

pub fn render(records: &[Record], experiment: &Description) -> Rendered<Vec<u8>> {
    Frame::of(records)
        .names(COLUMNS[0], |record| &record.environment)
        .names(COLUMNS[1], |record| &record.algorithm)
        .column(COLUMNS[2], |record| record.horizon)
        .column(COLUMNS[3], |record| record.repetition)
        .column(COLUMNS[4], |record| record.regret)
        .column(COLUMNS[5], |record| record.corruption_spent)
        .column(COLUMNS[6], |record| joined(&record.switches))
        .column(COLUMNS[7], |record| joined(&record.theta_sum))
        .column(COLUMNS[8], |record| record.dynamic_regret)
        .column(COLUMNS[9], |record| record.corrupted_regret)
        .column(COLUMNS[10], |record| record.estimated_regret)
        .column(COLUMNS[11], |record| record.uniform_regret)
        .column(COLUMNS[12], |record| record.best_policy_regret)
        .swept(experiment, |record| (&record.environment, &record.algorithm))
        .csv()
}

/// A list in one cell, as JSON.
fn joined<T: Debug>(items: &[T]) -> String {
    format!("{items:?}").replace(' ', "")
}

/// The records without their curves, and the number of rows that are none.
pub fn read(path: &Path) -> Result<(Vec<Record>, usize), InputError> {
    let read = || -> Rendered<_> {
        // With no rows to infer from, every column is read as text.
        let options = CsvReadOptions::default().with_infer_schema_length(Some(0));
        let frame =
            options.into_reader_with_file_handle(Cursor::new(std::fs::read(path)?)).finish()?;
        let names = COLUMNS.iter().take(frame.width().max(IN_EVERY_FORMAT));
        let mut columns = names
            .map(|name| Ok(frame.column(name)?.str()?.iter()))
            .collect::<Rendered<Vec<_>>>()?;
        let record = |_| {
            parse(std::array::from_fn(|column| {
                columns.get_mut(column).and_then(|cells| cells.next()?).unwrap_or_default()
            }))
        };
        let records: Vec<Record> = (0..frame.height()).filter_map(record).collect();
        let unreadable = frame.height() - records.len();
        Ok((records, unreadable))
    };
    // polars panics on some damaged files.
    let read = catch_unwind(read).unwrap_or_else(|_| Err("is not valid CSV".into()));
    read.map_err(|error| damaged(path, error.to_string().lines().next().unwrap_or_default()))
}

fn parse(cells: [&str; COLUMNS.len()]) -> Option<Record> {
    fn value<T: FromStr>(text: &str) -> Option<T> {
        text.parse().ok().filter(|_| text.parse().is_ok_and(f64::is_finite))
    }
    fn list<T: FromStr>(text: &str) -> Option<Vec<T>> {
        text.strip_prefix('[')?.strip_suffix(']')?.split_terminator(',').map(value).collect()
    }
    let optional = |text: &str| if text.is_empty() { Some(None) } else { value(text).map(Some) };
    let mut record = Record::default();
    (record.environment, record.algorithm) =
        (unguarded(cells[0]).to_owned(), unguarded(cells[1]).to_owned());
    (record.horizon, record.repetition) = (value(cells[2])?, value(cells[3])?);
    (record.regret, record.corruption_spent) = (value(cells[4])?, value(cells[5])?);
    (record.switches, record.theta_sum) = (list(cells[6])?, list(cells[7])?);
    (record.dynamic_regret, record.corrupted_regret, record.estimated_regret) =
        (optional(cells[8])?, optional(cells[9])?, optional(cells[10])?);
    (record.uniform_regret, record.best_policy_regret) =
        (optional(cells[11])?, optional(cells[12])?);
    Some(record)
}
