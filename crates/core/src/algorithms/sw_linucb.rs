use crate::blocks::{Ellipsoid, FadingRidge, Minimiser};
use crate::catalogue::{Kind, Parameter, require, require_positive};
use crate::kernels::{Buffer, Lanes};
use crate::{Algorithm, Arms, Guarantees, Lockstep, Problem, Result, Stream};

/// The most numbers that one run's window may hold.
const MOST_KEPT: usize = 10_000_000;

super::regression::parameters! {
    /// LinUCB on a sliding window, for a θ that moves.
    ///
    /// **Idea.** Only the last τ observations count.
    ///
    /// **Rule.** LinUCB on the last ⌈τ⌉ observations, with the radius √λ S + R √(d ln((1 + τL²/λ)/δ)).
    /// By default τ = (dT/B)^(2/3).
    ///
    /// **Reference.** Cheung, Simchi-Levi and Zhu, AISTATS 2019, as Russac, Vernade and Cappé 2019 ran it.
    /// Its bound is on dynamic regret and grows with B, so the tables print none.
    ///
    /// **Departures.** It refuses a window of more than 10⁷ numbers.
    ///
    /// **Cost.** O(Kd² + d³) a round, and O(τd) memory.
    pub struct SwLinUcb with ellipsoid {
        /// τ; from `variation` if `None`.
        pub window: Option<f64> = None,
        /// B.
        pub variation: f64 = 1.0,
    }
}

impl Kind for SwLinUcb {
    const NAME: &'static str = "sw-linucb";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "LinUCB on a sliding window (Cheung et al. 2019)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("window", "τ, in rounds; by default (dT/B)^(2/3)"),
        super::VARIATION,
        super::RIDGE,
        super::DELTA,
        super::NORM_BOUND,
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_positive("window", self.window.unwrap_or(1.0))?;
        require_positive("variation", self.variation)?;
        self.check_ellipsoid()
    }
}

impl Algorithm for SwLinUcb {
    super::start_in_lanes!(Run::new);
    super::regression::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        super::of_dynamic_regret("Cheung et al. 2019")
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::regression::refactoring_cost(arms)
    }
}

struct Run<const N: usize> {
    regression: FadingRidge<N>,
    minimiser: Minimiser<N>,
    radius: f64,
    /// The window, as a ring: each observation's block and loss, and its features.
    kept: Vec<([usize; N], Lanes<N>)>,
    points: Buffer<N>,
    length: usize,
    next: usize,
}

impl<const N: usize> Run<N> {
    fn new(settings: &SwLinUcb, problem: &Problem) -> Result<Self> {
        let &SwLinUcb { window, variation, ridge, .. } = settings;
        let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
        let horizon_ratio = arms.dimension() as f64 * horizon / variation;
        let window = window.unwrap_or(libm::cbrt(horizon_ratio * horizon_ratio));
        let regression = FadingRidge::new(arms, ridge, 1.0);
        let (length, width) =
            (window.min(horizon).ceil() as usize, regression.offer().layout().width());
        let most = MOST_KEPT / (width + 2);
        require("window", window, length <= most, &format!("at most {most} on these arms"))?;
        Ok(Self {
            regression,
            minimiser: Minimiser::new(arms.count()),
            radius: settings.ellipsoid(problem).radius_in_window(window)
                * settings.radius_multiplier,
            kept: Vec::with_capacity(length),
            points: Buffer::zeros(length * width),
            length,
            next: 0,
        })
    }

    /// Adds the observation in `slot` with this weight.
    fn count(&mut self, slot: usize, weight: f64) {
        let ((blocks, losses), width) = (self.kept[slot], self.points.len() / self.length);
        self.regression.add(blocks, &self.points[slot * width..][..width], losses, weight);
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    super::regression::policy_methods!(see, minimiser);

    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        self.regression.lower_bounds(self.radius, self.minimiser.scores_mut());
        self.minimiser.choose(streams)
    }

    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        let (slot, width) = (self.next, self.points.len() / self.length);
        match slot < self.kept.len() {
            true => self.count(slot, -1.0),
            false => self.kept.push(([0; N], losses)),
        }
        let blocks = self.regression.offer().pick(arms, &mut self.points[slot * width..][..width]);
        self.kept[slot] = (blocks, losses);
        self.count(slot, 1.0);
        self.next = (slot + 1) % self.length;
        // Taking back leaves rounding behind, so the sums start afresh once in each window.
        if self.next == 0 {
            self.regression.clear();
            (0..self.length).for_each(|slot| self.count(slot, 1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    #[test]
    fn what_has_left_the_window_leaves_no_trace() {
        // The window holds arm 0 losing y twice: the scores are 2y/3 − ρ/√3 and −ρ.
        let radius = 1.0 + (2.0 * 300f64.ln()).sqrt();
        let level = 1.5 * radius * (3f64.sqrt().recip() - 1.0);
        let short = SwLinUcb { window: Some(2.0), ..SwLinUcb::default() };
        for earlier in [1, 2, 3] {
            let after = |loss| {
                distribution_after(
                    &short,
                    &basis(2, 10),
                    &[vec![(1, 50.0); earlier], vec![(0, loss); 2]].concat(),
                )
            };
            assert_eq!(
                (after(level - 1e-9), after(level + 1e-9)),
                (vec![1.0, 0.0], vec![0.0, 1.0])
            );
        }
    }
}
