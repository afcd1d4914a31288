use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::blocks::{Optimist, Ridge};
use crate::catalogue::{Kind, Parameter, require, require_bound, require_positive};
use crate::kernels::Lanes;
use crate::{Algorithm, Lockstep, Problem, Result, Stream};

/// Plays the arm that looks best, and now and then any arm.
///
/// **Rule.** With chance min(1, ε t^−decay) play a uniform arm, and otherwise the x that minimises
/// ⟨x, θ̂⟩. Every observation enters the ridge estimate θ̂.
///
/// **Reference.** Folklore, so its defaults are no paper's. Vaswani, Mehrabian, Durand and Kveton,
/// AISTATS 2020, run it with ε = 0.025 √T and a decay of ½.
///
/// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise or on changing arms.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EpsilonGreedy {
    /// ε, which may be over 1 if it decays.
    pub epsilon: f64,
    /// The power of t that ε is divided by.
    pub decay: f64,
    /// λ.
    pub ridge: f64,
}

impl Default for EpsilonGreedy {
    fn default() -> Self {
        Self { epsilon: 0.1, decay: 0.0, ridge: 1.0 }
    }
}

impl Kind for EpsilonGreedy {
    const NAME: &'static str = "epsilon-greedy";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "greedy, but for a share of uniform play";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("epsilon", "ε, the share of uniform play in round 1")
            .tuned(0.01, 300.0),
        Parameter::optional("decay", "in round t the share is min(1, ε t^−decay)").tuned(0.0, 1.5),
        super::RIDGE,
    ];

    fn check(&self) -> Result<()> {
        require_bound("epsilon", self.epsilon)?;
        require("decay", self.decay, (0.0..=10.0).contains(&self.decay), "from 0 to 10")?;
        require_positive("ridge", self.ridge)
    }
}

impl Algorithm for EpsilonGreedy {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    settings: EpsilonGreedy,
    count: usize,
    round: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &EpsilonGreedy, problem: &Problem) -> Result<Self> {
        let (regression, count) =
            (Ridge::new(problem.arms(), settings.ridge), problem.arms().count());
        Ok(Self {
            regression,
            optimist: Optimist::new(count),
            settings: settings.clone(),
            count,
            round: 1.0,
        })
    }

    /// ε_t.
    #[inline(always)]
    fn exploration(&self) -> f64 {
        (self.settings.epsilon * (-self.settings.decay * Lanes([self.round]).ln()).exp()[0])
            .min(1.0)
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let mut arms = self.optimist.choose(&self.regression, Lanes::ZERO, [false; N], streams);
        let exploration = self.exploration();
        for (arm, stream) in arms.iter_mut().zip(streams) {
            if stream.random::<f64>() < exploration {
                *arm = stream.random_range(0..self.count);
            }
        }
        arms
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
        self.round += 1.0;
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        self.optimist.distribution(lane, probabilities);
        let exploration = self.exploration();
        probabilities
            .iter_mut()
            .for_each(|p| *p = (1.0 - exploration) * *p + exploration / self.count as f64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn fourth_round_worked_by_hand() {
        // ε₄ = 1.2/√4 = 0.6, a third of it for each arm.
        let decaying = EpsilonGreedy { epsilon: 1.2, decay: 0.5, ridge: 1.0 };
        let found = distribution_after(&decaying, &basis(3, 10), &[(0, 0.1), (1, -0.5), (2, 0.0)]);
        assert_close(&found, &[0.2, 0.6, 0.2], 1e-14);
    }
}
