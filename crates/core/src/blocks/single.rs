//! The blocks for one run, in plain numbers: all that a [`Policy`](crate::Policy) needs.

use std::array::from_mut;

use super::{ExponentialWeights, Minimiser, Ridge};
use crate::Stream;
use crate::kernels::{Lanes, draw};

/// Draws an index from `distribution`. An entry of zero is never drawn.
pub fn sample(distribution: &[f64], stream: &mut Stream) -> usize {
    draw(Lanes::wrap(distribution), from_mut(stream))[0]
}

impl Ridge {
    /// Adds an observation of weight 1.
    pub fn add(&mut self, arm: usize, loss: f64) {
        self.observe([arm], loss.into());
    }

    /// ⟨x, θ̂⟩ for each arm.
    pub fn arm_means(&self) -> &[f64] {
        Lanes::peel(self.means())
    }

    /// ‖x‖²_{V⁻¹} for each arm.
    pub fn arm_variances(&self) -> &[f64] {
        Lanes::peel(self.variances())
    }

    /// Writes xᵀV⁻¹z for each arm x, where z is `arm`.
    pub fn arm_covariances(&mut self, arm: usize, out: &mut [f64]) {
        self.covariances([arm], Lanes::wrap_mut(out));
    }

    /// Writes ‖x − z‖²_{V⁻¹} for each arm x, where z is `arm`; 0 where that is all rounding.
    pub fn distances_from(&mut self, arm: usize, out: &mut [f64]) {
        self.arm_covariances(arm, out);
        let variances = self.arm_variances();
        for (entry, variance) in out.iter_mut().zip(variances) {
            let sum = variance + variances[arm];
            *entry =
                Some(sum - 2.0 * *entry).filter(|&distance| distance > 1e-9 * sum).unwrap_or(0.0);
        }
    }
}

impl Minimiser {
    /// Picks the arm with the lowest of `scores`, which has one for each arm.
    pub fn pick(&mut self, scores: &[f64], stream: &mut Stream) -> usize {
        self.scores_mut().iter_mut().zip(scores).for_each(|(lanes, &score)| lanes[0] = score);
        self.choose(from_mut(stream))[0]
    }

    /// Writes the distribution that the last pick came from.
    pub fn last_distribution(&self, probabilities: &mut [f64]) {
        self.distribution(0, probabilities);
    }
}

impl ExponentialWeights {
    /// Draws from p_t = γ μ + (1 − γ) q_t, where q_t(x) ∝ exp(−Σ_{s<t} ℓ̂_s(x)/β).
    pub fn pick(&mut self, beta: f64, gamma: f64, stream: &mut Stream) -> usize {
        self.choose(beta.into(), gamma.into(), from_mut(stream))[0]
    }

    /// Adds ℓ̂_t for the round that [`Self::pick`] began.
    pub fn add(&mut self, arm: usize, loss: f64) {
        self.observe([arm], loss.into());
    }

    /// Writes p_t.
    pub fn last_distribution(&self, probabilities: &mut [f64]) {
        self.distribution(0, probabilities);
    }
}
