use serde::{Deserialize, Serialize};

use crate::blocks::identification::ImportanceWeighted;
use crate::catalogue::Kind;
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

/// Best-arm identification with a fixed budget, which stays right when θ moves.
///
/// **Idea.** Never adapt, so that the estimate has no bias even if θ moves.
///
/// **Rule.** Draw every play from the G-optimal design p. With A(p) = Σ p_x x xᵀ, let θ̂ be the mean of
/// A(p)⁻¹ x_t y_t, where y_t is the loss. Name the arm that minimises ⟨x, θ̂⟩.
///
/// **Reference.** Xiong, Camilleri, Fazel, Jain and Jamieson, AISTATS 2024. The rule is that of the authors' code,
/// FFTypeZero/bobw_linear, and was not compared with the paper's text.
///
/// **Departures.** It minimises losses, and breaks ties at random.
///
/// **Cost.** O(log K).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GBai {}

impl Kind for GBai {
    const NAME: &'static str = "g-bai";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "names the best arm after plays from the G-optimal design (Xiong et al. 2024)";
}

impl Algorithm for GBai {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let arms = problem.arms();
        Ok(Box::new(Run(ImportanceWeighted::new(arms, arms.design()?.weights())?)))
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, _: &Arms) -> f64 {
        50.0
    }
}

struct Run(ImportanceWeighted);

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.0.draw(stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.0.observe(arm, loss);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(self.0.chances());
    }

    fn recommend(&self) -> Option<usize> {
        Some(self.0.best())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{after, problem};

    #[test]
    fn an_estimate_worked_by_hand() {
        // The design is (½, ½, 0), so A⁻¹ = 2I. The estimates sum to 2(−1, y), and arm 2 has 0.6 of both.
        let arms = problem(&[&[1.0, 0.0], &[0.0, 1.0], &[0.6, 0.6]], 10);
        let named = |loss| after(&GBai {}, &arms, &[(0, -0.5), (1, loss), (0, -0.5)]).recommend();
        let level = -0.4 / 0.6;
        assert_eq!([named(level + 1e-6), named(level - 1e-6)], [Some(0), Some(2)]);
    }
}
