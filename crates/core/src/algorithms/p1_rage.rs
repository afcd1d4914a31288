use serde::{Deserialize, Serialize};

use crate::blocks::identification::{Criterion, ImportanceWeighted, design_for, number_of_phases};
use crate::catalogue::Kind;
use crate::linalg::least;
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

const MOST_SETS: usize = 15;

/// Best-arm identification with a fixed budget, which adapts to the gaps and stays right when θ moves.
///
/// **Idea.** Never drop an arm. Spend half of the plays on telling the leading arms apart, and draw the rest
/// from the G-optimal design, so that any arm can lead again.
///
/// **Rule.** Estimate θ as `g-bai` does, with each round's own distribution, and start from the G-optimal design.
/// Let ρ be the value of the XY design of all arms, E = ⌈log₂ ρ⌉ and ℓ = ⌊T/E⌋. After the rounds 1, ℓ + 1, 2ℓ + 1 and
/// so on, let Z₀ be all arms, and let Z_i keep the arms of Z_{i−1} whose estimated gap is at most 2⁻ⁱ. Take the XY
/// designs of the first 15 of these sets that have two arms or more. The new distribution is half their mean plus
/// half the G-optimal design.
///
/// **Reference.** Xiong, Camilleri, Fazel, Jain and Jamieson, AISTATS 2024. The rule is that of the authors' code,
/// FFTypeZero/bobw_linear, and was not compared with the paper's text.
///
/// **Departures.** It minimises losses, and breaks ties at random. The designs are certified, where the code
/// takes a fixed number of Frank–Wolfe steps. E and ℓ are at least 1.
///
/// **Cost.** O(log K), and up to 15E designs in a run, which the runs share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct P1Rage {}

impl Kind for P1Rage {
    const NAME: &'static str = "p1-rage";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "names the best arm, adapts, and stays right when θ moves (Xiong et al. 2024)";
}

impl Algorithm for P1Rage {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let (arms, period) =
            (problem.arms(), problem.horizon() / number_of_phases(problem.arms())?);
        let design = arms.design()?.weights().to_vec();
        Ok(Box::new(Run {
            estimator: ImportanceWeighted::new(arms, &design)?,
            subset: arms.distinct().collect(),
            arms: arms.clone(),
            mixture: design.clone(),
            design,
            period: period.max(1),
            rounds: 0,
            next_update: 1,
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
    arms: Arms,
    estimator: ImportanceWeighted,
    /// The G-optimal design.
    design: Vec<f64>,
    subset: Vec<usize>,
    mixture: Vec<f64>,
    period: u64,
    rounds: u64,
    next_update: u64,
}

impl Run {
    #[cold]
    fn update(&mut self) {
        let sums = self.estimator.sums();
        let (lowest, mut allowed, mut sets) = (least(sums.iter().copied()), self.rounds as f64, 0);
        self.subset.clear();
        self.subset.extend(self.arms.distinct());
        self.mixture.fill(0.0);
        while sets == 0 || self.subset.len() > 1 && sets < MOST_SETS {
            let design = design_for(&self.arms, Criterion::Xy, &self.subset);
            self.mixture.iter_mut().zip(&design.weights).for_each(|(sum, weight)| *sum += weight);
            (sets, allowed) = (sets + 1, allowed / 2.0);
            self.subset.retain(|&arm| sums[arm] - lowest <= allowed);
        }
        for (chance, weight) in self.mixture.iter_mut().zip(&self.design) {
            *chance = (*chance / sets as f64 + weight) / 2.0;
        }
        self.estimator.set(&self.mixture);
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.estimator.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.estimator.observe(arm, loss);
        self.rounds += 1;
        if self.rounds == self.next_update {
            self.next_update += self.period;
            self.update();
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(self.estimator.chances());
    }

    fn recommend(&self) -> Option<usize> {
        Some(self.estimator.best())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn the_first_update_worked_by_hand() {
        // Arm 0 loses 0.2 with the chance ⅓, so its gap is 0.6 > ½. Z₀ has three arms, and Z₁ to Z₁₄ have two.
        let first = (1.0 / 3.0 / 15.0 + 1.0 / 3.0) / 2.0;
        let found = distribution_after(&P1Rage {}, &basis(3, 30), &[(0, 0.2)]);
        assert_close(&found, &[first, (1.0 - first) / 2.0, (1.0 - first) / 2.0], 1e-5);
        // With a gap of 0.3, it stays in Z₁ too.
        let found = distribution_after(&P1Rage {}, &basis(3, 30), &[(0, 0.1)]);
        assert_close(&found[..1], &[(2.0 / 3.0 / 15.0 + 1.0 / 3.0) / 2.0], 1e-5);
    }
}
