//! Checking foreign code by playing a run again.
//!
//! A hash of Python code cannot know all that a run depends on: data files, command-line flags,
//! unseeded generators, or state that one run leaves for the next. Playing again shows all of them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Plan, Played, Record, RunError};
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
        self.foreign_parts().find(|(known, _)| known == part).map(|(_, fingerprint)| fingerprint)
    }

    /// The algorithms and environments with foreign code, each with its fingerprint.
    #[doc(hidden)]
    pub fn foreign_parts(&self) -> impl Iterator<Item = (Part, &String)> {
        let algorithms = self.algorithms.iter().filter(|algorithm| algorithm.is_foreign);
        let environments = self.environments.iter().filter(|environment| environment.is_foreign);
        let algorithms = algorithms
            .map(|algorithm| (Part::Algorithm(algorithm.name.clone()), &algorithm.fingerprint));
        algorithms.chain(environments.map(|environment| {
            (Part::Environment(environment.name.clone()), &environment.fingerprint)
        }))
    }
}

/// Counts the checks of a journal's runs in a file beside it, so that each check takes other runs.
#[derive(Default)]
pub struct Turn {
    file: Option<PathBuf>,
    taken: OnceLock<usize>,
}

impl Turn {
    /// The next turn of `journal`. It is counted only if a run is checked.
    pub fn of(journal: &Path) -> Self {
        let name = journal.file_stem().unwrap_or_default().to_string_lossy();
        let file = journal.with_file_name(format!(".triworld-{name}-checks"));
        Self { file: Some(file), taken: OnceLock::new() }
    }

