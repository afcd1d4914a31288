//! The arm that a run names, and whether it has stopped.

use rand::{RngExt, SeedableRng};
use triworld_core::{Lockstep, Stream};

use crate::world::Facts;

/// What one run needs in order to name an arm.
pub struct Naming {
    plays: Vec<u64>,
    /// It breaks ties between the arms that were played most.
    seed: u64,
    pub has_stopped: bool,
    /// Whether the values of its stop have been moved to a round of the curve.
    pub is_on_curve: bool,
}

impl Naming {
    pub fn new(count: usize, seed: u64) -> Self {
        Self { plays: vec![0; count], seed, has_stopped: false, is_on_curve: false }
    }

    #[inline(always)]
    pub fn count(&mut self, arm: usize) {
        self.plays[arm] += 1;
    }

    /// The gap, in the mean over the rounds, of the arm that the policy names after `round`. `gaps` are
    /// the totals over those rounds.
    pub fn simple_regret<const N: usize>(
        &self,
        (policy, lane): (&dyn Lockstep<N>, usize),
        gaps: &[f64],
        round: u64,
    ) -> Result<f64, String> {
        let arm = policy.recommendation_of(lane).unwrap_or_else(|| self.most_played());
        let gap = gaps
            .get(arm)
            .ok_or_else(|| format!("it named arm {arm} of {} in round {round}", gaps.len()))?;
        Ok(Some(gap / round as f64).filter(|&gap| gap > Facts::TIE).unwrap_or(0.0))
    }

    fn most_played(&self) -> usize {
        let mut stream = Stream::seed_from_u64(self.seed);
        let ranked = self.plays.iter().map(|&plays| (plays, stream.random::<u64>())).zip(0..);
        ranked.max().map_or(0, |(_, arm)| arm)
    }
}
