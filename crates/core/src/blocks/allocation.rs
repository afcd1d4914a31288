use std::sync::Arc;

use super::{Covariance, Exploration};
use crate::kernels::kernel;
use crate::linalg::{dot, greatest, least};
use crate::{Arms, Result};

/// Multiplicative steps cannot revive a zero, so weights and prices stay above this.
const FLOOR: f64 = 1e-40;

/// Roots and quotients are found this many at a time, since a running sum would keep them from being vectorised.
const CHUNK: usize = 32;

/// Solves: minimise Σ p_x Δ_x over distributions p, subject to ‖x‖²_{S(p)⁻¹} ≤ b_x for each arm.
///
/// Each constraint has a price λ_x. A step lowers a majorant of the Lagrangian in p, in closed
/// form, and multiplies each price by how far its constraint is from tight. Weak duality gives a
/// lower bound on the cost, which certifies the answer. A step costs O(Kd²).
pub struct Allocation {
    exploration: Arc<Exploration>,
    covariance: Covariance,
    tolerance: f64,
    limits: Vec<f64>,
    weights: Vec<f64>,
    prices: Vec<f64>,
    leverages: Vec<f64>,
    sensitivities: Vec<f64>,
}

impl Allocation {
    /// The tolerance that the built-in algorithms solve to while they play.
    pub const IN_PLAY_TOLERANCE: f64 = 0.02;

    /// The leading constant of β_t in Lee et al.'s proofs.
    pub const THEORY_SCALE: f64 = 32_768.0;

    /// A solver that stops within the fraction `tolerance` of the least cost, or after
    /// 20/`tolerance` steps.
    pub fn new(exploration: &Arc<Exploration>, tolerance: f64) -> Self {
        let per_arm = vec![0.0; exploration.count()];
        Self {
            exploration: Arc::clone(exploration),
            covariance: Covariance::new(exploration),
            tolerance,
            limits: per_arm.clone(),
            weights: per_arm.clone(),
            prices: per_arm.clone(),
            leverages: per_arm.clone(),
            sensitivities: per_arm,
        }
    }

    /// The last solution, p.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// ‖x‖²_{S(p)⁻¹} for each arm, at the last solution.
    pub fn leverages(&self) -> &[f64] {
        &self.leverages
    }

    /// Lee et al.'s OP(t, Δ̂), whose limits are b_x = t Δ̂_x²/β_t + 4d.
    pub fn solve_op(&mut self, round: f64, beta: f64, gaps: &[f64]) -> bool {
        let slack = 4.0 * self.exploration.dimension() as f64;
        self.solve(gaps, |arm| round * gaps[arm] * gaps[arm] / beta + slack)
    }

    /// Lattimore and Szepesvári's problem: the plays α that minimise Σ α_x Δ_x subject to
    /// ‖x‖²_{H(α)⁻¹} ≤ Δ_x² for each arm with a gap. Returns the n for which α = n p.
    ///
    /// Best arms are free, so n is only large enough that more of them would change nothing.
    pub fn solve_asymptotic(&mut self, gaps: &[f64]) -> f64 {
        let smallest = least(gaps.iter().copied().filter(|&gap| gap > 0.0)).min(1e6);
        let total =
            10.0 / self.tolerance * self.exploration.dimension() as f64 / (smallest * smallest);
        self.solve(gaps, |arm| total * gaps[arm].max(smallest) * gaps[arm].max(smallest));
        total
    }

    /// c(D, θ) for noise of variance 1, to about 0.1%: no consistent policy has regret under
    /// c ln T in the limit. Gaps under 10⁻⁹ count as ties.
    pub fn lower_bound_constant(arms: &Arms, theta: &[f64]) -> Result<f64> {
        let best = least(arms.means(theta));
        let gaps: Vec<f64> = arms
            .means(theta)
            .map(|mean| if mean - best < 1e-9 { 0.0 } else { mean - best })
            .collect();
        let mut allocation = Self::new(&arms.exploration()?, 1e-3);
        Ok(2.0 * allocation.solve_asymptotic(&gaps) * dot(&allocation.weights, &gaps))
    }

