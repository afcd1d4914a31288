//! The right to write to a results folder, and the keeping of runs in it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use triworld_arena::{Description, InputError, Journal, Proof, Record};

use crate::disk::{self, Lock};
use crate::publishing::would_overwrite;
use crate::record_index::{self, RecordIndex};
use crate::tables::{self, Tables};
use crate::{Error, JOURNAL, Manifest, Result, Results, TABLES, file_index};

const LOCK: &str = ".triworld-lock";

/// A results folder that this process alone may write to, for as long as this lives.
pub struct Folder {
    path: PathBuf,
    listener: fn(&str),
    _lock: File,
}

/// Which runs of a folder that has lost its journal count as done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reuse {
    /// The runs in the journal and the runs in runs.csv.
    All,
    /// Only those in the journal, so that a fresh copy of published results is computed again.
    Journalled,
}

impl Folder {
    /// Creates `path` if need be, and locks it. Refuses a folder of other files, and a second writer.
    pub fn lock(path: &Path) -> Result<Self> {
        Self::lock_telling(path, |_| ())
    }

    /// [`Folder::lock`], with a `listener` for the warnings of all that is then done in the folder.
    #[doc(hidden)]
    pub fn lock_telling(path: &Path, listener: fn(&str)) -> Result<Self> {
        let refuse = |reason: String| Error::from(InputError::new(path, reason));
        if path.join(Manifest::FILE).exists() {
            Manifest::read_without_tables(&path.join(Manifest::FILE))?;
        } else if [LOCK, file_index::FILE].iter().all(|name| !path.join(name).exists())
            && holds_files(path)
        {
            return Err(refuse(
                "holds files but is not a results folder; choose a new or empty one".into(),
            ));
        }
        let lock = fs::create_dir_all(path).and_then(|()| disk::open_for_locking(&path.join(LOCK)));
        let lock = lock.map_err(|error| match error.kind() {
            ErrorKind::StorageFull => Error::write(path, error),
            _ => refuse(format!("cannot be written to: {error}; choose another folder")),
        })?;
        match lock.try_lock().into() {
            Lock::Held => {}
            Lock::Busy => {
                return Err(refuse(
                    "is being written by another process; wait for it, or choose another folder"
                        .into(),
                ));
            }
            Lock::Unavailable(reason) => listener(&format!(
                "{} cannot be locked ({reason}); let only one process write to it at a time",
                path.display()
            )),
        }
        if lock.sync_all().is_err_and(|error| Journal::cannot_sync(&error)) {
            listener(&format!(
                "{} is on a file system that cannot wait for the disk; after a power cut, check it with `triworld verify`",
                path.display()
            ));
        }
        Ok(Self { path: path.to_owned(), listener, _lock: lock })
    }

