//! An unbiased estimate of the regret in phase 2. No decision depends on it.

use crate::Arms;
use crate::blocks::Covariance;
use crate::linalg::dot;

/// Σ_t (⟨p_t, ℓ̂_t⟩ − ℓ̂_t(x)) for each arm x, with ℓ̂_t(x) = m(x) + xᵀ S(p_t)⁻¹ x_t (y_t − m(x_t)).
///
/// m holds the means that phase 1 estimated. It is linear and known before the round, so it adds
/// no bias, and it removes much of the variance. A round costs O(1), because p_t seldom changes.
pub struct RegretEstimate {
    /// The sum over the rounds before p last changed.
    totals: Vec<f64>,
    /// m.
    means: Vec<f64>,
    /// p and S(p).
    distribution: Vec<f64>,
    covariance: Covariance,
    /// The rounds since p last changed, and for each arm the sum of y_t − m(x_t) over its plays in them.
    rounds: f64,
    residuals: Vec<f64>,
}

impl RegretEstimate {
    pub fn new(arms: &Arms) -> crate::Result<Self> {
        let zeros = vec![0.0; arms.count()];
        Ok(Self {
            totals: zeros.clone(),
            means: zeros.clone(),
            distribution: zeros.clone(),
            covariance: Covariance::new(&arms.exploration()?),
            rounds: 0.0,
            residuals: zeros,
        })
    }

    /// Sets m for the rounds from now on.
    pub fn expect(&mut self, means: impl Iterator<Item = f64>) {
        self.settle();
        self.means.iter_mut().zip(means).for_each(|(stored, mean)| *stored = mean);
    }

    /// Sets p for the rounds from now on.
    pub fn play(&mut self, distribution: &[f64]) {
        self.settle();
        self.distribution.copy_from_slice(distribution);
        self.covariance.set(distribution);
    }

    pub fn observe(&mut self, arm: usize, loss: f64) {
        self.rounds += 1.0;
        self.residuals[arm] += loss - self.means[arm];
    }

    pub fn against(&self, arm: usize) -> f64 {
        let expected = dot(&self.distribution, &self.means) - self.means[arm];
        let difference = |other: usize| self.distribution[other] - f64::from(other == arm);
        self.totals[arm]
            + self.rounds * expected
            + self.covariance.product(difference, &self.residuals)
    }

    /// Adds the rounds since p last changed to the totals.
    fn settle(&mut self) {
        let rounds = std::mem::take(&mut self.rounds);
        let corrections =
            self.covariance.products_with_sum(self.residuals.iter().copied().enumerate());
        let estimates =
            || self.means.iter().zip(corrections).map(|(m, correction)| rounds * m + correction);
        let played: f64 = estimates().zip(&self.distribution).map(|(loss, p)| p * loss).sum();
        self.totals.iter_mut().zip(estimates()).for_each(|(total, loss)| *total += played - loss);
        self.residuals.fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis};

    #[test]
    fn one_round_worked_by_hand_is_the_same_before_and_after_it_is_settled() {
        // Arm 1 loses 0.9 at probability ¼, where m = (0.1, 0.5). So ℓ̂ = (0.1, 2.1) and ⟨p, ℓ̂⟩ = 0.6.
        let mut estimate = RegretEstimate::new(basis(2, 10).arms()).unwrap();
        estimate.expect([0.1, 0.5].into_iter());
        estimate.play(&[0.75, 0.25]);
        estimate.observe(1, 0.9);
        assert_close(&[0, 1].map(|arm| estimate.against(arm)), &[0.5, -1.5], 1e-12);
        estimate.play(&[0.5, 0.5]);
        assert_close(&[0, 1].map(|arm| estimate.against(arm)), &[0.5, -1.5], 1e-12);
    }
}