    /// Solves for `gaps`, the least of which is 0, and b_x = `limit(x)`; says whether the answer
    /// is certified. Either way it meets every limit that is above the exploration's g.
    pub fn solve(&mut self, gaps: &[f64], limit: impl Fn(usize) -> f64) -> bool {
        let uniform = 1.0 / gaps.len() as f64;
        for (arm, &explored) in self.exploration.weights().iter().enumerate() {
            self.limits[arm] = limit(arm);
            self.weights[arm] = 0.5 * (explored + uniform);
            self.prices[arm] = (uniform / self.limits[arm]).max(FLOOR);
        }
        for _ in 0..(20.0 / self.tolerance) as usize {
            self.measure();
            self.update_prices();
            self.covariance.sensitivities(&self.prices, &mut self.sensitivities);
            let feasible =
                self.leverages.iter().zip(&self.limits).all(|(found, limit)| found <= limit);
            let cost = dot(&self.weights, gaps);
            if feasible && cost - self.lower_bound(gaps) <= self.tolerance * cost + 1e-15 {
                return true;
            }
            self.update_weights(gaps);
        }
        self.repair();
        false
    }

    fn measure(&mut self) {
        self.covariance.set(&self.weights);
        self.covariance.leverages(&mut self.leverages);
    }

    fn update_prices(&mut self) {
        // Aiming just inside the limits makes the steps feasible after finitely many.
        let aim = 1.0 - self.tolerance / 2.0;
        kernel!(|_| {
            for ((price, found), limit) in
                self.prices.iter_mut().zip(&self.leverages).zip(&self.limits)
            {
                *price = (*price * found / (aim * limit)).clamp(FLOOR, 1.0 / FLOOR);
            }
        });
    }

    /// Sets p_x ← p_x √(h_x/(Δ_x + ν)), where h is the sensitivity and ν makes the sum 1.
    fn update_weights(&mut self, gaps: &[f64]) {
        let (weights, numerators) = (&mut self.weights[..], &mut self.sensitivities[..]);
        kernel!(|_| {
            for (numerator, weight) in numerators.iter_mut().zip(&*weights) {
                *numerator = weight * numerator.max(FLOOR).sqrt();
            }
            let mut shift = greatest(numerators.iter().zip(gaps).map(|(a, gap)| a * a - gap));
            // The sum to the power −2 is concave in ν, so Newton's method climbs to the root.
            for steps in 0.. {
                let (mut total, mut slope) = (0.0, 0.0);
                for ((weights, numerators), gaps) in
                    weights.chunks_mut(CHUNK).zip(numerators.chunks(CHUNK)).zip(gaps.chunks(CHUNK))
                {
                    let mut slopes = [0.0; CHUNK];
                    for (((weight, slope), numerator), gap) in
                        weights.iter_mut().zip(&mut slopes).zip(numerators).zip(gaps)
                    {
                        *weight = numerator / (gap + shift).sqrt();
                        *slope = *weight / (gap + shift);
                    }
                    for (weight, own) in weights.iter().zip(slopes) {
                        (total, slope) = (total + weight, slope + own);
                    }
                }
                if total < 1.0 + 1e-12 || steps == 50 {
                    break;
                }
                shift += (total * total - 1.0) * total / slope;
            }
            weights.iter_mut().for_each(|weight| *weight = weight.max(FLOOR));
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
        });
    }

    /// For every u ≥ 0 the cost is at least min_x (Δ_x − u h_x) + u ⟨λ, leverage⟩²/⟨λ, b⟩.
    fn lower_bound(&self, gaps: &[f64]) -> f64 {
        let priced = dot(&self.prices, &self.leverages);
        let slope = priced * priced / dot(&self.prices, &self.limits);
        let arms = || gaps.iter().copied().zip(self.sensitivities.iter().copied());
        let at = |u: f64| least(arms().map(|(gap, h)| gap - u * h)) + u * slope;
        // The bound usually peaks at the last u for which a free arm attains the minimum.
        let free = greatest(arms().filter(|&(gap, _)| gap == 0.0).map(|(_, h)| h));
        let kink = least(arms().filter(|&(_, h)| h > free).map(|(gap, h)| gap / (h - free)));
        at(1.0).max(at(kink.min(2.0))).max(0.0)
    }

    /// Mixes in as much exploration as makes the weights feasible, leverage being convex in p.
    fn repair(&mut self) {
        self.measure();
        let explored = self.exploration.max_leverage();
        let broken = self.leverages.iter().zip(&self.limits).filter(|(found, limit)| found > limit);
        let share =
            greatest(broken.map(|(found, &limit)| (found - limit) / (found - explored.min(limit))))
                .max(0.0);
        for (weight, explored) in self.weights.iter_mut().zip(self.exploration.weights()) {
            *weight += share * (explored - *weight);
        }
        self.measure();
    }
}
