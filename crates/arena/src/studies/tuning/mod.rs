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
use triworld_core::linalg::greatest;

use crate::input::StableHash;
use crate::run::RunError;
use crate::spec::description::{
    AlgorithmDescription, Description, EnvironmentDescription, WorldKind,
};
#[doc(hidden)]
pub use crate::spec::is_real_range;
use crate::spec::{Experiment, Range, Registry};
use crate::studies::search::Search;
use crate::world::MeasuredMetric;
use evaluator::{Evaluator, StoredRuns};
#[doc(hidden)]
pub use score::{WorldRegret, score};
use stages::{FINAL, SEMIFINAL, Stages};
pub use written::Written;

static NEVER: AtomicBool = AtomicBool::new(false);

/// How to tune.
#[non_exhaustive]
pub struct Tuner<'a> {
    /// The kinds that the experiment was loaded with.
    pub registry: &'a Registry,
    /// How many settings each algorithm tries. The first is the one that it has.
    pub trials: NonZeroUsize,
    /// The runs of a trial in each environment, during the search.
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
    /// Each search in which every setting failed, with the first reason.
    #[doc(hidden)]
    pub failures: Vec<(String, String)>,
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
    /// For each of `settings`, its hardest world and its largest d times T.
    worlds: Vec<(WorldKind, f64)>,
    /// For each of `settings`, the metric that takes the place of regret.
    metrics: Vec<Option<MeasuredMetric>>,
}

/// One setting of the parameters.
#[non_exhaustive]
pub struct Trial {
    /// The parameters that the trial changes.
    pub parameters: Table,
    /// How it did in the search.
    pub search: Outcome,
    /// How it did on another seed and with more runs, if it reached the semifinal.
    pub semifinal: Option<Outcome>,
    /// How it did on that seed with yet more runs, if it reached the final.
    pub last: Option<Outcome>,
}

/// A trial's measurements in one stage.
#[non_exhaustive]
pub struct Outcome {
    /// In the order of [`Scope::settings`].
    pub regrets: Measured,
    /// One number for the regrets, which is 1 for no regret and higher for more. A trial that failed has none.
    /// Where a metric is measured, it is the mean over the worlds of that metric's worst mean in each.
    pub score: Option<f64>,
    /// The factor after which a lower score is better.
    sign: f64,
}

impl Choice {
    /// The algorithm's name, and what it is tuned for if that is one setting alone.
    pub fn name(&self) -> String {
        self.scope.qualified(&self.algorithm)
    }
}

impl Trial {
    /// Why it could not be measured, in any stage.
    pub fn failure(&self) -> Option<&str> {
        self.latest().regrets.as_ref().err().map(String::as_str)
    }

    /// How it did in the last stage that it reached.
    #[doc(hidden)]
    pub fn latest(&self) -> &Outcome {
        self.last.as_ref().or(self.semifinal.as_ref()).unwrap_or(&self.search)
    }
}

impl Scope {
    fn qualified(&self, algorithm: &str) -> String {
        self.name
            .as_ref()
            .map_or(algorithm.to_owned(), |setting| format!("{algorithm} for {setting}"))
    }

    /// The scope with every environment that `algorithm` can be tuned on, at `horizon` if that is given.
    fn of(
        algorithm: &AlgorithmDescription,
        experiment: &Description,
        horizon: Option<u64>,
    ) -> Self {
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
        let size = |member: &EnvironmentDescription| {
            let rounds = horizon.or(member.horizons.last().copied()).unwrap_or(1);
            member.facts.dimension.max(1) as f64 * rounds as f64
        };
        let world = |(_, names): &(String, Vec<String>)| {
            let members = || experiment.environments.iter().filter(|one| names.contains(&one.name));
            let is_met = |world: &WorldKind| members().any(|member| member.world == *world);
            let hardest = WorldKind::ALL.into_iter().rfind(is_met);
            (hardest.unwrap_or(WorldKind::Stochastic), greatest(members().map(size)))
        };
        let metric = |(_, names): &(String, Vec<String>)| {
            experiment.environments.iter().find(|one| one.name == names[0])?.measured_metric.clone()
        };
        let (worlds, metrics) =
            (settings.iter().map(world).collect(), settings.iter().map(metric).collect());
        Self { name: None, worlds, metrics, settings }
    }

    fn each_alone(&self) -> Vec<Self> {
        let alone = |place: usize| Self {
            name: Some(self.settings[place].0.clone()),
            settings: vec![self.settings[place].clone()],
            worlds: vec![self.worlds[place]],
            metrics: vec![self.metrics[place].clone()],
        };
        (0..self.settings.len()).map(alone).collect()
    }

