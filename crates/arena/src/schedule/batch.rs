use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use triworld_core::{LANES, failure_reason};

use super::hosting::Hosting;
use crate::identity::Identity;
use crate::simulation::{Watcher, simulate};
use crate::{Cell, FailedRuns, Place, Record};

/// The arena's own work in a round, in the units of `Algorithm::cost`.
const ROUND_COST: f64 = 50.0;
/// The same for each number that is drawn.
const DRAW_COST: f64 = 15.0;
/// Progress is reported after about this much work.
const STRIDE_COST: f64 = 5e6;
/// About as many runs, played alone, as a full set of lanes costs.
const FEWEST_IN_STEP: usize = 3;

/// What a thread takes at a time: one run, or up to [`LANES`] runs of one cell that play in step.
#[derive(Clone)]
pub struct Batch<'a> {
    pub cell: Cell<'a>,
    pub seeded: Arc<Identity>,
    pub repetitions: Vec<u32>,
    /// Where it is played, if not here.
    pub hosting: Option<Arc<Hosting>>,
}

/// Tells `report` the rounds that `runs` runs have played.
struct Counter<'a> {
    runs: u64,
    stride: u64,
    report: &'a dyn Fn(u64),
}

impl<const N: usize> Watcher<N> for Counter<'_> {
    fn stride(&self) -> u64 {
        self.stride
    }
    fn advance(&mut self, rounds: u64) {
        (self.report)(rounds * self.runs);
    }
}

impl<'a> Batch<'a> {
    pub fn place(&self, repetition: u32) -> Place<'a> {
        (&self.cell.environment.name, &self.cell.contender.name, self.cell.horizon, repetition)
    }

    pub fn rounds(&self) -> f64 {
        self.cell.horizon as f64 * self.repetitions.len() as f64
    }

    pub fn round_cost(&self) -> f64 {
        let arms = &self.cell.environment.arms;
        let drawing = arms
            .changing()
            .map_or(0.0, |layout| DRAW_COST * (layout.numbers() + layout.count()) as f64);
        ROUND_COST + drawing + self.cell.contender.algorithm.value.cost(arms).max(0.0)
    }

    pub fn cost(&self) -> f64 {
        self.rounds() * self.round_cost()
    }

    /// Plays every run. A run that fails takes no other with it.
    pub fn play(&self, report: &dyn Fn(u64)) -> (Vec<Record>, Vec<FailedRuns>) {
        if let Some(hosting) = &self.hosting {
            let played = hosting.play(self.cell, &self.repetitions);
            _ = catch_unwind(AssertUnwindSafe(|| report(self.rounds() as u64)));
            let lost = |reason: String| {
                self.repetitions
                    .iter()
                    .map(|&repetition| self.failure(repetition, reason.clone()))
                    .collect()
            };
            return played.unwrap_or_else(|reason| (Vec::new(), lost(reason)));
        }
        if self.repetitions.len() >= FEWEST_IN_STEP
            && let Ok(records) = guarded(|| self.play_in_step(report))
        {
            return (records, Vec::new());
        }
        let (mut records, mut failures) = (Vec::new(), Vec::new());
        for &repetition in &self.repetitions {
            match guarded(|| self.play_alone(repetition, report)) {
                Ok(record) => records.push(record),
                Err(reason) => failures.push(self.failure(repetition, reason)),
            }
        }
        (records, failures)
    }

    fn failure(&self, repetition: u32, reason: String) -> FailedRuns {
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
        }
    }

    fn play_in_step(&self, report: &dyn Fn(u64)) -> Played<Vec<Record>> {
        let problem = self.cell.environment.problem(self.cell.horizon)?;
        let mut policy = self
            .cell
            .contender
            .algorithm
            .value
            .start_lockstep(&problem)?
            .ok_or("it has no lockstep path")?;
        // Spare lanes repeat a run, and are thrown away.
        let runs = self.repetitions.len();
        let instances =
            self.repetitions.iter().map(|&repetition| self.cell.environment.instance(repetition));
        let instances = instances.collect::<Result<Vec<_>, _>>()?;
        let records = simulate(
            self.cell,
            &self.seeded,
            std::array::from_fn::<_, LANES, _>(|lane| &instances[lane % runs]),
            policy.as_mut(),
            &mut self.counter(runs, report),
        )?;
        Ok(records.into_iter().take(runs).collect())
    }

    fn play_alone(&self, repetition: u32, report: &dyn Fn(u64)) -> Played<Record> {
        let instance = self.cell.environment.instance(repetition)?;
        let problem = self.cell.environment.problem_on(&instance.arms, self.cell.horizon)?;
        let mut policy = self.cell.contender.algorithm.value.start(&problem)?;
        let [record] = simulate(
            self.cell,
            &self.seeded,
            [&instance],
            &mut policy,
            &mut self.counter(1, report),
        )?;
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
