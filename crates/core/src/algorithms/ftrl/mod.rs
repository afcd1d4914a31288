mod proof;

use serde::{Deserialize, Serialize};

use super::{EXPLORATION_RANGE, LEAST_EXPLORATION};
use crate::blocks::ExponentialWeights;
use crate::catalogue::{Kind, Length, Parameter, require_positive};
use crate::kernels::Lanes;
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Lockstep, Problem, Proviso, Result, Stream,
};
use proof::ExplicitBound;

/// Follow the regularised leader, with the Shannon entropy.
///
/// **Idea.** Exponential weights whose learning rate follows the leader's entropy. When one arm
/// stands out the entropy vanishes, β_t grows like t and exploration dies away. Otherwise β_t
/// grows like √t, the adversarial tuning.
///
/// **Rule.** With π the G-optimal design, g = g(π) and c = √(d ln T / ln K):
///
/// ```text
/// β_t = 2g + c + Σ_{τ<t} c / √(1 + Σ_{s≤τ} H(q_s) / ln K)      γ_t = min(g/β_t, ½)
/// q_t(x) ∝ exp(−Σ_{s<t} ℓ̂_s(x) / β_t)                          p_t = γ_t π + (1 − γ_t) q_t
/// ℓ̂_t(x) = xᵀ S(p_t)⁻¹ x_t y_t
/// ```
///
/// **Reference.** Kong, Zhao and Li, COLT 2023: Algorithm 1, tuned as in Theorem 1.
///
/// **Departures.** None while both multipliers and `batch` are 1. With one arm, ln K is taken as ln 2.
/// The bounds hold for any `c_multiplier`, and for an `exploration_multiplier` of at least 0.558.
/// With a larger `batch`, p_t is kept for that many rounds, while β_t still moves in each. The proof does not cover this, and an
/// adversary that knows the batches could exploit them.
///
/// **Cost.** O(Kd² + d³) a batch, and O(d + log K) for each further round of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Ftrl {
    /// A factor on c.
    pub c_multiplier: f64,
    /// A factor on g/β_t in γ_t.
    pub exploration_multiplier: f64,
    /// The number of rounds for which a distribution is kept.
    #[serde(skip_serializing_if = "Length::is_one")]
    pub batch: Length,
}

impl Default for Ftrl {
    fn default() -> Self {
        Self { c_multiplier: 1.0, exploration_multiplier: 1.0, batch: Length::default() }
    }
}

impl Kind for Ftrl {
    const NAME: &'static str = "ftrl";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "FTRL with an entropy regulariser (Kong, Zhao and Li 2023)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("c_multiplier", "a factor on c, the step of β_t").tuned(0.003, 3.0),
        Parameter::optional(
            "exploration_multiplier",
            "a factor on g/β_t, the share of exploration",
        )
        .tuned(EXPLORATION_RANGE.0, EXPLORATION_RANGE.1),
        super::BATCH,
    ];

    fn check(&self) -> Result<()> {
        require_positive("c_multiplier", self.c_multiplier)?;
        require_positive("exploration_multiplier", self.exploration_multiplier)
    }
}

impl Ftrl {
    fn is_as_proved(&self) -> bool {
        self.exploration_multiplier >= LEAST_EXPLORATION && self.batch.is_one()
    }
}

impl Algorithm for Ftrl {
    super::start_in_lanes!(Run::new);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Kong et al. 2023".into(),
            stochastic: Bound::proved("O(d log²T / Δ)", r"O(d\log^2 T/\Delta)"),
            corrupted: Bound::proved(
                "O(d log²T / Δ + √(Cd log²T / Δ))",
                r"O(d\log^2 T/\Delta+\sqrt{Cd\log^2 T/\Delta})",
            ),
            adversarial: Bound::proved("O(√(dT log²T))", r"O(\sqrt{dT\log^2 T})"),
            needs_bounded_losses: true,
            needs_unique_best: true,
            needs_weak_attacker: true,
            caveat: super::caveat_of_batch(self.batch).or((!self.is_as_proved()).then(|| {
                format!("the proof needs an exploration multiplier of at least {LEAST_EXPLORATION}")
            })),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::of_self_bounding(self.is_as_proved())
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::batch_cost(arms, self.batch)
    }
}

struct Run<const N: usize> {
    weights: ExponentialWeights<N>,
    /// g(π), times its multiplier.
    exploration: f64,
    /// c.
    step: f64,
    /// ln K.
    log_count: f64,
    beta: Lanes<N>,
    /// Σ_s H(q_s).
    entropy_sum: Lanes<N>,
    proof: Option<ExplicitBound<N>>,
}

