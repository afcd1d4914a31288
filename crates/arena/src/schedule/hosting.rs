//! Runs of foreign kinds, played in other processes by the same loop.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Plan;
use crate::{Cell, Description, Experiment, FailedRuns, Record, Registry, restore};

type Answer = (Vec<Record>, Vec<FailedRuns>);

/// Passes runs to a [`Guest`] in another process. Each of a plan's threads calls it in its turn.
pub trait Host: Send + Sync + RefUnwindSafe {
    /// What [`Guest::play`] makes of these, or why there is no answer.
    fn play(&self, cell: &str, repetitions: &[u32]) -> Result<String, String>;

    /// Ends its processes, since this one is about to end.
    fn close(&self);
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
    pub fn play(
        &mut self,
        cell: &str,
        repetitions: &[u32],
    ) -> Result<String, Box<dyn std::error::Error>> {
        let experiment = match self.last.take() {
            Some((last, experiment)) if last == cell => experiment,
            _ => restore(&serde_json::from_str(cell)?, "the worker".as_ref(), &self.registry)?,
        };
        let mut answer = Answer::default();
        for batch in Plan::new(&experiment)
            .only(|(.., repetition)| repetitions.contains(&repetition))
            .batches
        {
            let (records, failures) = batch.play(&|_| ());
            answer.0.extend(records);
            answer.1.extend(failures);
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

    pub fn play(&self, cell: Cell, repetitions: &[u32]) -> Result<Answer, String> {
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
        let answer = self.host.play(
            &serde_json::to_string(&alone).map_err(|error| error.to_string())?,
            repetitions,
        )?;
        serde_json::from_str(&answer)
            .map_err(|error| format!("its worker's answer cannot be read: {error}"))
    }
}
