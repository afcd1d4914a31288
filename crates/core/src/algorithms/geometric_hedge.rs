use serde::{Deserialize, Serialize};

use super::exp2::Run;
use crate::blocks::ExponentialWeights;
use crate::catalogue::{Kind, Multiplier, Parameter};
use crate::{Algorithm, Arms, Bound, Guarantees, Problem, Proviso, Result};

/// Exponential weights that explore on a barycentric spanner.
///
/// **Idea.** EXP2's forerunner. It explores d arms in which every other has coefficients in
/// [−1, 1], which costs a factor √d more than the G-optimal design.
///
/// **Rule.** EXP2's round with μ uniform on the spanner, η = 1/√(dT) and γ = d^{3/2}/√T.
///
/// **Reference.** Dani, Hayes and Kakade, NeurIPS 2007. The update is as Bubeck et al. 2012
/// describe it; η and γ could not be checked against the paper.
///
/// **Departures.** γ is capped at ½. Copies of a spanner's arm share its weight.
///
/// **Cost.** O(Kd² + d³) a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct GeometricHedge {
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
    /// A factor on the share of exploration that goes with that rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub exploration_multiplier: Multiplier,
}

impl Kind for GeometricHedge {
    const NAME: &'static str = "geometric-hedge";
    const REVISION: Option<u32> = Some(2);
    const SUMMARY: &'static str = "exponential weights on a barycentric spanner (Dani et al. 2007)";
    const PARAMETERS: &'static [Parameter] =
        &[super::RATE_MULTIPLIER, super::EXPLORATION_MULTIPLIER];
}

impl Algorithm for GeometricHedge {
    super::start_in_lanes!(start);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Dani et al. 2007".into(),
            adversarial: Bound::proved("Õ(d √(dT))", r"\tilde O(d\sqrt{dT})"),
            needs_bounded_losses: true,
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.exploration_multiplier.is_at_least(super::LEAST_EXPLORATION))
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::covariance_cost(arms)
    }
}

fn start<const N: usize>(settings: &GeometricHedge, problem: &Problem) -> Result<Run<N>> {
    let (dimension, horizon) = (problem.arms().dimension() as f64, problem.horizon() as f64);
    Ok(Run {
        weights: ExponentialWeights::new(problem.arms().spanner()?),
        beta: (dimension * horizon).sqrt() / settings.rate_multiplier,
        gamma: (dimension
            * (dimension / horizon).sqrt()
            * settings.rate_multiplier
            * settings.exploration_multiplier)
            .min(0.5),
        bound: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, distribution_after, problem};

    #[test]
    fn second_round_worked_by_hand() {
        // The spanner of {1, −0.5} is the first arm. With T = 100, γ = η = 0.1 and p₁ = (0.55, 0.45).
        let estimate: f64 = 1.0 / (0.55 + 0.45 * 0.25);
        let first = 0.1 + 0.9 / (1.0 + (0.1 * 1.5 * estimate).exp());
        let found = distribution_after(
            &GeometricHedge::default(),
            &problem(&[&[1.0], &[-0.5]], 100),
            &[(0, 1.0)],
        );
        assert_close(&found, &[first, 1.0 - first], 1e-14);
    }
}
