use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use triworld_core::{LANES, failure_reason, forget_recorded, recorded};

use super::hosting::{Hosting, Task};
use super::stopwatch::Stopwatch;
use super::trace::Tracer;
use super::{FailedRuns, Record, Step, Watcher};
use crate::input::StableHash;
use crate::spec::Cell;
use crate::spec::description::Place;

/// The arena's own work in a round, in the units of `Algorithm::cost`.
const ROUND_COST: f64 = 50.0;
/// The work for each number that is drawn, in the same units.
const DRAW_COST: f64 = 15.0;
/// Progress is reported after about this much work.
const STRIDE_COST: f64 = 5e6;
/// About as many runs, played alone, as a full set of lanes costs.
const FEWEST_IN_STEP: usize = 3;

/// What a thread takes at a time: one run, or up to [`LANES`] runs of one cell that play in step.
#[derive(Clone)]
pub struct RunGroup<'a> {
    pub cell: Cell<'a>,
    /// The hash from which the streams of the environment are derived.
    pub root: Arc<StableHash>,
    pub repetitions: Vec<u32>,
    /// The host that plays the group in another process, if it has foreign code.
    pub hosting: Option<Arc<Hosting>>,
    /// The time after which a run is cut short, if it is played only to be compared.
    pub time_limit: Option<Duration>,
}

/// The result of playing a [`RunGroup`].
#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub records: Vec<Record>,
    pub failures: Vec<FailedRuns>,
    pub warning: Option<String>,
    /// The time that the runs took, without the time for reaching a worker.
    pub seconds: f64,
    /// The rounds that the runs did not play, because they had stopped.
    pub saved_rounds: u64,
    /// Every round, if the run was traced in a worker.
    pub steps: Vec<Step>,
}

/// Tells `report` the rounds that `runs` runs have played.
struct Counter<'a> {
    runs: u64,
    stride: u64,
    report: &'a dyn Fn(u64),
    started: Stopwatch,
    time_limit: Option<Duration>,
}

impl<const N: usize> Watcher<N> for Counter<'_> {
    fn stride(&self) -> u64 {
        self.stride
    }
    fn advance(&mut self, rounds: u64) {
        (self.report)(rounds * self.runs);
    }

    fn should_stop(&self, played: u64, next: u64) -> bool {
        // A slow start, such as an import, must not end it: so a third of the time is always used.
        self.time_limit.is_some_and(|limit| {
            let spent = self.started.elapsed();
            3 * spent > limit
                && spent.as_secs_f64() * next as f64 / played as f64 > limit.as_secs_f64()
        })
    }
}

