use crate::blocks::{Optimist, Ridge};
use crate::catalogue::{
    Kind, Multiplier, Parameter, require_bound, require_positive, require_probability,
};
use crate::kernels::Lanes;
use crate::{Algorithm, Bound, Error, Guarantees, Lockstep, Problem, Proviso, Result, Stream};

super::regression::parameters! {
    /// OFUL with confidence-weighted observations, which resists corruption.
    ///
    /// **Idea.** An attacker does most harm in directions that are still uncertain, so observations
    /// there get less weight.
    ///
    /// **Rule.** OFUL on weighted ridge regression, with w_t = min(1, α/‖x_t‖_{V⁻¹}), λ = R²/S² and
    /// α = (R√d + √λ S)/C. Let A = R √(d ln((1 + TL²/λ)/δ)), where L is the longest arm's length.
    /// If the `budget` C is known, the radius is A + αC + √λ S. Otherwise C is `budget_guess` and the
    /// radius is 2A + 2√λ S.
    ///
    /// **Reference.** He, Zhou, Zhang and Gu, NeurIPS 2022: Algorithm 1, Theorems 4.2 and 4.9.
    ///
    /// **Departures.** R is at least 0.001, since R = 0 would leave no regulariser. With C = 0 every
    /// weight is 1 and αC is taken as 0. The paper's own experiments set λ, the radius and α by hand, which
    /// `ridge`, `alpha` and `threshold` do.
    ///
    /// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise. O(Kd²) on changing arms.
    pub struct CwOful {
        /// C, if the algorithm is told it.
        pub budget: Option<f64> = None,
        /// A guess at C otherwise; √T if `None`.
        pub budget_guess: Option<f64> = None,
        /// δ.
        pub delta: f64 = 0.01,
        /// λ, in place of R²/S².
        pub ridge: Option<f64> = None,
        /// A constant radius, in place of the theorem's.
        pub alpha: Option<f64> = None,
        /// The α of the weights, in place of the theorem's.
        pub threshold: Option<f64> = None,
        /// A factor on the α of the weights.
        #[serde(skip_serializing_if = "Multiplier::is_one")]
        pub threshold_multiplier: Multiplier = Multiplier::default(),
    }
}

impl Kind for CwOful {
    const NAME: &'static str = "cw-oful";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "OFUL with weights that resist corruption (He et al. 2022)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("budget", "C, the corruption budget, if it is told"),
        Parameter::optional("budget_guess", "a guess at C when it is not told; by default √T"),
        super::DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("ridge", "λ; by default R²/S²"),
        Parameter::optional("alpha", "a constant radius, in place of the theorem's"),
        Parameter::optional(
            "threshold",
            "the weight is min(1, threshold/‖x‖); by default the theorem's",
        ),
        super::RADIUS_MULTIPLIER,
        Parameter::optional("threshold_multiplier", "a factor on the threshold; by default 1")
            .tuned(0.1, 1000.0),
    ];

    fn check(&self) -> Result<()> {
        if self.budget.is_some() && self.budget_guess.is_some() {
            return Err(Error::parameter(
                "budget_guess",
                "give `budget` or `budget_guess`, not both",
            ));
        }
        require_bound("budget", self.budget.unwrap_or(0.0))?;
        require_bound("budget_guess", self.budget_guess.unwrap_or(0.0))?;
        require_positive("ridge", self.ridge.unwrap_or(1.0))?;
        require_bound("alpha", self.alpha.unwrap_or(0.0))?;
        require_positive("threshold", self.threshold.unwrap_or(1.0))?;
        require_probability("delta", self.delta)?;
        require_positive("norm_bound", self.norm_bound)?;
        require_bound("noise_bound", self.noise_bound.unwrap_or(0.0))
    }
}

impl CwOful {
    /// R and λ.
    fn noise_and_ridge(&self, problem: &Problem) -> (f64, f64) {
        let noise = self.noise_bound.unwrap_or(problem.noise_bound()).max(1e-3);
        (noise, self.ridge.unwrap_or((noise / self.norm_bound) * (noise / self.norm_bound)))
    }
}

impl Algorithm for CwOful {
    super::start_in_lanes!(Run::new);

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "He et al. 2022".into(),
            stochastic: Bound::proved("Õ(d √T)", r"\tilde O(d\sqrt{T})"),
            corrupted: Bound::proved("Õ(d √T + dC)", r"\tilde O(d\sqrt{T}+dC)"),
            norm_bound: Some(self.norm_bound),
            caveat: Some(
                "C is the budget it is told or guesses, √T by default; there is no bound past that"
                    .into(),
            ),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(
            [self.ridge, self.alpha, self.threshold] == [None; 3]
                && self.radius_multiplier.is_at_least(1.0)
                && self.threshold_multiplier.is_one(),
        )
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.noise_and_ridge(problem).1, problem)
    }
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    /// α.
    threshold: f64,
    /// β.
    radius: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &CwOful, problem: &Problem) -> Result<Self> {
        let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
        let dimension = arms.dimension() as f64;
        let (noise, ridge) = settings.noise_and_ridge(problem);
        let longest = arms.largest_squared_norm();
        let spread = noise
            * (dimension * libm::log((1.0 + horizon * longest / ridge) / settings.delta)).sqrt();
        // √λ S, which the theorem's λ makes equal to R.
        let bias = settings.ridge.map_or(noise, |ridge| ridge.sqrt() * settings.norm_bound);
        let allowance = noise * dimension.sqrt() + bias;
        let (budget, radius) = match settings.budget {
            Some(budget) => (budget, spread + bias + if budget > 0.0 { allowance } else { 0.0 }),
            None => (settings.budget_guess.unwrap_or(horizon.sqrt()), 2.0 * (spread + bias)),
        };
        Ok(Self {
            regression: Ridge::new(arms, ridge),
            optimist: Optimist::new(arms.count()),
            threshold: settings.threshold.unwrap_or(allowance / budget)
                * settings.threshold_multiplier,
            radius: settings.alpha.unwrap_or(radius) * settings.radius_multiplier,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see, optimist);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        self.optimist.choose(&self.regression, self.radius.into(), [false; N], streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        let variances = self.regression.variances();
        let widths = Lanes::from_fn(|lane| variances[arms[lane]][lane]).sqrt();
        self.regression.observe_weighted(arms, losses, (self.threshold / widths).min(1.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn second_round_worked_by_hand_with_the_budget_known_and_unknown() {
        // R = S = λ = 1, d = 2 and T = 100, so C = 10 = √T and the first weight is (√2 + 1)/10.
        let weight = (2f64.sqrt() + 1.0) / 10.0;
        let spread = (2.0 * 10_100f64.ln()).sqrt();
        for (budget, radius) in
            [(Some(10.0), spread + 10.0 * weight + 1.0), (None, 2.0 * spread + 2.0)]
        {
            // The scores are wy/(1 + w) − β/√(1 + w) and −β.
            let level = radius * (1.0 / (1.0 + weight).sqrt() - 1.0) * (1.0 + weight) / weight;
            let algorithm = CwOful { budget, ..CwOful::default() };
            let after = |loss| distribution_after(&algorithm, &basis(2, 100), &[(0, loss)]);
            assert_eq!(
                (after(level - 1e-9), after(level + 1e-9)),
                (vec![1.0, 0.0], vec![0.0, 1.0])
            );
        }
    }
}
