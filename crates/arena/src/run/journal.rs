//! Every finished run, appended to a file as it finishes and found again by what decides it.
//!
//! The store crate decides what to trust. This is here because its path is released, and arena cannot
//! re-export from a crate that depends on it.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::keeper::MANY_RUNS;
use super::pack::Pack;
use super::{Proof, Record};
use crate::spec::description::{Description, Place, Run};

/// A line is safe from a killed process at once. Waiting for the disk more often than this would
/// slow a grid of short runs.
const SYNC_PERIOD: Duration = Duration::from_secs(1);

/// One line of JSON.
#[derive(Serialize, Deserialize)]
struct Line<R> {
    key: String,
    /// Format 1 has none.
    checksum: Option<String>,
    run: R,
}

/// A line that takes back the earlier lines with its key.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Withdrawal {
    key: String,
    withdrawn: bool,
}

/// What a line of a journal holds.
#[non_exhaustive]
pub enum JournalLine {
    /// A run's key and record.
    Run(String, Box<Record>, Proof),
    /// A line that is torn or has been changed, with its key if that can be read.
    Damaged(Option<String>),
    /// A key whose earlier lines no longer count, because the code now gives another run.
    Withdrawn(String),
}

/// A journal, open for adding the runs of one experiment. Nothing in it is ever changed or removed.
///
/// The caller makes sure that there is one writer at a time.
pub struct Journal<'a> {
    path: PathBuf,
    file: File,
    runs: HashMap<Place<'a>, Run<'a>>,
    /// Whether the file may end in a torn line.
    torn: bool,
    synced: Instant,
}

impl<'a> Journal<'a> {
    /// Opens `path`, and creates it if need be.
    pub fn open(path: &Path, experiment: &'a Description) -> io::Result<Self> {
        let open = || {
            let mut file = File::options().create(true).read(true).append(true).open(path)?;
            let mut last = [b'\n'];
            if file.metadata()?.len() > 0 {
                file.seek(SeekFrom::End(-1))?;
                file.read_exact(&mut last)?;
            }
            Ok((file, last != [b'\n']))
        };
        let (file, torn) = open().map_err(|error| explained(path, &error))?;
        let runs = experiment.runs().map(|run| (run.place(), run)).collect();
        Ok(Self { path: path.to_owned(), file, runs, torn, synced: Instant::now() })
    }

