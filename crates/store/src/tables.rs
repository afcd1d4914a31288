//! runs.csv, curves.parquet and metrics.parquet together. The footer of curves.parquet has the checksum of each run.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use triworld_arena::{InputError, Proof, Record, sha256};

use crate::file_index::{FileIndex, State};
use crate::publishing::would_overwrite;
use crate::{
    CURVES, Error, Folder, Group, METRICS, Manifest, RUNS, Result, Results, curves, disk, metrics,
    recognition, runs,
};

/// What the tables hold.
#[derive(Default)]
pub struct Tables {
    /// Each run's key and record.
    pub runs: Vec<(String, Record, Proof)>,
    /// The rows that are not shown to be runs of the manifest's experiment, as far as they can be read.
    pub rejected: Vec<Record>,
    pub unreadable_rows: usize,
}

impl Tables {
    pub fn is_sound(&self) -> bool {
        self.rejected.is_empty() && self.unreadable_rows == 0
    }
}

/// Nothing, if no run has got that far.
pub fn read(folder: &Path, manifest: &Manifest) -> std::result::Result<Tables, InputError> {
    if !folder.join(RUNS).exists() {
        return Ok(Tables::default());
    }
    let (mut records, unreadable_rows) = runs::read(&folder.join(RUNS))?;
    records.sort_by(|a, b| a.place().cmp(&b.place()));
    let checksums = curves::read_into(&folder.join(CURVES), &mut records)?;
    if FileIndex::read(folder).0.contains_key(METRICS) {
        metrics::read_into(&folder.join(METRICS), &mut records)?;
    }
    let checksums: Option<HashSet<&str>> = checksums.as_ref().map(|all| all.split(' ').collect());

    let grid: HashMap<_, _> = manifest.experiment.runs().map(|run| (run.place(), run)).collect();
    let mut tables = Tables { unreadable_rows, ..Tables::default() };
    for record in records {
        let proven = |key: String| match &checksums {
            Some(checksums) => record
                .proof(&key, |checksum| checksums.contains(checksum))
                .map(|proof| (key, proof)),
            None => (manifest.format == 1 && record.passes_for_format_1())
                .then_some((key, Proof::Unproven)),
        };
        match grid.get(&record.place()).and_then(|run| proven(run.key())) {
            Some((key, proof)) => tables.runs.push((key, record, proof)),
            None => tables.rejected.push(record),
        }
    }
    Ok(tables)
}

impl Folder {
    /// Writes the tables, unless they hold these very runs already.
    pub(crate) fn write_tables(&self, results: &Results) -> Result<()> {
        let experiment = &results.manifest.experiment;
        let grid: HashMap<_, _> = experiment.runs().map(|run| (run.place(), run)).collect();
        let checksum = |record: &Record| {
            Some(record.checksum(&grid.get(&record.place())?.key(), results.proof_of(record)))
        };
        let checksums = results.records.iter().filter_map(checksum).collect::<Vec<_>>().join(" ");
        let from = sha256((experiment.digest() + &checksums).as_bytes());

        let index = FileIndex::read(self.path());
        let is_current = |name: &str| {
            index.0.get(name).is_some_and(|entry| entry.from.as_ref() == Some(&from))
                && index.state(self.path(), name) == State::AsWritten
        };
        let has_metrics = results.records.iter().any(|record| !record.metrics.is_empty());
        if is_current(RUNS) && is_current(CURVES) && (!has_metrics || is_current(METRICS)) {
            return Ok(());
        }
        let failed = |name: &str, error| Error::write(&self.path().join(name), error);
        // In this order, every run in runs.csv has its curve whenever the process dies.
        let metrics = metrics::render(&results.records).map_err(|error| failed(METRICS, error))?;
        let mut files = Vec::from_iter(metrics.map(|metrics| (METRICS.to_owned(), metrics)));
        files.extend([
            (
                CURVES.to_owned(),
                curves::render(&results.records, checksums)
                    .map_err(|error| failed(CURVES, error))?,
            ),
            (
                RUNS.to_owned(),
                runs::render(&results.records, experiment).map_err(|error| failed(RUNS, error))?,
            ),
        ]);
        self.set_tables_aside(false)?;
        self.publish(Group::Tables, Some(&from), &files)
    }

    /// Tables that are `faulty`, or not as they were written, go to earlier/. Another's file under one
    /// of their names is an error, since no run could be saved.
    pub(crate) fn set_tables_aside(&self, faulty: bool) -> Result<()> {
        let (folder, index) = (self.path(), FileIndex::read(self.path()));
        // A folder without metrics may have a file of the user's own under that name.
        let metrics = index.0.contains_key(METRICS).then_some(METRICS);
        for name in [RUNS, CURVES].into_iter().chain(metrics) {
            match index.state(folder, name) {
                State::Absent => {}
                State::AsWritten if !faulty => {}
                State::Foreign
                    if !disk::exists(&folder.join(Manifest::FILE))
                        || !recognition::looks_like_ours(folder, name) =>
                {
                    return Err(would_overwrite(self, &[name]).into());
                }
                _ => self.tell(&format!(
                    "{} cannot be trusted whole, and is kept as {}",
                    folder.join(name).display(),
                    self.set_aside(name)?
                )),
            }
        }
        Ok(())
    }
}
