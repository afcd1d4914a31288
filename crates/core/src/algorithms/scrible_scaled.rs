use serde::{Deserialize, Serialize};

use super::{Scrible, Uniform};
use crate::blocks::DikinSampler;
use crate::catalogue::{Kind, Multiplier, Parameter, require};
use crate::linalg::{dot, norm};
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Policy, Problem, Proviso, Result, Stream,
};

/// SCRiBLe with scaled-up sampling: best of three worlds on the arms' convex hull.
///
/// **Idea.** Near a vertex the barrier's ellipsoid is tiny. Play the vertex most of the time, and
/// in the few other rounds explore a blown-up copy of the ellipsoid, which lowers the variance.
///
/// **Rule.** With ψ, ϑ, n and the axes w as in [`Scrible`], and m₁ = 0:
///
/// ```text
/// β_t = 6n + 2n √(Σ_{s<t} b_s (⟨a_s, m_s⟩ − y_s)² / (ϑ ln T))
/// x_t = argmin ⟨m_t + Σ_{s<t} ℓ̂_s, x⟩ + β_t ψ(x)
/// z_t, r_t: the arm and the least ratio that keep every z + (x_t ± w − z)/r in the hull
/// b_t ~ Bernoulli(r_t); play z_t if it is 0, or else an arm of mean z_t + (x_t + v w − z_t)/r_t
/// ℓ̂_t = m_t + n b_t v (y_t − ⟨m_t, a_t⟩) ∇²ψ(x_t) w
/// m_{t+1} = m_t − η b_t (⟨a_t, m_t⟩ − y_t) a_t, projected onto the unit ball
/// ```
///
/// **Reference.** Ito and Takemura, COLT 2023: Algorithm 1.
///
/// **Departures.** Those of [`Scrible`] for axes, sizes and logs. The paper allows any η under ¼.
/// The proof needs ‖a‖ ≤ 1, so the predictor m sees the arms scaled until the longest has length 1.
/// It stays in their own coordinates otherwise, so it also learns what they have in common.
///
/// **Cost.** O(ϑn² + ϑK + n³) a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ScribleScaled {
    /// η, the predictor's step.
    pub prediction_rate: f64,
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
}

impl Default for ScribleScaled {
    fn default() -> Self {
        Self { prediction_rate: 0.125, rate_multiplier: Multiplier::default() }
    }
}

impl Kind for ScribleScaled {
    const NAME: &'static str = "scrible-scaled";
    const REVISION: Option<u32> = Some(2);
    const SUMMARY: &'static str = "SCRiBLe with scaled-up sampling (Ito and Takemura 2023)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("prediction_rate", "η, the step of the loss predictor")
            .tuned(0.001, 0.249),
        super::RATE_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        let rate = self.prediction_rate;
        require("prediction_rate", rate, 0.0 < rate && rate < 0.25, "above 0 and below 0.25")
    }
}

impl Algorithm for ScribleScaled {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let arms = problem.arms();
        let Some(sampler) = DikinSampler::new(arms)? else { return Uniform {}.start(problem) };
        let zeros = vec![0.0; sampler.dimension()];
        Ok(Box::new(Run {
            arms: arms.clone(),
            longest: arms.largest_squared_norm().sqrt(),
            rate: self.prediction_rate,
            multiplier: self.rate_multiplier,
            error_scale: sampler.facets() as f64 * libm::log(problem.horizon().max(2) as f64),
            restriction: sampler.restriction(arms),
            prediction: vec![0.0; arms.features()],
            restricted: zeros.clone(),
            totals: zeros,
            squared_errors: 0.0,
            sampler,
        }))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Ito and Takemura 2023".into(),
            stochastic: Bound::proved("O(d²ϑ log T / Δ)", r"O(d^2\vartheta\log T/\Delta)"),
            corrupted: Bound::proved(
                "O(d²ϑ log T / Δ + √(Cd²ϑ log T / Δ))",
                r"O(d^2\vartheta\log T/\Delta+\sqrt{Cd^2\vartheta\log T/\Delta})",
            ),
            needs_unique_best: true,
            needs_weak_attacker: true,
            ..Scrible::default().guarantees()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::of_self_bounding(self.rate_multiplier.is_one())
    }

    fn cost(&self, arms: &Arms) -> f64 {
        1.5 * Scrible::default().cost(arms)
    }
}

struct Run {
    sampler: DikinSampler,
    arms: Arms,
    /// max ‖a‖. Dividing the arms by it is dividing η by its square and the ball's radius by it.
    longest: f64,
    rate: f64,
    multiplier: Multiplier,
    /// ϑ ln T.
    error_scale: f64,
    restriction: Vec<f64>,
    /// m_t, and the same in the hull's coordinates.
    prediction: Vec<f64>,
    restricted: Vec<f64>,
    /// m_t + Σ_{s<t} ℓ̂_s.
    totals: Vec<f64>,
    squared_errors: f64,
}

impl Run {
    fn beta(&self) -> f64 {
        self.totals.len() as f64 * (6.0 + 2.0 * (self.squared_errors / self.error_scale).sqrt())
            / self.multiplier
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.sampler.follow(&self.totals, self.beta());
        self.sampler.scale_up();
        self.sampler.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let error = loss - dot(self.arms.raw(arm), &self.prediction);
        if self.sampler.add_estimate(error, &mut self.totals) {
            self.squared_errors += error * error;
            let step = self.rate * error / (self.longest * self.longest);
            self.prediction.iter_mut().zip(self.arms.raw(arm)).for_each(|(m, x)| *m += step * x);
            let length = (self.longest * norm(&self.prediction)).max(1.0);
            self.prediction.iter_mut().for_each(|m| *m /= length);
            let rows = self.restriction.chunks_exact(self.prediction.len());
            self.restricted
                .iter_mut()
                .zip(rows)
                .for_each(|(m, row)| *m = dot(row, &self.prediction));
        }
        self.totals.iter_mut().zip(&self.restricted).for_each(|(total, m)| *total += m);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.sampler.distribution(probabilities);
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        diagnostics.beta = Some(self.beta());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{bisect, distribution_after, problem};

    #[test]
    fn second_round_worked_by_hand() {
        // On [−1, 1] the first round explores with chance (1 + 1/√2)/2, and with this seed it does.
        // Arm +1 loses 1, so m₂ = 1/8 and ℓ̂₁ = ±√2.
        let beta = 6.0 + 2.0 / (2.0 * 100f64.ln()).sqrt();
        let leader = |sum: f64| bisect(-1.0, 1.0, |x| sum + beta * 2.0 * x / (1.0 - x * x));
        let found = distribution_after(
            &ScribleScaled::default(),
            &problem(&[&[1.0], &[-1.0]], 100),
            &[(0, 1.0)],
        );
        let expected = [leader(0.125 + 2f64.sqrt()), leader(0.125 - 2f64.sqrt())];
        assert!(expected.iter().any(|x| (found[0] - found[1] - x).abs() < 1e-5), "{found:?}");
    }
}
