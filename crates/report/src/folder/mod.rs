//! A results folder: its records, and the right to write to it.

mod curves;
pub(crate) mod frame;
mod manifest;
mod merge;
mod results;
mod runs;

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use triworld_arena::{Description, InputError, Journal, Record};

use crate::error::Rendered;
use crate::{Error, Result, figures};
pub use manifest::{FORMAT, Machine, Manifest};
pub use results::Results;

const RUNS: &str = "runs.csv";
const CURVES: &str = "curves.parquet";
const JOURNAL: &str = "journal.jsonl";
const LOCK: &str = ".triworld-lock";
const FIGURES: &str = "figures";

/// A results folder that this process alone may write to, for as long as this lives.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

/// Which runs of a folder that has lost its journal count as done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reuse {
    /// Those in runs.csv too.
    All,
    /// Only those in the journal, so that a fresh copy of published results is computed again.
    Journalled,
}

impl Folder {
    /// Creates `path` if need be, and locks it. Refuses a folder of other files, and a second writer.
    pub fn lock(path: &Path) -> Result<Self> {
        let refuse = |reason: String| Error::from(InputError::new(path, reason));
        if path.join(Manifest::FILE).exists() {
            Manifest::read(&path.join(Manifest::FILE))?;
        } else if let Ok(entries) = path.read_dir()
            && !path.join(LOCK).exists()
            && entries.flatten().any(|entry| !entry.path().is_dir() || entry.file_name() == FIGURES)
        {
            return Err(refuse(
                "holds files but is not a results folder; choose a new or empty one".into(),
            ));
        }
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::options().create(true).append(true).open(path.join(LOCK)));
        let lock = lock.map_err(|error| match error.kind() {
            ErrorKind::StorageFull => Error::write(path, error),
            _ => refuse(format!("cannot be written to: {error}; choose another folder")),
        })?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Err(refuse(
                "is being written by another process; wait for it, or choose another folder".into(),
            )),
            Err(TryLockError::Error(error)) if error.kind() != ErrorKind::Unsupported => {
                Err(Error::write(&path.join(LOCK), error))
            }
            _ => Ok(Self { path: path.to_owned(), _lock: lock }),
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes it the folder of `experiment`, and returns the runs of that which it holds already.
    ///
    /// If it was another experiment's, that one's records stay in the journal and its manifest goes
    /// to `earlier/`. Its tables and figures are removed, so that no stale number stands.
    pub fn begin(&self, experiment: &Description, reuse: Reuse) -> Result<Results> {
        let mut manifest = Manifest::new(experiment.clone());
        if self.path.join(Manifest::FILE).exists() {
            let old = Manifest::read(&self.path.join(Manifest::FILE))?;
            self.rescue(&old.experiment, Some(experiment).filter(|_| reuse == Reuse::Journalled))?;
            if old.experiment.difference(experiment).is_some() {
                self.retire(&old)?;
            }
            manifest.inherit_timings(old);
        }
        self.replace(Manifest::FILE, manifest.render())?;
        let mut results = Results { manifest, records: Vec::new() };
        results.add(read_journal(&self.path, experiment)?);
        Ok(results)
    }

    /// The journal, to which each run is added as it finishes.
    pub fn journal<'a>(&self, experiment: &'a Description) -> Result<Journal<'a>> {
        Ok(Journal::open(&self.path.join(JOURNAL), experiment)?)
    }

    /// Adds `records` to the journal, and waits for the disk.
    pub fn keep<'r>(
        &self,
        experiment: &Description,
        records: impl IntoIterator<Item = &'r Record>,
    ) -> Result<()> {
        let mut journal = self.journal(experiment)?;
        journal.append(records)?;
        Ok(journal.sync()?)
    }

    /// Writes curves.parquet, runs.csv and manifest.json.
    pub fn save(&self, results: &Results) -> Result<()> {
        // In this order, every run in runs.csv has its curve whenever the process dies.
        self.replace(CURVES, curves::render(&results.records))?;
        self.replace(RUNS, runs::render(&results.records))?;
        self.replace(Manifest::FILE, results.manifest.render())
    }

    /// Writes a file of the caller's own, in one step.
    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        self.replace(name, Ok(contents))
    }

    /// Replaces a file in one step, so that a reader or a crash never meets half of it.
    pub(crate) fn replace(&self, name: &str, contents: Rendered<impl AsRef<[u8]>>) -> Result<()> {
        let (path, partial) = (self.path.join(name), self.path.join(format!("{name}.partial")));
        let contents = contents.map_err(|error| Error::write(&path, error))?;
        let written = fs::create_dir_all(path.parent().unwrap_or(&self.path))
            .and_then(|()| File::create(&partial))
            .and_then(|mut file| {
                file.write_all(contents.as_ref())?;
                file.sync_all()?;
                fs::rename(&partial, &path)
            });
        written.map_err(|error| {
            let _ = fs::remove_file(&partial);
            Error::write(&path, error)
        })
    }

    /// Removes the figures that a report wrote, but for those called one of `kept`.
    pub(crate) fn remove_figures(&self, kept: &[&str]) -> Result<()> {
        for entry in self.path.join(FIGURES).read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let stem = [".svg", ".png", ".pdf"].iter().find_map(|ending| name.strip_suffix(ending));
            if stem.is_some_and(|stem| figures::is_ours(stem) && !kept.contains(&stem)) {
                self.remove(&format!("{FIGURES}/{name}"))?;
            }
        }
        Ok(())
    }

    fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::write(&path, error)),
            _ => Ok(()),
        }
    }

    /// Journals the runs that only runs.csv holds, except those that `recomputed` will give again.
    fn rescue(&self, old: &Description, recomputed: Option<&Description>) -> Result<()> {
        let journalled = read_journal(&self.path, old)?;
        let safe: HashSet<_> = journalled.iter().map(Record::place).collect();
        let again: HashSet<String> =
            recomputed.iter().flat_map(|new| new.runs()).map(|run| run.key()).collect();
        let wanted: HashSet<_> = old
            .runs()
            .filter(|run| !safe.contains(&run.place()) && !again.contains(&run.key()))
            .map(|run| run.place())
            .collect();
        if wanted.is_empty() {
            return Ok(());
        }
        self.keep(
            old,
            results::read_tables(&self.path, old)?
                .iter()
                .filter(|record| wanted.contains(&record.place())),
        )
    }

    fn retire(&self, old: &Manifest) -> Result<()> {
        let names = (1..).map(|number| format!("earlier/manifest-{number}.json"));
        let free =
            names.into_iter().find(|name| !self.path.join(name).exists()).unwrap_or_default();
        self.replace(&free, old.render())?;
        [RUNS, CURVES]
            .into_iter()
            .chain(crate::report::files())
            .try_for_each(|name| self.remove(name))?;
        self.remove_figures(&[])
    }
}

fn read_journal(
    folder: &Path,
    experiment: &Description,
) -> std::result::Result<Vec<Record>, InputError> {
    let path = folder.join(JOURNAL);
    Journal::read(&path, experiment).map_err(|error| damaged(&path, error))
}

/// An error about a file of the folder that is not as it was written.
fn damaged(path: &Path, reason: impl std::fmt::Display) -> InputError {
    InputError::new(
        path,
        format!("{reason}; restore the file, or remove it and run the experiment again"),
    )
}
