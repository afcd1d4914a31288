use serde::{Deserialize, Serialize};

use crate::blocks::identification::{Criterion, Phases, design_for, design_of_all};
use crate::catalogue::{Kind, Parameter, require_bound, require_probability};
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

/// No run is this long, and whole numbers of this size are still exact.
const LONGEST_PHASE: f64 = 1e13;

/// Best-arm identification with a fixed confidence, by elimination.
///
/// **Idea.** In each phase, measure the differences of the active arms twice as exactly as before.
///
/// **Rule.** In phase j = 1, 2, …, let δ_j = δ/j². Take the XY design of the active arms, with the value ρ and s arms
/// in its support. Play its rounding in random order for max(⌈2.2 · 4ʲ R²ρ ln(2K²/δ_j)⌉, 20s) rounds, and fit least
/// squares on this phase alone. Drop each arm that another beats by more than R ‖y‖_{V⁻¹} √(2 ln(2K²/δ_j)), where
/// y is their difference and V = Σ x xᵀ over this phase. Stop when one arm is left.
///
/// **Reference.** Fiez, Jain, Jamieson and Ratliff, NeurIPS 2019. The rule is that of the authors' code,
/// fiezt/Transductive-Linear-Bandit-Code, and was not compared with the paper's text.
///
/// **Departures.** It minimises losses. The code has R = 1, and here R is at least 0.001. The designs are
/// certified, where the code takes Frank–Wolfe steps. If the run goes on after the stop, it plays the arm that it names.
/// Before the stop, it names the best arm of the last whole phase. During the first phase, that name has no meaning.
///
/// **Cost.** O(K), and O(K²d²) and one design in each phase. The runs share the designs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rage {
    /// δ, the allowed chance of naming a wrong arm.
    pub delta: f64,
    /// R, the scale of the noise. With `None`, it is the problem's.
    pub noise_bound: Option<f64>,
}

impl Default for Rage {
    fn default() -> Self {
        Self { delta: 0.05, noise_bound: None }
    }
}

impl Kind for Rage {
    const NAME: &'static str = "rage";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "eliminates arms until it is sure of the best (Fiez et al. 2019)";
    const PARAMETERS: &'static [Parameter] = &[super::RISK, super::NOISE_BOUND];

    fn check(&self) -> Result<()> {
        require_probability("delta", self.delta)?;
        require_bound("noise_bound", self.noise_bound.unwrap_or(0.0))
    }
}

impl Algorithm for Rage {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        design_of_all(problem.arms())?;
        let phases = Phases::new(problem.arms())?;
        let count = phases.active.len() as f64;
        Ok(Box::new(Run {
            rivals: phases.active.clone(),
            phases,
            noise: self.noise_bound.unwrap_or(problem.noise_bound()).max(1e-3),
            odds: 2.0 * count * count / self.delta,
            phase: 1.0,
        }))
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        50.0 + arms.count() as f64
    }
}

struct Run {
    phases: Phases,
    rivals: Vec<usize>,
    noise: f64,
    /// 2K²/δ.
    odds: f64,
    phase: f64,
}

impl Run {
    /// ln(2K²/δ_j).
    fn confidence(&self) -> f64 {
        libm::log(self.odds * self.phase * self.phase)
    }

    #[cold]
    fn begin_phase(&mut self) {
        if self.has_stopped() {
            return self.phases.commit();
        }
        let design = design_for(&self.phases.arms, Criterion::Xy, &self.phases.active);
        let needed = 2.2
            * libm::exp2(2.0 * self.phase)
            * self.noise
            * self.noise
            * design.value
            * self.confidence();
        self.phases.begin_rounded(
            &design,
            needed.ceil().max(20.0 * design.support() as f64).min(LONGEST_PHASE),
        );
    }

    #[cold]
    fn eliminate(&mut self) {
        self.phases.end();
        let radius = self.noise * (2.0 * self.confidence()).sqrt();
        let Phases { active, estimates, fit, .. } = &mut self.phases;
        self.rivals.clone_from(active);
        active.retain(|&arm| {
            let mut better = self.rivals.iter().filter(|&&rival| estimates[rival] < estimates[arm]);
            !better
                .any(|&rival| estimates[arm] - estimates[rival] > radius * fit.distance(arm, rival))
        });
        self.phase += 1.0;
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.phases.is_due(stream) {
            self.begin_phase();
        }
        self.phases.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        if self.phases.observe(arm, loss) {
            self.eliminate();
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.phases.distribution(probabilities);
    }

    fn recommend(&self) -> Option<usize> {
        Some(self.phases.best())
    }

    fn has_stopped(&self) -> bool {
        self.phases.active.len() == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, stop_of};

    #[test]
    fn the_first_two_phases_worked_by_hand() {
        // ρ = 4, so the phases have ⌈35.2 ln 160⌉ = 179 and ⌈140.8 ln 640⌉ = 910 rounds. The first has 89 and 90 plays.
        let level = ((1.0 / 89.0 + 1.0 / 90.0) * 2.0 * 160f64.ln()).sqrt();
        let stop = |gap: f64| stop_of(&Rage::default(), &basis(2, 2000), &[gap, 0.0]);
        assert_eq!([stop(level + 1e-6), stop(level - 1e-6)], [Some((179, 1)), Some((1089, 1))]);
    }
}
