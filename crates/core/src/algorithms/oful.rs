use serde::{Deserialize, Serialize};

use crate::blocks::{Ellipsoid, Optimist, Ridge};
use crate::catalogue::{Kind, Multiplier, Parameter, require_positive};
use crate::kernels::{Lanes, per_lane};
use crate::{Algorithm, Bound, Guarantees, Lockstep, Problem, Proviso, Result, Stream};

super::regression::parameters! {
    /// Optimism in the face of uncertainty.
    ///
    /// **Idea.** Keep a confidence ellipsoid for a fixed θ and play the arm that could be best in it.
    ///
    /// **Rule.** With V = λI + Σ x xᵀ and θ̂ the ridge estimate, play the x that minimises
    /// ⟨x, θ̂⟩ − ρ ‖x‖_{V⁻¹}, where ρ = R √(ln(det V / λᵈ) + 2 ln(1/δ)) + √λ S. With
    /// `rarely_switching` = C, choose again only once det V has grown by the factor 1 + C.
    ///
    /// **Reference.** Abbasi-Yadkori, Pál and Szepesvári, NeurIPS 2011, through notes on the paper.
    ///
    /// **Departures.** It minimises losses, and breaks ties uniformly at random. The other values of
    /// `radius` are those of later papers' experiments: `"anytime"` has 1/δ = t ln t, and
    /// `"logarithmic"` has ρ = max(√(128 d ln t), (8/3) ln t).
    ///
    /// **Cost.** O(K) in a round that repeats the last arm, and O(Kd + d²) otherwise. On changing arms O(Kd),
    /// and O(d²) for each arm that could be picked.
    pub struct Oful with ellipsoid {
        /// C; if `None`, it chooses in every round.
        pub rarely_switching: Option<f64> = None,
        /// The formula for ρ.
        pub radius: Radius = Radius::default(),
    }
}

/// The formula for [`Oful`]'s ρ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Radius {
    /// The paper's.
    #[default]
    LogDeterminant,
    /// The paper's with 1/δ = t ln t, as Kirschner et al. 2021 ran it.
    Anytime,
    /// max(√(128 d ln t), (8/3) ln t), as Ren, Jin and Xu 2024 ran it.
    Logarithmic,
}

impl Kind for Oful {
    const NAME: &'static str = "oful";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "optimism with the log-determinant radius (Abbasi-Yadkori et al. 2011)";
    const PARAMETERS: &'static [Parameter] = &[
        super::DELTA,
        super::RIDGE,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        Parameter::optional(
            "rarely_switching",
            "C: choose again only when det V has grown by 1 + C",
        ),
        Parameter::optional("radius", "\"log-determinant\", \"anytime\" or \"logarithmic\""),
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        self.check_ellipsoid()?;
        require_positive("rarely_switching", self.rarely_switching.unwrap_or(1.0))
    }
}

impl Oful {
    fn is_as_proved(&self) -> bool {
        self.radius == Radius::default() && self.radius_multiplier.is_at_least(1.0)
    }
}

impl Algorithm for Oful {
    super::start_in_lanes!(Run::new);

    /// Only a fixed arm can be held.
    fn takes_changing_arms(&self) -> bool {
        self.rarely_switching.is_none()
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Abbasi-Yadkori et al. 2011".into(),
            stochastic: Bound::proved(
                "O(min(d² log²T / Δ, d √T log T))",
                r"O(\min(d^2\log^2 T/\Delta,d\sqrt{T}\log T))",
            ),
            norm_bound: Some(self.norm_bound),
            caveat: (!self.is_as_proved()).then(|| "proved for another radius".into()),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.is_as_proved())
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        super::regression::lost_ridge(self.ridge, problem)
    }
}

struct Run<const N: usize> {
    regression: Ridge<N>,
    optimist: Optimist<N>,
    formula: Radius,
    ellipsoid: Ellipsoid,
    multiplier: Multiplier,
    dimension: f64,
    /// ln(1 + C), and the ln det V up to which the last choice is held.
    log_growth: f64,
    held_until: Lanes<N>,
    round: f64,
}

impl<const N: usize> Run<N> {
    fn new(oful: &Oful, problem: &Problem) -> Result<Self> {
        // The anytime δ changes each round, so it is added to the determinant instead.
        let delta = if oful.radius == Radius::Anytime { 1.0 } else { oful.delta };
        Ok(Self {
            regression: Ridge::new(problem.arms(), oful.ridge),
            optimist: Optimist::new(problem.arms().count()),
            formula: oful.radius,
            ellipsoid: Oful { delta, ..oful.clone() }.ellipsoid(problem),
            multiplier: oful.radius_multiplier,
            dimension: problem.arms().dimension() as f64,
            log_growth: oful.rarely_switching.map_or(f64::NEG_INFINITY, libm::log1p),
            held_until: Lanes::splat(f64::NEG_INFINITY),
            round: 1.0,
        })
    }

    #[inline(always)]
    fn radius(&self) -> Lanes<N> {
        let information = self.regression.log_determinant();
        match self.formula {
            Radius::LogDeterminant => self.ellipsoid.radius_given(information),
            Radius::Anytime => self.ellipsoid.radius_given(
                information + 2.0 * libm::log((self.round * libm::log(self.round)).max(1.0)),
            ),
            Radius::Logarithmic => {
                let log = libm::log(self.round);
                Lanes::splat((128.0 * self.dimension * log).sqrt().max(8.0 / 3.0 * log))
            }
        }
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see_means, optimist);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let (information, until) = (self.regression.log_determinant(), self.held_until);
        let held = per_lane(|lane| information[lane] <= until[lane]);
        self.held_until = information.if_at_most(until, until, information + self.log_growth);
        let radius = self.radius() * self.multiplier;
        self.optimist.choose_lazily(&mut self.regression, radius, held, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.round += 1.0;
        self.regression.observe(arms, losses);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after, plays};

    #[test]
    fn second_round_worked_by_hand() {
        // After arm 0 loses y the scores are y/2 − ρ/√2 and −ρ, with ρ = √(ln 2 + 2 ln 100) + 1.
        let radius = (2f64.ln() + 2.0 * 100f64.ln()).sqrt() + 1.0;
        let level = 2.0 * radius * (0.5f64.sqrt() - 1.0);
        let after = |loss| distribution_after(&Oful::default(), &basis(2, 10), &[(0, loss)]);
        assert_eq!(after(level - 1e-9), [1.0, 0.0]);
        assert_eq!(after(level + 1e-9), [0.0, 1.0]);
    }

    #[test]
    fn rarely_switching_holds_an_arm_until_the_determinant_has_grown() {
        // With C = 3.5, det V = (1 + n₀)(1 + n₁) must pass 4.5, then 4.5 · 5.
        let rare = Oful { rarely_switching: Some(3.5), ..Oful::default() };
        let played = plays(&rare, &basis(2, 100), 9, |_, _| 0.0);
        let lengths: Vec<_> = played.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
        assert_eq!(lengths[0], 4);
        assert!(lengths[1] >= 4, "{played:?}");
    }
}
