use serde::{Deserialize, Serialize};

use crate::blocks::{LogisticArms, LogisticFit, Minimiser, Ridge, logistic, logistic_slope};
use crate::catalogue::{Kind, Multiplier, Parameter, require_positive, require_probability};
use crate::{Algorithm, Guarantees, Offer, Policy, Problem, Result, Stream};

/// θ̂ is fitted after each of the first rounds, and from then on after every fifth.
const EAGER_ROUNDS: u64 = 200;
const PERIOD: u64 = 5;
/// On arms that change, a longer run takes minutes.
const SLOW_HORIZON: u64 = 50_000;

/// Optimism for the logistic link, around the estimate of highest likelihood.
///
/// **Idea.** Fit θ to the whole history, and add a bonus that allows for the flattest part of the link.
///
/// **Rule.** Let μ(z) = 1/(1 + e⁻ᶻ), V = λI + Σ x xᵀ and κ = 1/μ′(SL), where L is the longest arm's length.
/// θ̂ minimises the log-loss of all outcomes plus λ‖θ‖²/2. It gets five Newton steps after each of the first 200
/// rounds, and then after every fifth. Play the x that minimises μ(⟨x, θ̂⟩) − r ‖x‖_{V⁻¹}, where
/// r = (κ/4) √(2 ln(1/δ) + ln(det V / λᵈ)) + √λ S. For S much above 1 this r explores nearly always, so tune
/// `radius_multiplier`.
///
/// **Reference.** Filippi, Cappé, Garivier and Szepesvári, NeurIPS 2010. The rule is that of Faury's code,
/// louisfaury/logistic_bandit, and was not compared with the paper's text. So no bound is printed.
///
/// **Departures.** It minimises losses, and an outcome is the loss after its range is mapped to [0, 1].
/// θ̂ starts at 0, and not at a random point. The Newton steps end early once they move θ̂ by under 10⁻⁶.
/// A step that would move some ⟨x, θ̂⟩ by more than 1 is shortened and not counted, because whole steps can diverge.
/// The code has no default for δ or S, and here they are those of `oful`.
///
/// **Cost.** O(Kd² + d³) on fixed arms. On changing arms it keeps every play, so round t costs O(td²).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct GlmUcb {
    /// λ; d if `None`.
    pub ridge: Option<f64>,
    /// δ, the chance of failure that is allowed.
    pub delta: f64,
    /// S, a bound on ‖θ‖.
    pub norm_bound: f64,
    /// A factor on r.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

impl Default for GlmUcb {
    fn default() -> Self {
        Self { ridge: None, delta: 0.01, norm_bound: 1.0, radius_multiplier: Multiplier::default() }
    }
}

impl Kind for GlmUcb {
    const NAME: &'static str = "glm-ucb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "optimism for the logistic link, with a fit to all rounds (Filippi et al. 2010)";
    const PARAMETERS: &'static [Parameter] = &[
        super::DELTA,
        Parameter::optional("ridge", "λ, the regulariser; by default d").tuned(0.001, 100.0),
        super::NORM_BOUND,
        // κ grows like eˢ, so the factor that undoes it can be very small.
        Parameter::optional("radius_multiplier", "a factor on the confidence radius; by default 1")
            .tuned(0.0001, 1.0),
    ];

    fn check(&self) -> Result<()> {
        require_positive("ridge", self.ridge.unwrap_or(1.0))?;
        require_probability("delta", self.delta)?;
        require_positive("norm_bound", self.norm_bound)
    }
}

