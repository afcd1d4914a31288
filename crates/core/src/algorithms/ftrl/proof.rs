//! The explicit bound of FTRL's proof, summed along a run.

use crate::kernels::Lanes;

/// A round's stability term is at most (e − 2) d/((1 − γ_t) β_t), which is under d/β_t up to this γ_t.
const GENTLE_EXPLORATION: f64 = 0.28;

/// β₁ ln K + Σ_t (κ_t d/β_t + (β_{t+1} − β_t) H(q_{t+1})), as far as it is known. κ_t is 3 in rounds
/// with γ_t ≤ 0.28, and 4 in the first few, which explore more.
#[derive(Clone, Copy)]
pub struct ExplicitBound<const N: usize> {
    dimension: f64,
    /// The least β_t at which κ_t is 3.
    gentle_beta: f64,
    sum: Lanes<N>,
    last_beta: Lanes<N>,
}

impl<const N: usize> ExplicitBound<N> {
    pub fn new(dimension: usize, max_leverage: f64) -> Self {
        Self {
            dimension: dimension as f64,
            gentle_beta: max_leverage / GENTLE_EXPLORATION,
            sum: Lanes::ZERO,
            // With β₀ = 0 the first round adds β₁ H(q₁) = β₁ ln K.
            last_beta: Lanes::ZERO,
        }
    }

    #[inline(always)]
    pub fn add_round(&mut self, beta: Lanes<N>, entropy: Lanes<N>) {
        let kappa = Lanes::splat(self.gentle_beta).if_at_most(beta, 3.0, 4.0);
        self.sum += kappa * self.dimension / beta + (beta - self.last_beta) * entropy;
        self.last_beta = beta;
    }

    pub fn sum(&self) -> Lanes<N> {
        self.sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_that_explores_much_costs_four() {
        // With d = g = 2, γ is ⅓ at β = 6 and ¼ at β = 8.
        let mut proof = ExplicitBound::<1>::new(2, 2.0);
        proof.add_round(6.0.into(), 0.5.into());
        proof.add_round(8.0.into(), 0.25.into());
        assert!((proof.sum()[0] - (8.0 / 6.0 + 3.0 + 6.0 / 8.0 + 0.5)).abs() < 1e-14);
    }
}
