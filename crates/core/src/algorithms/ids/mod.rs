mod asymptotic;
mod mixture;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::blocks::{Ellipsoid, Minimiser, Ridge};
use crate::catalogue::{Kind, Multiplier, Parameter};
use crate::kernels::Lanes;
use crate::linalg::least;
use crate::{Algorithm, Arms, Offer, Policy, Problem, Result, Stream};
use asymptotic::Alternatives;
use mixture::Mixture;

super::regression::parameters! {
    /// Information-directed sampling.
    ///
    /// **Idea.** Pay the least squared regret for each unit of information, even if that means playing an arm that cannot be best.
    ///
    /// **Rule.** Let ρ = √λ S + R √(ln(det V/λᵈ) + 2 ln(1/δ)), with 1/δ = t ln t and t at least 2. Estimate each gap by
    /// Δ_x = ⟨x, θ̂⟩ − min_z (⟨z, θ̂⟩ − ρ‖z‖_{V⁻¹}), and the information by I_x = ln(1 + ‖x‖²_{V⁻¹}). Draw from the p that
    /// minimises (Σ p_x Δ_x)²/Σ p_x I_x, which needs two arms at most.
    ///
    /// The `"asymptotic"` information needs fixed arms. With x̂ the best arm under θ̂, let ν_z be the nearest θ for which z is as
    /// good, and m_z = ‖ν_z − θ̂‖²_V. While min m_z ≥ ρ² it plays x̂. Otherwise I_x = Σ_z q_z (|⟨ν_z − θ̂, x⟩| + ρ‖x‖_{V⁻¹})², where
    /// q_z ∝ exp(−η m_z), and η is the least 1/√(min m_z) so far, and at most 1.
    ///
    /// **Reference.** Kirschner and Krause, COLT 2018 (IDS-F); Kirschner, Lattimore, Vernade and Szepesvári, COLT 2021.
    /// The gaps, ρ and the second information are those of the first author's code.
    ///
    /// **Departures.** The 2018 paper's gap has another ρ‖x‖_{V⁻¹}, and its information divides by the noise's variance. The code
    /// by default tries only the pairs that hold x̂; this finds the best of all pairs. It keeps the observations of
    /// rounds that play x̂, which the 2021 paper discards. It breaks ties uniformly at random.
    ///
    /// **Cost.** O(Kd + d²) a round, and O(Kd²) on changing arms. O(K²d) in a round that explores with the second information.
    pub struct Ids {
        /// The formula for I_x.
        pub information: Information = Information::Full,
        /// λ.
        pub ridge: f64 = 1.0,
    }
}

/// What [`Ids`] seeks information about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Information {
    /// All of θ.
    #[default]
    Full,
    /// The nearest θ under which another arm is best.
    Asymptotic,
}

impl Kind for Ids {
    const NAME: &'static str = "ids";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "information-directed sampling (Kirschner and Krause 2018)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("information", "\"full\" or \"asymptotic\""),
        super::RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        Ellipsoid::check(self.ridge, 0.5, self.norm_bound, self.noise_bound)
    }
}

impl Algorithm for Ids {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let count = problem.arms().count();
        Ok(Box::new(Run {
            regression: Ridge::new(problem.arms(), self.ridge),
            // δ changes each round, so it is added to the determinant instead.
            ellipsoid: Ellipsoid::new(problem, self.ridge, 1.0, self.norm_bound, self.noise_bound),
            multiplier: self.radius_multiplier,
            alternatives: (self.information == Information::Asymptotic)
                .then(|| Alternatives::new(count)),
            minimiser: Minimiser::new(count),
            gaps: vec![0.0; count],
            information: vec![0.0; count],
            mixture: Mixture::only(0),
            round: 1.0,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        self.information == Information::Full
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.ridge, problem)
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::regression::lone_ridge_cost(arms)
    }
}

struct Run {
    regression: Ridge,
    ellipsoid: Ellipsoid,
    multiplier: Multiplier,
    alternatives: Option<Alternatives>,
    minimiser: Minimiser,
    gaps: Vec<f64>,
    information: Vec<f64>,
    mixture: Mixture,
    round: f64,
}

impl Run {
    fn radius(&self) -> f64 {
        let round = Lanes([self.round.max(2.0)]);
        self.ellipsoid
            .radius_given(self.regression.log_determinant() + 2.0 * (round * round.ln()).ln())[0]
            * self.multiplier
    }

    fn best_mixture(&mut self, stream: &mut Stream) -> Mixture {
        let (radius, leader) =
            (self.radius(), self.minimiser.pick(self.regression.arm_means(), stream));
        if let Some(alternatives) = &mut self.alternatives {
            if alternatives.find(&mut self.regression, leader) >= radius * radius {
                return Mixture::only(leader);
            }
            alternatives.information(&mut self.regression, leader, radius, &mut self.information);
        } else {
            for (information, &variance) in
                self.information.iter_mut().zip(self.regression.variances())
            {
                *information = (1.0 + variance).ln()[0];
            }
        }
        let (means, variances) = (self.regression.arm_means(), self.regression.arm_variances());
        let lowest_bound = least(
            means.iter().zip(variances).map(|(mean, variance)| mean - radius * variance.sqrt()),
        );
        self.gaps.iter_mut().zip(means).for_each(|(gap, mean)| *gap = mean - lowest_bound);
        Mixture::best(leader, &self.gaps, &self.information, &mut self.minimiser, stream)
    }
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        self.regression.see(arms);
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.mixture = self.best_mixture(stream);
        self.mixture.arms[usize::from(stream.random::<f64>() < self.mixture.chance)]
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.regression.add(arm, loss);
        self.round += 1.0;
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        self.regression.estimate(0)
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        let Mixture { arms: [first, second], chance } = self.mixture;
        probabilities.fill(0.0);
        probabilities[first] += 1.0 - chance;
        probabilities[second] += chance;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    /// Arm 0 has lost `loss` 99 times and arm 1 nothing 3 times, so V = diag(100, 4) in round 103.
    fn after(information: Information, loss: f64) -> Vec<f64> {
        let history = [vec![(0, loss); 99], vec![(1, 0.0); 3]].concat();
        distribution_after(
            &Ids { information, noise_bound: Some(0.1), ..Ids::default() },
            &basis(2, 1000),
            &history,
        )
    }

    fn expected(loss: f64, information: impl Fn(f64, f64) -> [f64; 2]) -> [f64; 2] {
        let (radius, lead) =
            (1.0 + 0.1 * (400f64.ln() + 2.0 * (103.0 * 103f64.ln()).ln()).sqrt(), -0.99 * loss);
        let lowest_bound = (lead + radius / 10.0).max(radius / 2.0);
        let [low, high] = information(radius, lead);
        let second = (lowest_bound - lead) / lead - 2.0 * low / (high - low);
        assert!(0.01 < second && second < 0.99, "{second}");
        [1.0 - second, second]
    }

    #[test]
    fn a_round_worked_by_hand_with_each_information() {
        assert_close(
            &after(Information::Full, -0.5),
            &expected(-0.5, |_, _| [1.01f64.ln(), 1.25f64.ln()]),
            1e-10,
        );
        // ν − θ̂ = lead · (1/100, −1/4)/0.26.
        let asymptotic = |radius: f64, lead: f64| {
            [0.01, 0.25]
                .map(|variance: f64| (lead * variance / 0.26 + radius * variance.sqrt()).powi(2))
        };
        assert_close(&after(Information::Asymptotic, -0.5), &expected(-0.5, asymptotic), 1e-10);
        assert_eq!(after(Information::Asymptotic, -0.8), [1.0, 0.0]);
    }
}
