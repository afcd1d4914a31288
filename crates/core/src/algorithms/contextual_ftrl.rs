use crate::blocks::{ArmHistory, ContextualWeights, Schedule};
use crate::catalogue::{Kind, Multiplier, Parameter};
use crate::kernels::Lanes;
use crate::{Algorithm, Guarantees, Problem, Result};

super::contextual::parameters! {
    /// The rule of `ftrl`, for arm sets that are drawn independently in each round. It has no proof.
    ///
    /// **Idea.** Keep one estimate L of Σ θ_t, and play exponential weights on the arms of the round. The covariance of
    /// that policy is an average over arm sets, so it is estimated from the last `window` sets.
    ///
    /// **Rule.** Play uniformly and learn nothing for `window` rounds. Let D be the length of θ, and c = √(D ln T / ln K).
    /// Let U be the covariance of uniform play on all sets so far, and g the largest aᵀU⁻¹a.
    ///
    /// ```text
    /// β_t = 2g + c + Σ_{τ<t} c / √(1 + Σ_{s≤τ} H(q_s(·|A_s)) / ln K)      γ_t = min(g/β_t, ½)
    /// q_t(a|A) ∝ exp(−⟨a, L⟩/β_t)      p_t = (1 − γ_t) q_t + γ_t/K      L ← L + Σ⁻¹ a_t y_t
    /// ```
    ///
    /// Here Σ = (1 − γ_t) W + γ_t U, where W is the covariance of q_t on the window. The policy and W are kept for `batch` rounds.
    /// U makes Σ span every arm that was played, even if the window does not. To find g, it keeps the arm that had the largest value, and compares the new arms with it.
    /// Fixed arms are one set that returns in every round, so their window is one round.
    ///
    /// **Reference.** This is our own extension of Kong, Zhao and Li, COLT 2023. No bound has been proved for it.
    ///
    /// **Limits.** The window biases the estimates, and an adversary can use that bias. Rare features make g large, and
    /// the algorithm then explores for most of the run. Labelled tables often have such features.
    ///
    /// **Cost.** O((1 + window/batch) Kd²) a round, where d is the length of a row or of the context.
    pub struct ContextualFtrl {
        /// A factor on c.
        pub c_multiplier: Multiplier,
    }
}

impl Kind for ContextualFtrl {
    const NAME: &'static str = "contextual-ftrl";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "FTRL for arms that change; our own extension, without a proof";
    const PARAMETERS: &'static [Parameter] = &super::contextual::keys(
        Parameter::optional("c_multiplier", "a factor on c, the step of β_t").tuned(0.003, 3.0),
    );
}

impl Algorithm for ContextualFtrl {
    super::contextual::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        let source = "our own extension of Kong et al. 2023".into();
        Guarantees { source, caveat: Some("it has no proof".into()), ..Guarantees::default() }
    }
}

fn start<const N: usize>(
    ftrl: &ContextualFtrl,
    problem: &Problem,
) -> Result<ContextualWeights<ByEntropy<N>, N>> {
    let (arms, log_horizon) = (problem.arms(), libm::log(problem.horizon() as f64));
    let step =
        (arms.dimension() as f64 * log_horizon / arms.log_count()).sqrt() * ftrl.c_multiplier;
    let schedule = ByEntropy {
        step,
        exploration: ftrl.exploration_multiplier,
        log_count: arms.log_count(),
        step_sum: step.into(),
        entropy_sum: Lanes::ZERO,
    };
    ContextualWeights::new(schedule, arms, ftrl.window, ftrl.batch)
}

struct ByEntropy<const N: usize> {
    /// c.
    step: f64,
    exploration: Multiplier,
    /// ln K.
    log_count: f64,
    /// β_t − 2g.
    step_sum: Lanes<N>,
    entropy_sum: Lanes<N>,
}

impl<const N: usize> Schedule<N> for ByEntropy<N> {
    #[inline(always)]
    fn rates(&mut self, history: &mut ArmHistory<N>) -> (Lanes<N>, Lanes<N>) {
        // g is under 1 only while every arm has been zero.
        let leverage = history.max_leverage().max(1.0);
        let beta = 2.0 * leverage + self.step_sum;
        (beta, (leverage * self.exploration / beta).min(0.5))
    }

    #[inline(always)]
    fn add_round(&mut self, entropy: Lanes<N>) {
        self.entropy_sum += entropy;
        self.step_sum += self.step / (1.0 + self.entropy_sum / self.log_count).sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, distribution_in_contexts};
    use crate::catalogue::Length;

    #[test]
    fn third_round_worked_by_hand() {
        // K = D = 2 and T = 4, so c = 2. The contexts are 1, 3 and 2, and the window is one round.
        // Round 2 has U = ½, g = 2, β = 6, γ = ⅓ and W = ½. After it U = 10/4, so Σ = ⅔ · ½ + ⅓ · 5/2 = 7/6.
        // Arm 0 loses 1, so L = 3 · 6/7. Round 3 has g = 9/U = 3.6.
        let beta = 7.2 + 2.0 + 2f64.sqrt();
        let first = 1.8 / beta + (1.0 - 3.6 / beta) / (1.0 + (2.0 * 18.0 / 7.0 / beta).exp());
        let ftrl =
            ContextualFtrl { window: Length::of(1), batch: Length::of(1), ..Default::default() };
        let found = distribution_in_contexts(&ftrl, 4, &[(1.0, 1, 9.0), (3.0, 0, 1.0)], 2.0);
        assert_close(&found, &[first, 1.0 - first], 1e-8);
    }

    #[test]
    fn a_window_that_does_not_span_gives_a_bounded_estimate() {
        // The window has only the context 0, so Σ = γU = ¼ · ¼, with g = 1 and β = 4. So L = 16.
        let beta = 8.0 + 2.0 + 2f64.sqrt();
        let first = 2.0 / beta + (1.0 - 4.0 / beta) / (1.0 + (16.0 / beta).exp());
        let ftrl =
            ContextualFtrl { window: Length::of(1), batch: Length::of(1), ..Default::default() };
        let found = distribution_in_contexts(&ftrl, 4, &[(0.0, 1, 0.0), (1.0, 0, 1.0)], 1.0);
        assert_close(&found, &[first, 1.0 - first], 1e-8);
    }
}
