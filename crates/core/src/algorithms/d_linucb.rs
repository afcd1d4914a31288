use crate::blocks::{Ellipsoid, FadingRidge, Minimiser};
use crate::catalogue::{Kind, Multiplier, Parameter, require, require_positive};
use crate::kernels::{Buffer, Lanes};
use crate::{Algorithm, Arms, Guarantees, Lockstep, Problem, Result, Stream};

super::regression::parameters! {
    /// LinUCB that discounts old observations, for a θ that moves.
    ///
    /// **Idea.** An observation from s rounds ago has the weight γˢ.
    ///
    /// **Rule.** Let V = λI + Σ γˢ x xᵀ, W = λI + Σ γ²ˢ x xᵀ and θ̂ = V⁻¹ Σ γˢ x y. Play the x that minimises
    /// ⟨x, θ̂⟩ − ρ √(xᵀV⁻¹WV⁻¹x), where ρ is `linucb`'s closed form with n = Σ γ²ˢ.
    /// By default γ = 1 − (B/(dT))^(2/3).
    ///
    /// **Reference.** Russac, Vernade and Cappé, NeurIPS 2019, through notes on the paper. Its bound is on
    /// dynamic regret and grows with B, so the tables print none.
    ///
    /// **Departures.** The default γ is at least ½. The authors' code builds W from the new V, and has a
    /// regret about 5% lower in their experiment.
    ///
    /// **Cost.** O(Kd² + d³) a round.
    pub struct DLinUcb with ellipsoid {
        /// γ; from `variation` if `None`.
        pub discount: Option<f64> = None,
        /// B.
        pub variation: f64 = 1.0,
    }
}

impl Kind for DLinUcb {
    const NAME: &'static str = "d-linucb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "LinUCB with discounted observations (Russac et al. 2019)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("discount", "γ; by default 1 − (B/(dT))^(2/3)"),
        super::VARIATION,
        super::RIDGE,
        super::DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        let discount = self.discount.unwrap_or(1.0);
        require("discount", discount, 0.0 < discount && discount <= 1.0, "above 0 and at most 1")?;
        require_positive("variation", self.variation)?;
        self.check_ellipsoid()
    }
}

impl Algorithm for DLinUcb {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        super::of_dynamic_regret("Russac et al. 2019")
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::regression::refactoring_cost(arms)
    }
}

struct Run<const N: usize> {
    regression: FadingRidge<N>,
    minimiser: Minimiser<N>,
    ellipsoid: Ellipsoid,
    multiplier: Multiplier,
    discount: f64,
    /// Σ γ²ˢ.
    observations: f64,
    point: Buffer<N>,
}

impl<const N: usize> Run<N> {
    fn new(settings: &DLinUcb, problem: &Problem) -> Result<Self> {
        let &DLinUcb { discount, variation, ridge, .. } = settings;
        let pace = variation / (problem.arms().dimension() as f64 * problem.horizon() as f64);
        let discount = discount.unwrap_or((1.0 - libm::cbrt(pace * pace)).max(0.5));
        let regression = FadingRidge::new(problem.arms(), ridge, discount);
        Ok(Self {
            point: Buffer::zeros(regression.offer().layout().width()),
            regression,
            minimiser: Minimiser::new(problem.arms().count()),
            ellipsoid: settings.ellipsoid(problem),
            multiplier: settings.radius_multiplier,
            discount,
            observations: 0.0,
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see, minimiser);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        self.regression.lower_bounds(
            self.ellipsoid.radius(self.observations) * self.multiplier,
            self.minimiser.scores_mut(),
        );
        self.minimiser.choose(streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        let blocks = self.regression.offer().pick(arms, &mut self.point);
        self.regression.add(blocks, &self.point, losses, 1.0);
        self.observations = self.discount * self.discount * self.observations + 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn third_round_worked_by_hand() {
        // With γ = ½, arm 0 losing y twice gives V = 2.5, W = 2.25, θ̂ = 0.6y and a width of 0.6.
        let radius = 1.0 + (2.0 * 100f64.ln() + 2.0 * 1.625f64.ln()).sqrt();
        let level = -0.4 * radius / 0.6;
        let halving = DLinUcb { discount: Some(0.5), ..DLinUcb::default() };
        let after = |loss| distribution_after(&halving, &basis(2, 10), &[(0, loss); 2]);
        assert_eq!((after(level - 1e-9), after(level + 1e-9)), (vec![1.0, 0.0], vec![0.0, 1.0]));
    }
}