    /// Counted from 1, because repetition 0 is checked when it is new. A file that is lost only starts
    /// the count again.
    fn number(&self) -> usize {
        *self.taken.get_or_init(|| {
            let read = |file| std::fs::read_to_string(file).ok()?.trim().parse::<u32>().ok();
            let number = self.file.as_ref().and_then(read).unwrap_or(0).wrapping_add(1);
            self.file.iter().for_each(|file| drop(std::fs::write(file, format!("{number}\n"))));
            number as usize
        })
    }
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
    /// environment and horizon with foreign code, and `turn` says which.
    ///
    /// A run that fails is an error. That may pass, as when a data file is missing, so it must not cost
    /// the stored runs.
    pub fn stale<'r>(
        self,
        stored: impl IntoIterator<Item = &'r Record>,
        turn: &Turn,
    ) -> Result<BTreeSet<Part>, RunError> {
        let (parts, mut cells) = (self.foreign_parts(), BTreeMap::<_, Vec<&Record>>::new());
        for record in stored {
            let place @ (environment, algorithm, horizon, _) = record.place();
            if parts.iter().any(|part| part.decides(place)) {
                cells.entry((environment, algorithm, horizon)).or_default().push(record);
            }
        }
        let sample = Vec::from_iter(cells.values().map(|runs| runs[turn.number() % runs.len()]));
        let play = |sample: &[&Record]| {
            let played = self.play_again(sample)?;
            match played.failures.first() {
                None => Ok(played.records),
                Some(failure) => Err(RunError::Policy(format!(
                    "a stored run failed when it was played again, so nothing is reused, and nothing is removed: {failure}"
                ))),
            }
        };
        let second = play(&sample)?;
        // A metric that differs each time, as a clock does, shows no change. A third play tells it from one
        // that has a new value.
        let has_other_metrics = |old: &&Record| {
            find(&second, old.place()).is_some_and(|new| {
                old.is_repeated_by(new) && !old.differing_metrics(new).is_empty()
            })
        };
        let third = play(&Vec::from_iter(sample.iter().copied().filter(has_other_metrics)))?;
        let mut stale = self.blame(&sample, |old| {
            find(&second, old.place()).is_some_and(|new| {
                let varying = find(&third, old.place()).map(|last| last.differing_metrics(new));
                old.is_repeated_by(new)
                    && old.differing_metrics(new).is_subset(&varying.unwrap_or_default())
            })
        });
        // Algorithms of one kind share their code, so what changed one may have changed all.
        let algorithms = || {
            self.experiment
                .algorithms
                .iter()
                .map(|one| (Part::Algorithm(one.name.clone()), one.algorithm.kind))
        };
        let kinds = Vec::from_iter(
            algorithms().filter(|(part, _)| stale.contains(part)).map(|(_, kind)| kind),
        );
        stale.extend(algorithms().filter(|(_, kind)| kinds.contains(kind)).map(|(part, _)| part));
        Ok(stale)
    }

    /// The parts that do not repeat the plays of a run which `plan` has just played. `records` are its runs.
    pub fn unrepeatable(self, plan: &Plan, records: &[Record]) -> Result<BTreeSet<Part>, RunError> {
        let parts = self.foreign_parts();
        // The first run that was played had the least state left from others, so a leak shows there.
        let first = |part: &Part| {
            let own = plan.places().filter(|&place| part.decides(place));
            let suspects = |place: Place| parts.iter().filter(|part| part.decides(place)).count();
            let played = own.filter_map(|place| find(records, place));
            played.min_by_key(|record| suspects(record.place()))
        };
        let sample = Vec::from_iter(parts.iter().filter_map(first));
        let again = self.play_again(&sample)?.records;
        Ok(self.blame(&sample, |old| {
            find(&again, old.place()).is_some_and(|new| old.is_repeated_by(new))
        }))
    }

    fn foreign_parts(self) -> Vec<Part> {
        let Experiment { algorithms, environments, .. } = self.experiment;
        let algorithms = algorithms.iter().filter(|algorithm| algorithm.is_foreign());
        let environments = environments.iter().filter(|environment| environment.is_foreign());
        let algorithms = algorithms.map(|algorithm| Part::Algorithm(algorithm.name.clone()));
        algorithms
            .chain(environments.map(|environment| Part::Environment(environment.name.clone())))
            .collect()
    }

    fn play_again(self, sample: &[&Record]) -> Result<Played, RunError> {
        if sample.is_empty() {
            return Ok(Played::default());
        }
        let places: HashSet<Place> = sample.iter().map(|record| record.place()).collect();
        // Tuning keeps no curves, so its runs can only be compared whole.
        let limit = sample.iter().all(|record| !record.curve.is_empty()).then_some(TIME_LIMIT);
        let plan = Plan::new(self.experiment).only(|place| places.contains(&place));
        plan.cut_short_after(limit).until(self.stop).play(self.threads)
    }

    /// The parts that may be why some runs of `sample` are not repeated.
    fn blame(self, sample: &[&Record], is_repeated: impl Fn(&Record) -> bool) -> BTreeSet<Part> {
        let wrong: HashSet<Place> = sample
            .iter()
            .filter(|record| !is_repeated(record))
            .map(|record| record.place())
            .collect();
        let parts = self.foreign_parts();
        let suspects =
            |place: Place<'_>| Vec::from_iter(parts.iter().filter(|part| part.decides(place)));
        // A part that repeated a run with no other foreign code in it is not the cause.
        let is_cleared = |part: &Part| {
            let places = sample.iter().map(|record| record.place());
            let mut alone = places.filter(|&place| suspects(place) == [part]);
            alone.clone().next().is_some() && alone.all(|place| !wrong.contains(&place))
        };
        let blamed = |&place: &Place| {
            let (cleared, left): (Vec<_>, Vec<_>) =
                suspects(place).into_iter().partition(|part| is_cleared(part));
            if left.is_empty() { cleared } else { left }
        };
        wrong.iter().flat_map(blamed).cloned().collect()
    }
}

/// `records` are in the order of their places.
fn find<'r>(records: &'r [Record], place: Place) -> Option<&'r Record> {
    records.get(records.binary_search_by(|record| record.place().cmp(&place)).ok()?)
}

impl Record {
    /// Whether `again`, which may have been cut short, has the same plays.
    fn is_repeated_by(&self, again: &Self) -> bool {
        match again.curve.last() {
            _ if self.curve.is_empty() => self.plays_like(&again.without_curves()),
            Some(last) if last.round < self.horizon => again
                .curve
                .iter()
                .all(|new| self.point_at(new.round).is_none_or(|old| old.regret == new.regret)),
            _ => self.plays_like(again),
        }
    }
}
