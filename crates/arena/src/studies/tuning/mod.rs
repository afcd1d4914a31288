//! A search of each algorithm's parameters, with the same effort for all.

mod evaluator;
mod layout;
mod score;
mod stages;
mod written;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::Path;
use std::sync::atomic::AtomicBool;

use toml::Table;

use crate::input::StableHash;
use crate::run::RunError;
use crate::spec::description::{AlgorithmDescription, Description, WorldKind};
#[doc(hidden)]
pub use crate::spec::is_real_range;
use crate::spec::{Experiment, Range, Registry};
use crate::studies::search::Search;
use evaluator::{Evaluator, StoredRuns};
use stages::Stages;
pub use written::Written;

static NEVER: AtomicBool = AtomicBool::new(false);

/// How to tune.
#[non_exhaustive]
pub struct Tuner<'a> {
    /// The kinds that the experiment was loaded with.
    pub registry: &'a Registry,
    /// How many settings each algorithm tries. The first is the one that it has.
    pub trials: NonZeroUsize,
    /// The runs of a trial in each environment.
    pub runs: NonZeroU32,
    /// The horizon of a trial; by default each environment's longest.
    pub horizon: Option<u64>,
    /// Whether to find one setting for each environment or family, and not one for all.
    pub per_environment: bool,
    /// One for each core by default. Nothing that is found depends on it.
    pub threads: Option<NonZeroUsize>,
    /// A file that keeps each run as it finishes, so that none is played twice.
    pub journal: Option<&'a Path>,
    /// Setting it stops the search.
    pub stop: &'a AtomicBool,
}

/// A mean regret for each of a search's settings, or why there is none.
pub type Measured = Result<Vec<f64>, String>;

/// What tuning found.
#[non_exhaustive]
pub struct Tuning {
    /// One for each algorithm that has ranges, or one for each of those and each setting.
    pub choices: Vec<Choice>,
    /// How many runs the journal held already.
    pub reused: u64,
    /// How many were played.
    pub computed: u64,
}

/// The search of one algorithm's parameters.
#[non_exhaustive]
pub struct Choice {
    /// The algorithm's name.
    pub algorithm: String,
    /// Where it was tuned.
    pub scope: Scope,
    /// In the order that they were tried.
    pub trials: Vec<Trial>,
    /// The place of the one that won the final.
    pub chosen: usize,
    /// Each chosen parameter that lies on the edge of its range, with "lower" or "upper" and that end.
    pub edges: Vec<(String, &'static str, f64)>,
}

/// The environments that one setting of the parameters has to serve.
#[derive(Clone)]
#[non_exhaustive]
pub struct Scope {
    /// The environment or family, if it is tuned for one alone.
    pub name: Option<String>,
    /// Each family, and each environment that is in none, with its members. A family's regret is its worst member's.
    pub settings: Vec<(String, Vec<String>)>,
    /// For each of `settings`, whether all its members are in the stochastic world.
    is_stochastic: Vec<bool>,
}

/// One setting of the parameters.
#[non_exhaustive]
pub struct Trial {
    /// The parameters that the trial changes.
    pub parameters: Table,
    /// How it did in the search.
    pub search: Outcome,
    /// How it did on other seeds and with more runs, if it reached the final.
    pub last: Option<Outcome>,
}

/// A trial's measurements in one stage.
#[non_exhaustive]
pub struct Outcome {
    /// In the order of [`Scope::settings`].
    pub regrets: Measured,
    /// How the regrets compare with the lowest that were seen, where 1 is best. A trial that cannot be chosen has none.
    pub score: Option<f64>,
}

impl Choice {
    /// The algorithm's name, and what it is tuned for if that is one setting alone.
    pub fn name(&self) -> String {
        self.scope.qualified(&self.algorithm)
    }
}

impl Trial {
    /// Why it could not be measured, in either stage.
    pub fn failure(&self) -> Option<&str> {
        self.last.as_ref().unwrap_or(&self.search).regrets.as_ref().err().map(String::as_str)
    }
}

impl Scope {
    fn qualified(&self, algorithm: &str) -> String {
        self.name
            .as_ref()
            .map_or(algorithm.to_owned(), |setting| format!("{algorithm} for {setting}"))
    }
    /// The scope with every environment that `algorithm` can be tuned on.
    fn of(algorithm: &AlgorithmDescription, experiment: &Description) -> Self {
        let mut settings: Vec<(String, Vec<String>)> = Vec::new();
        for environment in experiment
            .environments
            .iter()
            .filter(|environment| environment.admits(algorithm) && !environment.held_out)
        {
            let name = environment.family.as_ref().unwrap_or(&environment.name);
            match settings.iter_mut().find(|(known, _)| known == name) {
                Some((_, members)) => members.push(environment.name.clone()),
                None => settings.push((name.clone(), vec![environment.name.clone()])),
            }
        }
        let is_stochastic = |(_, members): &(String, Vec<String>)| {
            let mut own = experiment.environments.iter().filter(|one| members.contains(&one.name));
            own.all(|member| member.world == WorldKind::Stochastic)
        };
        Self { name: None, is_stochastic: settings.iter().map(is_stochastic).collect(), settings }
    }

