mod design;

use crate::blocks::{Ellipsoid, Minimiser, Ridge, sample};
use crate::catalogue::{Kind, Parameter, require, require_positive};
use crate::kernels::Lanes;
use crate::{Algorithm, Arms, Offer, Policy, Problem, Result, Stream};
use design::GreedyDesign;

super::regression::parameters! {
    /// Linear minimum empirical divergence.
    ///
    /// **Idea.** Play an arm about as often as the evidence still allows that it is best. Unlike those of Thompson sampling,
    /// the chances have a closed form.
    ///
    /// **Rule.** Let x̂ be the best arm under θ̂, ρ OFUL's radius, and f_x = exp(−⟨x − x̂, θ̂⟩²/(ρ² ‖x − x̂‖²_{V⁻¹})), which is 1 for x̂.
    /// Let q be a design on the vectors √f_x x. Play x with a chance in proportion to f_x (α_opt q_x + α_emp 1{x = x̂} + (1 − α_opt − α_emp)/K).
    /// By default α_emp = ½ and α_opt = (1 − α_emp)/2, which is LinMED-50, and λ = R²/S².
    ///
    /// **Reference.** Balagopalan and Jun's LinMED, through the authors' code.
    ///
    /// **Departures.** The design takes the vector of greatest leverage until none is over 1. Their code does so too, after first
    /// taking up to 2d extreme ones. That code has a step for arms with ‖x‖_{V⁻¹} > 1 and switches it off; so it is left out. R is at
    /// least 0.001 in λ. It breaks ties uniformly at random, and the distribution that it reports is the one given those.
    ///
    /// **Cost.** O(Kd²) a round, and less as arms are ruled out.
    pub struct LinMed {
        /// α_emp.
        pub best_share: f64 = 0.5,
        /// α_opt; half of the rest if `None`.
        pub design_share: Option<f64> = None,
        /// λ; R²/S² if `None`.
        pub ridge: Option<f64> = None,
        /// δ.
        pub delta: f64 = 0.01,
    }
}

impl Kind for LinMed {
    const NAME: &'static str = "linmed";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "minimum empirical divergence (Balagopalan and Jun)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("best_share", "α_emp, the weight of the arm that looks best"),
        Parameter::optional(
            "design_share",
            "α_opt, the weight of the design; by default half of the rest",
        ),
        Parameter::optional("ridge", "λ; by default R²/S²").tuned(0.001, 100.0),
        super::DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        let (best, design) = (self.best_share, self.design_share());
        require("best_share", best, (1e-6..=1.0).contains(&best), "from 1e-6 to 1")?;
        require(
            "design_share",
            design,
            design >= 0.0 && best + design <= 1.0,
            "from 0 to 1 − `best_share`",
        )?;
        require_positive("norm_bound", self.norm_bound)?;
        Ellipsoid::check(self.ridge.unwrap_or(1.0), self.delta, self.norm_bound, self.noise_bound)
    }
}

impl LinMed {
    fn design_share(&self) -> f64 {
        self.design_share.unwrap_or((1.0 - self.best_share) / 2.0)
    }

    fn ridge(&self, problem: &Problem) -> f64 {
        let ratio = self.noise_bound.unwrap_or(problem.noise_bound()).max(1e-3) / self.norm_bound;
        self.ridge.unwrap_or(ratio * ratio)
    }
}

impl Algorithm for LinMed {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, ridge) = (problem.arms(), self.ridge(problem));
        Ok(Box::new(Run {
            regression: Ridge::new(arms, ridge),
            ellipsoid: Ellipsoid::new(
                problem,
                ridge,
                self.delta,
                self.norm_bound,
                self.noise_bound,
            ),
            design: GreedyDesign::new(arms),
            minimiser: Minimiser::new(arms.count()),
            chances: vec![0.0; arms.count()],
            settings: self.clone(),
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.ridge(problem), problem)
    }

    fn cost(&self, arms: &Arms) -> f64 {
        3.0 * super::regression::lone_ridge_cost(arms)
    }
}

struct Run {
    regression: Ridge,
    ellipsoid: Ellipsoid,
    design: GreedyDesign,
    minimiser: Minimiser,
    chances: Vec<f64>,
    settings: LinMed,
}

impl Run {
    /// Puts f_x into `chances`.
    fn weigh_evidence(&mut self, leader: usize) {
        let radius = self.ellipsoid.radius_given(self.regression.log_determinant())[0]
            * self.settings.radius_multiplier;
        self.regression.distances_from(leader, &mut self.chances);
        let means = self.regression.arm_means();
        for (entry, mean) in self.chances.iter_mut().zip(means) {
            let (gap, width) = (mean - means[leader], radius * radius * *entry);
            let evidence =
                if *entry > 0.0 && gap > 0.0 { (gap * gap / width).min(600.0) } else { 0.0 };
            *entry = Lanes([-evidence]).exp()[0];
        }
    }
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.regression.see(arms);
        self.design.see(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        let leader = self.minimiser.pick(self.regression.arm_means(), stream);
        self.weigh_evidence(leader);
        let (best_share, design_share) = (self.settings.best_share, self.settings.design_share());
        let uniform = (1.0 - best_share - design_share).max(0.0) / self.chances.len() as f64;
        let design = self.design.solve(&self.chances, stream);
        self.chances
            .iter_mut()
            .zip(design)
            .for_each(|(chance, q)| *chance *= design_share * q + uniform);
        self.chances[leader] += best_share;
        let scale = 1.0 / self.chances.iter().sum::<f64>();
        self.chances.iter_mut().for_each(|chance| *chance *= scale);
        sample(&self.chances, stream)
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.regression.add(arm, loss);
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.regression.estimate(0)
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(&self.chances);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn second_round_worked_by_hand() {
        // After arm 0 loses −4, the gap is 2 and ‖x − x̂‖² = 3/2. The design is (½, ½).
        let radius = 1.0 + (2f64.ln() + 2.0 * 100f64.ln()).sqrt();
        let second = 0.25 * (-4.0 / (1.5 * radius * radius)).exp();
        let found = distribution_after(&LinMed::default(), &basis(2, 10), &[(0, -4.0)]);
        assert_close(&found, &[0.75 / (0.75 + second), second / (0.75 + second)], 1e-13);
    }
}
