//! The benchmark's suites. Each is a frozen experiment with a frozen way of tuning.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::Path;

use toml::{Table, Value};
use triworld_arena::benchmark::{Benchmark, Column, Mode, Track};
use triworld_arena::description::EnvironmentDescription;
use triworld_arena::tuning::Tuner;
use triworld_arena::{Description, Environment, Experiment, Registry, load_table, sha256};
use triworld_core::catalogue::unknown;

use crate::builtin;
use crate::failure::{Failure, Outcome};

/// `--quick` plays this many runs in each environment of the columns that tuning would use.
const QUICK_RUNS: u32 = 3;

pub struct Suite {
    pub name: &'static str,
    /// Its environments, and a section for each built-in algorithm.
    text: &'static str,
    /// The tuner's effort.
    trials: usize,
    runs: u32,
}

static SUITES: [Suite; 1] =
    [Suite { name: "v1", text: include_str!("../builtin/suite-v1.toml"), trials: 32, runs: 1 }];

impl Suite {
    pub fn named(name: &str) -> Outcome<&'static Self> {
        let names = SUITES.each_ref().map(|suite| suite.name);
        let found = SUITES.iter().find(|suite| suite.name == name);
        found.ok_or_else(|| Failure::Input(unknown("suite", name, &names)))
    }

    pub fn tuner<'a>(&self, registry: &'a Registry) -> Tuner<'a> {
        let mut tuner =
            Tuner::new(registry, NonZeroUsize::new(self.trials).unwrap_or(NonZeroUsize::MIN));
        tuner.runs = NonZeroU32::new(self.runs).unwrap_or(NonZeroU32::MIN);
        tuner
    }

    fn root(&self) -> Table {
        self.text.parse().unwrap_or_default()
    }

    /// The section of each built-in algorithm.
    pub fn built_in(&self) -> Vec<Table> {
        self.root().remove("algorithm").and_then(|list| list.try_into().ok()).unwrap_or_default()
    }

    /// `section`, completed by that of the built-in algorithm which its `kind` names, if there is one.
    pub fn completed(&self, mut section: Table, registry: &Registry) -> Table {
        let wanted = section.get("kind").and_then(Value::as_str).unwrap_or_default().to_lowercase();
        // A kind of the user's has the first claim on a name.
        let summary =
            |registry: &Registry| registry.algorithms.find(&wanted).ok().map(|kind| kind.summary);
        let is_built_in = summary(registry) == summary(&Registry::default());
        let is_wanted =
            |known: &Table| known.get("name").unwrap_or(&known["kind"]).as_str() == Some(&wanted);
        if let Some(known) =
            self.built_in().into_iter().find(|known| is_built_in && is_wanted(known))
        {
            section.remove("kind");
            section = known.into_iter().chain(section).collect();
        }
        section
    }

    /// The experiment in which the algorithms of `sections` play the suite as they are given.
    pub fn load(
        &self,
        sections: Vec<Table>,
        mode: Mode,
        registry: &Registry,
    ) -> Outcome<(Experiment, Benchmark)> {
        let (mut root, sections_are_swept) =
            (self.root(), sections.iter().any(|keys| keys.contains_key("sweep")));
        root.insert("algorithm".into(), sections.into());
        let mut experiment =
            load_table(root, Path::new("the benchmark"), builtin::FILES, registry)?;
        let description = Description::of(&experiment);
        let has_other_runs = |environment: &EnvironmentDescription| {
            let runs = |algorithm| environment.repetitions_of(algorithm, environment.horizons[0]);
            description
                .algorithms
                .iter()
                .any(|algorithm| runs(algorithm) != environment.repetitions)
        };
        if description.environments.iter().any(has_other_runs) || sections_are_swept {
            return Err(Failure::Input(
                "the benchmark plays one setting with the suite's own numbers of runs; remove `sweep` and `repetitions`".into(),
            ));
        }
        let mut columns = columns(&experiment.environments, &description.environments);
        let hash = self.hash(&description, &columns, self.tuner(registry).most_runs());
        if mode == Mode::Quick {
            let is_tuned_on = |name: &String| {
                description.environments.iter().any(|known| known.name == *name && !known.held_out)
            };
            columns.retain(|column| column.environments.iter().any(is_tuned_on));
            let is_kept =
                |name: &String| columns.iter().any(|column| column.environments.contains(name));
            experiment.environments.retain(|environment| is_kept(&environment.name));
            experiment
                .environments
                .iter_mut()
                .for_each(|environment| environment.repetitions = QUICK_RUNS);
            for names in experiment
                .algorithms
                .iter_mut()
                .filter_map(|algorithm| algorithm.environments.as_mut())
            {
                names.retain(is_kept);
            }
        }
        let benchmark =
            Benchmark { suite: self.name.into(), hash, mode, columns, entrants: Vec::new() };
        Ok((experiment, benchmark))
    }

    /// A hash of all that decides an algorithm's rows, apart from the algorithm.
    fn hash(&self, experiment: &Description, columns: &[Column], tuning_runs: u64) -> String {
        let mut text = format!("{} {} {} {tuning_runs}\n", experiment.seed, self.trials, self.runs);
        for environment in &experiment.environments {
            let EnvironmentDescription {
                name, fingerprint, horizons, repetitions, held_out, ..
            } = environment;
            let measure = environment.measure.name();
            text += &format!(
                "{name} {fingerprint} {} {repetitions} {held_out} {measure}\n",
                horizons[0]
            );
        }
        for column in columns {
            text += &format!("{}: {}\n", column.name, column.environments.join("; "));
        }
        sha256(text.as_bytes())
    }
}

/// Each family is a column, which is named by the family's first word. The members of `adversarial`
/// that do not react to the plays also make the column `oblivious`, unless that would be the same.
fn columns(environments: &[Environment], described: &[EnvironmentDescription]) -> Vec<Column> {
    let members = Vec::from_iter(environments.iter().zip(described));
    let mut columns = Vec::new();
    for family in members.chunk_by(|a, b| a.0.family == b.0.family) {
        let first = family[0].1;
        let column = |name: &str, wanted: fn(&Environment) -> bool| Column {
            track: Track::of(first),
            name: name.into(),
            dimension: first.facts.dimension,
            horizon: first.horizons[0],
            environments: family
                .iter()
                .filter(|member| wanted(member.0))
                .map(|member| member.0.name.clone())
                .collect(),
        };
        let name =
            first.family.as_deref().and_then(|family| family.split(' ').next()).unwrap_or_default();
        columns.push(column(name, |_| true));
        let oblivious = column("oblivious", |member| {
            member.adversary.as_ref().is_none_or(|adversary| adversary.value.is_oblivious())
        });
        if oblivious.environments.len() < family.len() {
            columns.push(oblivious);
        }
    }
    columns
}