    fn each_alone(&self) -> Vec<Self> {
        let alone = |(setting, &is_stochastic): (&(String, Vec<String>), &bool)| Self {
            name: Some(setting.0.clone()),
            settings: vec![setting.clone()],
            is_stochastic: vec![is_stochastic],
        };
        self.settings.iter().zip(&self.is_stochastic).map(alone).collect()
    }

    fn environments(&self) -> impl Iterator<Item = &String> {
        self.settings.iter().flat_map(|(_, members)| members)
    }
}

impl<'a> Tuner<'a> {
    /// A finalist has this many times the runs of a trial.
    pub const FINAL_FACTOR: u32 = 4;

    /// With `trials` of 8 runs, on every core, and with no journal.
    pub fn new(registry: &'a Registry, trials: NonZeroUsize) -> Self {
        let runs = NonZeroU32::new(triworld_core::LANES as u32).unwrap_or(NonZeroU32::MIN);
        Self {
            registry,
            trials,
            runs,
            horizon: None,
            per_environment: false,
            threads: None,
            journal: None,
            stop: &NEVER,
        }
    }

    /// Tunes each algorithm that has ranges and an environment to be tuned on. `progress` is told the fraction that is done.
    pub fn tune(
        &self,
        experiment: &Experiment,
        progress: &dyn Fn(f64),
    ) -> Result<Tuning, RunError> {
        let description = Description::of(experiment);
        let mut searches = Vec::new();
        for (contender, algorithm) in experiment.algorithms.iter().zip(&description.algorithms) {
            let whole = Scope::of(algorithm, &description);
            let scopes = if self.per_environment { whole.each_alone() } else { vec![whole] };
            let wanted = scopes
                .into_iter()
                .filter(|scope| !scope.settings.is_empty() && !contender.ranges.is_empty());
            searches.extend(wanted.map(|scope| (algorithm, &contender.ranges[..], scope)));
        }
        if searches.is_empty() {
            return Ok(Tuning { choices: Vec::new(), reused: 0, computed: 0 });
        }
        let mut stages = Stages {
            search: Evaluator::new(self, &description, "search", self.runs.get())?,
            last: Evaluator::new(
                self,
                &description,
                "final",
                self.runs.get().saturating_mul(Self::FINAL_FACTOR),
            )?,
            stored_runs: StoredRuns::read(self.journal)?,
        };
        let (count, mut choices) = (searches.len() as f64, Vec::new());
        for (algorithm, ranges, scope) in searches {
            let (done, stream) =
                (choices.len() as f64, StableHash::new("tuning").count(description.seed).stream());
            let search = Search::evenly(ranges.len(), self.trials.get() - 1, stream);
            choices.push(stages.choose(algorithm, ranges, scope, search, &|part| {
                progress((done + part) / count)
            })?);
        }
        Ok(Tuning {
            choices,
            reused: stages.stored_runs.reused,
            computed: stages.stored_runs.computed,
        })
    }
}
