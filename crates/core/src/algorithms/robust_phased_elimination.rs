use serde::{Deserialize, Serialize};

use crate::blocks::{Elimination, sample};
use crate::catalogue::{Kind, Multiplier, Parameter, require_bound, require_probability};
use crate::{
    Algorithm, Arms, Bound, Diagnostics, Guarantees, Policy, Problem, Proviso, Result, Stream,
};

/// A sample of m₀ arms nearly always has leverages of at most 2d. It is drawn again at most this often.
const MOST_SAMPLES: usize = 20;

/// Phased elimination whose test allows for a known corruption budget C.
///
/// **Rule.** Let m₀ = 4d (max(0, ln ln d) + 18). In phase k = 0, 1, …, let m = 2^(k−1) m₀. Let ζ be a design on at most m₀ of the arms
/// that are left, under which each has a leverage of at most 2d. Play each arm of ζ's support ⌈m max(ζ(x), 1/m₀)⌉ times, and fit least squares to this phase alone.
/// Keep the arms whose estimated gap is at most 4d √(ln(T/δ)/m) + 4 √(2d) m₀ C / m.
///
/// **Reference.** Bogunovic, Losalka, Krause and Scarlett, AISTATS 2021. The rule and the bounds are those that Wei, Dann and Zimmert, ALT 2022,
/// give for it in their Algorithm 5 and Lemma 29. They hold for a `radius_multiplier` of at least 1.
///
/// **Departures.** ζ is the G-optimal design, or m₀ arms drawn from it if its support is larger. A phase's plays come in random order.
/// `budget` is 0 unless you give it. With these constants it drops arms very late: at d = 5 and C = 1,000, a gap of 0.2 needs m > 2·10⁷.
///
/// **Cost.** O(K) a round, and O(log T) designs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RobustPhasedElimination {
    /// C.
    pub budget: f64,
    /// δ; 1/T if `None`.
    pub delta: Option<f64>,
    /// A factor on the largest gap that is kept.
    pub radius_multiplier: Multiplier,
}

impl Kind for RobustPhasedElimination {
    const NAME: &'static str = "robust-phased-elimination";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "phased elimination for a known corruption budget (Bogunovic et al. 2021)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("budget", "C, the corruption that it allows for"),
        super::HORIZON_DELTA,
        Parameter::optional("radius_multiplier", "a factor on the largest gap that is kept")
            .tuned(1e-5, 1.0),
    ];

    fn check(&self) -> Result<()> {
        require_bound("budget", self.budget)?;
        require_probability("delta", self.delta.unwrap_or(0.5))
    }
}

impl Algorithm for RobustPhasedElimination {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
        let dimension = arms.dimension() as f64;
        Ok(Box::new(Run {
            phases: Elimination::new(arms)?,
            settings: self.clone(),
            dimension,
            confidence: libm::log(horizon / self.delta.unwrap_or(1.0 / horizon)),
            support: 4.0 * dimension * (libm::log(libm::log(dimension)).max(0.0) + 18.0),
            length: 0.0,
            weights: vec![0.0; arms.count()],
        }))
    }

    fn guarantees(&self) -> Guarantees {
        let corrupted = Bound::proved(
            "Õ(d² log T / Δ + d√d C log T)",
            r"\tilde O(d^2\log T/\Delta+d\sqrt{d}C\log T)",
        )
        .filter(|_| self.budget > 0.0);
        Guarantees {
            source: "Bogunovic et al. 2021, Wei et al. 2022".into(),
            stochastic: corrupted
                .clone()
                .or(Bound::proved("Õ(d² log T / Δ)", r"\tilde O(d^2\log T/\Delta)")),
            corrupted,
            needs_bounded_losses: true,
            needs_unique_best: true,
            needs_weak_attacker: true,
            caveat: Some(
                "C is the budget that it is told, and it has no bound under a larger one".into(),
            ),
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
    settings: RobustPhasedElimination,
    dimension: f64,
    /// ln(T/δ).
    confidence: f64,
    /// m₀, m and ζ.
    support: f64,
    length: f64,
    weights: Vec<f64>,
}

impl Run {
    #[cold]
    fn begin_phase(&mut self, stream: &mut Stream) {
        self.phases.begin_phase();
        self.length = (2.0 * self.length).max(self.support / 2.0);
        self.weights.copy_from_slice(&self.phases.design);
        if self.weights.iter().filter(|&&weight| weight > 0.0).count() as f64 > self.support {
            self.sample_design(stream);
        }
        let plays = |weight: f64| {
            if weight > 0.0 { self.length * weight.max(1.0 / self.support) } else { 0.0 }
        };
        self.phases.quota.set(|arm| plays(self.weights[arm]));
    }

    fn sample_design(&mut self, stream: &mut Stream) {
        let size = self.support.floor();
        for _ in 0..MOST_SAMPLES {
            self.weights.fill(0.0);
            (0..size as usize)
                .for_each(|_| self.weights[sample(&self.phases.design, stream)] += 1.0 / size);
            if self.phases.max_leverage(&self.weights) <= 2.0 * self.dimension {
                return;
            }
        }
    }

    fn largest_gap(&self) -> f64 {
        let noise = 4.0 * self.dimension * (self.confidence / self.length).sqrt();
        let corruption =
            4.0 * (2.0 * self.dimension).sqrt() * self.support * self.settings.budget / self.length;
        (noise + corruption) * self.settings.radius_multiplier
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.phases.quota.is_met() {
            self.begin_phase(stream);
        }
        self.phases.quota.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        if self.phases.add(arm, loss) {
            self.phases.eliminate(self.largest_gap());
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
    use crate::algorithms::testing::{basis, counts, plays, problem};

    #[test]
    fn the_phase_that_drops_an_arm_worked_by_hand() {
        // d = 2, so m₀ = 144 and m = 72, 144, …. ln(T/δ) = 18.4, so a gap of 1 needs m > 64 · 18.4, which 2,304 is.
        // With C = 1 the limit at 2,304 is 0.72 + 0.5, and at 4,608 it is 0.51 + 0.25.
        for (budget, last) in [(0.0, 2304), (1.0, 4608)] {
            let settings = RobustPhasedElimination { budget, ..Default::default() };
            let played = plays(&settings, &basis(2, 10_000), 10_000, |_, arm| arm as f64);
            assert!(counts(&played, 2)[1].abs_diff(last - 36) <= 7, "{:?}", counts(&played, 2));
        }
    }

    #[test]
    fn a_phase_uses_at_most_m0_arms() {
        let circle = Vec::from_iter(
            (0..500).map(|step| f64::from(step) / 80.0).map(|angle| [angle.cos(), angle.sin()]),
        );
        let arms = problem(&Vec::from_iter(circle.iter().map(|point| &point[..])), 10_000);
        let settings = RobustPhasedElimination::default();
        let first = counts(&plays(&settings, &arms, 10_000, |_, _| 0.0)[5500..9000], 500);
        assert!((100..=144).contains(&first.iter().filter(|&&plays| plays > 0).count()));
    }
}
