use serde::{Deserialize, Serialize};

use crate::blocks::{Optimist, Ridge};
use crate::catalogue::{Kind, Parameter, require, require_positive};
use crate::kernels::{Buffer, Lanes, draw};
use crate::{Algorithm, Lockstep, Problem, Result, Stream};

/// Plays each arm with a chance that falls with its estimated gap.
///
/// **Rule.** Let ŷ be the losses that ridge regression predicts, and b the arm with the lowest. Play each other arm a with the chance
/// 1/(K + γ_t (ŷ_a − ŷ_b)), and otherwise play b. γ_t = scale · t^power.
///
/// **Reference.** Foster and Rakhlin, ICML 2020. We have the rule from descriptions by others, and not from the paper, so no bound is printed.
///
/// **Departures.** The paper has a constant γ that depends on the regret of its regression. The default γ_t = 10√t is that of Vowpal Wabbit.
///
/// **Cost.** O(Kd + d²) a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SquareCb {
    /// γ₁.
    pub scale: f64,
    /// The power of t in γ_t.
    pub power: f64,
    /// λ.
    pub ridge: f64,
}

impl Default for SquareCb {
    fn default() -> Self {
        Self { scale: 10.0, power: 0.5, ridge: 1.0 }
    }
}

impl Kind for SquareCb {
    const NAME: &'static str = "squarecb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "inverse-gap weighting on a ridge regression (Foster and Rakhlin 2020)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("scale", "γ₁; a larger one explores less").tuned(0.1, 1000.0),
        Parameter::optional("power", "γ_t is scale · t^power"),
        super::RIDGE,
    ];

    fn check(&self) -> Result<()> {
        require_positive("scale", self.scale)?;
        require("power", self.power, (0.0..=10.0).contains(&self.power), "from 0 to 10")?;
        require_positive("ridge", self.ridge)
    }
}

impl Algorithm for SquareCb {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    chances: Buffer<N>,
    settings: SquareCb,
    round: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &SquareCb, problem: &Problem) -> Result<Self> {
        Ok(Self {
            regression: Ridge::new(problem.arms(), settings.ridge),
            optimist: Optimist::new(problem.arms().count()),
            chances: Buffer::zeros(problem.arms().count()),
            settings: settings.clone(),
            round: 1.0,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let best = self.optimist.choose(&self.regression, Lanes::ZERO, [false; N], streams);
        let gamma = self.settings.scale * (self.settings.power * Lanes([self.round]).ln()).exp()[0];
        let (means, count, mut total) =
            (self.regression.means(), self.chances.len() as f64, Lanes::<N>::ZERO);
        let lowest = Lanes::from_fn(|lane| means[best[lane]][lane]);
        for (chance, &mean) in self.chances.iter_mut().zip(means) {
            *chance = 1.0 / (count + gamma * (mean - lowest).max(0.0));
            total += *chance;
        }
        (0..N).for_each(|lane| self.chances[best[lane]][lane] += 1.0 - total[lane]);
        draw(&self.chances, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
        self.round += 1.0;
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        Lanes::extract(&self.chances, lane, probabilities);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, basis, distribution_after};

    #[test]
    fn fourth_round_worked_by_hand() {
        // γ₄ = 20, and the estimates are half of the losses, so the gaps are 0.3 and 0.25.
        let found = distribution_after(
            &SquareCb::default(),
            &basis(3, 10),
            &[(0, 0.1), (1, -0.5), (2, 0.0)],
        );
        assert_close(&found, &[1.0 / 9.0, 1.0 - 1.0 / 9.0 - 1.0 / 8.0, 1.0 / 8.0], 1e-14);
    }
}
