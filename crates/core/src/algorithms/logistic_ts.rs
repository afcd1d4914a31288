use serde::{Deserialize, Serialize};

use crate::blocks::{LogisticArms, Minimiser, Observation, OnlineLogistic, standard_normal};
use crate::catalogue::{Kind, Multiplier, Parameter, require_positive};
use crate::kernels::Lanes;
use crate::{Algorithm, Offer, Policy, Problem, Result, Stream};

/// Thompson sampling for the logistic link, with an online Laplace approximation.
///
/// **Idea.** Keep a Gaussian that approximates the posterior of θ, and play the best arm for a draw from it.
///
/// **Rule.** Start from θ̂ = 0 and H = λI. Draw θ from N(θ̂, v² H⁻¹), and play the x that minimises ⟨x, θ⟩.
/// After the outcome y, the new θ̂ minimises ½‖θ̂ − θ̂_old‖²_H plus the log-loss of y. Then add
/// μ′(⟨x, θ̂⟩) x xᵀ to H, where μ(z) = 1/(1 + e⁻ᶻ). v is `radius_multiplier`.
///
/// **Reference.** Chapelle and Li, NeurIPS 2011, whose text was not compared. No bound is printed.
///
/// **Departures.** It minimises losses, and y is the loss after its range is mapped to [0, 1]. H is a full
/// matrix, and not only its diagonal. With `norm_bound`, θ̂ is kept in that ball.
///
/// **Cost.** O(Kd + d²).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LogisticTs {
    /// λ, the precision of the prior.
    pub ridge: f64,
    /// S, a bound on ‖θ̂‖, if there is one.
    pub norm_bound: Option<f64>,
    /// v.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

impl Default for LogisticTs {
    fn default() -> Self {
        Self { ridge: 1.0, norm_bound: None, radius_multiplier: Multiplier::default() }
    }
}

impl Kind for LogisticTs {
    const NAME: &'static str = "logistic-ts";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "Thompson sampling for the logistic link, with a Laplace approximation";
    const PARAMETERS: &'static [Parameter] = &[
        super::RIDGE,
        Parameter::optional("norm_bound", "S, a bound on ‖θ‖; by default there is none"),
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_positive("ridge", self.ridge)?;
        require_positive("norm_bound", self.norm_bound.unwrap_or(1.0))
    }
}

impl Algorithm for LogisticTs {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, zeros) = (LogisticArms::new(problem), vec![0.0; problem.arms().dimension()]);
        Ok(Box::new(Run {
            online: OnlineLogistic::new(
                &arms,
                self.ridge,
                self.norm_bound.unwrap_or(f64::INFINITY),
            ),
            arms,
            minimiser: Minimiser::new(problem.arms().count()),
            scale: self.radius_multiplier,
            estimate: zeros.clone(),
            other: zeros,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        LogisticArms::warning(problem)
    }
}

struct Run {
    arms: LogisticArms,
    online: OnlineLogistic,
    minimiser: Minimiser,
    scale: Multiplier,
    estimate: Vec<f64>,
    /// Room for the draw and for θ̂_old.
    other: Vec<f64>,
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.arms.offer.copy_from(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.other.fill_with(|| standard_normal(stream) * self.scale);
        let draw = Lanes::wrap_mut(&mut self.other);
        for (part, factors) in
            draw.chunks_mut(self.arms.offer.layout().width()).zip(&self.online.factors)
        {
            factors.multiply_by_inverse_root(part);
        }
        Lanes::add_scaled(draw, 1.0.into(), Lanes::wrap(&self.estimate));
        self.arms.offer.products(draw, self.minimiser.scores_mut());
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let seen =
            Observation { arm: self.arms.get(arm), count: 1.0, total: self.arms.outcome(loss) };
        self.other.copy_from_slice(&self.estimate);
        let z = self.online.step(&self.other, seen, &mut self.estimate);
        self.online.add(seen.arm, z);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        self.minimiser.last_distribution(probabilities);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.arms.in_given_coordinates(&self.estimate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, bisect, mu, share_of_first_arm};

    #[test]
    fn second_round_worked_by_hand() {
        // Arm 0 has the outcome 0, so λθ̂ = −μ(θ̂). The two draws differ by N(θ̂, v² (1/(λ + μ′) + 1/λ)).
        let estimate = bisect(-2.0, 0.0, |theta| 0.5 * theta + mu(theta));
        let deviation = 0.4 * (1.0 / (0.5 + mu(estimate) * mu(-estimate)) + 2.0).sqrt();
        let expected = libm::erfc(estimate / deviation / 2f64.sqrt()) / 2.0;
        let algorithm =
            LogisticTs { ridge: 0.5, radius_multiplier: 0.4.try_into().unwrap(), norm_bound: None };
        let found = share_of_first_arm(&algorithm, &basis(2, 10), &[(0, -1.0)]);
        assert!((found - expected).abs() < 0.003, "{found} {expected}");
    }
}