impl<'a> RunGroup<'a> {
    pub fn place(&self, repetition: u32) -> Place<'a> {
        (&self.cell.environment.name, &self.cell.contender.name, self.cell.horizon, repetition)
    }

    pub fn rounds(&self) -> f64 {
        self.cell.horizon as f64 * self.repetitions.len() as f64
    }

    pub fn round_cost(&self) -> f64 {
        let Cell { environment, contender, .. } = self.cell;
        let drawn =
            environment.arms.changing().map_or(0, |layout| layout.numbers() + layout.count());
        ROUND_COST
            + DRAW_COST * drawn as f64
            + contender.algorithm.value.cost(&environment.arms).max(0.0)
    }

    pub fn cost(&self) -> f64 {
        self.rounds() * self.round_cost()
    }

    /// Plays every run. A run that fails takes no other with it.
    pub fn play(&self, report: &dyn Fn(u64)) -> Outcome {
        let Some(hosting) = &self.hosting else {
            let (started, played) = (Stopwatch::start(), std::cell::Cell::new(0));
            let outcome = self.play_here(&|rounds| {
                played.set(played.get() + rounds);
                report(rounds);
            });
            let saved_rounds = (self.rounds() as u64).saturating_sub(played.get());
            let outcome =
                Outcome { seconds: started.elapsed().as_secs_f64(), saved_rounds, ..outcome };
            _ = catch_unwind(AssertUnwindSafe(|| report(saved_rounds)));
            return outcome;
        };
        let played = hosting.play(
            self.cell,
            &self.repetitions,
            self.time_limit.map_or(Task::Play, Task::Compare),
        );
        _ = catch_unwind(AssertUnwindSafe(|| report(self.rounds() as u64)));
        played.unwrap_or_else(|reason| {
            let lost = |&repetition: &u32| self.failure(repetition, reason.clone());
            Outcome { failures: self.repetitions.iter().map(lost).collect(), ..Outcome::default() }
        })
    }

    /// Plays the first run, and gives `sink` each round until it returns false.
    pub fn trace(&self, sink: &mut dyn FnMut(Step) -> bool) -> Result<Record, String> {
        let mut sink = |step| {
            if !sink(step) {
                triworld_core::fail("it was stopped".into());
            }
        };
        guarded(|| {
            let Some(hosting) = &self.hosting else {
                let sign = self.cell.environment.objective.sign();
                return self.play_alone(self.repetitions[0], &mut Tracer { sign, sink: &mut sink });
            };
            let mut outcome = hosting.play(self.cell, &self.repetitions[..1], Task::Trace)?;
            outcome.steps.into_iter().for_each(sink);
            let reason = outcome.failures.pop().map(|failure| failure.reason);
            Ok(outcome.records.pop().ok_or(reason.unwrap_or_default())?)
        })
    }

    fn play_here(&self, report: &dyn Fn(u64)) -> Outcome {
        let mut outcome = Outcome::default();
        let in_step = self.repetitions.len() >= FEWEST_IN_STEP;
        let fault = match in_step.then(|| guarded(|| self.play_in_step(report))) {
            Some(Ok(Some(records))) => return Outcome { records, ..outcome },
            // A metric does not say which lane it is of, so such runs are meant to be played one by one.
            Some(Err(fault)) if recorded().is_empty() => Some(fault),
            _ => None,
        };
        for &repetition in &self.repetitions {
            match guarded(|| self.play_alone(repetition, &mut self.counter(1, report))) {
                Ok(record) => outcome.records.push(record),
                Err(reason) => outcome.failures.push(self.failure(repetition, reason)),
            }
        }
        // If no run fails alone, the fault is in the lockstep path itself.
        outcome.warning = fault.filter(|_| outcome.failures.is_empty()).map(|fault| {
            let (environment, algorithm, ..) = self.place(0);
            format!("the lockstep path of {algorithm} failed in {environment}, so its runs were played one by one: {fault}")
        });
        outcome
    }

    pub fn failure(&self, repetition: u32, reason: String) -> FailedRuns {
        let (environment, algorithm, horizon, _) = self.place(repetition);
        FailedRuns {
            environment: environment.into(),
            algorithm: algorithm.into(),
            count: 1,
            first: (horizon, repetition),
            reason,
        }
    }

    fn counter<'r>(&self, runs: usize, report: &'r dyn Fn(u64)) -> Counter<'r> {
        Counter {
            runs: runs as u64,
            stride: (STRIDE_COST / self.round_cost()).ceil().max(1.0) as u64,
            report,
            started: Stopwatch::start(),
            time_limit: self.time_limit,
        }
    }

    /// `None` if the algorithm has no lockstep path for these arms.
    fn play_in_step(&self, report: &dyn Fn(u64)) -> Played<Option<Vec<Record>>> {
        forget_recorded();
        let problem = self.cell.environment.problem(self.cell.horizon)?;
        let Some(mut policy) = self.cell.contender.algorithm.value.start_lockstep(&problem)? else {
            return Ok(None);
        };
        // Spare lanes repeat a run, and are thrown away.
        let runs = self.repetitions.len();
        let instances = self
            .repetitions
            .iter()
            .map(|&repetition| self.cell.environment.instance(repetition, self.cell.horizon));
        let instances = instances.collect::<Result<Vec<_>, _>>()?;
        let records = self.cell.play(
            &self.root,
            std::array::from_fn::<_, LANES, _>(|lane| &instances[lane % runs]),
            policy.as_mut(),
            &mut self.counter(runs, report),
        )?;
        Ok(Some(records.into_iter().take(runs).collect()))
    }

    fn play_alone(&self, repetition: u32, watcher: &mut impl Watcher<1>) -> Played<Record> {
        forget_recorded();
        let Cell { environment, contender, horizon } = self.cell;
        let instance = environment.instance(repetition, horizon)?;
        let problem = environment.problem_on(&instance.arms, instance.noise_bound, horizon)?;
        let mut policy = contender.algorithm.value.start(&problem)?;
        let [record] = self.cell.play(&self.root, [&instance], &mut policy, watcher)?;
        Ok(record)
    }
}

type Played<T> = Result<T, Box<dyn std::error::Error>>;

fn guarded<T>(play: impl FnOnce() -> Played<T>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(play)) {
        Ok(played) => played.map_err(|error| error.to_string()),
        Err(payload) => Err(failure_reason(&*payload)),
    }
}
