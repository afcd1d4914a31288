use serde::{Deserialize, Serialize};

use crate::blocks::{Allocation, RobustSampler};
use crate::catalogue::{Kind, Parameter, require_positive, require_probability};
use crate::linalg::least;
use crate::{
    Algorithm, Arms, Bound, Constants, Guarantees, Policy, Problem, Proviso, Result, Stream,
};

/// A randomised allocation fed by robust estimates, which resists corruption.
///
/// **Idea.** Explore each direction just enough to test its gap, and estimate afresh in blocks of
/// doubling length, so that corruption is forgotten.
///
/// **Rule.** In block m play p = OP(2ᵐ, Δ̂) for 2ᵐ rounds. OP minimises Σ p_x Δ̂_x subject to
/// ‖x‖²_{S(p)⁻¹} ≤ t Δ̂_x²/β_t + 4d, where β_t = `allocation_scale` · ln(tK/δ). The next Δ̂ comes from
/// Catoni's mean of this block's loss estimates, with α_x² = 4 ln(2ᵐK/δ)/(2ᵐ ‖x‖²_{S⁻¹} + 2ᵐ).
///
/// **Reference.** Lee, Luo, Wei, Zhang and Zhang, ICML 2021: Algorithm 1. The rule is a
/// reconstruction that could not be checked against the paper's pseudo-code.
///
/// **Departures.** The scale is 2¹⁵ in the theory, with which it explores at a constant rate for
/// millions of rounds. The practical value, 0.1, comes from `experiments/tuning/tuning.toml`. OP is solved
/// to 2%, and Catoni's mean is taken over binned samples.
///
/// **Cost.** O(log K) a round, and O(log T) solves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RobustAllocation {
    /// Which value the scale takes when it is `None`.
    pub constants: Constants,
    /// δ.
    pub delta: f64,
    /// The leading constant of β_t.
    pub allocation_scale: Option<f64>,
}

const PRACTICAL_SCALE: f64 = 0.1;

impl Default for RobustAllocation {
    fn default() -> Self {
        Self { constants: Constants::Practical, delta: 0.01, allocation_scale: None }
    }
}

impl Kind for RobustAllocation {
    const NAME: &'static str = "robust-allocation";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "a randomised allocation on robust estimates (after Lee et al. 2021)";
    const PARAMETERS: &'static [Parameter] =
        &[super::CONSTANTS, super::DELTA, super::ALLOCATION_SCALE];

    fn check(&self) -> Result<()> {
        require_probability("delta", self.delta)?;
        require_positive("allocation_scale", self.allocation_scale.unwrap_or(1.0))
    }
}

impl Algorithm for RobustAllocation {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let arms = problem.arms();
        let mut run = Run {
            allocation: Allocation::new(&arms.exploration()?, Allocation::IN_PLAY_TOLERANCE),
            sampler: RobustSampler::new(problem)?,
            scale: self
                .allocation_scale
                .unwrap_or(self.constants.pick(Allocation::THEORY_SCALE, PRACTICAL_SCALE)),
            confidence: arms.count() as f64 / self.delta,
            gaps: vec![0.0; arms.count()],
            length: 1.0,
            played: 0.0,
        };
        run.begin_block();
        Ok(Box::new(run))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            corrupted: Bound::proved("O(c(D, θ) log²T + C)", r"O(c(D,\theta)\log^2 T+C)"),
            adversarial: None,
            ..super::DetectSwitch::default().guarantees()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        let Self { constants, allocation_scale, .. } = *self;
        super::DetectSwitch { constants, allocation_scale, ..Default::default() }.provisos()
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, _: &Arms) -> f64 {
        100.0
    }
}

struct Run {
    allocation: Allocation,
    sampler: RobustSampler,
    scale: f64,
    /// K/δ.
    confidence: f64,
    gaps: Vec<f64>,
    /// 2ᵐ, and the rounds played of it.
    length: f64,
    played: f64,
}

impl Run {
    fn begin_block(&mut self) {
        let beta = self.scale * libm::log(self.length * self.confidence);
        self.allocation.solve_op(self.length, beta, &self.gaps);
        self.sampler.clear();
        self.sampler.play(|arm| self.allocation.weights()[arm]);
        self.played = 0.0;
    }

    fn estimate_gaps(&mut self) {
        let log_term = 4.0 * libm::log(self.length * self.confidence);
        for (arm, leverage) in self.allocation.leverages().iter().enumerate() {
            let alpha = (log_term / (self.length * (leverage + 1.0))).sqrt();
            self.gaps[arm] = self.sampler.robust_mean(arm, alpha);
        }
        let best = least(self.gaps.iter().copied());
        self.gaps.iter_mut().for_each(|gap| *gap -= best);
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.sampler.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.sampler.observe(arm, loss);
        self.played += 1.0;
        if self.played == self.length {
            self.estimate_gaps();
            self.length *= 2.0;
            self.begin_block();
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(self.sampler.distribution());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn a_late_block_has_the_closed_form_of_op_on_the_basis() {
        // Arm 0 loses −0.5 in every round, so its estimates are −0.5/p₀ and p₀ is nearly 1. Arm 1's are 0.
        let algorithm =
            RobustAllocation { allocation_scale: Some(1.0), ..RobustAllocation::default() };
        let found =
            distribution_after(&algorithm, &basis(2, 1 << 17), &vec![(0, -0.5); (1 << 16) - 1]);
        let expected = 1.0 / (65_536.0 * 0.25 / (65_536.0f64 * 200.0).ln() + 8.0);
        assert!((found[1] / expected - 1.0).abs() < 0.03, "{found:?} against {expected}");
    }
}
