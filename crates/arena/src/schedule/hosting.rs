//! Runs of foreign kinds, played in other processes by the same loop.

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use super::Plan;
use super::batch::Outcome;
use crate::{Cell, Description, Experiment, Registry, restore};

/// Passes runs to a [`Guest`] in another process. Each of a plan's threads calls it in its turn.
pub trait Host: Send + Sync + RefUnwindSafe {
    /// What [`Guest::play`] makes of these, or why there is no answer.
    fn play(&self, cell: &str, repetitions: &[u32]) -> Result<String, String>;

    /// Ends its processes, since this one is about to end.
    fn close(&self);

    /// The text of the foreign code as it is now, for a process that is to run it later.
    #[doc(hidden)]
    fn frozen_code(&self) -> Option<Vec<u8>> {
        None
    }
}

/// The other end of a [`Host`]. Its registry has the same foreign kinds, and no host.
pub struct Guest {
    registry: Registry,
    /// The runs of one cell come one after another.
    last: Option<(String, Experiment)>,
}

impl Guest {
    /// One that has played nothing yet.
    pub fn new(registry: Registry) -> Self {
        Self { registry, last: None }
    }

    /// Plays those runs of `cell`, on this thread.
    ///
    /// `cell` is a description as JSON. A second line may give a limit on each run's time, in seconds.
    pub fn play(
        &mut self,
        cell: &str,
        repetitions: &[u32],
    ) -> Result<String, Box<dyn std::error::Error>> {
        let (cell, seconds) = cell.split_once('\n').unwrap_or((cell, ""));
        let time_limit = seconds.parse().ok().map(Duration::from_secs);
        let experiment = match self.last.take() {
            Some((last, experiment)) if last == cell => experiment,
            _ => restore(&serde_json::from_str(cell)?, "the worker".as_ref(), &self.registry)?,
        };
        let plan =
            Plan::new(&experiment).only(|(.., repetition)| repetitions.contains(&repetition));
        let mut answer = Outcome::default();
        for batch in plan.cut_short_after(time_limit).batches {
            let Outcome { records, failures, warning } = batch.play(&|_| ());
            answer.records.extend(records);
            answer.failures.extend(failures);
            answer.warning = answer.warning.or(warning);
        }
        self.last = Some((cell.to_owned(), experiment));
        Ok(serde_json::to_string(&answer)?)
    }
}

/// An experiment's host, and what is told to it.
pub struct Hosting {
    host: Arc<dyn Host>,
    description: Description,
}

impl Hosting {
    pub fn of(experiment: &Experiment) -> Option<Arc<Self>> {
        Some(Arc::new(Self {
            host: experiment.host.clone()?,
            description: Description::of(experiment),
        }))
    }

    pub fn play(
        &self,
        cell: Cell,
        repetitions: &[u32],
        time_limit: Option<Duration>,
    ) -> Result<Outcome, String> {
        let Description { seed, environments, algorithms, .. } = &self.description;
        let mut alone = Description {
            name: String::new(),
            seed: *seed,
            inputs: Default::default(),
            environments: environments
                .iter()
                .filter(|item| item.name == cell.environment.name)
                .cloned()
                .collect(),
            algorithms: algorithms
                .iter()
                .filter(|item| item.name == cell.contender.name)
                .cloned()
                .collect(),
            warnings: Vec::new(),
        };
        alone.environments[0].horizons = vec![cell.horizon];
        alone.environments[0].repetitions = cell.repetitions();
        alone.algorithms[0].environments = None;
        alone.algorithms[0].repetitions.clear();
        let mut request = serde_json::to_string(&alone).map_err(|error| error.to_string())?;
        request.extend(time_limit.map(|limit| format!("\n{}", limit.as_secs())));
        let answer = self.host.play(&request, repetitions)?;
        serde_json::from_str(&answer)
            .map_err(|error| format!("its worker's answer cannot be read: {error}"))
    }
}
