//! Runs of foreign kinds, played in other processes by the same loop.

use std::fs::File;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Plan;
use super::group::Outcome;
use crate::load::restore;
use crate::spec::description::Description;
use crate::spec::{Cell, Experiment, Host, Registry};

/// What a [`Host`] passes on to a [`Guest`], as JSON.
#[derive(Serialize, Deserialize)]
struct Request {
    /// It has one algorithm, one environment and one horizon.
    #[serde(flatten)]
    experiment: Description,
    #[serde(default)]
    task: Task,
    /// The folder that has the large tables of the experiment.
    tables: Option<PathBuf>,
}

/// What a guest is to do with the runs.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub enum Task {
    #[default]
    Play,
    /// Play each run for about this long, so that it can be compared with a stored one.
    Compare(Duration),
    Trace,
}

/// The other end of a [`Host`]. Its registry has the same foreign kinds, and no host.
pub struct Guest {
    registry: Registry,
    /// The last request, which is kept because the runs of one cell come one after another.
    last: Option<(String, Experiment, Task)>,
}

impl Guest {
    /// A guest that has played nothing yet.
    pub fn new(registry: Registry) -> Self {
        Self { registry, last: None }
    }

    /// Plays those runs of `cell`, on this thread.
    pub fn play(
        &mut self,
        cell: &str,
        repetitions: &[u32],
    ) -> Result<String, Box<dyn std::error::Error>> {
        let last = match self.last.take().filter(|(last, ..)| last == cell) {
            Some(last) => last,
            None => {
                let Request { mut experiment, task, tables } = serde_json::from_str(cell)?;
                experiment.read_table_files(&tables.unwrap_or_default())?;
                let experiment = restore(&experiment, "the worker".as_ref(), &self.registry)?;
                (cell.to_owned(), experiment, task)
            }
        };
        let (_, experiment, task) = self.last.insert(last);
        let plan = Plan::new(experiment).only(|(.., repetition)| repetitions.contains(&repetition));
        let mut answer = Outcome::default();
        let time_limit = if let Task::Compare(limit) = task { Some(*limit) } else { None };
        for group in plan.cut_short_after(time_limit).groups {
            if let Task::Trace = task {
                let mut keep = |step| {
                    answer.steps.push(step);
                    true
                };
                match group.trace(&mut keep) {
                    Ok(record) => answer.records.push(record),
                    Err(reason) => answer.failures.push(group.failure(repetitions[0], reason)),
                }
                continue;
            }
            let Outcome { records, failures, warning, seconds, .. } = group.play(&|_| ());
            answer.records.extend(records);
            answer.failures.extend(failures);
            answer.warning = answer.warning.or(warning);
            answer.seconds += seconds;
        }
        Ok(serde_json::to_string(&answer)?)
    }
}

/// The host of an experiment, and the description from which its requests are made.
pub struct Hosting {
    host: Arc<dyn Host>,
    description: Description,
    /// The description as it is sent, and the folder of its large tables.
    sent: OnceLock<Result<(Description, Option<PathBuf>), String>>,
}

impl Hosting {
    pub fn of(experiment: &Experiment) -> Option<Arc<Self>> {
        let host = experiment.host.clone()?;
        Some(Arc::new(Self {
            host,
            description: Description::of(experiment),
            sent: OnceLock::new(),
        }))
    }

    fn write_large_tables(&self) -> Result<(Description, Option<PathBuf>), String> {
        let (description, files) = self.description.with_table_files();
        let Some(folder) = files.first().and_then(|_| self.host.scratch_folder()) else {
            return Ok((self.description.clone(), None));
        };
        for table in files {
            let path = folder.join(&table.name);
            if !table.is_at(&path) {
                File::create(&path).and_then(|mut file| table.write(&mut file)).map_err(|error| {
                    format!("a large table could not be written for its worker: {error}; set TMPDIR to a folder with more room")
                })?;
            }
        }
        Ok((description, Some(folder)))
    }

    pub fn play(&self, cell: Cell, repetitions: &[u32], task: Task) -> Result<Outcome, String> {
        let (Description { seed, environments, algorithms, .. }, tables) =
            self.sent.get_or_init(|| self.write_large_tables()).as_ref()?;
        let environments =
            environments.iter().filter(|environment| environment.name == cell.environment.name);
        let algorithms =
            algorithms.iter().filter(|algorithm| algorithm.name == cell.contender.name);
        let mut experiment =
            Description::new(*seed, environments.cloned().collect(), algorithms.cloned().collect());
        experiment.environments[0].horizons = vec![cell.horizon];
        experiment.environments[0].repetitions = cell.repetitions();
        experiment.algorithms[0].environments = None;
        experiment.algorithms[0].repetitions.clear();
        let request = serde_json::to_string(&Request { experiment, task, tables: tables.clone() });
        let answer = self.host.play(&request.map_err(|error| error.to_string())?, repetitions)?;
        serde_json::from_str(&answer)
            .map_err(|error| format!("its worker's answer cannot be read: {error}"))
    }
}
