//! The quantities of FTRL's proof, summed along one live run.

use triworld_core::blocks::Covariance;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::{dot, greatest, least};
use triworld_core::{Diagnostics, Lockstep};

use crate::run::Watcher;
use crate::world::Environment;
use crate::world::rounds::Rounds;

/// Largest values and sums over the rounds so far.
#[derive(Clone, Default)]
pub struct Totals {
    /// The largest difference between the live p_t and the one rebuilt here.
    pub mismatch: f64,
    /// The largest g(π)/(β_t γ_t).
    pub exploration: f64,
    /// The largest |ℓ̂_t(x)|/β_t, for the draw that was made or for x itself had it been drawn.
    pub estimate: f64,
    /// The largest |E ℓ̂_t(x) − ⟨x, θ_t⟩ − c_t(x)| and E Σ_x p_t(x) ℓ̂_t(x)², given the past.
    pub bias: f64,
    pub second_moment: f64,
    /// β₁ and c.
    pub first_beta: f64,
    pub step: f64,
    /// Σ 1/β_t, the same over the rounds with γ_t > 0.28, and Σ H(q_t).
    pub rates: f64,
    pub early_rates: f64,
    pub entropy: f64,
    /// The terms of the decomposition, and the same with each round weighted by 1 − γ_t.
    pub plain: Terms,
    pub weighted: Terms,
    /// Σ ⟨x_t, θ_t⟩, and for each arm Σ ⟨x, θ_t⟩ and Σ (1 − q_t(x)).
    pub played: f64,
    pub means: Vec<f64>,
    pub missing_mass: Vec<f64>,
    pub corruption: f64,
    /// Σ c_t(x_t), and Σ c_t(x) for each arm.
    pub applied: f64,
    pub shifts: Vec<f64>,
}

#[derive(Clone, Default)]
pub struct Terms {
    /// Σ ⟨ℓ̂_t, q_t⟩, and Σ ℓ̂_t(x) for each arm.
    pub leader: f64,
    pub arms: Vec<f64>,
    /// Σ (⟨ℓ̂_t, q_t − q_{t+1}⟩ − D_t(q_{t+1}, q_t)) and Σ (β_{t+1} − β_t) H(q_{t+1}).
    pub stability: f64,
    pub penalty: f64,
}

/// Rebuilds the proof's quantities from the plays and losses. From the policy it takes only p_t,
/// γ_t and β₁.
pub struct ProofSums<'a> {
    pub totals: Totals,
    environment: &'a Environment,
    design: &'a [f64],
    max_leverage: f64,
    covariance: Covariance,
    /// β_t, ln q_t and q_t; β is 0 before the first round.
    beta: f64,
    logs: Vec<f64>,
    leader: Vec<f64>,
    distribution: Vec<f64>,
    estimates: Vec<f64>,
}

impl<'a> ProofSums<'a> {
    pub fn new(environment: &'a Environment) -> triworld_core::Result<Self> {
        let (arms, count) = (&environment.arms, environment.arms.count());
        let (zeros, exploration) = (vec![0.0; count], arms.exploration()?);
        let terms = Terms { arms: zeros.clone(), ..Terms::default() };
        Ok(Self {
            totals: Totals {
                plain: terms.clone(),
                weighted: terms,
                means: zeros.clone(),
                missing_mass: zeros.clone(),
                shifts: zeros.clone(),
                ..Totals::default()
            },
            environment,
            design: arms.design()?.weights(),
            max_leverage: exploration.max_leverage(),
            covariance: Covariance::new(&exploration),
            beta: 0.0,
            logs: vec![-libm::log(count as f64); count],
            leader: vec![1.0 / count as f64; count],
            distribution: zeros.clone(),
            estimates: zeros,
        })
    }

