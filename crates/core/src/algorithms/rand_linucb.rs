use crate::blocks::{Ellipsoid, Optimist, Ridge};
use crate::catalogue::{Kind, Parameter, require, require_bound, require_positive};
use crate::kernels::{Buffer, Lanes, draw};
use crate::{Algorithm, Lockstep, Problem, Result, Stream};

/// The weight of the whole radius, beside the normal density at the other levels.
const TOP_WEIGHT: f64 = 1e-6;

super::regression::parameters! {
    /// LinUCB with a random share of its radius.
    ///
    /// **Idea.** The radius that a proof needs is far too wide for most rounds, so use all of it only rarely.
    ///
    /// **Rule.** Draw one z for all arms, and play the x that minimises ⟨x, θ̂⟩ − zρ ‖x‖_{V⁻¹}. z is one of
    /// `levels` evenly spaced points from 0 to 1, weighted by the density of N(0, `spread`²), except that
    /// 1 has the weight 10⁻⁶. ρ is `alpha`, or by default √λ S + R √(d ln((1 + TL²/λ)/δ)) with δ = 1/T.
    ///
    /// **Reference.** Vaswani, Mehrabian, Durand and Kveton, AISTATS 2020, through the authors' code.
    ///
    /// **Departures.** The authors' code has S = √d, a further factor σ = ½ in ρ, and a λ in V that is not
    /// the one in ρ. It breaks ties uniformly at random. The distribution that it reports is the one given z.
    ///
    /// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise. On changing arms O(Kd),
    /// and O(d²) for each arm that could be picked.
    pub struct RandLinUcb {
        /// A constant ρ, in place of the formula's.
        pub alpha: Option<f64> = None,
        /// The standard deviation that weights z.
        pub spread: f64 = 0.125,
        /// How many values z can take.
        pub levels: u32 = 20,
        /// λ.
        pub ridge: f64 = 1.0,
        /// δ; 1/T if `None`.
        pub delta: Option<f64> = None,
    }
}

impl Kind for RandLinUcb {
    const NAME: &'static str = "rand-linucb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "LinUCB with a random share of its radius (Vaswani et al. 2020)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("alpha", "a constant ρ, in place of the formula's"),
        Parameter::optional("spread", "the standard deviation that weights z"),
        Parameter::optional("levels", "how many values z can take"),
        super::RIDGE,
        super::HORIZON_DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_bound("alpha", self.alpha.unwrap_or(0.0))?;
        require_positive("spread", self.spread)?;
        require("levels", self.levels.into(), (2..=1000).contains(&self.levels), "from 2 to 1000")?;
        Ellipsoid::check(self.ridge, self.delta.unwrap_or(0.5), self.norm_bound, self.noise_bound)
    }
}

impl Algorithm for RandLinUcb {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    /// The chance of each level of z, and what one level adds to the radius.
    chances: Buffer<N>,
    step: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &RandLinUcb, problem: &Problem) -> Result<Self> {
        let &RandLinUcb { alpha, spread, levels, ridge, delta, norm_bound, noise_bound, .. } =
            settings;
        let (horizon, top) = (problem.horizon() as f64, f64::from(levels - 1));
        let ellipsoid =
            Ellipsoid::new(problem, ridge, delta.unwrap_or(1.0 / horizon), norm_bound, noise_bound);
        let density = |level: u32| {
            let score = f64::from(level) / top / spread;
            libm::exp(-score * score / 2.0) / (spread * std::f64::consts::TAU.sqrt())
        };
        let weights = || (0..levels - 1).map(density).chain([TOP_WEIGHT]);
        let (mut chances, total) = (Buffer::zeros(levels as usize), weights().sum::<f64>());
        chances
            .iter_mut()
            .zip(weights())
            .for_each(|(chance, weight)| *chance = (weight / total).into());
        Ok(Self {
            regression: Ridge::new(problem.arms(), ridge),
            optimist: Optimist::new(problem.arms().count()),
            chances,
            step: alpha.unwrap_or(ellipsoid.radius_in_window(horizon)) * settings.radius_multiplier
                / top,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means, optimist);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let levels = draw(&self.chances, streams);
        let radius = Lanes::from_fn(|lane| self.step * levels[lane] as f64);
        self.optimist.choose_lazily(&mut self.regression, radius, [false; N], streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, share_of_first_arm};

    #[test]
    fn the_untried_arm_is_played_at_the_levels_that_reach_it() {
        // After arm 0 loses −0.2 the scores are −0.1 − z/√2 and −z, so it keeps z = 0 and loses z = ½.
        let settings =
            RandLinUcb { alpha: Some(1.0), spread: 0.5, levels: 3, ..Default::default() };
        let share = share_of_first_arm(&settings, &basis(2, 10), &[(0, -0.2)]);
        assert!((share - 1.0 / (1.0 + (-0.5f64).exp())).abs() < 0.004, "{share}");
    }
}