    /// The folder's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn tell(&self, warning: &str) {
        (self.listener)(warning);
    }

    /// The manifest of its experiment, if it has one yet.
    pub fn manifest(&self) -> Result<Option<Manifest>> {
        let path = self.path.join(Manifest::FILE);
        Ok(disk::exists(&path).then(|| Manifest::read(&path)).transpose()?)
    }

    /// Makes it the folder of `experiment`, and returns the runs of that which it holds already.
    ///
    /// If it was another experiment's, that one's records stay in the journal and its manifest goes
    /// to `earlier/`. Its tables and figures are removed, so that no stale number stands.
    pub fn begin(&self, experiment: &Description, reuse: Reuse) -> Result<Results> {
        let (path, mut stored) = (self.path.join(Manifest::FILE), RecordIndex::default());
        let old = disk::exists(&path).then(|| Manifest::read_without_tables(&path)).transpose()?;
        if old.is_none() && self.has_foreign_journal() {
            return Err(would_overwrite(self, &[JOURNAL]).into());
        }
        let experiments: Vec<_> =
            old.iter().map(|old| &old.experiment).chain([experiment]).collect();
        stored.read_journal(&self.path, &experiments)?;
        let again: HashSet<String> =
            experiment.runs().filter(|_| reuse == Reuse::Journalled).map(|run| run.key()).collect();
        let tables = old.as_ref().map(|old| self.recover(old, &again, &mut stored)).transpose()?;
        self.set_tables_aside(
            tables.as_ref().is_some_and(|tables| !tables.as_ref().is_ok_and(Tables::is_sound)),
        )?;

        let mut manifest = Manifest::new(experiment.clone());
        let is_same =
            old.as_ref().is_some_and(|old| old.experiment.difference(experiment).is_none());
        if old.is_some() && !is_same {
            let bytes = fs::read(&path).map_err(|error| Error::write(&path, error))?;
            disk::update(&self.path.join(self.free_name(Manifest::FILE)), &bytes)?;
        }
        self.withdraw_all_but(experiment, is_same)?;
        if let Some(old) = old {
            if is_same {
                (manifest.machine, manifest.failures) = (old.machine.clone(), old.failures.clone());
            }
            let parts = experiment.foreign_parts().map(|(_, fingerprint)| fingerprint);
            manifest.unrepeatable =
                parts.filter(|part| old.unrepeatable.contains(*part)).cloned().collect();
            manifest.inherit_timings(old);
        }
        self.write_manifest(&manifest)?;

        // A line of format 1 gets a checksum, so that later damage to it shows.
        let keyed = experiment.runs().filter_map(|run| {
            stored
                .get(&run.key())
                .filter(|(_, proof)| *proof == Proof::Keyed)
                .and_then(|(record, _)| run.claim(record))
        });
        self.keep(experiment, &keyed.collect::<Vec<_>>())?;
        let mut results = stored.into_results(manifest);
        tables.into_iter().for_each(|tables| results.note_faults(tables));
        results
            .notices
            .iter()
            .for_each(|notice| self.tell(&format!("{}: {notice}", self.path.display())));
        Ok(results)
    }

    /// Journals the runs of `old` that only its tables hold, except those to be computed `again`
    /// and those whose line is known to be damaged. Returns what is left of the tables.
    fn recover(
        &self,
        old: &Manifest,
        again: &HashSet<String>,
        stored: &mut RecordIndex,
    ) -> Result<std::result::Result<Tables, InputError>> {
        let is_wanted = |stored: &RecordIndex, key: &String| {
            !stored.is_sealed(key)
                && (stored.get(key).is_some()
                    || !again.contains(key)
                        && !stored.damaged_keys.contains(key)
                        && !stored.withdrawn_keys.contains(key))
        };
        if !old.experiment.runs().any(|run| is_wanted(stored, &run.key())) {
            return Ok(Ok(Tables::default()));
        }
        let (mut tables, mut recovered) = (tables::read(&self.path, old), Vec::new());
        for (key, record, proof) in tables.iter_mut().flat_map(|tables| tables.runs.drain(..)) {
            if is_wanted(stored, &key) && stored.offer(key, record.clone(), proof) {
                recovered.push((record, proof));
            }
        }
        self.keep_as(&old.experiment, recovered.iter().map(|(record, proof)| (record, *proof)))?;
        Ok(tables)
    }

    /// The journal, to which each run is added as it finishes.
    #[doc(hidden)]
    pub fn journal<'a>(&self, experiment: &'a Description) -> Result<Journal<'a>> {
        let is_new = !self.path.join(JOURNAL).exists();
        let journal = Journal::open(&self.path.join(JOURNAL), experiment)?;
        if is_new {
            disk::sync_folder(&self.path)?;
        }
        Ok(journal)
    }

    /// Adds `records` to the journal, and waits for the disk.
    #[doc(hidden)]
    pub fn keep<'r>(
        &self,
        experiment: &Description,
        records: impl IntoIterator<Item = &'r Record>,
    ) -> Result<()> {
        self.keep_as(experiment, records.into_iter().map(|record| (record, Proof::Sealed)))
    }

    fn keep_as<'r>(
        &self,
        experiment: &Description,
        records: impl Iterator<Item = (&'r Record, Proof)>,
    ) -> Result<()> {
        let mut records = records.peekable();
        if records.peek().is_none() {
            return Ok(());
        }
        let mut journal = self.journal(experiment)?;
        for alike in Vec::from_iter(records).chunk_by(|a, b| a.1 == b.1) {
            journal.append_as(alike.iter().map(|(record, _)| *record), alike[0].1)?;
        }
        Ok(journal.sync()?)
    }

    /// Makes it the folder of `results`, and journals those of them that it lacks.
    #[doc(hidden)]
    pub fn adopt(&self, results: &Results) -> Result<()> {
        let experiment = &results.manifest.experiment;
        let held = self.begin(experiment, Reuse::All)?;
        let rank = |results: &Results, record: &Record| {
            record_index::rank(record, results.proof_of(record))
        };
        let is_new = |record: &&Record| {
            held.find(record.place())
                .is_none_or(|stored| rank(&held, stored) < rank(results, record))
        };
        self.keep_as(
            experiment,
            results.records.iter().filter(is_new).map(|record| (record, results.proof_of(record))),
        )
    }

    /// Writes curves.parquet, runs.csv and manifest.json, or those of them that would change.
    pub fn save(&self, results: &Results) -> Result<()> {
        self.write_tables(results)?;
        self.write_manifest(&results.manifest)
    }

    /// Writes a file of the caller's own, in one step. The folder never removes it.
    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        disk::update(&self.path.join(name), contents)
    }

    fn write_manifest(&self, manifest: &Manifest) -> Result<()> {
        let path = self.path.join(Manifest::FILE);
        let (bytes, tables) = manifest.render().map_err(|error| Error::write(&path, error))?;
        // In this order, the manifest never names a table that is not on the disk yet.
        for table in tables {
            let own = self.path.join(TABLES).join(&table.name);
            if !table.is_at(&own) {
                disk::replace_with(&own, |file| table.write(file))?;
                disk::sync_folder(&self.path.join(TABLES))?;
            }
        }
        disk::update(&path, &bytes)
    }

    /// Gives this folder hard links to the large tables of `other`, so that they take no more room.
    /// Where that fails, they are written as usual.
    #[doc(hidden)]
    pub fn link_tables_of(&self, other: &Path) {
        for table in other.join(TABLES).read_dir().into_iter().flatten().flatten() {
            let own = self.path.join(TABLES);
            _ = fs::create_dir_all(&own)
                .and_then(|()| fs::hard_link(table.path(), own.join(table.file_name())));
        }
    }

    fn has_foreign_journal(&self) -> bool {
        let mut start = Vec::new();
        let read = File::open(self.path.join(JOURNAL))
            .and_then(|file| file.take(8).read_to_end(&mut start));
        read.is_ok() && !br#"{"key":""#.starts_with(&start)
    }
}

/// Whether `path` has files, other than hidden ones and those that a file browser leaves.
fn holds_files(path: &Path) -> bool {
    let counts = |entry: fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        !entry.path().is_dir()
            && !name.starts_with('.')
            && !["thumbs.db", "desktop.ini"].contains(&&*name)
    };
    path.read_dir().into_iter().flatten().flatten().any(counts)
}
