use serde::{Deserialize, Serialize};

use crate::blocks::Elimination;
use crate::catalogue::{Kind, Multiplier, Parameter, require_bound, require_probability};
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
            phases: Elimination::new(arms)?,
            scale: 2.0 * arms.dimension() as f64 * noise * noise,
            confidence: count as f64 / self.delta.unwrap_or(1.0 / problem.horizon() as f64),
            accuracy: 1.0,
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
    phases: Elimination,
    /// 2 d R².
    scale: f64,
    /// K/δ.
    confidence: f64,
    /// ε.
    accuracy: f64,
}

impl Run {
    #[cold]
    fn begin_phase(&mut self) {
        self.phases.begin_phase();
        self.accuracy /= 2.0;
        let Elimination { quota, design, phase, .. } = &mut self.phases;
        let log = libm::log(self.confidence * f64::from(*phase * (*phase + 1)));
        let length = self.scale * log / (self.accuracy * self.accuracy);
        quota.set(|arm| if design[arm] > 0.0 { length * design[arm] } else { 0.0 });
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.phases.quota.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        if self.phases.add(arm, loss) {
            self.phases.eliminate(2.0 * self.accuracy);
            self.begin_phase();
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.phases.quota.distribution(probabilities);
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        diagnostics.phase = Some(self.phases.phase);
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