    /// Adds those of `records` that are runs of its experiment.
    pub fn append<'r>(&mut self, records: impl IntoIterator<Item = &'r Record>) -> io::Result<()> {
        self.append_as(records, Proof::Sealed)
    }

    /// [`Journal::append`], for records that are only as well known as `proof` says.
    pub fn append_as<'r>(
        &mut self,
        records: impl IntoIterator<Item = &'r Record>,
        proof: Proof,
    ) -> io::Result<()> {
        let mut records = records.into_iter().peekable();
        while records.peek().is_some() {
            let line = |record: &'r Record| {
                let key = self.runs.get(&record.place())?.key();
                Some(Line { checksum: Some(record.checksum(&key, proof)), key, run: record })
            };
            let lines = Vec::from_iter(records.by_ref().take(Pack::MOST_LINES).filter_map(line));
            match self.runs.len() >= MANY_RUNS && lines.len() >= Pack::FEWEST_LINES {
                true => self.write(&Pack::of(&lines)?)?,
                false => lines.iter().try_for_each(|line| self.write(line))?,
            }
        }
        if self.synced.elapsed() > SYNC_PERIOD { self.sync() } else { Ok(()) }
    }

    /// Takes back every run that it holds of the environments and algorithms whose runs are `stale`.
    /// That includes other horizons and repetitions than the experiment has now.
    #[doc(hidden)]
    pub fn withdraw(&mut self, stale: impl Fn(Place) -> bool) -> io::Result<()> {
        let runs = self.runs.iter().filter(|(place, _)| stale(**place));
        let pairs: HashMap<_, &Run> = runs.map(|(place, run)| ((place.0, place.1), run)).collect();
        let mut keys = BTreeSet::new();
        Self::scan(&self.path, &|_| true, |line| match line {
            JournalLine::Run(key, record, _) => {
                let is_own = |run: &&Run| run.at(record.horizon, record.repetition).key() == key;
                keys.extend(pairs.values().any(is_own).then_some(key));
            }
            JournalLine::Withdrawn(key) => drop(keys.remove(&key)),
            JournalLine::Damaged(_) => {}
        })?;
        keys.into_iter().try_for_each(|key| self.write(&Withdrawal { key, withdrawn: true }))?;
        self.sync()
    }

    fn write(&mut self, content: &impl Serialize) -> io::Result<()> {
        let mut line = if self.torn { vec![b'\n'] } else { Vec::new() };
        serde_json::to_writer(&mut line, content)?;
        line.push(b'\n');
        let written = self.file.write_all(&line);
        self.torn = written.is_err();
        written.map_err(|error| explained(&self.path, &error))
    }

    /// Waits until all that was added is on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.synced = Instant::now();
        let synced = self.file.sync_data();
        synced.or_else(|error| {
            if Self::cannot_sync(&error) { Ok(()) } else { Err(explained(&self.path, &error)) }
        })
    }

    /// Whether `error` says that the file system has no way to wait for the disk, as on some network shares.
    #[doc(hidden)]
    pub fn cannot_sync(error: &io::Error) -> bool {
        const ENOTSUP_ON_APPLE: i32 = 45;
        [io::ErrorKind::Unsupported, io::ErrorKind::InvalidInput].contains(&error.kind())
            || cfg!(target_vendor = "apple") && error.raw_os_error() == Some(ENOTSUP_ON_APPLE)
    }

    /// The runs of `experiment` that the journal at `path` holds, under the names they have now.
    ///
    /// A line that is torn, damaged or unproven is passed over, so its run is simply missing.
    pub fn read(path: &Path, experiment: &Description) -> io::Result<Vec<Record>> {
        let mut found: HashMap<String, Option<Box<Record>>> =
            experiment.runs().map(|run| (run.key(), None)).collect();
        Self::scan(path, &|_| true, |line| {
            let (key, record) = match line {
                JournalLine::Run(key, record, Proof::Keyed | Proof::Sealed) => (key, Some(record)),
                JournalLine::Withdrawn(key) => (key, None),
                _ => return,
            };
            found.entry(key).and_modify(|latest| *latest = record);
        })?;
        Ok(experiment.runs().filter_map(|run| run.claim(found[&run.key()].as_ref()?)).collect())
    }

    /// Calls `see` for each line whose key is `wanted`. A missing file counts as empty.
    pub fn scan(
        path: &Path,
        wanted: &dyn Fn(&str) -> bool,
        mut see: impl FnMut(JournalLine),
    ) -> io::Result<()> {
        let file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            opened => opened?,
        };
        let mut see_line = |line: &[u8]| {
            let key = line
                .strip_prefix(br#"{"key":""#)
                .and_then(|rest| std::str::from_utf8(rest.get(..32)?).ok());
            if !line.trim_ascii().is_empty() && key.is_none_or(wanted) {
                see(parse(line).unwrap_or_else(|| JournalLine::Damaged(key.map(String::from))));
            }
        };
        for line in BufReader::new(file).split(b'\n') {
            let line = line?;
            match line.starts_with(Pack::START).then(|| Pack::unpack(&line)) {
                Some(Some(lines)) => lines.split(|&byte| byte == b'\n').for_each(&mut see_line),
                // It has no key of a run, so it is reported as damaged whatever is wanted.
                Some(None) => see_line(Pack::START),
                None => see_line(&line),
            }
        }
        Ok(())
    }
}

fn parse(line: &[u8]) -> Option<JournalLine> {
    let Ok(Line::<Box<Record>> { key, checksum, run }) = serde_json::from_slice(line) else {
        let Withdrawal { key, withdrawn } = serde_json::from_slice(line).ok()?;
        return withdrawn.then_some(JournalLine::Withdrawn(key));
    };
    let proof = match checksum {
        Some(checksum) => run.proof(&key, |stored| stored == checksum)?,
        None => run.passes_for_format_1().then_some(Proof::Keyed)?,
    };
    Some(JournalLine::Run(key, run, proof))
}

fn explained(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

#[cfg(unix)]
#[test]
fn a_file_system_that_cannot_wait_for_the_disk_is_told_from_a_failing_disk() {
    // /dev/null refuses to sync, as some network shares do.
    let refusal = File::open("/dev/null").unwrap().sync_all().err();
    assert!(refusal.iter().chain([&io::ErrorKind::Unsupported.into()]).all(Journal::cannot_sync));
    assert!(!Journal::cannot_sync(&io::ErrorKind::StorageFull.into()));
}
