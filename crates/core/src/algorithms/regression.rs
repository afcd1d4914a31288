//! What the algorithms that are built on ridge regression have in common.

use crate::{Arms, Layout, Problem};

/// Declares the parameters of an algorithm that has a confidence radius. Each field is written with
/// its default. The macro adds `norm_bound`, `noise_bound` and `radius_multiplier`.
///
/// After `with ellipsoid`, it also adds `ridge` and `delta`, and the methods that use all five.
macro_rules! parameters {
    ($(#[$doc:meta])* pub struct $name:ident with ellipsoid { $($own:tt)* }) => {
        super::regression::parameters! {
            $(#[$doc])*
            pub struct $name {
                $($own)*
                /// λ, the regulariser.
                pub ridge: f64 = 1.0,
                /// δ, the chance of failure that is allowed.
                pub delta: f64 = 0.01,
            }
        }

        impl $name {
            fn check_ellipsoid(&self) -> Result<()> {
                Ellipsoid::check(self.ridge, self.delta, self.norm_bound, self.noise_bound)
            }

            #[allow(dead_code, reason = "Thompson sampling has its own formula")]
            fn ellipsoid(&self, problem: &Problem) -> Ellipsoid {
                Ellipsoid::new(problem, self.ridge, self.delta, self.norm_bound, self.noise_bound)
            }
        }
    };
    ($(#[$doc:meta])* pub struct $name:ident {
        $($(#[$meta:meta])* pub $field:ident: $type:ty = $default:expr,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$meta])* pub $field: $type,)*
            /// S, a bound on ‖θ‖.
            pub norm_bound: f64,
            /// R, the scale of the noise. With `None`, it is the problem's.
            pub noise_bound: Option<f64>,
            /// A factor on the confidence radius.
            #[serde(skip_serializing_if = "crate::catalogue::Multiplier::is_one")]
            pub radius_multiplier: crate::catalogue::Multiplier,
        }

        impl Default for $name {
            fn default() -> Self {
                let radius_multiplier = Default::default();
                Self { $($field: $default,)* norm_bound: 1.0, noise_bound: None, radius_multiplier }
            }
        }
    };
}
pub(super) use parameters;

/// Implements `Algorithm` as far as it follows from the field `ridge`: the algorithm takes changing
/// arms, and warns if its ridge is too small.
macro_rules! algorithm_methods {
    () => {
        fn takes_changing_arms(&self) -> bool {
            true
        }

        fn warning(&self, problem: &Problem) -> Option<String> {
            super::regression::lost_ridge(self.ridge, problem)
        }
    };
}
pub(super) use algorithm_methods;

/// Implements the methods of `Lockstep` that only pass a call on. The arms go to the method `$see`
/// of the field `regression`, which also has θ̂. The distribution comes from the field `$chooser`.
macro_rules! policy_methods {
    ($see:ident $(, $chooser:ident)?) => {
        #[inline(always)]
        fn see_each(&mut self, arms: &crate::Offer<N>) {
            self.regression.$see(arms);
        }

        fn theta_estimate_of(&self, lane: usize) -> Option<Vec<f64>> {
            self.regression.estimate(lane)
        }

        $(fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
            self.$chooser.distribution(lane, probabilities);
        })?
    };
}
pub(super) use policy_methods;

/// The warning for a regression whose λ is lost in rounding when it is added to Σ x xᵀ.
pub fn lost_ridge(ridge: f64, problem: &Problem) -> Option<String> {
    let longest = problem.arms().largest_squared_norm();
    (ridge < 1e-13 * longest).then(|| {
        format!(
            "its ridge of {ridge:.1e} is lost in rounding beside arms of length {:.1e}, so it may not learn; rescale the arms to a length near 1",
            longest.sqrt()
        )
    })
}

/// The cost of a round that factors each block of V afresh.
pub fn refactoring_cost(arms: &Arms) -> f64 {
    let width = arms.changing().map_or(arms.dimension(), Layout::width) as f64;
    (arms.count() as f64 * (width + 10.0) + arms.dimension() as f64 * (width / 6.0 + 5.0))
        * (width + 2.0)
}

/// The cost of a regression that changes arm often, and has no lockstep path.
pub fn lone_ridge_cost(arms: &Arms) -> f64 {
    let width = arms.changing().map_or(arms.dimension(), Layout::width) as f64;
    let per_arm = if arms.changing().is_some() { width * (width + 10.0) } else { 8.0 * width };
    arms.count() as f64 * (per_arm + 100.0) + 8.0 * width * width
}
