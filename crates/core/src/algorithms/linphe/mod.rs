mod perturber;

use serde::{Deserialize, Serialize};

use crate::blocks::{Minimiser, Quota};
use crate::catalogue::{Kind, Parameter, require, require_positive};
use crate::kernels::{Buffer, Lanes, Symmetric};
use crate::{Algorithm, Arms, Offer, Policy, Problem, Result, Stream};
use perturber::Perturber;

/// Perturbed-history exploration.
///
/// **Idea.** Be greedy on a history to which made-up losses are added, drawn afresh in each round.
///
/// **Rule.** Play d arms that span the space. Then give an arm with n_x plays and the total loss s_x another
/// m_x = ⌈a n_x⌉ losses, each at one end of the losses' range with equal chance, whose total is u_x. Play the best arm for
/// θ̃ = (λI + Σ (n_x + m_x) x xᵀ)⁻¹ Σ (s_x + u_x) x.
///
/// The `"gaussian"` perturbation, which it uses where the arms change, adds N(0, aw²) to every past loss instead,
/// where w is half the range. It has no first plays.
///
/// **Reference.** Kveton, Szepesvári, Ghavamzadeh and Boutilier, UAI 2019, as the code of Vaswani et al. 2020 has it,
/// with their a and λ.
///
/// **Departures.** The paper's rewards lie in [0, 1]. The first plays are a barycentric spanner. Over 512 made-up losses are
/// summed by the normal approximation. The distribution that it reports is the one given θ̃.
///
/// **Cost.** O(Kd + d²) a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LinPhe {
    /// The made-up losses for each true one.
    pub a: f64,
    /// λ.
    pub ridge: f64,
    /// How the history is perturbed; by whether the arms change, if `None`.
    pub perturbation: Option<Perturbation>,
}

/// How [`LinPhe`] perturbs its history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Perturbation {
    /// Made-up losses at the ends of the range. It needs fixed arms.
    Bernoulli,
    /// Normal noise on every past loss.
    Gaussian,
}

impl Default for LinPhe {
    fn default() -> Self {
        Self { a: 0.5, ridge: 1e-4, perturbation: None }
    }
}

impl Kind for LinPhe {
    const NAME: &'static str = "linphe";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "greedy on a perturbed history (Kveton et al. 2019)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("a", "the made-up losses for each true one").tuned(0.003, 10.0),
        super::RIDGE,
        Parameter::optional(
            "perturbation",
            "\"bernoulli\" or \"gaussian\"; by default the second where the arms change",
        ),
    ];

    fn check(&self) -> Result<()> {
        require("a", self.a, (0.0..=1000.0).contains(&self.a), "from 0 to 1000")?;
        require_positive("ridge", self.ridge)
    }
}

impl Algorithm for LinPhe {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, offer) = (problem.arms(), Offer::of(problem.arms()));
        let (layout, mut first_plays) = (offer.layout(), Quota::new(arms.count()));
        let usual = arms.changing().map_or(Perturbation::Bernoulli, |_| Perturbation::Gaussian);
        let perturbation = self.perturbation.unwrap_or(usual);
        if perturbation == Perturbation::Bernoulli {
            let spanner = arms.spanner()?;
            first_plays.set(|arm| f64::from(spanner.weights()[arm] > 0.0));
        }
        let block = |_| {
            (Symmetric::factored_ridge(layout.width(), self.ridge), Buffer::zeros(layout.width()))
        };
        Ok(Box::new(Run {
            perturber: Perturber::new(perturbation, self.a, problem.loss_range(), layout),
            blocks: (0..layout.blocks()).map(block).collect(),
            vector: Buffer::zeros(layout.width()),
            minimiser: Minimiser::new(arms.count()),
            first_plays,
            offer,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        self.perturbation != Some(Perturbation::Bernoulli)
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.ridge, problem)
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::regression::lone_ridge_cost(arms)
    }
}

struct Run {
    offer: Offer,
    perturber: Perturber,
    /// For each block of θ, the factors of the matrix and Σ s_x x.
    blocks: Vec<(Symmetric<1>, Buffer<1>)>,
    vector: Buffer<1>,
    minimiser: Minimiser,
    first_plays: Quota,
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.offer.copy_from(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        if !self.first_plays.is_met() {
            return self.first_plays.draw(stream);
        }
        let (scores, theta) = (self.minimiser.scores_mut(), &mut self.vector[..]);
        let arms_in_block = scores.len() / self.blocks.len();
        for (block, (factors, moment)) in self.blocks.iter().enumerate() {
            self.perturber.draw(block, &self.offer, stream, theta);
            Lanes::add_scaled(theta, 1.0.into(), moment);
            factors.solve(theta);
            for (arm, score) in
                scores.iter_mut().enumerate().skip(block * arms_in_block).take(arms_in_block)
            {
                *score = Lanes::dot(self.offer.features(arm), theta);
            }
        }
        self.minimiser.choose(std::array::from_mut(stream))[0]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.first_plays.record(arm);
        let made_up = self.perturber.record(arm, &self.offer, &mut self.vector);
        let [block] = self.offer.pick([arm], &mut self.vector);
        let (factors, moment) = &mut self.blocks[block];
        Lanes::add_scaled(moment, loss.into(), &self.vector);
        factors.add_to_factors((1.0 + made_up).into(), &mut self.vector);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        match self.first_plays.is_met() {
            true => self.minimiser.last_distribution(probabilities),
            false => self.first_plays.distribution(probabilities),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, share_of_first_arm};

    #[test]
    fn the_chance_of_an_arm_is_a_binomial_tail() {
        // Each arm has two made-up losses of ±1. Arm 0 wins unless its two outweigh the other's by 2 or more.
        let history = [(0, -0.1), (0, -0.1), (0, -0.1), (1, 0.0), (1, 0.0), (1, 0.0)];
        let share = share_of_first_arm(&LinPhe::default(), &basis(2, 10), &history);
        assert!((share - 11.0 / 16.0).abs() < 0.004, "{share}");
    }

    #[test]
    fn long_histories_and_the_gaussian_perturbation_give_the_normal_tail() {
        // The totals differ by 40, and the perturbations by noise of variance 2 · ½ · 1,600.
        let history = [[(0, -0.025), (1, 0.0)]; 1600].concat();
        for perturbation in [Perturbation::Bernoulli, Perturbation::Gaussian] {
            let settings = LinPhe { perturbation: Some(perturbation), ..LinPhe::default() };
            let share = share_of_first_arm(&settings, &basis(2, 10), &history);
            assert!((share - 0.8413).abs() < 0.004, "{share}");
        }
    }
}
