use serde::{Deserialize, Serialize};

use crate::blocks::{LogisticArms, Minimiser, Observation, OnlineLogistic, logistic};
use crate::catalogue::{Kind, Multiplier, Parameter, require_positive, require_probability};
use crate::{Algorithm, Guarantees, Offer, Policy, Problem, Result, Stream};

/// Optimism for the logistic link, at a cost that does not grow with the rounds.
///
/// **Idea.** Take one step on the log-loss ℓ of each outcome, and learn the radius from how well θ predicts.
///
/// **Rule.** Let μ(z) = 1/(1 + e⁻ᶻ). Start from θ = 0, W = λI and C = 0. Play the x that minimises
/// μ(⟨x, θ⟩) − r ‖x‖_{W⁻¹}, where r² = 2λS² + (1 + S)²γ + C and γ = √λ/2 + (2/√λ) ln(2√(1 + t/(4λ))/δ).
/// After the outcome y, the new θ minimises ½‖θ − θ_old‖²_W + ℓ(θ; y) on ‖θ‖ ≤ S, and θ̄ minimises
/// ½‖θ̄ − θ‖²_W + ℓ(θ̄; 0) + ℓ(θ̄; 1) on the same ball. Add 2(1 + S)(ℓ(θ̄; y) − ℓ(θ; y)) − ½‖θ − θ̄‖_W to C,
/// and then μ′(⟨x, θ⟩) x xᵀ to W.
///
/// **Reference.** Faury, Abeille, Jun and Calauzènes, AISTATS 2022. The rule is that of the authors' code,
/// louisfaury/logistic_bandit, and was not compared with the paper's text. So no bound is printed.
///
/// **Departures.** It minimises losses, and y is the loss after its range is mapped to [0, 1]. Both steps are
/// solved to a relative error of 10⁻⁹, where the code takes a few gradient steps. The code stops with an error
/// if μ′ at θ̄ is over twice μ′ at θ, and this goes on. A negative r² counts as 0. The code has no default
/// for δ or S, and here they are those of `oful`.
///
/// **Cost.** O(Kd²), and O(d³) more while θ is on the edge of the ball.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EcoLog {
    /// λ, the regulariser.
    pub ridge: f64,
    /// δ, the chance of failure that is allowed.
    pub delta: f64,
    /// S, a bound on ‖θ‖.
    pub norm_bound: f64,
    /// A factor on r.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

impl Default for EcoLog {
    fn default() -> Self {
        Self { ridge: 1.0, delta: 0.01, norm_bound: 1.0, radius_multiplier: Multiplier::default() }
    }
}

impl Kind for EcoLog {
    const NAME: &'static str = "ecolog";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "optimism for the logistic link, with online steps (Faury et al. 2022)";
    const PARAMETERS: &'static [Parameter] =
        &[super::DELTA, super::RIDGE, super::NORM_BOUND, super::RADIUS_MULTIPLIER];

    fn check(&self) -> Result<()> {
        require_positive("ridge", self.ridge)?;
        require_probability("delta", self.delta)?;
        require_positive("norm_bound", self.norm_bound)
    }
}

impl Algorithm for EcoLog {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, zeros) = (LogisticArms::new(problem), vec![0.0; problem.arms().dimension()]);
        Ok(Box::new(Run {
            settings: self.clone(),
            online: OnlineLogistic::new(&arms, self.ridge, self.norm_bound),
            arms,
            minimiser: Minimiser::new(problem.arms().count()),
            theta: zeros.clone(),
            other: zeros,
            surplus: 0.0,
            round: 1.0,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees { norm_bound: Some(self.norm_bound), ..Guarantees::default() }
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        LogisticArms::warning(problem)
    }
}

struct Run {
    settings: EcoLog,
    arms: LogisticArms,
    online: OnlineLogistic,
    minimiser: Minimiser,
    theta: Vec<f64>,
    /// Room for θ_old and for θ̄.
    other: Vec<f64>,
    /// C.
    surplus: f64,
    round: f64,
}

impl Run {
    fn radius(&self) -> f64 {
        let EcoLog { ridge, delta, norm_bound: bound, radius_multiplier } = self.settings;
        let log = libm::log(2.0 * (1.0 + self.round / (4.0 * ridge)).sqrt() / delta);
        let gamma = ridge.sqrt() / 2.0 + 2.0 / ridge.sqrt() * log;
        let square =
            2.0 * ridge * bound * bound + (1.0 + bound) * (1.0 + bound) * gamma + self.surplus;
        square.max(0.0).sqrt() * radius_multiplier
    }
}

fn log_loss(z: f64, outcome: f64) -> f64 {
    z.max(0.0) + libm::log1p(libm::exp(-z.abs())) - outcome * z
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.arms.offer.copy_from(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        let (radius, products) = (self.radius(), self.arms.offer.means(&self.theta));
        for (arm, (score, z)) in self.minimiser.scores_mut().iter_mut().zip(products).enumerate() {
            score[0] = logistic(z) - radius * self.online.width(self.arms.get(arm));
        }
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let (arm, outcome) = (self.arms.get(arm), self.arms.outcome(loss));
        self.other.copy_from_slice(&self.theta);
        let z = self.online.step(
            &self.other,
            Observation { arm, count: 1.0, total: outcome },
            &mut self.theta,
        );
        let z_bar = self.online.step(
            &self.theta,
            Observation { arm, count: 2.0, total: 1.0 },
            &mut self.other,
        );
        self.other.iter_mut().zip(&self.theta).for_each(|(bar, entry)| *bar -= entry);
        let gain = log_loss(z_bar, outcome) - log_loss(z, outcome);
        self.surplus +=
            2.0 * (1.0 + self.settings.norm_bound) * gain - self.online.length(&self.other) / 2.0;
        self.online.add(arm, z);
        self.round += 1.0;
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.minimiser.last_distribution(probabilities);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.arms.in_given_coordinates(&self.theta)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, bisect, distribution_after, mu};

    #[test]
    fn second_round_worked_by_hand_inside_the_ball_and_on_its_edge() {
        for norm_bound in [1.0, 0.25] {
            // Arm 0 has the outcome 0. With W = 1, θ = −μ(θ), and θ̄ − θ = 1 − 2μ(θ̄).
            let theta = bisect(-1.0, 0.0, |theta| theta + mu(theta)).max(-norm_bound);
            let bar = bisect(-1.0, 0.0, |bar| bar - theta + 2.0 * mu(bar) - 1.0);
            let gain = (1.0 - mu(theta)).ln() - (1.0 - mu(bar)).ln();
            let surplus = 2.0 * (1.0 + norm_bound) * gain - (bar - theta) / 2.0;
            let gamma = 0.5 + 2.0 * (200.0 * 1.5f64.sqrt()).ln();
            let radius =
                (2.0 * norm_bound * norm_bound + (1.0 + norm_bound).powi(2) * gamma + surplus)
                    .sqrt();
            // The scores are μ(θ) − r/√(1 + μ′(θ)) and ½ − r.
            let width = 1.0 / (1.0 + mu(theta) * mu(-theta)).sqrt();
            let level = (0.5 - mu(theta)) / (radius * (1.0 - width));
            let after = |factor: f64| {
                let radius_multiplier = (level * factor).try_into().unwrap();
                let algorithm = EcoLog { norm_bound, radius_multiplier, ..EcoLog::default() };
                distribution_after(&algorithm, &basis(2, 10), &[(0, -1.0)])
            };
            assert_eq!((after(1.0 - 1e-7), after(1.0 + 1e-7)), (vec![1.0, 0.0], vec![0.0, 1.0]));
        }
    }
}
