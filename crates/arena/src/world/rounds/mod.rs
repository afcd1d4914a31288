//! An environment during a run: the arms of each round, their means, and what is observed.

mod attack_state;
mod changing;
mod custom;
mod feedback;
mod fixed;
mod regret;
mod theta;

use triworld_core::kernels::Lanes;
use triworld_core::{Offer, Stream};

use super::Instance;
pub use attack_state::AttackState;
pub use changing::ChangingArms;
pub use custom::CustomRounds;
pub use fixed::FixedArms;
pub use regret::Totals;

/// The rounds of `N` runs of one environment, as the loop sees them. Rounds are counted from 1.
pub trait Rounds<const N: usize> {
    /// Begins `round`, and returns its arms unless they are fixed.
    fn begin(&mut self, round: u64) -> Option<&Offer<N>>;

    /// The mean loss of each arm in the current round.
    fn means(&self, lane: usize) -> &[f64];

    /// Plays one arm in each lane, and returns the losses that the policy observes.
    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N>;

    /// θ in the current round, in the environment's objective, if there is one.
    fn theta(&self, lane: usize) -> Option<Vec<f64>>;

    /// The attacker, if there is one.
    fn attack(&self, lane: usize) -> Option<&AttackState<'_>>;

    /// The totals after `round`.
    fn totals(&self, lane: usize, round: u64) -> Totals;
}

/// What distinguishes one run of an environment from another.
pub struct RunSetup<'a> {
    pub instance: &'a Instance,
    pub horizon: u64,
    pub noise_stream: Stream,
    pub adversary_stream: Stream,
}

/// Kahan's compensated sum. Over 10⁹ rounds, a plain sum can be wrong by more than 10.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    pub total: f64,
    error: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, value: f64) {
        *self = self.plus(value);
    }

    #[inline]
    fn plus(self, value: f64) -> Self {
        let corrected = value - self.error;
        let total = self.total + corrected;
        Self { total, error: (total - self.total) - corrected }
    }
}
