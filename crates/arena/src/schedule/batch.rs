use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use triworld_core::{LANES, panic_message};

use crate::identity::Identity;
use crate::simulation::{Watcher, simulate};
use crate::{Cell, FailedRuns, Place, Record};

/// The arena's own work in a round, in the units of `Algorithm::cost`.
const ROUND_COST: f64 = 50.0;
/// The same for each number that is drawn.
const DRAW_COST: f64 = 15.0;
/// About as many runs, played alone, as a full set of lanes costs.
const FEWEST_IN_STEP: usize = 3;

/// What a thread takes at a time: one run, or up to [`LANES`] runs of one cell that play in step.
pub struct Batch<'a> {
    pub cell: Cell<'a>,
    pub seeded: Arc<Identity>,
    pub repetitions: Vec<u32>,
}

/// Tells `report` the rounds that `runs` runs have played.
struct Counter<'a> {
    runs: u64,
    report: &'a dyn Fn(u64),
}

impl<const N: usize> Watcher<N> for Counter<'_> {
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
        if self.repetitions.len() >= FEWEST_IN_STEP
            && let Ok(records) = guarded(|| self.play_in_step(report))
        {
            return (records, Vec::new());
        }
        let (mut records, mut failures) = (Vec::new(), Vec::new());
        for &repetition in &self.repetitions {
            match guarded(|| self.play_alone(repetition, report)) {
                Ok(record) => records.push(record),
                Err(reason) => failures.push(FailedRuns {
                    environment: self.cell.environment.name.clone(),
                    algorithm: self.cell.contender.name.clone(),
                    count: 1,
                    first: (self.cell.horizon, repetition),
                    reason,
                }),
            }
        }
        (records, failures)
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
            &mut Counter { runs: runs as u64, report },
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
            &mut Counter { runs: 1, report },
        )?;
        Ok(record)
    }
}

type Played<T> = Result<T, Box<dyn std::error::Error>>;

fn guarded<T>(play: impl FnOnce() -> Played<T>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(play)) {
        Ok(played) => played.map_err(|error| error.to_string()),
        Err(payload) => Err(format!("it panicked: {}", panic_message(&*payload))),
    }
}
