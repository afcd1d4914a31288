//! Every round of one run.

use serde::{Deserialize, Serialize};
use triworld_core::Lockstep;
use triworld_core::linalg::least;

use super::simulation::{Plays, Watcher};
use crate::world::rounds::Rounds;

/// One round of a run. Its numbers are losses or rewards, according to the environment's objective.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// t, counted from 1.
    pub round: u64,
    /// The arm that was played, counted from 0.
    pub arm: usize,
    /// What the policy observed, with noise and corruption.
    pub observed: f64,
    /// The true mean of the arm that was played.
    pub mean: f64,
    /// The true mean of the round's best arm.
    pub best_mean: f64,
}

/// Passes each round of a run to `sink`.
pub struct Tracer<'a> {
    /// The factor that turns losses into the environment's objective.
    pub sign: f64,
    pub sink: &'a mut dyn FnMut(Step),
}

impl Watcher<1> for Tracer<'_> {
    fn see(
        &mut self,
        _: &dyn Lockstep<1>,
        rounds: &dyn Rounds<1>,
        round: u64,
        ([arm], losses): Plays<1>,
    ) {
        let means = rounds.means(0);
        // Adding zero turns −0 into 0.
        let [observed, mean, best_mean] = [losses[0], means[arm], least(means.iter().copied())]
            .map(|loss| self.sign * loss + 0.0);
        (self.sink)(Step { round, arm, observed, mean, best_mean });
    }
}
