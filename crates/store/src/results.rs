use std::collections::HashSet;
use std::path::Path;

use triworld_arena::{Description, InputError, Place, Proof, Record, Timing};

use crate::error::damaged;
use crate::record_index::RecordIndex;
use crate::tables::Tables;
use crate::{Manifest, RUNS, Result, tables};

/// An experiment and what its runs produced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// What was run, by what, and where.
    pub manifest: Manifest,
    /// In the order of runs.csv.
    pub records: Vec<Record>,
    /// What was passed over in reading them, and why.
    pub notices: Vec<String>,
    /// The rows of runs.csv that are not the runs that they claim to be. They are not in `records`.
    pub rejected: Vec<Record>,
    /// Whether the tables that they were read from have any fault.
    pub(crate) faulty_tables: bool,
    pub(crate) disputed: usize,
    unproven: HashSet<(String, String, u64, u32)>,
}

impl Results {
    /// Results made on this machine.
    pub fn new(experiment: Description, records: Vec<Record>) -> Self {
        Self::of(Manifest::new(experiment), records)
    }

    pub(crate) fn of(manifest: Manifest, records: Vec<Record>) -> Self {
        let mut results = Self {
            manifest,
            records: Vec::new(),
            notices: Vec::new(),
            rejected: Vec::new(),
            faulty_tables: false,
            disputed: 0,
            unproven: HashSet::new(),
        };
        results.add(records);
        results
    }

    /// Reads a results folder: runs.csv, and any run that has only reached the journal.
    ///
    /// Fails if the manifest has been changed, or if the tables are
    /// damaged or another experiment's, and the journal does not make up for it.
    pub fn open(folder: &Path) -> Result<Self> {
        let results = Self::salvage(folder)?;
        if results.manifest.altered {
            return Err(damaged(
                &folder.join(Manifest::FILE),
                "has been changed since it was written",
            )
            .into());
        }
        if (results.faulty_tables || results.disputed > 0) && results.missing().next().is_some() {
            return Err(damaged(folder, results.notices.join("; ")).into());
        }
        Ok(results)
    }

    /// Reads those of a folder's runs that can be trusted, however few.
    pub fn salvage(folder: &Path) -> Result<Self> {
        let (manifest, mut stored) =
            (Manifest::read(&folder.join(Manifest::FILE))?, RecordIndex::default());
        let mut tables = tables::read(folder, &manifest);
        for (key, record, proof) in tables.iter_mut().flat_map(|tables| tables.runs.drain(..)) {
            stored.offer(key, record, proof);
        }
        let is_served = |run: triworld_arena::description::Run| {
            stored
                .get(&run.key())
                .is_some_and(|(record, proof)| proof == Proof::Sealed && !record.is_format_1())
        };
        if !manifest.experiment.runs().all(is_served) {
            stored.read_journal(folder, &[&manifest.experiment])?;
        }
        let mut results = stored.into_results(manifest);
        results.note_faults(tables);
        Ok(results)
    }

    pub(crate) fn note_faults(&mut self, tables: std::result::Result<Tables, InputError>) {
        let fault = match tables {
            Ok(Tables { rejected, unreadable_rows, .. }) => {
                let count = rejected.len() + unreadable_rows;
                self.rejected = rejected;
                (count > 0).then(|| format!("passed over rows of {RUNS} that are damaged, or are not this experiment's: {count}"))
            }
            Err(error) => Some(format!("passed over the tables: {error}")),
        };
        self.faulty_tables = fault.is_some();
        self.notices.extend(fault);
    }

    /// Whether runs.csv or curves.parquet is damaged, or has another experiment's runs.
    #[doc(hidden)]
    pub fn has_faulty_tables(&self) -> bool {
        self.faulty_tables
    }

    /// The records that only tables of format 1 held, so that nothing ties them to this experiment.
    /// Once a sample has been run again and matches, [`Results::trust_unproven`] is in order.
    #[doc(hidden)]
    pub fn unproven(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| self.proof_of(record) == Proof::Unproven)
    }

    /// Takes those of the unproven records that are `shown` to belong as proven.
    #[doc(hidden)]
    pub fn trust_unproven(&mut self, shown: impl Fn(Place) -> bool) {
        self.unproven.retain(|(environment, algorithm, horizon, repetition)| {
            !shown((environment, algorithm, *horizon, *repetition))
        });
    }

    /// Removes the unproven records, so that their runs are missing.
    #[doc(hidden)]
    pub fn discard_unproven(&mut self) {
        let unproven = std::mem::take(&mut self.unproven);
        self.records.retain(|record| !unproven.contains(&owned(record)));
    }

    pub(crate) fn mark_unproven<'a>(&mut self, records: impl IntoIterator<Item = &'a Record>) {
        self.unproven.extend(records.into_iter().map(owned));
    }

    pub(crate) fn proof_of(&self, record: &Record) -> Proof {
        if record.is_format_1() && self.unproven.contains(&owned(record)) {
            Proof::Unproven
        } else {
            Proof::Sealed
        }
    }

    /// Adds the runs of `other`, which is of the same experiment. A run that either has proven is proven.
    #[doc(hidden)]
    pub fn absorb(&mut self, other: Self) {
        let is_proven = |results: &Self, place: Place| {
            results.find(place).is_some_and(|record| results.proof_of(record) == Proof::Sealed)
        };
        let new: Vec<_> = other
            .unproven()
            .filter(|record| self.find(record.place()).is_none())
            .map(owned)
            .collect();
        self.records.retain(|record| {
            !self.unproven.contains(&owned(record)) || !is_proven(&other, record.place())
        });
        self.trust_unproven(|place| is_proven(&other, place));
        self.unproven.extend(new);
        self.add(other.records);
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
        // A large study has no room for a second copy.
        if self.records.is_empty() {
            self.records = records;
        } else {
            self.records.extend(records);
        }
        // Of two records of one run, the one with more regrets stays.
        self.records.sort_by(|a, b| (a.place(), b.format()).cmp(&(b.place(), a.format())));
        self.records.dedup_by(|later, kept| later.place() == kept.place());
    }

    /// Adds to the time that the runs are known to have taken.
    #[doc(hidden)]
    pub fn add_timings(&mut self, mut timings: Vec<Timing>) {
        timings.append(&mut self.manifest.timings);
        self.manifest.timings = Timing::combine(timings);
    }
}

fn owned(record: &Record) -> (String, String, u64, u32) {
    (record.environment.clone(), record.algorithm.clone(), record.horizon, record.repetition)
}
