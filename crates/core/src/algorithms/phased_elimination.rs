use serde::{Deserialize, Serialize};

use crate::blocks::{Covariance, Quota};
use crate::catalogue::{Kind, Multiplier, Parameter, require_bound, require_probability};
use crate::linalg::least;
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Policy, Problem, Proviso, Result, Stream,
};

/// Explores by design, and drops arms for good once they are clearly worse.
///
/// **Rule.** In phase l let ε = 2⁻ˡ and π be the G-optimal design on the arms that are left. Play
/// each ⌈2 d R² π(x) ε⁻² ln(K l (l + 1)/δ)⌉ times, fit least squares to this phase alone, and drop
/// the arms whose estimated gap is over 2ε.
///
/// **Reference.** Lattimore and Szepesvári, *Bandit Algorithms*, Algorithm 12, through another
/// implementation. The logarithm could not be checked against the book.
///
/// **Departures.** The book has R = 1; here R is at least 0.001. A phase's plays come in random
/// order. Its design is within 1% of optimal, and may use more than d(d + 1)/2 arms.
///
/// **Cost.** O(K) a round, and O(log T) designs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PhasedElimination {
    /// δ; 1/T if `None`.
    pub delta: Option<f64>,
    /// R; the problem's if `None`.
    pub noise_bound: Option<f64>,
    /// A factor on R, and so on every confidence radius.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

impl Kind for PhasedElimination {
    const NAME: &'static str = "phased-elimination";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "elimination with G-optimal exploration (Lattimore and Szepesvári 2020)";
    const PARAMETERS: &'static [Parameter] =
        &[super::HORIZON_DELTA, super::NOISE_BOUND, super::RADIUS_MULTIPLIER];

    fn check(&self) -> Result<()> {
        require_probability("delta", self.delta.unwrap_or(0.5))?;
        require_bound("noise_bound", self.noise_bound.unwrap_or(0.0))
    }
}

impl Algorithm for PhasedElimination {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, count) = (problem.arms(), problem.arms().count());
        let noise =
            self.noise_bound.unwrap_or(problem.noise_bound()).max(1e-3) * self.radius_multiplier;
        let mut run = Run {
            covariance: Covariance::new(&arms.exploration()?),
            quota: Quota::new(count),
            scale: 2.0 * arms.dimension() as f64 * noise * noise,
            confidence: count as f64 / self.delta.unwrap_or(1.0 / problem.horizon() as f64),
            phase: 0,
            accuracy: 1.0,
            active: vec![true; count],
            plays: vec![0.0; count],
            losses: vec![0.0; count],
            leverages: vec![0.0; count],
        };
        run.begin_phase();
        Ok(Box::new(run))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Lattimore and Szepesvári 2020".into(),
            stochastic: Bound::proved("O(√(dT log(KT)))", r"O(\sqrt{dT\log(KT)})"),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.radius_multiplier.is_at_least(1.0))
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        50.0 + 2.0 * arms.count() as f64
    }
}

struct Run {
    covariance: Covariance,
    quota: Quota,
    /// 2 d R².
    scale: f64,
    /// K/δ.
    confidence: f64,
    /// l and ε.
    phase: u32,
    accuracy: f64,
    active: Vec<bool>,
    /// Each arm's plays and total loss in this phase.
    plays: Vec<f64>,
    losses: Vec<f64>,
    leverages: Vec<f64>,
}

impl Run {
    fn begin_phase(&mut self) {
        self.phase += 1;
        self.accuracy /= 2.0;
        self.covariance.set_to_design(&self.active, &mut self.plays, &mut self.leverages);
        let log = libm::log(self.confidence * f64::from(self.phase * (self.phase + 1)));
        let length = self.scale * log / (self.accuracy * self.accuracy);
        // Arms that together hold under 0.1% of the design are not worth a play each.
        let negligible = 1e-3 / self.plays.len() as f64;
        self.quota
            .set(|arm| if self.plays[arm] > negligible { length * self.plays[arm] } else { 0.0 });
        self.plays.fill(0.0);
        self.losses.fill(0.0);
    }

    fn eliminate(&mut self) {
        let total: f64 = self.plays.iter().sum();
        self.plays.iter_mut().for_each(|plays| *plays /= total);
        self.covariance.set_in_span(&self.plays);
        let means = self
            .covariance
            .products_with_sum(self.losses.iter().map(|loss| loss / total).enumerate());
        let best = least(
            means.iter().zip(&self.active).filter(|(_, active)| **active).map(|(&mean, _)| mean),
        );
        for (active, mean) in self.active.iter_mut().zip(means) {
            *active &= mean - best <= 2.0 * self.accuracy;
        }
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.quota.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.plays[arm] += 1.0;
        self.losses[arm] += loss;
        self.quota.record(arm);
        if self.quota.is_met() {
            self.eliminate();
            self.begin_phase();
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.quota.distribution(probabilities);
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        diagnostics.phase = Some(self.phase);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, counts, plays};

    #[test]
    fn an_arm_is_dropped_after_the_first_phase_with_twice_the_accuracy_under_its_gap() {
        // On the basis π is uniform on the n arms left, so each gets ⌈6/n · 4ˡ ln(3 l (l + 1) T)⌉.
        let quota = |phase: i32, left: f64| {
            (6.0 / left * 4f64.powi(phase) * (3e4 * f64::from(phase * (phase + 1))).ln()).ceil()
                as usize
        };
        let played = plays(&PhasedElimination::default(), &basis(3, 10_000), 10_000, |_, arm| {
            [-0.6, 0.0, 0.5][arm]
        });
        assert_eq!(counts(&played, 3)[1..], [quota(1, 3.0) + quota(2, 2.0), quota(1, 3.0)]);
    }
}
