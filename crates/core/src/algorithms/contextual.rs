//! What the algorithms that are built on `ContextualWeights` have in common.

use crate::Arms;
use crate::catalogue::Parameter;

/// The caveat of both LinExp3 rules.
pub const KNOWN_CONTEXTS: &str = "its d is the length of a context, and its proof needs their distribution, which is estimated here";

/// The keys of such an algorithm, given the key of its `rate`.
pub const fn keys(rate: Parameter) -> [Parameter; 4] {
    [
        rate,
        Parameter::optional("exploration_multiplier", "a factor on γ, the share of exploration")
            .tuned(super::EXPLORATION_RANGE.0, super::EXPLORATION_RANGE.1),
        Parameter::optional(
            "window",
            "the arm sets that are seen before learning starts, and that a covariance is estimated from",
        ),
        Parameter::optional("batch", "the rounds for which a policy is kept"),
    ]
}

/// Declares the parameters of such an algorithm. The macro adds `exploration_multiplier`, `window` and `batch`.
macro_rules! parameters {
    ($(#[$doc:meta])* pub struct $name:ident { $(#[$meta:meta])* pub $field:ident: Multiplier, }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $(#[$meta])*
            pub $field: crate::catalogue::Multiplier,
            /// A factor on the share of exploration.
            pub exploration_multiplier: crate::catalogue::Multiplier,
            /// The number of arm sets that the covariance is estimated from.
            pub window: crate::catalogue::Length,
            /// The number of rounds for which a policy is kept.
            pub batch: crate::catalogue::Length,
        }

        impl Default for $name {
            fn default() -> Self {
                let (one, [window, batch]) = (Default::default(), [128, 64].map(crate::catalogue::Length::of));
                Self { $field: one, exploration_multiplier: one, window, batch }
            }
        }
    };
}
pub(super) use parameters;

/// Implements `Algorithm` as far as it follows from `ContextualWeights`.
macro_rules! algorithm_methods {
    () => {
        super::start_in_lanes!(start);

        fn takes_changing_arms(&self) -> bool {
            true
        }

        fn is_unit_free(&self) -> bool {
            true
        }

        fn cost(&self, arms: &crate::Arms) -> f64 {
            super::contextual::cost(arms, self.window.rounds() as f64 / self.batch.rounds() as f64)
        }
    };
}
pub(super) use algorithm_methods;

pub fn cost(arms: &Arms, sets_per_round: f64) -> f64 {
    let width = arms.changing().map_or(arms.dimension(), crate::Layout::width) as f64;
    (2.0 + sets_per_round) * arms.count() as f64 * (width * (width + 3.0) / 2.0 + 25.0)
}
