use serde::{Deserialize, Serialize};

/// One of the five regrets. Each run records all that are defined for it; an environment's measure
/// says which the report shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Measure {
    /// On the true means, against the best fixed arm.
    #[default]
    Static,
    /// On the true means, against each round's best arm.
    Dynamic,
    /// On the means plus the corruption, against the best fixed arm: Kong, Zhao and Li's.
    Corrupted,
    /// On the policy's own estimates. Its expectation is the static regret's.
    Estimated,
    /// On the true means, against the arm of each round that is best under Σ θ_t over the whole run.
    #[serde(rename = "best-policy")]
    BestPolicy,
}

impl Measure {
    pub(crate) const ALL: [Self; 5] =
        [Self::Static, Self::Dynamic, Self::Corrupted, Self::Estimated, Self::BestPolicy];

    /// As an experiment file writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Static => "static",
            Self::Dynamic => "dynamic",
            Self::Corrupted => "corrupted",
            Self::Estimated => "estimated",
            Self::BestPolicy => "best-policy",
        }
    }

    /// The measure without the choice of how to estimate it: equal for those that share a mean.
    pub fn in_expectation(self) -> Self {
        if self == Self::Estimated { Self::Static } else { self }
    }

    /// What is shown for a policy that has `estimates`, or has none.
    pub(crate) fn for_policy(self, estimates: bool) -> Self {
        if estimates { self } else { self.in_expectation() }
    }

    pub(crate) fn select<T>(
        self,
        [fixed, dynamic, corrupted, estimated, best_policy]: [T; 5],
    ) -> T {
        match self {
            Self::Static => fixed,
            Self::Dynamic => dynamic,
            Self::Corrupted => corrupted,
            Self::Estimated => estimated,
            Self::BestPolicy => best_policy,
        }
    }
}
