//! What the algorithms for the logistic link share. μ(z) = 1/(1 + e⁻ᶻ).

mod fit;
mod online;

use crate::kernels::{Lanes, Symmetric};
use crate::linalg::least_squares;
use crate::{Arms, Offer, Problem};
pub use fit::LogisticFit;
pub use online::{Observation, OnlineLogistic};

/// μ(z).
#[inline]
pub fn logistic(z: f64) -> f64 {
    Lanes([z]).logistic()[0]
}

/// μ′(z).
#[inline]
pub fn logistic_slope(z: f64) -> f64 {
    let lower = logistic(-z.abs());
    lower * (1.0 - lower)
}

/// The arms of a round, and how a loss becomes an outcome y between 0 and 1.
pub struct LogisticArms {
    /// Fixed arms are in their span.
    pub offer: Offer,
    arms: Arms,
    loss_range: (f64, f64),
}

impl LogisticArms {
    pub fn new(problem: &Problem) -> Self {
        let (arms, loss_range) = (problem.arms().clone(), problem.loss_range());
        Self { offer: Offer::of(&arms), arms, loss_range }
    }

    /// Says so if the losses are not probabilities, or minus probabilities.
    pub fn warning(problem: &Problem) -> Option<String> {
        let (low, high) = problem.loss_range();
        (high - low != 1.0).then(|| format!(
            "its model is logistic, so it maps losses from [{low}, {high}] to [0, 1]; if the outcomes are 0 and 1 already, say so with `noise = {{ kind = \"bernoulli\" }}`"
        ))
    }

    pub fn outcome(&self, loss: f64) -> f64 {
        (loss - self.loss_range.0) / (self.loss_range.1 - self.loss_range.0)
    }

    /// The block of θ that `arm` lies in, and its features there.
    #[inline]
    pub fn get(&self, arm: usize) -> (usize, &[f64]) {
        (self.offer.layout().place(arm).0, Lanes::peel(self.offer.features(arm)))
    }

    /// One matrix `ridge` · I for each block, as its factors.
    pub fn factored_ridge(&self, ridge: f64) -> Vec<Symmetric<1>> {
        let layout = self.offer.layout();
        (0..layout.blocks()).map(|_| Symmetric::factored_ridge(layout.width(), ridge)).collect()
    }

    /// `theta` in the coordinates that the arms were given in.
    pub fn in_given_coordinates(&self, theta: &[f64]) -> Option<Vec<f64>> {
        match self.arms.changing() {
            Some(_) => Some(theta.to_vec()),
            None => least_squares(&self.arms, &Vec::from_iter(self.offer.means(theta))).ok(),
        }
    }
}