    /// The estimator's first two moments, summed exactly over the arm that could be drawn.
    fn take_moments(&mut self, rounds: &dyn Rounds<1>, round: u64, arm: usize) {
        let (totals, leverages) = (&mut self.totals, &mut self.estimates);
        // What the attacker would have added to each arm, given what it had spent before this round.
        let (spent, means) = (totals.corruption, rounds.means(0));
        let shifts = || (0..means.len()).map(|arm| rounds.attack(0)?.shift(arm, round, spent));
        let round = || means.iter().copied().zip(shifts().map(Option::unwrap_or_default));
        let outcomes = || round().zip(&self.distribution);
        // At the end of its budget a strong attacker can afford only some arms, which is not its attack.
        let attacked = shifts().flatten().count();
        if attacked == 0 || attacked == self.distribution.len() {
            let losses = outcomes().map(|((mean, shift), p)| p * (mean + shift));
            let expected = self.covariance.products_with_sum(losses.enumerate());
            let biases = round()
                .zip(expected)
                .map(|((mean, shift), expected)| (expected - mean - shift).abs());
            totals.bias = totals.bias.max(greatest(biases));
        }
        // Σ_x p(x) (xᵀ Σ⁻¹ z)² is the leverage of the drawn arm z.
        self.covariance.leverages(leverages);
        let square = |mean: f64, shift: f64| {
            (mean + shift) * (mean + shift)
                + self.environment.noise.value.variance(self.environment.objective.sign() * mean)
        };
        let terms = outcomes()
            .zip(&*leverages)
            .map(|(((mean, shift), p), leverage)| p * leverage * square(mean, shift));
        totals.second_moment = totals.second_moment.max(terms.sum());
        for (((mean, shift), _), leverage) in
            outcomes().zip(&*leverages).filter(|((_, p), _)| **p > 0.0)
        {
            let (low, high) = self.environment.support(mean);
            let largest = (low + shift).abs().max((high + shift).abs());
            totals.estimate = totals.estimate.max(if largest.is_finite() {
                leverage * largest / self.beta
            } else {
                0.0
            });
        }
        for (index, (mean, shift)) in round().enumerate() {
            totals.means[index] += mean;
            totals.shifts[index] += shift;
            if index == arm {
                (totals.played, totals.applied) = (totals.played + mean, totals.applied + shift);
            }
        }
        totals.corruption = rounds.attack(0).map_or(0.0, |attack| attack.spent);
    }

    /// Moves from q_t to q_{t+1}, given ℓ̂_t in `estimates`.
    fn take_step(&mut self, gamma: f64) {
        let (totals, beta) = (&mut self.totals, self.beta);
        totals.estimate = totals
            .estimate
            .max(greatest(self.estimates.iter().map(|estimate| estimate.abs())) / beta);
        totals.exploration = totals.exploration.max(self.max_leverage / (beta * gamma));
        totals.rates += 1.0 / beta;
        totals.early_rates += f64::from(gamma > 0.28) / beta;
        totals.entropy -= dot(&self.leader, &self.logs);
        totals.missing_mass.iter_mut().zip(&self.leader).for_each(|(mass, q)| *mass += 1.0 - q);
        self.beta +=
            totals.step / (1.0 + totals.entropy / self.environment.arms.log_count()).sqrt();

        let before = dot(&self.estimates, &self.leader);
        let sums =
            || totals.plain.arms.iter().zip(&self.estimates).map(|(sum, estimate)| sum + estimate);
        let lowest = least(sums());
        let logits = || sums().map(|sum| (lowest - sum) / self.beta);
        let log_mass = libm::log(logits().map(libm::exp).sum());
        let mut divergence = 0.0;
        for ((log, q), logit) in self.logs.iter_mut().zip(&mut self.leader).zip(logits()) {
            *q = libm::exp(logit - log_mass);
            divergence += beta * *q * (logit - log_mass - *log);
            *log = logit - log_mass;
        }
        let stability = before - dot(&self.estimates, &self.leader) - divergence;
        let penalty = -(self.beta - beta) * dot(&self.leader, &self.logs);
        for (terms, weight) in [(&mut totals.plain, 1.0), (&mut totals.weighted, 1.0 - gamma)] {
            terms.leader += weight * before;
            terms
                .arms
                .iter_mut()
                .zip(&self.estimates)
                .for_each(|(sum, estimate)| *sum += weight * estimate);
            terms.stability += weight * stability;
            terms.penalty += weight * penalty;
        }
    }
}

impl Watcher<1> for ProofSums<'_> {
    fn see(
        &mut self,
        policy: &dyn Lockstep<1>,
        rounds: &dyn Rounds<1>,
        round: u64,
        ([arm], losses): ([usize; 1], Lanes<1>),
    ) {
        let mut diagnostics = Diagnostics::default();
        policy.diagnose_lane(0, &mut diagnostics);
        policy.distribution_of(0, &mut self.distribution);
        let gamma = diagnostics.gamma.unwrap_or_default();
        if self.beta == 0.0 {
            self.beta = diagnostics.beta.unwrap_or(1.0);
            (self.totals.first_beta, self.totals.step) =
                (self.beta, (self.beta - 2.0 * self.max_leverage).max(0.0));
        }
        let rebuilt = self
            .design
            .iter()
            .zip(&self.leader)
            .map(|(explored, q)| gamma * explored + (1.0 - gamma) * q);
        self.totals.mismatch = self
            .totals
            .mismatch
            .max(greatest(rebuilt.zip(&self.distribution).map(|(a, b)| (a - b).abs())));

        self.covariance.set(&self.distribution);
        self.take_moments(rounds, round, arm);
        let products = self.covariance.products_with(arm);
        self.estimates
            .iter_mut()
            .zip(products)
            .for_each(|(estimate, product)| *estimate = product * losses[0]);
        self.take_step(gamma);
    }
}
