use serde::{Deserialize, Serialize};

use crate::blocks::identification::{Ranking, design_of_all};
use crate::blocks::{Ellipsoid, Minimiser, Ridge};
use crate::catalogue::{Kind, Parameter};
use crate::{Algorithm, Arms, Guarantees, Policy, Problem, Result, Stream};

/// Best-arm identification with a fixed confidence, without adapting.
///
/// **Idea.** Follow the design that tells all pairs of arms apart equally well, until the best arm is clear.
///
/// **Rule.** Let p be the XY design of all arms. Play the arm x with the lowest n_x/p_x, where n_x counts its plays.
/// Let θ̂ be the ridge estimate, V = λI + Σ x xᵀ, and x̂ the arm that minimises ⟨x, θ̂⟩. Stop when
/// ⟨x − x̂, θ̂⟩ > C ‖x − x̂‖_{V⁻¹} for every other arm x. The proved threshold is
/// C = R √(2 ln(1/δ) + d ln(1 + tL²/(λd))) + √λ S, where L is the longest arm's length. `threshold = "heuristic"`
/// gives C = R √(2 ln((1 + ln t)/δ)), which has no proof.
///
/// **Reference.** Soare, Lazaric and Munos, NeurIPS 2014, only as Degenne, Ménard, Shang and Valko, ICML 2020,
/// restate it. The stopping rule and both thresholds are from the second paper.
///
/// **Departures.** It minimises losses, and breaks ties at random. The paper has R = 1. If the run goes on after
/// the stop, it plays the arm that it names.
///
/// **Cost.** O(Kd + d²).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct XyStatic {
    /// δ, the allowed chance of naming a wrong arm.
    pub delta: f64,
    /// λ, the regulariser.
    pub ridge: f64,
    /// S, a bound on ‖θ‖.
    pub norm_bound: f64,
    /// R, the scale of the noise. With `None`, it is the problem's.
    pub noise_bound: Option<f64>,
    /// The formula for C.
    pub threshold: Threshold,
}

impl Default for XyStatic {
    fn default() -> Self {
        Self {
            delta: 0.05,
            ridge: 1.0,
            norm_bound: 1.0,
            noise_bound: None,
            threshold: Threshold::default(),
        }
    }
}

impl Kind for XyStatic {
    const NAME: &'static str = "xy-static";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "follows one XY design until it is sure of the best arm (Soare et al. 2014)";
    const PARAMETERS: &'static [Parameter] = &[
        super::RISK,
        super::FIXED_RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("threshold", "\"proved\" or \"heuristic\""),
    ];

    fn check(&self) -> Result<()> {
        Ellipsoid::check(self.ridge, self.delta, self.norm_bound, self.noise_bound)
    }
}

impl Algorithm for XyStatic {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, zeros) = (problem.arms(), vec![0.0; problem.arms().count()]);
        Ok(Box::new(Run {
            weights: design_of_all(arms)?.weights.clone(),
            arms: arms.clone(),
            regression: Ridge::new(arms, self.ridge),
            ellipsoid: Ellipsoid::new(
                problem,
                self.ridge,
                self.delta,
                self.norm_bound,
                self.noise_bound,
            ),
            heuristic: (self.threshold == Threshold::Heuristic)
                .then(|| (self.noise_bound.unwrap_or(problem.noise_bound()), self.delta)),
            minimiser: Minimiser::new(arms.count()),
            ranking: Ranking::new(arms.count()),
            plays: zeros.clone(),
            distances: zeros,
            rounds: 0.0,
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

/// The formula for [`XyStatic`]'s threshold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Threshold {
    /// The chance of an error is proved to be at most δ.
    #[default]
    Proved,
    /// The smaller one that experiments often use.
    Heuristic,
}

struct Run {
    arms: Arms,
    weights: Vec<f64>,
    regression: Ridge,
    ellipsoid: Ellipsoid,
    /// R and δ, if the threshold is the heuristic one.
    heuristic: Option<(f64, f64)>,
    minimiser: Minimiser,
    ranking: Ranking,
    plays: Vec<f64>,
    distances: Vec<f64>,
    rounds: f64,
    best: usize,
    has_stopped: bool,
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.ranking.draw_once(stream);
        for (arm, score) in self.minimiser.scores_mut().iter_mut().enumerate() {
            score[0] = match self.has_stopped {
                true => f64::from(arm != self.best),
                // In single precision, weights that differ only by the solver's error are equal.
                false if self.weights[arm] > 0.0 => {
                    self.plays[arm] / f64::from(self.weights[arm] as f32)
                }
                false => f64::INFINITY,
            };
        }
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        if self.has_stopped {
            return;
        }
        self.regression.add(arm, loss);
        self.plays[arm] += 1.0;
        self.rounds += 1.0;
        self.best = self.ranking.best(self.regression.arm_means(), 0..self.plays.len());
        self.regression.distances_from(self.best, &mut self.distances);
        let threshold = match self.heuristic {
            Some((noise, delta)) => {
                noise * (2.0 * libm::log((1.0 + libm::log(self.rounds)) / delta)).sqrt()
            }
            None => self.ellipsoid.radius(self.rounds),
        };
        let (means, best) = (self.regression.arm_means(), self.arms.first_copy(self.best));
        let mut others = self.arms.distinct().filter(|&arm| arm != best);
        self.has_stopped =
            others.all(|arm| means[arm] - means[best] > threshold * self.distances[arm].sqrt());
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
    use crate::algorithms::testing::{basis, stop_of};

    #[test]
    fn the_stop_worked_by_hand_with_both_thresholds() {
        // After 20 plays of each arm, the estimated gap is 20Δ/21, and ‖x − x̂‖² = 2/21. The paper's rule is
        // gap²/(2‖x − x̂‖²) > β.
        let proved = ((20f64.ln() + 21f64.ln()).sqrt() + 0.5f64.sqrt()).powi(2);
        for (threshold, beta) in
            [(Threshold::Proved, proved), (Threshold::Heuristic, (20.0 * (1.0 + 40f64.ln())).ln())]
        {
            let level = (2.0 * beta * 2.0 / 21.0).sqrt() * 21.0 / 20.0;
            let algorithm = XyStatic { threshold, ..XyStatic::default() };
            let stop = |gap: f64| stop_of(&algorithm, &basis(2, 100), &[gap / 2.0, -gap / 2.0]);
            assert_eq!([stop(level + 1e-6), stop(level - 1e-6)], [Some((40, 1)), Some((41, 1))]);
        }
    }
}
