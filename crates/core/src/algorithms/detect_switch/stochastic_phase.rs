//! Phase 2: play driven by the allocation problem, and the two tests that end it.

use super::adversarial_phase::Detection;
use super::regret_estimate::RegretEstimate;
use crate::blocks::{Allocation, RobustSampler};
use crate::{Arms, Problem, Result, Stream};

const SOLVE_GROWTH: f64 = 1.25;
const TEST_GROWTH: f64 = 1.0 + 1.0 / 64.0;

pub struct StochasticPhase {
    arms: Arms,
    kappa: f64,
    allocation_scale: f64,
    /// K/δ.
    confidence: f64,
    allocation: Allocation,
    sampler: RobustSampler,
    /// Δ̂, frozen at t₀. It is 0 for x̂ and its copies, and positive for the rest.
    gaps: Vec<f64>,
    /// Σ_{τ>t₀} (1 + 2 ‖x‖²_{S(p_τ)⁻¹}) for each arm, up to `Epoch::tested`.
    variance_sums: Vec<f64>,
    epoch: Epoch,
    /// Over this phase of every epoch.
    pub regret: RegretEstimate,
}

#[derive(Default)]
struct Epoch {
    /// t₀ and t.
    detected: f64,
    rounds: f64,
    /// The rounds of the last solve and the last test of the gaps.
    solved: f64,
    tested: f64,
    /// p̃(x̂), copies included.
    leader_probability: f64,
    /// Σ_{s>t₀} y_s and Σ_{s>t₀} ℓ̂_s(x̂).
    loss_sum: f64,
    leader_sum: f64,
    /// 20κ√t₀.
    regret_limit: f64,
}

impl StochasticPhase {
    pub fn new(
        problem: &Problem,
        kappa: f64,
        allocation_scale: f64,
        confidence: f64,
    ) -> Result<Self> {
        let arms = problem.arms();
        Ok(Self {
            arms: arms.clone(),
            kappa,
            allocation_scale,
            confidence,
            allocation: Allocation::new(&arms.exploration()?, Allocation::IN_PLAY_TOLERANCE),
            sampler: RobustSampler::new(problem)?,
            gaps: vec![0.0; arms.count()],
            variance_sums: vec![0.0; arms.count()],
            epoch: Epoch::default(),
            regret: RegretEstimate::new(arms)?,
        })
    }

    pub fn begin(&mut self, &Detection { leader, rounds, totals }: &Detection) {
        for (arm, gap) in self.gaps.iter_mut().enumerate() {
            *gap = (totals[self.arms.first_copy(arm)] - totals[leader]) / rounds;
        }
        let regret_limit = 20.0 * self.kappa * rounds.sqrt();
        self.epoch =
            Epoch { detected: rounds, rounds, tested: rounds, regret_limit, ..Epoch::default() };
        self.variance_sums.fill(0.0);
        self.sampler.clear();
        self.regret.expect(totals.iter().map(|total| total / rounds));
        self.allocate();
    }

    pub fn choose(&self, stream: &mut Stream) -> usize {
        self.sampler.draw(stream)
    }

    pub fn distribution(&self) -> &[f64] {
        self.sampler.distribution()
    }

    /// Says whether the world still looks stochastic.
    pub fn observe_and_test(&mut self, arm: usize, loss: f64) -> bool {
        self.sampler.observe(arm, loss);
        self.regret.observe(arm, loss);
        let epoch = &mut self.epoch;
        epoch.rounds += 1.0;
        epoch.loss_sum += loss;
        if self.gaps[arm] == 0.0 {
            epoch.leader_sum += loss / epoch.leader_probability;
        }
        if epoch.loss_sum - epoch.leader_sum >= epoch.regret_limit {
            return false;
        }
        if epoch.rounds < TEST_GROWTH * epoch.tested {
            return true;
        }
        let gaps_hold = self.gaps_hold();
        if self.epoch.rounds >= SOLVE_GROWTH * self.epoch.solved {
            self.allocate();
        }
        gaps_hold
    }

    /// Plays ½ x̂ + ½ OP(t, Δ̂).
    fn allocate(&mut self) {
        let next = self.epoch.rounds + 1.0;
        let beta = self.allocation_scale * libm::log(next * self.confidence);
        self.allocation.solve_op(next, beta, &self.gaps);
        let is_leader = |arm: usize| self.gaps[arm] == 0.0;
        let leaders = || (0..self.gaps.len()).filter(|&arm| is_leader(arm));
        let share = 1.0 / leaders().count() as f64;
        let weights = self.allocation.weights();
        self.sampler.play(|arm| (weights[arm] + if is_leader(arm) { share } else { 0.0 }) / 2.0);
        self.epoch.leader_probability = leaders().map(|arm| self.sampler.distribution()[arm]).sum();
        self.epoch.solved = self.epoch.rounds;
        self.regret.play(self.sampler.distribution());
    }

    /// Whether every gap, estimated over the whole epoch, is within [0.39, 1.81] of its frozen value.
    fn gaps_hold(&mut self) -> bool {
        let Epoch { detected, rounds, tested, leader_sum, .. } = self.epoch;
        self.epoch.tested = rounds;
        for (sum, leverage) in self.variance_sums.iter_mut().zip(self.allocation.leverages()) {
            *sum += (rounds - tested) * (1.0 + 2.0 * leverage);
        }
        let log_term = 4.0 * libm::log(rounds * self.confidence);
        self.gaps.iter().enumerate().filter(|(_, gap)| **gap > 0.0).all(|(arm, &frozen)| {
            let mean = self.sampler.robust_mean(arm, (log_term / self.variance_sums[arm]).sqrt());
            let gap = (detected * frozen + (rounds - detected) * mean - leader_sum) / rounds;
            (0.39 * frozen..=1.81 * frozen).contains(&gap)
        })
    }
}
