//! runs.csv.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::io::Cursor;
use std::path::Path;
use std::str::FromStr;

use polars::prelude::{CsvReadOptions, PolarsResult, SerReader};
use triworld_arena::{Description, InputError, Record};

use super::damaged;
use super::frame::{Frame, unguarded};
use crate::error::Rendered;

/// Format 1 has this many of the columns.
const IN_EVERY_FORMAT: usize = 8;
const COLUMNS: [&str; 11] = [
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
];

pub fn render(records: &[Record]) -> Rendered<Vec<u8>> {
    let [
        environment,
        algorithm,
        horizon,
        repetition,
        regret,
        spent,
        switches,
        theta_sum,
        dynamic,
        corrupted,
        estimated,
    ] = COLUMNS;
    Frame::of(records)
        .names(environment, |record| &record.environment)
        .names(algorithm, |record| &record.algorithm)
        .column(horizon, |record| record.horizon)
        .column(repetition, |record| record.repetition)
        .column(regret, |record| record.regret)
        .column(spent, |record| record.corruption_spent)
        .column(switches, |record| joined(&record.switches))
        .column(theta_sum, |record| joined(&record.theta_sum))
        .column(dynamic, |record| record.dynamic_regret)
        .column(corrupted, |record| record.corrupted_regret)
        .column(estimated, |record| record.estimated_regret)
        .csv()
}

/// A list in one cell, as JSON.
fn joined<T: Debug>(items: &[T]) -> String {
    format!("{items:?}").replace(' ', "")
}

pub fn read(path: &Path, experiment: &Description) -> Result<Vec<Record>, InputError> {
    let bytes = std::fs::read(path).map_err(|error| damaged(path, error))?;
    // With no rows to infer from, every column is read as text, and parsed below with its line.
    let options = CsvReadOptions::default().with_infer_schema_length(Some(0));
    let frame = options
        .into_reader_with_file_handle(Cursor::new(bytes))
        .finish()
        .map_err(|error| damaged(path, error))?;
    let columns: PolarsResult<Vec<_>> = COLUMNS
        .iter()
        .take(frame.width().max(IN_EVERY_FORMAT))
        .map(|name| Ok(frame.column(name)?.str()?.iter()))
        .collect();
    let mut columns = columns.map_err(|error| damaged(path, error))?;

    let environments: HashMap<_, _> =
        experiment.environments.iter().map(|item| (item.name.as_str(), item)).collect();
    let algorithms: HashSet<_> =
        experiment.algorithms.iter().map(|item| item.name.as_str()).collect();
    let in_grid = |record: &Record| {
        algorithms.contains(record.algorithm.as_str())
            && environments.get(record.environment.as_str()).is_some_and(|environment| {
                environment.horizons.contains(&record.horizon)
                    && record.repetition < environment.repetitions
                    && record.theta_sum.len() == environment.theta.len()
            })
    };

    let mut seen = HashSet::new();
    let mut record = || {
        let cells: [&str; 11] = std::array::from_fn(|column| {
            columns.get_mut(column).and_then(|cells| cells.next()?).unwrap_or_default()
        });
        let record = parse(cells)?;
        if !in_grid(&record) {
            return Err("this run is not in the experiment of manifest.json".to_owned());
        }
        if !seen.insert((cells[0], cells[1], record.horizon, record.repetition)) {
            return Err("this run is listed twice".to_owned());
        }
        Ok(record)
    };
    (0..frame.height())
        .map(|row| record().map_err(|reason| damaged(path, reason).at_line(row + 2)))
        .collect()
}

fn parse(cells: [&str; 11]) -> Result<Record, String> {
    fn value<T: FromStr>(text: &str, column: usize) -> Result<T, String> {
        let finite = text.parse().is_ok_and(f64::is_finite);
        text.parse()
            .ok()
            .filter(|_| finite)
            .ok_or_else(|| format!("`{text}` is not a valid {}", COLUMNS[column]))
    }
    fn list<T: FromStr>(text: &str, column: usize) -> Result<Vec<T>, String> {
        let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let inside =
            inside.ok_or_else(|| format!("`{text}` is not a valid {}", COLUMNS[column]))?;
        inside.split_terminator(',').map(|item| value(item, column)).collect()
    }
    let mut record = Record::default();
    (record.environment, record.algorithm) =
        (unguarded(cells[0]).to_owned(), unguarded(cells[1]).to_owned());
    (record.horizon, record.repetition) = (value(cells[2], 2)?, value(cells[3], 3)?);
    (record.regret, record.corruption_spent) = (value(cells[4], 4)?, value(cells[5], 5)?);
    (record.switches, record.theta_sum) = (list(cells[6], 6)?, list(cells[7], 7)?);
    let optional = |column: usize| {
        (!cells[column].is_empty()).then(|| value(cells[column], column)).transpose()
    };
    (record.dynamic_regret, record.corrupted_regret, record.estimated_regret) =
        (optional(8)?, optional(9)?, optional(10)?);
    Ok(record)
}
