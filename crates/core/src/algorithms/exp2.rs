use serde::{Deserialize, Serialize};

use crate::blocks::ExponentialWeights;
use crate::catalogue::{Kind, Length, Multiplier, Parameter};
use crate::kernels::Lanes;
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Lockstep, Problem, Proviso, Result, Stream,
};

/// Exponential weights tuned for the worst case.
///
/// **Idea.** A fixed learning rate and a fixed share of exploration, both set from T. The regret
/// grows like √T in every world.
///
/// **Rule.** FTRL's round, with β = 1/η and γ constant: η = √(ln K / (3dT)) and γ = ηd.
///
/// **Reference.** Bubeck, Cesa-Bianchi and Kakade, COLT 2012: Figure 1 and Theorem 4.
///
/// **Departures.** It explores with the G-optimal design rather than John's ellipsoid; the two
/// agree on symmetric arm sets. γ is capped at ½, which binds only for T < 4d ln K / 3.
/// The bound holds for any `rate_multiplier`, and for an `exploration_multiplier` of at least 0.558.
/// A larger `batch` works as in `ftrl`, and the proof does not cover it.
///
/// **Cost.** O(Kd² + d³) a batch, and O(d + log K) for each further round of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Exp2 {
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
    /// A factor on the share of exploration that goes with that rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub exploration_multiplier: Multiplier,
    /// The number of rounds for which a distribution is kept.
    #[serde(skip_serializing_if = "Length::is_one")]
    pub batch: Length,
}

impl Kind for Exp2 {
    const NAME: &'static str = "exp2";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "exponential weights tuned to the horizon (Bubeck et al. 2012)";
    const PARAMETERS: &'static [Parameter] =
        &[super::RATE_MULTIPLIER, super::EXPLORATION_MULTIPLIER, super::BATCH];
}

impl Algorithm for Exp2 {
    super::start_in_lanes!(start);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Bubeck et al. 2012".into(),
            adversarial: Bound::proved("O(√(dT log K))", r"O(\sqrt{dT\log K})"),
            needs_bounded_losses: true,
            caveat: super::caveat_of_batch(self.batch),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(
            self.exploration_multiplier.is_at_least(super::LEAST_EXPLORATION)
                && self.batch.is_one(),
        )
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::batch_cost(arms, self.batch)
    }
}

impl Exp2 {
    pub(super) fn has_papers_constants(&self) -> bool {
        self.rate_multiplier.is_one() && self.exploration_multiplier.is_one() && self.batch.is_one()
    }

    /// β = 1/η and γ for a horizon of `rounds`.
    #[inline(always)]
    pub(super) fn tuning<const N: usize>(
        &self,
        dimension: f64,
        log_count: f64,
        rounds: Lanes<N>,
    ) -> (Lanes<N>, Lanes<N>) {
        let beta = (3.0 * dimension * rounds / log_count).sqrt() / self.rate_multiplier;
        (beta, (dimension * self.exploration_multiplier / beta).min(0.5))
    }
}

fn start<const N: usize>(exp2: &Exp2, problem: &Problem) -> Result<Run<N>> {
    let arms = problem.arms();
    let (Lanes([beta]), Lanes([gamma])) =
        exp2.tuning(arms.dimension() as f64, arms.log_count(), Lanes([problem.horizon() as f64]));
    // 2√(3dT ln K) = 2β ln K, which needs γ = ηd.
    let bound = (gamma < 0.5 && exp2.has_papers_constants()).then(|| 2.0 * beta * arms.log_count());
    Ok(Run {
        weights: ExponentialWeights::new(arms.exploration()?).in_batches(exp2.batch),
        beta,
        gamma,
        bound,
    })
}

/// Exponential weights with a constant β and γ.
pub(super) struct Run<const N: usize> {
    pub weights: ExponentialWeights<N>,
    pub beta: f64,
    pub gamma: f64,
    pub bound: Option<f64>,
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        self.weights.choose(self.beta.into(), self.gamma.into(), streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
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
        diagnostics.bound = self.bound;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn second_round_worked_by_hand() {
        // d = K = 2 and T = 100. Arm 0 loses 1 at probability ½, so its estimate is 2.
        let eta = (2f64.ln() / 600.0).sqrt();
        let first = eta + (1.0 - 2.0 * eta) / (1.0 + (2.0 * eta).exp());
        let found = distribution_after(&Exp2::default(), &basis(2, 100), &[(0, 1.0)]);
        assert_close(&found, &[first, 1.0 - first], 1e-14);
    }
}