impl Algorithm for GlmUcb {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let ridge = self.ridge.unwrap_or(problem.arms().dimension() as f64);
        let (arms, longest) =
            (LogisticArms::new(problem), problem.arms().largest_squared_norm().sqrt());
        Ok(Box::new(Run {
            fit: LogisticFit::new(problem, ridge),
            arms,
            design: Ridge::new(problem.arms(), ridge),
            minimiser: Minimiser::new(problem.arms().count()),
            // With a larger κ, the bonus alone would decide in the same way, and r could overflow.
            spread: (0.25 / logistic_slope(self.norm_bound * longest)).min(1e100)
                * self.radius_multiplier,
            confidence: -2.0 * libm::log(self.delta),
            bias: ridge.sqrt() * self.norm_bound * self.radius_multiplier,
            rounds: 0,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees { norm_bound: Some(self.norm_bound), ..Guarantees::default() }
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        let is_slow = problem.arms().changing().is_some() && problem.horizon() > SLOW_HORIZON;
        let slow = "it fits all earlier rounds, so on changing arms its time grows like T²; `ecolog` takes the same time in each round";
        LogisticArms::warning(problem).or(is_slow.then(|| slow.into()))
    }
}

struct Run {
    arms: LogisticArms,
    fit: LogisticFit,
    /// V.
    design: Ridge,
    minimiser: Minimiser,
    /// r = `spread` · √(`confidence` + ln(det V / λᵈ)) + `bias`.
    spread: f64,
    confidence: f64,
    bias: f64,
    rounds: u64,
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.arms.offer.copy_from(arms);
        self.design.see(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        let radius =
            self.spread * (self.confidence + self.design.log_determinant()[0]).sqrt() + self.bias;
        let arms = self.arms.offer.means(&self.fit.theta).zip(self.design.arm_variances());
        for (score, (z, variance)) in self.minimiser.scores_mut().iter_mut().zip(arms) {
            score[0] = logistic(z) - radius * variance.sqrt();
        }
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.design.add(arm, 0.0);
        self.fit.add(&self.arms, arm, self.arms.outcome(loss));
        if self.rounds < EAGER_ROUNDS || self.rounds.is_multiple_of(PERIOD) {
            self.fit.take_newton_steps(5);
        }
        self.rounds += 1;
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.minimiser.last_distribution(probabilities);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.arms.in_given_coordinates(&self.fit.theta)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{
        basis, bisect, distribution_after, distribution_in_contexts, mu,
    };

    #[test]
    fn the_fit_converges_with_a_small_ridge_after_a_run_of_equal_outcomes() {
        let algorithm = GlmUcb { ridge: Some(0.001), ..GlmUcb::default() };
        let mut policy = algorithm.start(&basis(1, 100)).unwrap();
        (0..40).for_each(|round| policy.observe(0, if round < 10 { 1.0 } else { -1.0 }));
        let expected = bisect(-9.0, 9.0, |theta| 0.001 * theta + 40.0 * mu(theta) - 10.0);
        assert!((policy.theta_estimate().unwrap()[0] - expected).abs() < 1e-9);
    }

    #[test]
    fn third_round_worked_by_hand_on_fixed_arms_and_on_contexts() {
        // λ = d = 2. Arm 0 has the outcomes 0 and ½, so 2θ̂ + 2μ(θ̂) = ½, and V = diag(4, 2).
        let estimate = bisect(-1.0, 0.0, |theta| 2.0 * theta + 2.0 * mu(theta) - 0.5);
        let level = |longest: f64| {
            let kappa = 1.0 / (mu(longest) * mu(-longest));
            let radius = kappa / 4.0 * (2.0 * 100f64.ln() + 2f64.ln()).sqrt() + 2f64.sqrt();
            // The scores are μ(θ̂) − r/2 and ½ − r/√2.
            (0.5 - mu(estimate)) / (radius * (0.5f64.sqrt() - 0.5))
        };
        let with = |factor: f64| GlmUcb {
            radius_multiplier: factor.try_into().unwrap(),
            ..GlmUcb::default()
        };
        for (factor, expected) in [(1.0 - 1e-7, [1.0, 0.0]), (1.0 + 1e-7, [0.0, 1.0])] {
            let fixed = distribution_after(
                &with(level(1.0) * factor),
                &basis(2, 10),
                &[(0, -1.0), (0, 0.0)],
            );
            let history = [(1.0, 0, -1.0), (1.0, 0, 0.0)];
            let changing = distribution_in_contexts(&with(level(3.0) * factor), 10, &history, 1.0);
            assert_eq!([fixed, changing], [expected; 2]);
        }
    }
}
