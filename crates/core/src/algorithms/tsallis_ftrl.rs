use serde::{Deserialize, Serialize};

use crate::blocks::LossEstimates;
use crate::catalogue::{Kind, Multiplier, Parameter, require};
use crate::kernels::{Buffer, Lanes, TsallisLeader, draw, mix};
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Lockstep, Problem, Proviso, Result, Stream,
};

/// FTRL with Tsallis entropies and a learning rate that needs no horizon.
///
/// **Idea.** β_t grows so that the stability term z_t/β_t matches the penalty term in every round.
///
/// **Rule.** With ψ_a(q) = −(1/a) Σ (q_iᵃ − q_i), β₁ = 8d/(1 − α) and β̄ = 32d/((1 − α)² β₁):
///
/// ```text
/// q_t = argmin ⟨Σ_{s<t} ℓ̂_s, q⟩ + β_t ψ_α(q) + β̄ ψ_{1−α}(q)     q* = min(max q_t, 1 − max q_t)
/// z_t = d q*^{1−α}/(1 − α)      γ_t = 4 z_t/β_t                   p_t = γ_t π + (1 − γ_t) q_t
/// β_{t+1} = β_t + z_t/(β_t h_t), where h_t = −ψ_α(q_t)
/// ```
///
/// **Reference.** Ito, Tsuchiya and Honda, COLT 2024: Algorithm 1 and equations 34 to 36, with the
/// smallest β₁ and β̄ that they allow.
///
/// **Departures.** q* and h_t are at least 10⁻¹², which matters only with one arm. `rate_multiplier`
/// divides both regularisers. γ_t is capped at ½, which only a multiplier can reach.
///
/// **Cost.** O(Kd² + d³) a round, and a few Newton steps of O(K).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TsallisFtrl {
    /// α; 1 − 1/(4 ln K) if `None`.
    pub alpha: Option<f64>,
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
    /// A factor on the share of exploration that goes with that rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub exploration_multiplier: Multiplier,
}

const FLOOR: f64 = 1e-12;

impl Kind for TsallisFtrl {
    const NAME: &'static str = "tsallis-ftrl";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "FTRL with Tsallis entropies and no horizon (Ito, Tsuchiya and Honda 2024)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("alpha", "α, the entropy's exponent; by default 1 − 1/(4 ln K)"),
        super::RATE_MULTIPLIER,
        super::EXPLORATION_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        let alpha = self.alpha.unwrap_or(0.5);
        require("alpha", alpha, (0.5..=0.999).contains(&alpha), "from 0.5 to 0.999")
    }
}

impl Algorithm for TsallisFtrl {
    super::start_in_lanes!(Run::new);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Ito, Tsuchiya and Honda 2024".into(),
            stochastic: Bound::proved("O(d log K log T / Δ)", r"O(d\log K\log T/\Delta)"),
            corrupted: Bound::proved(
                "O(d log K log T / Δ + √(Cd log K log T / Δ))",
                r"O(d\log K\log T/\Delta+\sqrt{Cd\log K\log T/\Delta})",
            ),
            adversarial: Bound::proved("O(√(dT log K))", r"O(\sqrt{dT\log K})"),
            caveat: self.alpha.map(|_| "stated for the default α".into()),
            needs_bounded_losses: true,
            needs_unique_best: true,
            needs_weak_attacker: true,
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::of_self_bounding(
            self.alpha.is_none()
                && self.rate_multiplier.is_one()
                && self.exploration_multiplier.is_one(),
        )
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::covariance_cost(arms) + 200.0 * arms.count() as f64
    }
}

struct Run<const N: usize> {
    estimates: LossEstimates<N>,
    solver: TsallisLeader<N>,
    /// p_t.
    mixture: Buffer<N>,
    dimension: f64,
    /// 1 − α.
    exponent: f64,
    beta_bar: f64,
    /// The factor on both regularisers, and that on z_t/β_t in γ_t.
    stiffness: f64,
    exploration: f64,
    beta: Lanes<N>,
    gamma: Lanes<N>,
    /// z_t/h_t.
    ratio: Lanes<N>,
}

impl<const N: usize> Run<N> {
    fn new(settings: &TsallisFtrl, problem: &Problem) -> Result<Self> {
        let arms = problem.arms();
        let alpha = settings.alpha.unwrap_or(1.0 - 0.25 / arms.log_count());
        let (dimension, exponent) = (arms.dimension() as f64, 1.0 - alpha);
        Ok(Self {
            estimates: LossEstimates::new(arms.exploration()?),
            solver: TsallisLeader::new(arms.count(), alpha),
            mixture: Buffer::zeros(arms.count()),
            dimension,
            exponent,
            beta_bar: 4.0 / exponent,
            stiffness: 1.0 / settings.rate_multiplier,
            exploration: 4.0 * settings.rate_multiplier * settings.exploration_multiplier,
            beta: Lanes::splat(8.0 * dimension / exponent),
            gamma: Lanes::ZERO,
            ratio: Lanes::ZERO,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let penalty = self.solver.solve(
            self.estimates.totals(),
            self.stiffness * self.beta,
            self.stiffness * self.beta_bar,
        );
        let leader = self.solver.leader();
        let top = leader.iter().fold(Lanes::ZERO, |top, &q| top.max(q));
        let doubt = top.min(1.0 - top).max(FLOOR);
        let stability = self.dimension / self.exponent * (doubt.ln() * self.exponent).exp();
        self.ratio = stability / penalty.max(FLOOR);
        self.gamma = (self.exploration * stability / self.beta).min(0.5);
        mix(self.gamma, self.estimates.exploration().weights(), leader, &mut self.mixture);
        draw(&self.mixture, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.estimates.add(self.solver.leader(), self.gamma, arms, losses);
        self.beta += self.ratio / self.beta;
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        Lanes::extract(&self.mixture, lane, probabilities);
    }

    fn estimated_regret_of(&self, lane: usize, arm: usize) -> Option<f64> {
        Some(self.estimates.regret(lane, arm))
    }

    fn diagnose_lane(&self, lane: usize, diagnostics: &mut Diagnostics) {
        (diagnostics.beta, diagnostics.gamma) = (Some(self.beta[lane]), Some(self.gamma[lane]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, bisect, distribution_after};

    #[test]
    fn second_round_worked_by_hand() {
        // d = K = 2 and α = ½: β₁ = 32, β̄ = 8, z₁ = 4√½ and h₁ = 2(√2 − 1). Arm 0's estimate is 2.
        let beta = 32.0 + 4.0 * 0.5f64.sqrt() / (32.0 * 2.0 * (2f64.sqrt() - 1.0));
        let leader =
            bisect(0.0, 1.0, |q| 2.0 - (beta + 8.0) * (1.0 / q.sqrt() - 1.0 / (1.0 - q).sqrt()));
        let gamma = 16.0 * leader.sqrt() / beta;
        let first = gamma / 2.0 + (1.0 - gamma) * leader;
        let found = distribution_after(
            &TsallisFtrl { alpha: Some(0.5), ..Default::default() },
            &basis(2, 10),
            &[(0, 1.0)],
        );
        assert_close(&found, &[first, 1.0 - first], 1e-8);
    }
}
