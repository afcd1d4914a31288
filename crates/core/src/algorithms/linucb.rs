use serde::{Deserialize, Serialize};

use crate::blocks::{Ellipsoid, Optimist, Ridge};
use crate::catalogue::{Kind, Parameter, require, require_bound};
use crate::kernels::Lanes;
use crate::{
    Algorithm, Arms, Bound, Error, Guarantees, Lockstep, Problem, Proviso, Result, Stream,
};

super::regression::parameters! {
    /// Optimism with a radius that is a constant, or a formula in the number of rounds.
    ///
    /// **Idea.** As `oful`, with the simpler radii that most papers' experiments use.
    ///
    /// **Rule.** Play the x that minimises ⟨x, θ̂⟩ − ρ ‖x‖_{V⁻¹}. ρ is `alpha`, or in closed form
    /// √λ S + R √(2 ln(1/δ) + d ln(1 + nL²/(λd))) after n observations, where L is the longest arm's length.
    ///
    /// **Reference.** Li, Chu, Langford and Schapire, WWW 2010; the closed form is that of Abbasi-Yadkori, Pál and
    /// Szepesvári, NeurIPS 2011. The rule is checked against published experiments, not against those papers.
    ///
    /// **Departures.** It breaks ties uniformly at random. With `restart_after` it forgets everything
    /// after those rounds, which is the usual control for a θ that jumps.
    ///
    /// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise. On changing arms O(Kd),
    /// and O(d²) for each arm that could be picked.
    pub struct LinUcb with ellipsoid {
        /// The constant radius.
        pub alpha: f64 = 1.0,
        /// The formula for ρ.
        pub radius: LinUcbRadius = LinUcbRadius::Constant,
        /// The rounds after which it starts afresh, ascending.
        pub restart_after: Vec<u64> = Vec::new(),
    }
}

/// The formula for [`LinUcb`]'s ρ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LinUcbRadius {
    /// `alpha`.
    #[default]
    Constant,
    /// The bound on OFUL's radius that needs no determinant.
    ClosedForm,
}

impl Kind for LinUcb {
    const NAME: &'static str = "linucb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "optimism with a constant or closed-form radius (Li et al. 2010)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("alpha", "the constant radius").tuned(0.03, 30.0),
        Parameter::optional("radius", "\"constant\", or \"closed-form\" from δ, S and R"),
        super::RIDGE,
        super::DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional("restart_after", "rounds after which it forgets everything"),
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        let (defaults, is_constant) = (Self::default(), self.radius == LinUcbRadius::Constant);
        let idle = [
            ("alpha", !is_constant && self.alpha != defaults.alpha),
            ("delta", is_constant && self.delta != defaults.delta),
            ("norm_bound", is_constant && self.norm_bound != defaults.norm_bound),
            ("noise_bound", is_constant && self.noise_bound.is_some()),
            ("radius_multiplier", is_constant && !self.radius_multiplier.is_one()),
        ];
        if let Some((key, _)) = idle.into_iter().find(|(_, is_idle)| *is_idle) {
            let remedy = if is_constant { "add" } else { "remove" };
            return Err(Error::parameter(
                key,
                format!(
                    "`{key}` has no effect on this radius; remove it, or {remedy} `radius = \"closed-form\"`"
                ),
            ));
        }
        for (&earlier, &round) in [0].iter().chain(&self.restart_after).zip(&self.restart_after) {
            require("restart_after", round as f64, earlier < round, "ascending, from 1")?;
        }
        require_bound("alpha", self.alpha)?;
        self.check_ellipsoid()
    }
}

impl Algorithm for LinUcb {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        if self.radius == LinUcbRadius::Constant || !self.restart_after.is_empty() {
            return Guarantees::default();
        }
        Guarantees {
            source: "Abbasi-Yadkori et al. 2011".into(),
            stochastic: Bound::proved("O(d √T log T)", r"O(d\sqrt{T}\log T)"),
            norm_bound: Some(self.norm_bound),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.radius_multiplier.is_at_least(1.0))
    }
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    ellipsoid: Ellipsoid,
    settings: LinUcb,
    arms: Arms,
    round: u64,
    observations: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &LinUcb, problem: &Problem) -> Result<Self> {
        Ok(Self {
            regression: Ridge::new(problem.arms(), settings.ridge),
            optimist: Optimist::new(problem.arms().count()),
            ellipsoid: settings.ellipsoid(problem),
            settings: settings.clone(),
            arms: problem.arms().clone(),
            round: 0,
            observations: 0.0,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means, optimist);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let radius = match self.settings.radius {
            LinUcbRadius::Constant => self.settings.alpha,
            LinUcbRadius::ClosedForm => {
                self.ellipsoid.radius(self.observations) * self.settings.radius_multiplier
            }
        };
        self.optimist.choose_lazily(&mut self.regression, radius.into(), [false; N], streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.regression.observe(arms, losses);
        (self.round, self.observations) = (self.round + 1, self.observations + 1.0);
        if self.settings.restart_after.binary_search(&self.round).is_ok() {
            (self.regression, self.observations) =
                (Ridge::new(&self.arms, self.settings.ridge), 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn second_round_worked_by_hand_with_each_radius() {
        // After arm 0 loses y the scores are y/2 − ρ/√2 and −ρ.
        let closed = 1.0 + (2.0 * 100f64.ln() + 2.0 * 1.5f64.ln()).sqrt();
        for (radius, value) in [(LinUcbRadius::Constant, 1.0), (LinUcbRadius::ClosedForm, closed)] {
            let level = 2.0 * value * (0.5f64.sqrt() - 1.0);
            let after = |loss| {
                distribution_after(
                    &LinUcb { radius, ..LinUcb::default() },
                    &basis(2, 10),
                    &[(0, loss)],
                )
            };
            assert_eq!(
                (after(level - 1e-9), after(level + 1e-9)),
                (vec![1.0, 0.0], vec![0.0, 1.0])
            );
        }
    }

    #[test]
    fn a_restart_forgets_everything() {
        let restarting = LinUcb { restart_after: vec![2], ..LinUcb::default() };
        assert_eq!(distribution_after(&restarting, &basis(2, 10), &[(0, -9.0); 2]), [0.5, 0.5]);
    }
}
