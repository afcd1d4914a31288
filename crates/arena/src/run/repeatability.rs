//! Checking foreign code by playing a run again.
//!
//! A hash of Python code cannot know all that a run depends on: data files, command-line flags,
//! unseeded generators, or state that one run leaves for the next. Playing again shows all of them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{FailedRuns, Plan, Record, RunError};
use crate::spec::Experiment;
use crate::spec::description::{Description, Place};

/// A run is compared whole, or for as many rounds as take about this long.
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// An algorithm or an environment with foreign code, by its name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// A policy.
    Algorithm(String),
    /// An environment that is a user's world, or whose arms or θ come from a function.
    Environment(String),
}

impl Part {
    /// Whether the run at `place` depends on it.
    pub fn decides(&self, (environment, algorithm, ..): Place) -> bool {
        match self {
            Self::Algorithm(name) => name == algorithm,
            Self::Environment(name) => name == environment,
        }
    }
}

impl std::fmt::Display for Part {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Algorithm(name) => write!(formatter, "the algorithm `{name}`"),
            Self::Environment(name) => write!(formatter, "the environment `{name}`"),
        }
    }
}

impl Description {
    /// The fingerprint of `part`.
    #[doc(hidden)]
    pub fn fingerprint(&self, part: &Part) -> Option<&String> {
        self.foreign_parts().find(|(own, _)| own == part).map(|(_, fingerprint)| fingerprint)
    }

    /// The algorithms and environments with foreign code, each with its fingerprint.
    #[doc(hidden)]
    pub fn foreign_parts(&self) -> impl Iterator<Item = (Part, &String)> {
        let algorithms = self.algorithms.iter().filter(|own| own.is_foreign);
        let environments = self.environments.iter().filter(|own| own.is_foreign);
        let algorithms =
            algorithms.map(|own| (Part::Algorithm(own.name.clone()), &own.fingerprint));
        algorithms
            .chain(environments.map(|own| (Part::Environment(own.name.clone()), &own.fingerprint)))
    }
}

/// What playing again has shown.
#[derive(Default)]
pub struct Differences {
    /// The parts that may be why a run came out differently, or failed.
    pub parts: BTreeSet<Part>,
    /// The runs that failed this time.
    pub failures: Vec<FailedRuns>,
}

/// Plays some runs of an experiment again.
#[derive(Clone, Copy)]
pub struct Check<'a> {
    /// What the runs belong to.
    pub experiment: &'a Experiment,
    /// One for each core by default.
    pub threads: Option<NonZeroUsize>,
    /// Setting it stops the check.
    pub stop: &'a AtomicBool,
}

impl Check<'_> {
    /// The parts that no longer give the runs in `stored`. One run is played for each algorithm,
    /// environment and horizon with foreign code.
    pub fn changed<'r>(
        self,
        stored: impl IntoIterator<Item = &'r Record>,
    ) -> Result<Differences, RunError> {
        let (parts, mut cells) = (self.foreign_parts(), HashSet::new());
        let is_sampled = |record: &&'r Record| {
            let (environment, algorithm, horizon, _) = record.place();
            parts.iter().any(|part| part.decides(record.place()))
                && cells.insert((environment, algorithm, horizon))
        };
        self.differing(stored.into_iter().filter(is_sampled).collect())
    }

    /// The parts that do not repeat a run which `plan` has just played. `records` are its runs.
    pub fn unrepeatable(self, plan: &Plan, records: &[Record]) -> Result<Differences, RunError> {
        let parts = self.foreign_parts();
        let find = |place: Place| records.binary_search_by(|own| own.place().cmp(&place)).ok();
        // The first run that was played had the least state left from others, so a leak shows there.
        let first = |part: &Part| {
            let own = plan.places().filter(|&place| part.decides(place));
            let suspects = |place: Place| parts.iter().filter(|part| part.decides(place)).count();
            let played = own.filter_map(|place| Some(&records[find(place)?]));
            played.min_by_key(|record| suspects(record.place()))
        };
        self.differing(parts.iter().filter_map(first).collect())
    }

    fn foreign_parts(self) -> Vec<Part> {
        let Experiment { algorithms, environments, .. } = self.experiment;
        let algorithms = algorithms.iter().filter(|algorithm| algorithm.is_foreign());
        let environments = environments.iter().filter(|environment| environment.is_foreign());
        let algorithms = algorithms.map(|algorithm| Part::Algorithm(algorithm.name.clone()));
        algorithms.chain(environments.map(|own| Part::Environment(own.name.clone()))).collect()
    }

    fn differing(self, sample: Vec<&Record>) -> Result<Differences, RunError> {
        if sample.is_empty() {
            return Ok(Differences::default());
        }
        let mut wrong: HashMap<Place, &Record> =
            sample.iter().map(|own| (own.place(), *own)).collect();
        // Tuning keeps no curves, so its runs can only be compared whole.
        let limit = sample.iter().all(|record| !record.curve.is_empty()).then_some(TIME_LIMIT);
        let plan = Plan::new(self.experiment).only(|place| wrong.contains_key(&place));
        let again = plan.cut_short_after(limit).until(self.stop).play(self.threads)?;
        for new in &again.records {
            if wrong.get(&new.place()).is_some_and(|old| old.is_repeated_by(new)) {
                wrong.remove(&new.place());
            }
        }
        // A part that repeated a run with no other foreign code in it is not the cause.
        let parts = self.foreign_parts();
        let suspects =
            |place: Place<'_>| Vec::from_iter(parts.iter().filter(|part| part.decides(place)));
        let is_cleared = |part: &Part| {
            let mut alone =
                sample.iter().map(|own| own.place()).filter(|&place| suspects(place) == [part]);
            alone.clone().next().is_some() && alone.all(|place| !wrong.contains_key(&place))
        };
        let blamed = |&place: &Place| {
            let (cleared, left): (Vec<_>, Vec<_>) =
                suspects(place).into_iter().partition(|part| is_cleared(part));
            if left.is_empty() { cleared } else { left }
        };
        Ok(Differences {
            parts: wrong.keys().flat_map(blamed).cloned().collect(),
            failures: again.failures,
        })
    }
}

impl Record {
    /// Whether `again`, which may have been cut short, is the same run.
    fn is_repeated_by(&self, again: &Self) -> bool {
        match again.curve.last() {
            _ if self.curve.is_empty() => self.agrees_with(&again.without_curves()),
            Some(last) if last.round < self.horizon => {
                self.curve.iter().zip(&again.curve).all(|(old, new)| old.regret == new.regret)
                    && self
                        .metric_values()
                        .filter(|own| own.1 <= last.round)
                        .eq(again.metric_values())
            }
            _ => self.agrees_with(again),
        }
    }
}
