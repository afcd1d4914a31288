use std::sync::Arc;

use super::Exploration;
use crate::kernels::{Buffer, Lanes, Symmetric, gather};

/// The running sum of the least-squares loss estimates ℓ̂_t(x) = xᵀ Σ_t⁻¹ x_t y_t.
///
/// The estimate is linear in x, so the sum is kept as one vector of length d.
pub struct LossEstimates<const N: usize> {
    exploration: Arc<Exploration>,
    vector_sum: Buffer<N>,
    totals: Buffer<N>,
    /// Σ_s ⟨p_s, ℓ̂_s⟩.
    played: Lanes<N>,
    covariance: Symmetric<N>,
    step: Buffer<N>,
    alive: Vec<u32>,
}

impl<const N: usize> LossEstimates<N> {
    /// Starts from zero.
    pub fn new(exploration: Arc<Exploration>) -> Self {
        let (count, dimension) = (exploration.count(), exploration.dimension());
        Self {
            exploration,
            vector_sum: Buffer::zeros(dimension),
            totals: Buffer::zeros(count),
            played: Lanes::ZERO,
            covariance: Symmetric::new(dimension),
            step: Buffer::zeros(dimension),
            alive: vec![0; count],
        }
    }

    /// The exploration that it was made with.
    pub fn exploration(&self) -> &Exploration {
        &self.exploration
    }

    /// Σ_s ℓ̂_s(x), for each arm x.
    pub fn totals(&self) -> &[Lanes<N>] {
        &self.totals
    }

    /// Σ_s (⟨p_s, ℓ̂_s⟩ − ℓ̂_s(`arm`)) in one lane.
    pub fn regret(&self, lane: usize, arm: usize) -> f64 {
        self.played[lane] - self.totals[arm][lane]
    }

    /// Adds a round in which `arms` were drawn from γ μ + (1 − γ) `leader`, with γ > 0.
    #[inline(always)]
    pub fn add(
        &mut self,
        leader: &[Lanes<N>],
        gamma: Lanes<N>,
        arms: [usize; N],
        losses: Lanes<N>,
    ) {
        let exploration = &*self.exploration;
        let before = Lanes::dot(leader, &self.totals);
        gather(&exploration.points, arms, &mut self.step);
        // The totals are about to be replaced, so they serve as scratch space.
        exploration.outer_products.sum_sparse(
            leader,
            &mut self.alive,
            &mut self.totals,
            &mut self.covariance,
        );
        self.covariance.factor(1.0 - gamma, gamma);
        self.covariance.solve(&mut self.step);
        Lanes::add_scaled(&mut self.vector_sum, losses, &self.step);
        exploration.projection.apply(&self.vector_sum, &mut self.totals);

        let explored = self
            .step
            .iter()
            .zip(&exploration.centre)
            .fold(Lanes::ZERO, |sum, (&step, &x)| sum + step * x);
        let led = Lanes::dot(leader, &self.totals) - before;
        self.played += gamma * losses * explored + (1.0 - gamma) * led;
    }

    /// Factors the covariance of γ μ + (1 − γ) `leader`, for a batch of rounds. `scratch` has one place an arm.
    #[inline(always)]
    pub(super) fn begin_batch(
        &mut self,
        leader: &[Lanes<N>],
        gamma: Lanes<N>,
        scratch: &mut [Lanes<N>],
    ) {
        self.exploration.outer_products.sum_sparse(
            leader,
            &mut self.alive,
            scratch,
            &mut self.covariance,
        );
        self.covariance.factor(1.0 - gamma, gamma);
    }

    /// Adds that batch, whose rounds were drawn from `mixture` and have Σ y x = `sum`. It overwrites `sum`.
    #[inline(always)]
    pub(super) fn end_batch(&mut self, mixture: &[Lanes<N>], sum: &mut [Lanes<N>]) {
        let before = Lanes::dot(mixture, &self.totals);
        self.covariance.solve(sum);
        Lanes::add_scaled(&mut self.vector_sum, Lanes::splat(1.0), sum);
        self.exploration.projection.apply(&self.vector_sum, &mut self.totals);
        self.played += Lanes::dot(mixture, &self.totals) - before;
    }

    /// What [`Self::end_batch`] would add to [`Self::regret`]. It allocates.
    pub(super) fn regret_of_batch(
        &self,
        mixture: &[Lanes<N>],
        sum: &[Lanes<N>],
        lane: usize,
        arm: usize,
    ) -> f64 {
        let (mut step, mut losses) = (sum.to_vec(), mixture.to_vec());
        self.covariance.solve(&mut step);
        self.exploration.projection.apply(&step, &mut losses);
        Lanes::dot(mixture, &losses)[lane] - losses[arm][lane]
    }

    /// Forgets every round.
    pub fn clear(&mut self) {
        self.vector_sum.fill(Lanes::ZERO);
        self.totals.fill(Lanes::ZERO);
        self.played = Lanes::ZERO;
    }

    /// Forgets every round of one lane.
    pub fn clear_lane(&mut self, lane: usize) {
        self.vector_sum
            .iter_mut()
            .chain(self.totals.iter_mut())
            .chain([&mut self.played])
            .for_each(|sum| sum[lane] = 0.0);
    }
}
