use crate::catalogue::{require_bound, require_positive, require_probability};
use crate::kernels::Lanes;
use crate::{Problem, Result};

/// The terms that the closed-form radii of LinUCB and its relatives are made of.
pub struct Ellipsoid {
    /// √λ S and R.
    bias: f64,
    noise_bound: f64,
    /// ln(1/δ), d and L²/λ.
    confidence: f64,
    dimension: f64,
    reach: f64,
}

impl Ellipsoid {
    pub fn new(
        problem: &Problem,
        ridge: f64,
        delta: f64,
        norm_bound: f64,
        noise_bound: Option<f64>,
    ) -> Self {
        Self {
            bias: ridge.sqrt() * norm_bound,
            noise_bound: noise_bound.unwrap_or(problem.noise_bound()),
            confidence: -libm::log(delta),
            dimension: problem.arms().dimension() as f64,
            reach: problem.arms().largest_squared_norm() / ridge,
        }
    }

    pub fn check(ridge: f64, delta: f64, norm_bound: f64, noise_bound: Option<f64>) -> Result<()> {
        require_positive("ridge", ridge)?;
        require_probability("delta", delta)?;
        require_bound("norm_bound", norm_bound)?;
        require_bound("noise_bound", noise_bound.unwrap_or(0.0))
    }

    /// √λ S + R √(2 ln(1/δ) + d ln(1 + nL²/(λd))), after n `observations`.
    pub fn radius(&self, observations: f64) -> f64 {
        let information = self.dimension * libm::log1p(observations * self.reach / self.dimension);
        self.radius_given(Lanes([information]))[0]
    }

    /// √λ S + R √(2 ln(1/δ) + `information`), which is OFUL's radius given ln(det V/λᵈ).
    #[inline(always)]
    pub fn radius_given<const N: usize>(&self, information: Lanes<N>) -> Lanes<N> {
        self.noise_bound * (information + 2.0 * self.confidence).sqrt() + self.bias
    }

    /// √λ S + R √(d ln((1 + τL²/λ)/δ)), for a `window` of τ observations.
    pub fn radius_in_window(&self, window: f64) -> f64 {
        self.bias
            + self.noise_bound
                * (self.dimension * (libm::log1p(window * self.reach) + self.confidence)).sqrt()
    }
}
