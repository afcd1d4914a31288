use std::path::Path;

use triworld_arena::{Description, InputError, Place, Record, Timing};

use super::{CURVES, Manifest, RUNS, curves, read_journal, runs};
use crate::Result;

/// An experiment and what its runs produced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// What was run, by what, and where.
    pub manifest: Manifest,
    /// In the order of runs.csv.
    pub records: Vec<Record>,
}

impl Results {
    /// Results made on this machine.
    pub fn new(experiment: Description, records: Vec<Record>) -> Self {
        let mut results = Self { manifest: Manifest::new(experiment), records: Vec::new() };
        results.add(records);
        results
    }

    /// Reads a results folder: runs.csv, and any run that has only reached the journal.
    pub fn open(folder: &Path) -> Result<Self> {
        let manifest = Manifest::read(&folder.join(Manifest::FILE))?;
        let mut results = Self { records: read_tables(folder, &manifest.experiment)?, manifest };
        if results.missing().next().is_some() {
            results.add(read_journal(folder, &results.manifest.experiment)?);
        }
        Ok(results)
    }

    /// The record of a run, if there is one.
    pub fn find(&self, place: Place) -> Option<&Record> {
        self.records
            .binary_search_by(|record| record.place().cmp(&place))
            .ok()
            .map(|index| &self.records[index])
    }

    /// The runs of the grid that have no record.
    pub fn missing(&self) -> impl Iterator<Item = Place<'_>> {
        self.manifest
            .experiment
            .runs()
            .map(|run| run.place())
            .filter(|&place| self.find(place).is_none())
    }

    /// Adds the records of runs that it does not have yet.
    pub fn add(&mut self, records: Vec<Record>) {
        self.records.extend(records);
        // Of two records of one run, the one with more regrets stays.
        self.records
            .sort_by(|a, b| (a.place(), a.is_format_1()).cmp(&(b.place(), b.is_format_1())));
        self.records.dedup_by(|later, kept| later.place() == kept.place());
    }

    /// Adds to the time that the runs are known to have taken.
    pub fn add_timings(&mut self, mut timings: Vec<Timing>) {
        timings.append(&mut self.manifest.timings);
        self.manifest.timings = Timing::combine(timings);
    }
}

/// The records of runs.csv and curves.parquet; none if no run has got that far.
pub fn read_tables(
    folder: &Path,
    experiment: &Description,
) -> std::result::Result<Vec<Record>, InputError> {
    if !folder.join(RUNS).exists() {
        return Ok(Vec::new());
    }
    let mut records = runs::read(&folder.join(RUNS), experiment)?;
    records.sort_by(|a, b| a.place().cmp(&b.place()));
    curves::read_into(&folder.join(CURVES), &mut records)?;
    Ok(records)
}
