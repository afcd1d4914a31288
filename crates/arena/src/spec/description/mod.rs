//! An experiment as plain data: all that a report needs, with no code attached.

mod algorithm;
mod assumptions;
mod corruption;
mod environment;
mod sharing;
mod table_files;
mod toml_form;
mod upgrade;

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use toml::Table;
use triworld_core::catalogue::Configured;

use super::Experiment;
use super::benchmark::Benchmark;
use super::report::ReportOptions;
use crate::input::{Rows, StableHash, limits};
#[doc(hidden)]
pub use crate::world::assumptions::Assumptions;
pub use crate::world::facts::{Facts, WorldKind};
use crate::world::{ArmSupply, Environment};
pub use algorithm::AlgorithmDescription;
pub use corruption::CorruptionDescription;
pub(crate) use environment::answers_to;
pub use environment::{EnvironmentDescription, RedrawnArms, WorldDescription};
#[doc(hidden)]
pub use table_files::TableFile;
pub(crate) use toml_form::with_short_names;

/// A run's environment, algorithm, horizon and repetition: the order of runs.csv.
pub type Place<'a> = (&'a str, &'a str, u64, u32);

/// The resolved experiment, as manifest.json holds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// Its title.
    pub name: String,
    /// The root of every random stream.
    pub seed: u64,
    /// The SHA-256 of each input file.
    pub inputs: BTreeMap<String, String>,
    /// In the file's order.
    #[serde(with = "sharing")]
    pub environments: Vec<EnvironmentDescription>,
    /// In the file's order.
    pub algorithms: Vec<AlgorithmDescription>,
    /// [`Experiment::warnings`].
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The `[report]` table.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "ReportOptions::is_default")]
    pub report: ReportOptions,
    /// Its leaderboard, if it plays a suite of the benchmark.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub benchmark: Option<Benchmark>,
}

impl Description {
    pub(crate) fn new(
        seed: u64,
        environments: Vec<EnvironmentDescription>,
        algorithms: Vec<AlgorithmDescription>,
    ) -> Self {
        let (name, inputs, warnings, report, benchmark) = Default::default();
        Self { name, seed, inputs, environments, algorithms, warnings, report, benchmark }
    }

    /// Describes `experiment`.
    pub fn of(experiment: &Experiment) -> Self {
        let mut tables = HashMap::new();
        let describe = |environment: &Environment| {
            if !matches!(environment.supply, ArmSupply::Given) {
                let table = environment.arms_sampler().map(|sampler| sampler.table.clone());
                return EnvironmentDescription::of(environment, table.unwrap_or_default());
            }
            let arms = &environment.arms;
            let numbers = || (0..arms.count()).flat_map(|arm| arms.raw(arm)).copied().collect();
            let rows = tables
                .entry(arms.raw(0).as_ptr())
                .or_insert_with(|| Rows::new(numbers(), arms.features()));
            EnvironmentDescription::of(environment, rows.clone())
        };
        let mut environments: Vec<_> = experiment.environments.iter().map(describe).collect();
        sharing::copy_arms(&mut environments);
        Self {
            name: experiment.name.clone(),
            warnings: experiment.warnings.clone(),
            report: experiment.report.clone(),
            benchmark: experiment.benchmark.clone(),
            seed: experiment.seed,
            inputs: experiment.inputs.clone(),
            environments,
            algorithms: experiment.algorithms.iter().map(AlgorithmDescription::of).collect(),
        }
    }

