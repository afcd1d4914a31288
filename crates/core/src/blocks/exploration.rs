use crate::kernels::{OuterProducts, Table};
use crate::linalg::{self, greatest};
use crate::{Arms, Error, Result};

/// A distribution μ to explore with, and the arms in the coordinates that make S(μ) the identity.
///
/// Least-squares loss estimates do not depend on the coordinates. In these, the exploration's
/// share of a covariance is γ I, which costs nothing to add and keeps the matrix well conditioned.
#[derive(Debug)]
pub struct Exploration {
    weights: Vec<f64>,
    dimension: usize,
    pub(super) points: Vec<f64>,
    /// Σ μ_x x.
    pub(super) centre: Vec<f64>,
    max_leverage: f64,
    pub(super) projection: Table,
    pub(super) outer_products: OuterProducts,
}

impl Exploration {
    /// Prepares `arms` for exploring with `weights`, whose support must span them.
    ///
    /// For the G-optimal design use [`Arms::exploration`], which is computed once.
    pub fn new(arms: &Arms, weights: &[f64]) -> Result<Self> {
        if weights.len() != arms.count() {
            return Err(Error::parameter("weights", "there must be one weight for each arm"));
        }
        let whitened = linalg::whiten(arms.balanced(), weights)?;
        let (points, dimension) = (linalg::entries(&whitened), arms.dimension());
        let mean = |i| {
            weights
                .iter()
                .zip(points.chunks_exact(dimension))
                .map(|(weight, point)| weight * point[i])
                .sum()
        };
        Ok(Self {
            weights: weights.to_vec(),
            centre: (0..dimension).map(mean).collect(),
            dimension,
            max_leverage: greatest(linalg::squared_row_norms(&whitened)),
            projection: Table::new(arms.count(), dimension, |arm, i| points[arm * dimension + i]),
            outer_products: OuterProducts::new(&points, dimension),
            points,
        })
    }

    /// μ, one weight an arm.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// g(μ) = max ‖x‖²_{S(μ)⁻¹}.
    pub fn max_leverage(&self) -> f64 {
        self.max_leverage
    }

    pub(super) fn count(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn dimension(&self) -> usize {
        self.dimension
    }

    #[inline]
    pub(super) fn point(&self, arm: usize) -> &[f64] {
        &self.points[arm * self.dimension..][..self.dimension]
    }
}
