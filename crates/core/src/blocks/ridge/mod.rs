mod base;
mod changing;
mod fixed;
mod screen;

use crate::kernels::Lanes;
use crate::linalg::least_squares;
use crate::{Arms, Offer, Stream};
use changing::Changing;
use fixed::Fixed;

/// Weighted ridge regression, V = λI + Σ w x xᵀ and θ̂ = V⁻¹ Σ w x y, as seen from each arm.
///
/// On fixed arms an observation costs O(K) if it repeats the last arm, and O(Kd + d²) otherwise.
/// On arms that change a round costs O(Kd²), where d is the width of a row or of the context.
pub struct Ridge<const N: usize = 1>(Regression<N>);

enum Regression<const N: usize> {
    Fixed(Box<Fixed<N>>),
    Changing(Box<Changing<N>>),
}

/// Evaluates one expression on whichever regression is in use.
macro_rules! either {
    ($regression:expr, $own:ident => $body:expr) => {
        match $regression {
            Regression::Fixed($own) => $body,
            Regression::Changing($own) => $body,
        }
    };
}

impl<const N: usize> Ridge<N> {
    /// Starts from V = `ridge` · I, for a positive `ridge`.
    pub fn new(arms: &Arms, ridge: f64) -> Self {
        Self(match arms.changing() {
            Some(layout) => Regression::Changing(Box::new(Changing::new(layout, ridge))),
            None => Regression::Fixed(Box::new(Fixed::new(arms, ridge))),
        })
    }

    /// Takes this round's arms, where they change.
    #[inline(always)]
    pub fn see(&mut self, arms: &Offer<N>) {
        if let Regression::Changing(own) = &mut self.0 {
            own.see(arms);
            own.find_variances();
        }
    }

    /// [`Ridge::see`] in O(Kd), for a rule that has no use for [`Ridge::variances`].
    #[inline(always)]
    pub fn see_means(&mut self, arms: &Offer<N>) {
        if let Regression::Changing(own) = &mut self.0 {
            own.see(arms);
        }
    }

    /// Where the arms change, writes ⟨x, θ̂⟩ − `radius` ‖x‖_{V⁻¹} for the arms at which it could be lowest, and
    /// something higher than the lowest for the rest. Says whether it has.
    #[inline(always)]
    pub(super) fn lowest_bounds(&mut self, radius: Lanes<N>, bounds: &mut [Lanes<N>]) -> bool {
        let Regression::Changing(own) = &mut self.0 else { return false };
        own.lowest_bounds(radius, bounds);
        true
    }

    /// Whether the arms are new in each round.
    #[inline(always)]
    pub(super) fn has_changing_arms(&self) -> bool {
        matches!(self.0, Regression::Changing(_))
    }

    /// ⟨x, θ̂⟩ for each arm.
    #[inline(always)]
    pub fn means(&self) -> &[Lanes<N>] {
        either!(&self.0, own => &own.means)
    }

    /// ‖x‖²_{V⁻¹} for each arm.
    #[inline(always)]
    pub fn variances(&self) -> &[Lanes<N>] {
        either!(&self.0, own => &own.variances)
    }

    /// θ̂ of one lane, in the coordinates that the arms were given in. It allocates, so it is not for use in every round.
    pub fn estimate(&self, lane: usize) -> Option<Vec<f64>> {
        let of_lane = |values: &[Lanes<N>]| Vec::from_iter(values.iter().map(|value| value[lane]));
        match &self.0 {
            // θ̂ lies in the span of the arms, so their means decide it.
            Regression::Fixed(own) => least_squares(own.arms(), &of_lane(&own.means)).ok(),
            Regression::Changing(own) => Some(of_lane(&own.estimate)),
        }
    }

    /// ln(det V / λᵈ).
    #[inline(always)]
    pub fn log_determinant(&self) -> Lanes<N> {
        either!(&self.0, own => own.log_determinant)
    }

    /// Writes ⟨x, θ̃⟩ for each arm, where θ̃ is drawn from N(θ̂, `scale`² V⁻¹).
    pub fn sample(&mut self, scale: Lanes<N>, streams: &mut [Stream; N], out: &mut [Lanes<N>]) {
        either!(&mut self.0, own => own.sample(scale, streams, out));
    }

    /// Writes xᵀV⁻¹z for each arm x, where z is each lane's one of `arms`. Costs O(Kd + d²).
    pub fn covariances(&mut self, arms: [usize; N], out: &mut [Lanes<N>]) {
        either!(&mut self.0, own => own.covariances(arms, out));
    }

    /// Adds an observation of weight 1.
    #[inline(always)]
    pub fn observe(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.observe_weighted(arms, losses, Lanes::splat(1.0));
    }

    /// Adds an observation.
    #[inline(always)]
    pub fn observe_weighted(&mut self, arms: [usize; N], losses: Lanes<N>, weights: Lanes<N>) {
        either!(&mut self.0, own => own.observe_weighted(arms, losses, weights));
    }
}
