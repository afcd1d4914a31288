use super::{Covariance, Quota};
use crate::linalg::{greatest, least};
use crate::{Arms, Result};

/// Phases that explore by design, and after which arms are dropped for good.
pub struct Elimination {
    covariance: Covariance,
    pub quota: Quota,
    /// The current phase, counted from 1.
    pub phase: u32,
    /// The design on the arms that are left.
    pub design: Vec<f64>,
    active: Vec<bool>,
    /// Each arm's plays and total loss in this phase.
    plays: Vec<f64>,
    losses: Vec<f64>,
    leverages: Vec<f64>,
}

impl Elimination {
    pub fn new(arms: &Arms) -> Result<Self> {
        let zeros = || vec![0.0; arms.count()];
        Ok(Self {
            covariance: Covariance::new(&arms.exploration()?),
            quota: Quota::new(arms.count()),
            phase: 0,
            design: zeros(),
            active: vec![true; arms.count()],
            plays: zeros(),
            losses: zeros(),
            leverages: zeros(),
        })
    }

    /// Finds the design of the next phase. The caller then sets `quota`.
    pub fn begin_phase(&mut self) {
        self.phase += 1;
        self.covariance.set_to_design(&self.active, &mut self.design, &mut self.leverages);
        // Arms that together hold under 0.1% of the design are not worth a play each.
        let negligible = 1e-3 / self.design.len() as f64;
        self.design
            .iter_mut()
            .filter(|weight| **weight <= negligible)
            .for_each(|weight| *weight = 0.0);
        self.plays.fill(0.0);
        self.losses.fill(0.0);
    }

    /// The largest ‖x‖²_{S⁻¹} of the arms that are left, where S is the covariance of `weights`.
    pub fn max_leverage(&mut self, weights: &[f64]) -> f64 {
        self.covariance.set_in_span(weights);
        self.covariance.leverages(&mut self.leverages);
        greatest(self.leverages.iter().zip(&self.active).filter(|arm| *arm.1).map(|arm| *arm.0))
    }

    /// Adds a round, and says whether it was the last of its phase.
    #[inline]
    pub fn add(&mut self, arm: usize, loss: f64) -> bool {
        self.plays[arm] += 1.0;
        self.losses[arm] += loss;
        self.quota.record(arm);
        self.quota.is_met()
    }

    /// Fits least squares to this phase alone, and drops the arms whose estimated gap is over `largest_gap`.
    #[cold]
    pub fn eliminate(&mut self, largest_gap: f64) {
        let total: f64 = self.plays.iter().sum();
        self.plays.iter_mut().for_each(|plays| *plays /= total);
        self.covariance.set_in_span(&self.plays);
        let means = self
            .covariance
            .products_with_sum(self.losses.iter().map(|loss| loss / total).enumerate());
        let best = least(
            means.iter().zip(&self.active).filter(|(_, active)| **active).map(|(&mean, _)| mean),
        );
        for (active, mean) in self.active.iter_mut().zip(means) {
            *active &= mean - best <= largest_gap;
        }
    }
}
