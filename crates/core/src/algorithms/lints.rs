use crate::blocks::{Ellipsoid, Minimiser, Ridge};
use crate::catalogue::{Kind, Parameter, require_bound};
use crate::kernels::Lanes;
use crate::{Algorithm, Arms, Bound, Guarantees, Lockstep, Problem, Proviso, Result, Stream};

super::regression::parameters! {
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
    pub struct LinTs with ellipsoid {
        /// A constant in place of β_t.
        pub scale: Option<f64> = None,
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
        self.check_ellipsoid()
    }
}

impl Algorithm for LinTs {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();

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
    super::regression::policy_methods!(see_means, minimiser);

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
