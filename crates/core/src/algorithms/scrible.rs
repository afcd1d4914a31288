use serde::{Deserialize, Serialize};

use super::Uniform;
use crate::blocks::DikinSampler;
use crate::catalogue::{Kind, Multiplier, Parameter};
use crate::{Algorithm, Arms, Bound, Guarantees, Policy, Problem, Proviso, Result, Stream};

/// FTRL with a self-concordant barrier on the arms' convex hull.
///
/// **Idea.** The barrier's Hessian says how far one can step in each direction, so its ellipsoid
/// gives the exploration and no forced mixing is needed.
///
/// **Rule.** ψ is the logarithmic barrier of the hull's ϑ facets, and n the dimension of the arms'
/// affine hull. Take x_t = argmin η ⟨Σ_{s<t} ℓ̂_s, x⟩ + ψ(x), with η = √(ϑ ln T)/(4n√T). Pick an axis
/// w of the ellipsoid of ∇²ψ(x_t) and a sign v, play a random arm whose mean is x_t + v w, and set
/// ℓ̂_t = n y_t v ∇²ψ(x_t) w.
///
/// **Reference.** Abernethy, Hazan and Rakhlin, COLT 2008. The round is as Ito and Takemura 2023
/// describe it; η could not be checked against the paper.
///
/// **Departures.** The axes are conjugate ones from a triangular factor, not eigenvectors; the
/// estimate is as unbiased and as large. η is at most 1/(4n). It refuses arm sets with n over 32,
/// or with over 250,000 ways to choose n arms. Its estimate rests on its own draw, so it cannot
/// replay another's log. The axes, and the arms that are mixed to reach a point, follow the order of
/// the arms. Any choice has the same means, and the contract test finds no trace of it in the regret.
///
/// **Cost.** O(ϑn² + Kn + n³) a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Scrible {
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
}

impl Kind for Scrible {
    const NAME: &'static str = "scrible";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "FTRL with a self-concordant barrier (Abernethy et al. 2008)";
    const PARAMETERS: &'static [Parameter] = &[super::RATE_MULTIPLIER];
}

impl Algorithm for Scrible {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let Some(sampler) = DikinSampler::new(problem.arms())? else {
            return Uniform {}.start(problem);
        };
        let horizon = problem.horizon().max(2) as f64;
        let length = (horizon / (sampler.facets() as f64 * libm::log(horizon))).max(1.0);
        let beta = 4.0 * sampler.dimension() as f64 * length.sqrt() / self.rate_multiplier;
        Ok(Box::new(Run { totals: vec![0.0; sampler.dimension()], sampler, beta }))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Abernethy et al. 2008".into(),
            adversarial: Bound::proved("O(d √(ϑT log T))", r"O(d\sqrt{\vartheta T\log T})"),
            caveat: Some("ϑ is the number of facets of the arms' hull".into()),
            needs_bounded_losses: true,
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.rate_multiplier.is_one())
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        10.0 * super::covariance_cost(arms)
    }
}

struct Run {
    sampler: DikinSampler,
    /// Σ ℓ̂_s.
    totals: Vec<f64>,
    /// 1/η.
    beta: f64,
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.sampler.follow(&self.totals, self.beta);
        self.sampler.draw(stream)
    }

    fn observe(&mut self, _arm: usize, loss: f64) {
        self.sampler.add_estimate(loss, &mut self.totals);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.sampler.distribution(probabilities);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{bisect, distribution_after, problem};

    #[test]
    fn second_round_worked_by_hand() {
        // On [−1, 1], ψ′(x) = 2x/(1 − x²) and ψ″(0) = 2, so a loss of 1 gives the estimate ±√2.
        let rate = (2.0 * 100f64.ln()).sqrt() / 40.0;
        let leader = bisect(0.0, 1.0, |x| 2.0 * x / (1.0 - x * x) - rate * 2f64.sqrt());
        let found =
            distribution_after(&Scrible::default(), &problem(&[&[1.0], &[-1.0]], 100), &[(0, 1.0)]);
        assert!(((found[0] - found[1]).abs() - leader).abs() < 1e-5, "{found:?}");
    }
}
