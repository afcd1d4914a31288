use serde::{Deserialize, Serialize};

use crate::blocks::identification::{
    Criterion, Phases, SubsetDesign, design_for, number_of_phases,
};
use crate::catalogue::Kind;
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

/// Best-arm identification with a fixed budget, by elimination.
///
/// **Idea.** In each phase, drop the worst arms until the rest are half as hard to tell apart.
///
/// **Rule.** Let ρ(Z) be the value of the XY design of the arms Z, and E = ⌈log₂ ρ(all arms)⌉. There are E phases of
/// ⌊T/E⌋ rounds, and the last takes the remainder. Play the rounded XY design of the active arms in random order,
/// and fit least squares on this phase alone. Keep the largest set of best arms whose ρ is at most half the old
/// one. Name the best active arm.
///
/// **Reference.** Katz-Samuels, Jain, Karnin and Jamieson, NeurIPS 2020, only as the code of Xiong et al. 2024
/// restates it, in FFTypeZero/bobw_linear.
///
/// **Departures.** It minimises losses, and breaks ties at random. The designs are certified, where the code
/// takes a fixed number of Frank–Wolfe steps. Those overestimate the ρ of a small set most, so the code drops
/// a set whose ρ is exactly half the old one, and this keeps it. E and the length of a phase are at least 1.
///
/// **Cost.** O(K), and O(E log K) designs in a run, which the runs share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peace {}

impl Kind for Peace {
    const NAME: &'static str = "peace";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "names the best arm by halving the XY value of the active arms (Katz-Samuels et al. 2020)";
}

impl Algorithm for Peace {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let count = number_of_phases(problem.arms())?.min(problem.horizon());
        Ok(Box::new(Run {
            phases: Phases::new(problem.arms())?,
            head: problem.arms().distinct().collect(),
            phases_left: count,
            length: problem.horizon() / count,
            remainder: problem.horizon() % count,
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
    head: Vec<usize>,
    phases_left: u64,
    length: u64,
    remainder: u64,
}

impl Run {
    #[cold]
    fn begin_phase(&mut self) {
        if self.phases_left == 0 || self.phases.active.len() == 1 {
            return self.phases.commit();
        }
        self.phases_left -= 1;
        let rounds = self.length + if self.phases_left == 0 { self.remainder } else { 0 };
        let design = design_for(&self.phases.arms, Criterion::Xy, &self.phases.active);
        self.phases.begin_rounded(&design, rounds as f64);
    }

    #[cold]
    fn eliminate(&mut self) {
        self.phases.end();
        let value = |subset: &[usize]| design_for(&self.phases.arms, Criterion::Xy, subset).value;
        // A value of exactly half must pass, whatever the solver's error.
        let allowed = value(&self.phases.active) / 2.0 * (1.0 + 2.0 * SubsetDesign::TOLERANCE);
        // A longer head never has a lower value.
        let (mut passes, mut fails) = (1, self.phases.active.len());
        while passes + 1 < fails {
            let middle = passes.midpoint(fails);
            self.phases.write_best(middle, &mut self.head);
            *(if value(&self.head) <= allowed { &mut passes } else { &mut fails }) = middle;
        }
        self.phases.keep_best(passes);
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, counts, plays};

    #[test]
    fn the_phases_worked_by_hand() {
        // For k arms of a basis ρ = 2k. So E = 4, and 8 arms become 4, then 2, then 1.
        let played = plays(&Peace {}, &basis(8, 99), 99, |_, arm| {
            [3.0, 7.0, 1.0, 6.0, 0.0, 5.0, 2.0, 4.0][arm]
        });
        let found =
            Vec::from_iter([0..24, 24..48, 48..72, 72..99].map(|phase| counts(&played[phase], 8)));
        assert_eq!(
            found,
            [
                [3; 8],
                [6, 0, 6, 0, 6, 0, 6, 0],
                [0, 0, 12, 0, 12, 0, 0, 0],
                [0, 0, 0, 0, 27, 0, 0, 0]
            ]
        );
    }
}
