//! Every finished run, appended to a file as it finishes and found again by what decides it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::description::Run;
use crate::{Description, Place, Record};

/// A line is safe from a killed process at once. Waiting for the disk more often than this would
/// slow a grid of short runs.
const SYNC_PERIOD: Duration = Duration::from_secs(1);

/// One line of JSON.
#[derive(Serialize, Deserialize)]
struct Line<R> {
    key: String,
    run: R,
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
        let file = File::options()
            .create(true)
            .append(true)
            .open(path)
            .map_err(|error| explained(path, &error))?;
        let torn = file.metadata()?.len() > 0;
        let runs = experiment.runs().map(|run| (run.place(), run)).collect();
        Ok(Self { path: path.to_owned(), file, runs, torn, synced: Instant::now() })
    }

    /// Adds those of `records` that are runs of its experiment.
    pub fn append<'r>(&mut self, records: impl IntoIterator<Item = &'r Record>) -> io::Result<()> {
        for record in records {
            let Some(key) = self.runs.get(&record.place()).map(Run::key) else { continue };
            let mut line = if self.torn { vec![b'\n'] } else { Vec::new() };
            serde_json::to_writer(&mut line, &Line { key, run: record })?;
            line.push(b'\n');
            let written = self.file.write_all(&line);
            self.torn = written.is_err();
            written.map_err(|error| explained(&self.path, &error))?;
        }
        if self.synced.elapsed() > SYNC_PERIOD { self.sync() } else { Ok(()) }
    }

    /// Waits until all that was added is on the disk.
    pub fn sync(&mut self) -> io::Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(|error| explained(&self.path, &error))
    }

    /// The runs of `experiment` that the journal at `path` holds, under the names they have now.
    ///
    /// A line that is torn or damaged is passed over, so its run is simply missing.
    pub fn read(path: &Path, experiment: &Description) -> io::Result<Vec<Record>> {
        let file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            opened => opened?,
        };
        let mut wanted: HashMap<String, Vec<Run>> = HashMap::new();
        experiment.runs().for_each(|run| wanted.entry(run.key()).or_default().push(run));
        let mut records = Vec::new();
        for line in BufReader::new(file).split(b'\n') {
            let Ok(Line::<Record> { key, run }) = serde_json::from_slice(&line?) else { continue };
            let Some(places) = wanted.get_mut(&key) else { continue };
            for (environment, algorithm, horizon, repetition) in
                places.extract_if(.., |place| place.is_served_by(&run)).map(|run| run.place())
            {
                records.push(Record {
                    environment: environment.into(),
                    algorithm: algorithm.into(),
                    horizon,
                    repetition,
                    ..run.clone()
                });
            }
        }
        Ok(records)
    }
}

fn explained(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}
