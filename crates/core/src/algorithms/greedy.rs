use serde::{Deserialize, Serialize};

use crate::blocks::{Optimist, Ridge};
use crate::catalogue::{Kind, Parameter, require_positive};
use crate::kernels::Lanes;
use crate::{Algorithm, Lockstep, Problem, Result, Stream};

/// Plays the arm that looks best, and never explores.
///
/// **Rule.** Play the x that minimises ⟨x, θ̂⟩, with θ̂ the ridge estimate. Ties are broken
/// uniformly at random. An arm that once looked bad may never be tried again.
///
/// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise or on changing arms.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Greedy {
    /// λ.
    pub ridge: f64,
}

impl Default for Greedy {
    fn default() -> Self {
        Self { ridge: 1.0 }
    }
}

impl Kind for Greedy {
    const NAME: &'static str = "greedy";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "the best arm under the ridge estimate, with no exploration";
    const PARAMETERS: &'static [Parameter] = &[super::RIDGE];

    fn check(&self) -> Result<()> {
        require_positive("ridge", self.ridge)
    }
}

impl Algorithm for Greedy {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
}

impl<const N: usize> Run<N> {
    fn new(greedy: &Greedy, problem: &Problem) -> Result<Self> {
        let arms = problem.arms();
        Ok(Self {
            regression: Ridge::new(arms, greedy.ridge),
            optimist: Optimist::new(arms.count()),
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means, optimist);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        self.optimist.choose(&self.regression, Lanes::ZERO, [false; N], streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn it_compares_shrunken_means() {
        // One loss of −0.6 is estimated as −0.3, and three of y as 3y/4.
        let after = |y| {
            distribution_after(
                &Greedy::default(),
                &basis(2, 10),
                &[(0, -0.6), (1, y), (1, y), (1, y)],
            )
        };
        assert_eq!((after(-0.399), after(-0.401)), (vec![1.0, 0.0], vec![0.0, 1.0]));
    }
}
