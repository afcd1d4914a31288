use serde::{Deserialize, Serialize};

use crate::blocks::identification::{Criterion, Phases, design_for};
use crate::catalogue::Kind;
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

/// Best-arm identification with a fixed budget, by successive halving.
///
/// **Idea.** In each phase, halve the number of arms, and with it the dimension that they span.
///
/// **Rule.** Let E = ⌈log₂ d⌉ and m = (T − min(K, d(d + 1)/2) − Σ_{r=1}^{E−1} ⌈d/2ʳ⌉)/E. In phase r, take the G-optimal
/// design p of the active arms, in their span. Play each arm x of them ⌈m p_x⌉ times in random order, fit least
/// squares on this phase alone, and keep the best ⌈d/2ʳ⌉. Name the best active arm.
///
/// **Reference.** Yang and Tan, NeurIPS 2022, only as the code of Xiong et al. 2024 restates it, in
/// FFTypeZero/bobw_linear.
///
/// **Departures.** It minimises losses, and breaks ties at random. E and m are at least 1. If the rounds end
/// within a phase, it fits the plays that it has.
///
/// **Cost.** O(K), and E designs in a run, which the runs share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OdLinBai {}

impl Kind for OdLinBai {
    const NAME: &'static str = "od-linbai";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "names the best arm by halving the dimension of the active arms (Yang and Tan 2022)";
}

impl Algorithm for OdLinBai {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let phases = Phases::new(problem.arms())?;
        let dimension = problem.arms().dimension();
        let count = dimension.next_power_of_two().ilog2().max(1);
        let later: usize = (1..count).map(|phase| dimension.div_ceil(1 << phase)).sum();
        let spare = phases.active.len().min(dimension * (dimension + 1) / 2) + later;
        Ok(Box::new(Run {
            phases,
            length: ((problem.horizon() as f64 - spare as f64) / f64::from(count)).max(1.0),
            kept: dimension,
            rounds_left: problem.horizon(),
        }))
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, _: &Arms) -> f64 {
        50.0
    }
}

struct Run {
    phases: Phases,
    /// m.
    length: f64,
    /// ⌈d/2ʳ⌉ after r phases.
    kept: usize,
    rounds_left: u64,
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.phases.is_due(stream) {
            if self.phases.active.len() == 1 {
                self.phases.commit();
            } else {
                let design = design_for(&self.phases.arms, Criterion::G, &self.phases.active);
                // The solver's error must not round a whole number up.
                self.phases.begin(|arm| self.length * design.weights[arm] * (1.0 - 1e-8));
            }
        }
        self.phases.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.rounds_left = self.rounds_left.wrapping_sub(1);
        if self.phases.observe(arm, loss) || self.rounds_left == 0 {
            self.phases.end();
            self.kept = self.kept.div_ceil(2);
            self.phases.keep_best(self.kept);
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.phases.distribution(probabilities);
    }

    fn recommend(&self) -> Option<usize> {
        Some(self.phases.best())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, counts, plays};

    #[test]
    fn the_phases_worked_by_hand() {
        // d = K = 5, so E = 3 and m = (100 − 5 − 3 − 2)/3 = 30. The phases have 5, 3 and 2 arms.
        let played =
            plays(&OdLinBai {}, &basis(5, 100), 100, |_, arm| [2.0, 4.0, 0.0, 3.0, 1.0][arm]);
        let found =
            Vec::from_iter([0..30, 30..60, 60..90, 90..100].map(|phase| counts(&played[phase], 5)));
        assert_eq!(found, [[6; 5], [10, 0, 10, 0, 10], [0, 0, 15, 0, 15], [0, 0, 10, 0, 0]]);
    }
}