impl<const N: usize> Run<N> {
    fn new(ftrl: &Ftrl, problem: &Problem) -> Result<Self> {
        let arms = problem.arms();
        let exploration = arms.exploration()?;
        let (max_leverage, log_count) = (exploration.max_leverage(), arms.log_count());
        let step = ftrl.c_multiplier
            * (arms.dimension() as f64 * libm::log(problem.horizon() as f64) / log_count).sqrt();
        Ok(Self {
            weights: ExponentialWeights::new(exploration).in_batches(ftrl.batch),
            exploration: ftrl.exploration_multiplier * max_leverage,
            step,
            log_count,
            beta: Lanes::splat(2.0 * max_leverage + step),
            entropy_sum: Lanes::ZERO,
            proof: (ftrl.exploration_multiplier == 1.0 && ftrl.batch.is_one())
                .then(|| ExplicitBound::new(arms.dimension(), max_leverage)),
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let gamma = (self.exploration / self.beta).min(0.5);
        self.weights.choose(self.beta, gamma, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        if let Some(proof) = &mut self.proof {
            proof.add_round(self.beta, self.weights.entropy());
        }
        self.entropy_sum += self.weights.entropy();
        self.beta += self.step / (1.0 + self.entropy_sum / self.log_count).sqrt();
        self.weights.observe(arms, losses);
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        self.weights.distribution(lane, probabilities);
    }

    fn estimated_regret_of(&self, lane: usize, arm: usize) -> Option<f64> {
        Some(self.weights.estimated_regret(lane, arm))
    }

    fn diagnose_lane(&self, lane: usize, diagnostics: &mut Diagnostics) {
        self.weights.diagnose(lane, diagnostics);
        diagnostics.bound = self.proof.map(|mut proof| {
            proof.add_round(self.beta, self.weights.entropy());
            // H(q_{t+1}) is not known yet, and is at most ln K.
            proof.sum()[lane]
                + self.step / (1.0 + self.entropy_sum[lane] / self.log_count).sqrt()
                    * self.log_count
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn second_round_worked_by_hand() {
        // d = K = g = 2 and T = 4, so c = 2 and β₁ = 6. H(q₁) = ln 2 gives β₂ = 6 + 2/√2.
        // Arm 0 loses 1 at probability ½, so its estimate is 2.
        let beta = 6.0 + 2f64.sqrt();
        let (gamma, leader) = (2.0 / beta, 1.0 / (1.0 + (2.0 / beta).exp()));
        let first = gamma / 2.0 + (1.0 - gamma) * leader;
        let found = distribution_after(&Ftrl::default(), &basis(2, 4), &[(0, 1.0)]);
        assert_close(&found, &[first, 1.0 - first], 1e-14);
    }

    #[test]
    fn a_batch_keeps_its_distribution_and_then_adds_all_its_rounds() {
        // As above, for two rounds at probability ½. The estimates are 2 and −1.
        let (ftrl, history) =
            (Ftrl { batch: Length::of(2), ..Ftrl::default() }, [(0, 1.0), (1, -0.5)]);
        assert_close(&distribution_after(&ftrl, &basis(2, 4), &history[..1]), &[0.5; 2], 1e-14);
        let beta = 6.0 + 2f64.sqrt() + 2.0 / 3f64.sqrt();
        let first = 1.0 / beta + (1.0 - 2.0 / beta) / (1.0 + (3.0 / beta).exp());
        assert_close(
            &distribution_after(&ftrl, &basis(2, 4), &history),
            &[first, 1.0 - first],
            1e-14,
        );

        // The estimated regret against arm 1 counts the rounds of a batch that has not ended.
        let (mut policy, mut stream) =
            (ftrl.start(&basis(2, 4)).unwrap(), rand::SeedableRng::seed_from_u64(0));
        for ((arm, loss), regret) in history.into_iter().zip([1.0, 1.5]) {
            policy.choose(&mut stream);
            policy.observe(arm, loss);
            assert_close(&[policy.estimated_regret(1).unwrap()], &[regret], 1e-14);
        }
    }

    #[test]
    fn multipliers_scale_the_step_and_the_exploration() {
        // As above, but c = 6, so β₂ = 10 + 6/√2, and γ is halved.
        let beta = 10.0 + 6.0 / 2f64.sqrt();
        let first = 0.5 / beta + (1.0 - 1.0 / beta) / (1.0 + (2.0 / beta).exp());
        let ftrl = Ftrl { c_multiplier: 3.0, exploration_multiplier: 0.5, ..Ftrl::default() };
        assert_close(
            &distribution_after(&ftrl, &basis(2, 4), &[(0, 1.0)]),
            &[first, 1.0 - first],
            1e-14,
        );
    }
}
