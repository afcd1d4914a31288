use std::sync::Arc;

use super::batch::Batch;
use super::{Exploration, LossEstimates};
use crate::catalogue::Length;
use crate::kernels::{Buffer, Lanes, draw, mix, softmax};
use crate::{Diagnostics, Stream};

/// Exponential weights on least-squares loss estimates, mixed with exploration.
///
/// This is the round that FTRL and EXP2 share; they differ in how they set β_t and γ_t.
pub struct ExponentialWeights<const N: usize = 1> {
    estimates: LossEstimates<N>,
    /// q_t.
    leader: Buffer<N>,
    /// p_t.
    mixture: Buffer<N>,
    beta: Lanes<N>,
    gamma: Lanes<N>,
    entropy: Lanes<N>,
    /// `None` if every round has its own distribution.
    batch: Option<Box<Batch<N>>>,
}

impl<const N: usize> ExponentialWeights<N> {
    /// Starts from the uniform leader.
    pub fn new(exploration: Arc<Exploration>) -> Self {
        let count = exploration.count();
        Self {
            estimates: LossEstimates::new(exploration),
            leader: Buffer::zeros(count),
            mixture: Buffer::zeros(count),
            beta: Lanes::ZERO,
            gamma: Lanes::ZERO,
            entropy: Lanes::ZERO,
            batch: None,
        }
    }

    /// Keeps each distribution for `length` rounds. β and γ count only in the first of them.
    pub(crate) fn in_batches(self, length: Length) -> Self {
        let batch = || Box::new(Batch::new(length.rounds(), self.estimates.exploration()));
        Self { batch: (!length.is_one()).then(batch), ..self }
    }

    /// Draws from p_t = γ μ + (1 − γ) q_t, where q_t(x) ∝ exp(−Σ_{s<t} ℓ̂_s(x)/β).
    #[inline(always)]
    pub fn choose(
        &mut self,
        beta: Lanes<N>,
        gamma: Lanes<N>,
        streams: &mut [Stream; N],
    ) -> [usize; N] {
        if let Some(batch) = self.batch.as_ref().filter(|batch| !batch.is_empty()) {
            return batch.draw(streams);
        }
        (self.beta, self.gamma) = (beta, gamma);
        self.entropy = softmax(self.estimates.totals(), beta, &mut self.leader);
        mix(gamma, self.estimates.exploration().weights(), &self.leader, &mut self.mixture);
        let Some(batch) = &mut self.batch else { return draw(&self.mixture, streams) };
        self.estimates.begin_batch(&self.leader, gamma, &mut batch.cumulative);
        batch.begin(&self.mixture);
        batch.draw(streams)
    }

    /// Adds ℓ̂_t for the round that [`Self::choose`] began.
    #[inline(always)]
    pub fn observe(&mut self, arms: [usize; N], losses: Lanes<N>) {
        let Some(batch) = &mut self.batch else {
            return self.estimates.add(&self.leader, self.gamma, arms, losses);
        };
        if batch.add(self.estimates.exploration(), arms, losses) {
            self.estimates.end_batch(&self.mixture, &mut batch.sum);
            batch.clear();
        }
    }

    /// H(q_t).
    pub fn entropy(&self) -> Lanes<N> {
        self.entropy
    }

    /// Σ_s ℓ̂_s(x), for each arm x.
    pub fn totals(&self) -> &[Lanes<N>] {
        self.estimates.totals()
    }

    /// Σ_s (⟨p_s, ℓ̂_s⟩ − ℓ̂_s(`arm`)) in one lane.
    pub fn estimated_regret(&self, lane: usize, arm: usize) -> f64 {
        let regret = self.estimates.regret(lane, arm);
        match self.batch.as_ref().filter(|batch| !batch.is_empty()) {
            Some(batch) => {
                regret + self.estimates.regret_of_batch(&self.mixture, &batch.sum, lane, arm)
            }
            None => regret,
        }
    }

    /// Writes one lane's p_t.
    pub fn distribution(&self, lane: usize, probabilities: &mut [f64]) {
        Lanes::extract(&self.mixture, lane, probabilities);
    }

    /// Reports one lane's β_t, γ_t and H(q_t).
    pub fn diagnose(&self, lane: usize, diagnostics: &mut Diagnostics) {
        diagnostics.beta = Some(self.beta[lane]);
        diagnostics.gamma = Some(self.gamma[lane]);
        diagnostics.entropy = Some(self.entropy[lane]);
    }

    /// Forgets every round.
    pub fn clear(&mut self) {
        self.estimates.clear();
    }

    /// Forgets every round of one lane.
    pub fn clear_lane(&mut self, lane: usize) {
        self.estimates.clear_lane(lane);
    }
}
