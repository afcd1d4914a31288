use serde::{Deserialize, Serialize};

use crate::blocks::{Minimiser, Ridge};
use crate::catalogue::{
    Kind, Multiplier, Parameter, require_bound, require_positive, require_probability,
};
use crate::kernels::Lanes;
use crate::{
    Algorithm, Arms, Bound, Guarantees, Lockstep, Offer, Problem, Proviso, Result, Stream,
};

/// Linear Thompson sampling.
///
/// **Idea.** Play the best arm for a θ drawn around the estimate.
///
/// **Rule.** Draw θ̃ from N(θ̂, β_t² V⁻¹) and play the x that minimises ⟨x, θ̃⟩, where
/// β_t = R √(d ln(1 + t/λ) + 2 ln(4T/δ)) + √λ S.
///
/// **Reference.** Abeille and Lazaric, AISTATS 2017: Figure 1 and equation 5.
///
/// **Departures.** `scale` replaces β_t by a constant; R gives the Bayesian posterior, which is
/// common in practice. The chance of each arm has no closed form, so the distribution that it
/// reports is the one given θ̃.
///
/// **Cost.** O(Kd + d³) a round, and O(Kd + d²) on changing arms.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LinTs {
    /// δ.
    pub delta: f64,
    /// λ.
    pub ridge: f64,
    /// S, a bound on ‖θ‖.
    pub norm_bound: f64,
    /// R; the problem's if `None`.
    pub noise_bound: Option<f64>,
    /// A constant in place of β_t.
    pub scale: Option<f64>,
    /// A factor on the confidence radius.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

impl Default for LinTs {
    fn default() -> Self {
        Self {
            delta: 0.01,
            ridge: 1.0,
            norm_bound: 1.0,
            noise_bound: None,
            scale: None,
            radius_multiplier: Multiplier::default(),
        }
    }
}

impl Kind for LinTs {
    const NAME: &'static str = "lints";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "linear Thompson sampling (Abeille and Lazaric 2017)";
    const PARAMETERS: &'static [Parameter] = &[
        super::DELTA,
        super::RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("scale", "a constant in place of the paper's β_t"),
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_bound("scale", self.scale.unwrap_or(0.0))?;
        require_bound("norm_bound", self.norm_bound)?;
        require_bound("noise_bound", self.noise_bound.unwrap_or(0.0))?;
        require_positive("ridge", self.ridge)?;
        require_probability("delta", self.delta)
    }
}

impl Algorithm for LinTs {
    super::start_in_lanes!(Run::new);

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Abeille and Lazaric 2017".into(),
            stochastic: Bound::proved("Õ(d √(dT))", r"\tilde O(d\sqrt{dT})"),
            norm_bound: Some(self.norm_bound),
            caveat: self.scale.map(|_| "proved for the paper's scale".into()),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        [
            vec![Proviso::ShortArms],
            Proviso::unless(self.scale.is_none() && self.radius_multiplier.is_at_least(1.0)),
        ]
        .concat()
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::lost_ridge(self.ridge, problem)
    }

    fn cost(&self, arms: &Arms) -> f64 {
        let (count, dimension) = (arms.count() as f64, arms.dimension() as f64);
        if let Some(layout) = arms.changing() {
            return (count + dimension) * (2.0 * layout.width() as f64 + 50.0);
        }
        count * (2.0 * dimension + 15.0) + dimension * (dimension * dimension / 3.0 + 150.0)
    }
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    minimiser: Minimiser<N>,
    settings: LinTs,
    dimension: f64,
    /// R.
    noise_bound: f64,
    /// 2 ln(4T/δ).
    confidence: f64,
    round: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &LinTs, problem: &Problem) -> Result<Self> {
        Ok(Self {
            regression: Ridge::new(problem.arms(), settings.ridge),
            minimiser: Minimiser::new(problem.arms().count()),
            settings: settings.clone(),
            dimension: problem.arms().dimension() as f64,
            noise_bound: settings.noise_bound.unwrap_or(problem.noise_bound()),
            confidence: 2.0 * libm::log(4.0 * problem.horizon() as f64 / settings.delta),
            round: 1.0,
        })
    }

    fn beta(&self) -> f64 {
        let LinTs { ridge, norm_bound, .. } = self.settings;
        let information = self.dimension * libm::log1p(self.round / ridge) + self.confidence;
        self.noise_bound * information.sqrt() + ridge.sqrt() * norm_bound
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn see_each(&mut self, arms: &Offer<N>) {
        self.regression.see_means(arms);
    }
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let scale =
            self.settings.scale.unwrap_or_else(|| self.beta()) * self.settings.radius_multiplier;
        self.regression.sample(scale.into(), streams, self.minimiser.scores_mut());
        self.minimiser.choose(streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
        self.round += 1.0;
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        self.minimiser.distribution(lane, probabilities);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{problem, share_of_first_arm};

    #[test]
    fn the_chance_of_an_arm_is_the_normal_tail() {
        // After (1, 1) loses 3, θ̂ = (1, 1) and V⁻¹ = [[2, −1], [−1, 2]]/3. The arms differ by
        // (1, 2), whose loss is then N(3, 2β²).
        let problem = problem(&[&[1.0, 1.0], &[0.0, -1.0]], 10);
        let beta = (2.0 * 3f64.ln() + 2.0 * 4000f64.ln()).sqrt() + 1.0;
        let chance = libm::erfc(3.0 / (2.0 * beta)) / 2.0;
        let share = share_of_first_arm(&LinTs::default(), &problem, &[(0, 3.0)]);
        assert!((share - chance).abs() < 0.004, "{share} against {chance}");
    }
}