    /// How `other` differs in its runs or their names, if it does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.seed != other.seed {
            return Some("the seed".into());
        }
        let (ours, theirs) = (self.parts(), other.parts());
        ours.keys().chain(theirs.keys()).find(|part| ours.get(*part) != theirs.get(*part)).cloned()
    }

    /// What `labels` in `[report]` may name, apart from the metrics that the user's code records.
    #[doc(hidden)]
    pub fn labelled_names(&self) -> std::collections::BTreeSet<&str> {
        let mut names = std::collections::BTreeSet::new();
        for algorithm in &self.algorithms {
            names.extend([&algorithm.name, algorithm.section_name()]);
            names.extend(algorithm.sweep.keys().map(String::as_str));
        }
        for environment in &self.environments {
            names.extend([&environment.name, environment.section_name()]);
            names.extend(environment.sweep.keys().chain(&environment.family).map(String::as_str));
            names.extend(environment.standard_metrics().map(|name| -> &str { name }));
            names
                .extend(environment.measured_metric.iter().flat_map(|one| [one.name(), one.key()]));
        }
        names
    }

    /// A hash that is equal for experiments with no [`Description::difference`].
    pub fn digest(&self) -> String {
        let start = StableHash::new("experiment").count(self.seed);
        self.parts().iter().fold(start, |hash, (name, part)| hash.text(name).text(part)).hex()
    }

    fn parts(&self) -> BTreeMap<String, String> {
        let environments = self.environments.iter().map(|item| {
            (
                format!("the environment `{}`", item.name),
                format!("{} {:?} {}", item.fingerprint, item.horizons, item.repetitions),
            )
        });
        let algorithms = self.algorithms.iter().map(|item| {
            let kept_to = item.environments.iter().map(|names| format!(" {names:?}"));
            let rules = item.repetitions.iter().filter_map(|rule| serde_json::to_string(rule).ok());
            (
                format!("the algorithm `{}`", item.name),
                item.fingerprint.clone() + &kept_to.chain(rules).collect::<String>(),
            )
        });
        environments.chain(algorithms).collect()
    }

    /// Keeps the environments that are `wanted`, and the algorithms that play in any of them.
    #[doc(hidden)]
    pub fn retain_environments(&mut self, wanted: impl Fn(&EnvironmentDescription) -> bool) {
        self.environments.retain(wanted);
        let environments = &self.environments;
        self.algorithms.retain(|algorithm| {
            environments.iter().any(|environment| environment.admits(algorithm))
        });
        let prune = |names: &mut Vec<String>| {
            names.retain(|name| environments.iter().any(|environment| environment.name == *name));
            !names.is_empty()
        };
        for algorithm in &mut self.algorithms {
            algorithm.environments.as_mut().map(prune);
            algorithm.repetitions.retain_mut(|rule| rule.environments.as_mut().is_none_or(prune));
        }
    }

    /// Says what is wrong with it, if no experiment file could have given it.
    #[doc(hidden)]
    pub fn flaw(&self) -> Option<&'static str> {
        let runs = self.runs().take(limits::RUNS as usize + 1).count() as u64;
        let ascends = |horizons: &[u64]| {
            horizons.first().is_some_and(|&first| first > 0) && horizons.is_sorted_by(|a, b| a < b)
        };
        if runs == 0 || runs > limits::RUNS {
            Some("its grid is empty or too large")
        } else if !self.environments.iter().all(|item| {
            let has_arms = !item.rows.is_empty()
                && (item.redrawn_theta.is_some() || item.rows.width() == item.theta.len());
            ascends(&item.horizons)
                && (has_arms
                    || item.rows.reference.is_some()
                    || item.redrawn_arms.is_some()
                    || item.own_world.is_some())
        }) {
            Some("an environment lacks arms or ascending horizons")
        } else if self.environments.iter().any(EnvironmentDescription::is_out_of_range) {
            Some("an environment has a value that is out of range")
        } else {
            None
        }
    }

    /// Every run of the grid.
    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        self.environments.iter().flat_map(move |environment| {
            let cells =
                self.algorithms.iter().filter(|algorithm| environment.admits(algorithm)).flat_map(
                    |algorithm| {
                        environment.horizons.iter().map(move |&horizon| (algorithm, horizon))
                    },
                );
            cells.flat_map(move |(algorithm, horizon)| {
                (0..environment.repetitions_of(algorithm, horizon)).map(move |repetition| Run {
                    seed: self.seed,
                    environment,
                    algorithm,
                    horizon,
                    repetition,
                })
            })
        })
    }
}

/// One place in an experiment's grid.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    seed: u64,
    pub(crate) environment: &'a EnvironmentDescription,
    pub(crate) algorithm: &'a AlgorithmDescription,
    horizon: u64,
    repetition: u32,
}

impl<'a> Run<'a> {
    /// As [`Record::place`](crate::Record::place) gives it.
    pub fn place(&self) -> Place<'a> {
        (&self.environment.name, &self.algorithm.name, self.horizon, self.repetition)
    }

    /// The run of the same algorithm and environment at another place.
    pub(crate) fn at(self, horizon: u64, repetition: u32) -> Self {
        Self { horizon, repetition, ..self }
    }

    /// A hash of all that decides it, and of nothing else.
    pub fn key(&self) -> String {
        let cell = StableHash::new("run")
            .text(&self.environment.fingerprint)
            .text(&self.algorithm.fingerprint);
        cell.count(self.seed).count(self.horizon).count(self.repetition.into()).hex()[..32]
            .to_owned()
    }
}

/// A kind with all its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KindDescription {
    /// The kind's name.
    pub kind: String,
    /// Defaults included.
    pub parameters: Table,
}

impl KindDescription {
    pub(crate) fn new(kind: &str, parameters: Table) -> Self {
        Self { kind: kind.to_owned(), parameters }
    }

    fn of<T: ?Sized>(configured: &Configured<T>) -> Self {
        Self::new(configured.kind, configured.parameters.clone())
    }
}

/// `base`, with any swept values after it in brackets.
#[doc(hidden)]
pub fn swept_name(base: &str, swept: &Table) -> String {
    let pairs: Vec<_> =
        swept.iter().map(|(key, value)| format!("{key}={}", swept_value(value))).collect();
    if pairs.is_empty() { base.to_owned() } else { format!("{base}[{}]", pairs.join(" ")) }
}

/// A swept value as it stands in a name: on one line, and without quotes.
#[doc(hidden)]
pub fn swept_value(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| written(value), str::to_owned).replace(char::is_control, " ")
}

/// The reverse of [`swept_name`].
#[doc(hidden)]
pub fn unswept_name<'a>(name: &'a str, swept: &Table) -> &'a str {
    name.strip_suffix(&swept_name("", swept)).unwrap_or(name)
}

/// A parameter as a file would have it. TOML's own form of 1e300 has 301 digits.
#[doc(hidden)]
pub fn written(value: &toml::Value) -> String {
    match value.as_float() {
        Some(number) if number != 0.0 && !(1e-16..1e16).contains(&number.abs()) => {
            format!("{number:e}")
        }
        _ => value.to_string(),
    }
}
