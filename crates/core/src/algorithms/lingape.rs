use serde::{Deserialize, Serialize};

use crate::blocks::identification::Ranking;
use crate::blocks::{Ellipsoid, Minimiser, Ridge};
use crate::catalogue::{Kind, Parameter, require_bound};
use crate::{Algorithm, Arms, Guarantees, Policy, Problem, Result, Stream};

/// Best-arm identification with a fixed confidence, which adapts in every round.
///
/// **Idea.** Find the arm that could most beat the leader, and play whichever arm says most about their difference.
///
/// **Rule.** Play each arm once. Let θ̂ be the ridge estimate, V = λI + Σ x xᵀ, and
/// C = R √(2 ln(1/δ) + ln(det V / λᵈ)) + √λ S. Let x_i minimise ⟨x, θ̂⟩, and let x_j be the other arm that maximises
/// B = ⟨x_i − x_j, θ̂⟩ + C ‖x_i − x_j‖_{V⁻¹}. Stop if B ≤ ε, and name x_i. Otherwise play the arm a that minimises
/// ‖x_i − x_j‖ under (V + aaᵀ)⁻¹.
///
/// **Reference.** Xu, Honda and Sugiyama, AISTATS 2018, with their greedy rule for choosing the arm.
///
/// **Departures.** It minimises losses, and breaks ties at random. If the run goes on after the stop, it plays
/// the arm that it names. With ε > 0 it may name any arm within ε of the best, but the measure `"error"` still counts
/// that as wrong.
///
/// **Cost.** O(Kd + d²).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LinGapE {
    /// δ, the allowed chance of naming a wrong arm.
    pub delta: f64,
    /// λ, the regulariser.
    pub ridge: f64,
    /// S, a bound on ‖θ‖.
    pub norm_bound: f64,
    /// R, the scale of the noise. With `None`, it is the problem's.
    pub noise_bound: Option<f64>,
    /// ε, the gap that the named arm may have.
    pub epsilon: f64,
}

impl Default for LinGapE {
    fn default() -> Self {
        Self { delta: 0.05, ridge: 1.0, norm_bound: 1.0, noise_bound: None, epsilon: 0.0 }
    }
}

impl Kind for LinGapE {
    const NAME: &'static str = "lingape";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "plays what best separates the two leading arms, until it is sure (Xu et al. 2018)";
    const PARAMETERS: &'static [Parameter] = &[
        super::RISK,
        super::FIXED_RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("epsilon", "ε, the gap that the named arm may have"),
    ];

    fn check(&self) -> Result<()> {
        require_bound("epsilon", self.epsilon)?;
        Ellipsoid::check(self.ridge, self.delta, self.norm_bound, self.noise_bound)
    }
}

impl Algorithm for LinGapE {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, zeros) = (problem.arms(), vec![0.0; problem.arms().count()]);
        arms.require_fixed()?;
        Ok(Box::new(Run {
            arms: arms.clone(),
            regression: Ridge::new(arms, self.ridge),
            ellipsoid: Ellipsoid::new(
                problem,
                self.ridge,
                self.delta,
                self.norm_bound,
                self.noise_bound,
            ),
            epsilon: self.epsilon,
            minimiser: Minimiser::new(arms.count()),
            ranking: Ranking::new(arms.count()),
            with_best: zeros.clone(),
            with_rival: zeros,
            unplayed: arms.count(),
            best: 0,
            has_stopped: false,
        }))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees { norm_bound: Some(self.norm_bound), ..Guarantees::default() }
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.ridge, problem)
    }

    fn cost(&self, arms: &Arms) -> f64 {
        2.0 * super::regression::lone_ridge_cost(arms)
    }
}

struct Run {
    arms: Arms,
    regression: Ridge,
    ellipsoid: Ellipsoid,
    epsilon: f64,
    /// It holds the scores for the next round. At the start they say which arms have been played.
    minimiser: Minimiser,
    ranking: Ranking,
    /// xᵀV⁻¹x_i and xᵀV⁻¹x_j for each arm x.
    with_best: Vec<f64>,
    with_rival: Vec<f64>,
    unplayed: usize,
    best: usize,
    has_stopped: bool,
}

impl Run {
    /// x_j, unless B ≤ ε.
    fn rival(&mut self) -> Option<usize> {
        self.regression.arm_covariances(self.best, &mut self.with_best);
        let radius = self.ellipsoid.radius_given(self.regression.log_determinant())[0];
        let (means, variances) = (self.regression.arm_means(), self.regression.arm_variances());
        // These are −B, so the ranking gives the highest B.
        for (arm, margin) in self.with_rival.iter_mut().enumerate() {
            let square = variances[arm] + variances[self.best] - 2.0 * self.with_best[arm];
            *margin = means[arm] - means[self.best] - radius * square.max(0.0).sqrt();
        }
        let best = self.arms.first_copy(self.best);
        let mut others = self.arms.distinct().filter(|&arm| arm != best).peekable();
        others.peek()?;
        Some(self.ranking.best(&self.with_rival, others))
            .filter(|&rival| -self.with_rival[rival] > self.epsilon)
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.ranking.draw_once(stream);
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        if self.has_stopped {
            return;
        }
        self.regression.add(arm, loss);
        self.best = self.ranking.best(self.regression.arm_means(), 0..self.arms.count());
        if self.unplayed > 0 {
            self.unplayed -= usize::from(
                std::mem::replace(&mut self.minimiser.scores_mut()[arm][0], 1.0) == 0.0,
            );
        }
        if self.unplayed > 0 {
            return;
        }
        let rival = self.rival();
        self.has_stopped = rival.is_none();
        if let Some(rival) = rival {
            self.regression.arm_covariances(rival, &mut self.with_rival);
        }
        for (arm, score) in self.minimiser.scores_mut().iter_mut().enumerate() {
            // A play of this arm would lower ‖x_i − x_j‖² by this much.
            let gain = (self.with_best[arm] - self.with_rival[arm]).powi(2)
                / (1.0 + self.regression.arm_variances()[arm]);
            score[0] = if self.has_stopped { f64::from(arm != self.best) } else { -gain };
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.minimiser.last_distribution(probabilities);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.regression.estimate(0)
    }

    fn recommend(&self) -> Option<usize> {
        Some(self.best)
    }

    fn has_stopped(&self) -> bool {
        self.has_stopped
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{after, basis, distribution_after, problem};

    #[test]
    fn the_stop_and_a_play_worked_by_hand() {
        // After one play of each of two arms, V = 2I, so B = −y/2 + C with C = √(2 ln 20 + ln 4) + 1.
        let level = 2.0 * ((2.0 * 20f64.ln() + 4f64.ln()).sqrt() + 1.0);
        let stops =
            |loss| after(&LinGapE::default(), &basis(2, 10), &[(0, 0.0), (1, loss)]).has_stopped();
        assert_eq!([stops(level + 1e-9), stops(level - 1e-9)], [true, false]);

        // Arms 0 and 2 lead, and they differ along arm 1. So that is played, although it is the worst.
        let arms = problem(&[&[1.0, 0.0], &[0.0, 1.0], &[1.0, 0.1]], 10);
        let history = [(0, -20.0), (1, 0.1), (2, -20.0)];
        assert_eq!(distribution_after(&LinGapE::default(), &arms, &history), [0.0, 1.0, 0.0]);
    }
}