    /// The metric that takes the place of regret.
    #[doc(hidden)]
    pub fn metric(&self) -> Option<&MeasuredMetric> {
        self.metrics.first()?.as_ref()
    }

    fn sign(&self) -> f64 {
        self.metric().map_or(1.0, MeasuredMetric::sign)
    }

    /// Why no one score can be given to its settings, if that is so.
    fn conflict(&self) -> Option<String> {
        let other = self.metrics.iter().position(|metric| *metric != self.metrics[0])?;
        Some(format!(
            "`{}` and `{}` measure different things, so no one setting can be chosen for both; tune for each environment, or give one of them `tune = false`",
            self.settings[0].0, self.settings[other].0
        ))
    }

    fn outcome(&self, regrets: Measured) -> Outcome {
        let in_world = |((world, size), regret)| WorldRegret { world, size, regret };
        let of = |means: &Vec<f64>| {
            let means =
                Vec::from_iter(self.worlds.iter().copied().zip(means.clone()).map(in_world));
            self.metric()
                .map_or_else(|| score(&means), |metric| score::of_metric(&means, metric.sign()))
        };
        Outcome { score: regrets.as_ref().ok().map(of), sign: self.sign(), regrets }
    }

    fn environments(&self) -> impl Iterator<Item = &String> {
        self.settings.iter().flat_map(|(_, members)| members)
    }
}

impl<'a> Tuner<'a> {
    /// A finalist has this many times the runs of a trial.
    pub const FINAL_FACTOR: u32 = FINAL.factor;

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

    /// The most runs that one search plays in each environment, over all its stages.
    #[doc(hidden)]
    pub fn most_runs(&self) -> u64 {
        let entrants = |most: usize| self.trials.get().min(most) as u64;
        let later = entrants(SEMIFINAL.entrants) * u64::from(SEMIFINAL.factor)
            + entrants(FINAL.entrants) * u64::from(FINAL.factor - SEMIFINAL.factor);
        (self.trials.get() as u64 + later) * u64::from(self.runs.get())
    }

    /// Tunes each algorithm that has ranges and an environment to be tuned on. `progress` is told the fraction that is done.
    pub fn tune(
        &self,
        experiment: &Experiment,
        progress: &dyn Fn(f64),
    ) -> Result<Tuning, RunError> {
        let tuning = self.tune_each(experiment, progress)?;
        match tuning.failures.first() {
            Some((name, reason)) => Err(RunError::Policy(format!(
                "no setting of {name} can be chosen, because each of the best has a run that fails: {reason}"
            ))),
            None => Ok(tuning),
        }
    }

    /// [`Tuner::tune`], where a search that fails is noted in [`Tuning::failures`] and is no error.
    #[doc(hidden)]
    pub fn tune_each(
        &self,
        experiment: &Experiment,
        progress: &dyn Fn(f64),
    ) -> Result<Tuning, RunError> {
        let description = Description::of(experiment);
        let mut searches = Vec::new();
        for (contender, algorithm) in experiment.algorithms.iter().zip(&description.algorithms) {
            let whole = Scope::of(algorithm, &description, self.horizon);
            let scopes = if self.per_environment { whole.each_alone() } else { vec![whole] };
            let wanted = scopes
                .into_iter()
                .filter(|scope| !scope.settings.is_empty() && !contender.ranges.is_empty());
            searches.extend(wanted.map(|scope| (algorithm, &contender.ranges[..], scope)));
        }
        if let Some(conflict) = searches.iter().find_map(|(.., scope)| scope.conflict()) {
            return Err(RunError::Policy(conflict));
        }
        let (mut choices, mut failures) = (Vec::new(), Vec::new());
        if searches.is_empty() {
            return Ok(Tuning { choices, reused: 0, computed: 0, failures });
        }
        let final_runs = self.runs.get().saturating_mul(FINAL.factor);
        let mut stages = Stages {
            search: Evaluator::new(self, &description, "search", self.runs.get())?,
            last: Evaluator::new(self, &description, "final", final_runs)?,
            stored_runs: StoredRuns::read(self.journal)?,
        };
        let count = searches.len() as f64;
        for (done, (algorithm, ranges, scope)) in searches.into_iter().enumerate() {
            let stream = StableHash::new("tuning").count(description.seed).stream();
            let search = Search::evenly(ranges.len(), self.trials.get() - 1, stream);
            let (name, show) =
                (scope.qualified(&algorithm.name), |part| progress((done as f64 + part) / count));
            match stages.choose(self, (algorithm, ranges, scope), search, &show)? {
                Ok(choice) => choices.push(choice),
                Err(reason) => failures.push((name, reason)),
            }
        }
        let StoredRuns { reused, computed, .. } = stages.stored_runs;
        Ok(Tuning { choices, reused, computed, failures })
    }
}
