use std::sync::Arc;

use super::Exploration;
use crate::kernels::{Lanes, Symmetric};
use crate::linalg::{dot, greatest};

/// Biases a product by about this much, and lets rounding add about 10⁻¹⁶ divided by it.
const SPAN_RIDGE: f64 = 1e-9;

/// S(p) = Σ p_x x xᵀ for one distribution p at a time, and the products of arms with its inverse.
pub struct Covariance {
    exploration: Arc<Exploration>,
    sum: Symmetric<1>,
    /// S⁻¹, and room for two more matrices of its size.
    inverse: Vec<f64>,
    half: Vec<f64>,
    sandwich: Vec<f64>,
    vector: Vec<f64>,
    per_arm: Vec<f64>,
}

impl Covariance {
    /// Starts with p as the exploration's own distribution.
    pub fn new(exploration: &Arc<Exploration>) -> Self {
        let dimension = exploration.dimension();
        let square = vec![0.0; dimension * dimension];
        let mut covariance = Self {
            exploration: Arc::clone(exploration),
            sum: Symmetric::new(dimension),
            inverse: square.clone(),
            half: square.clone(),
            sandwich: square,
            vector: vec![0.0; dimension],
            per_arm: vec![0.0; exploration.count()],
        };
        covariance.set(exploration.weights());
        covariance
    }

    /// Replaces p.
    pub fn set(&mut self, weights: &[f64]) {
        self.accumulate(weights);
        self.sum.factor_definite();
        self.invert();
    }

    /// Replaces p by one whose support need not span the arms. Products are then meaningful for
    /// arms within its span.
    pub fn set_in_span(&mut self, weights: &[f64]) {
        self.accumulate(weights);
        self.sum.factor(Lanes([1.0]), Lanes([SPAN_RIDGE]));
        self.invert();
    }

    /// Replaces p by a design on the `active` arms that is within 1% of G-optimal in their span, and
    /// returns that span's dimension. Unlike [`Design`](crate::Design) it allocates nothing.
    pub fn set_to_design(
        &mut self,
        active: &[bool],
        weights: &mut [f64],
        leverages: &mut [f64],
    ) -> f64 {
        let (share, mut rank) = (1.0 / active.iter().filter(|&&active| active).count() as f64, 0.0);
        weights
            .iter_mut()
            .zip(active)
            .for_each(|(weight, &active)| *weight = f64::from(active) * share);
        for _ in 0..5000 {
            self.set_in_span(weights);
            self.leverages(leverages);
            leverages
                .iter_mut()
                .zip(active)
                .for_each(|(leverage, &active)| *leverage *= f64::from(active));
            rank = dot(weights, leverages);
            if rank < 0.5 || greatest(leverages.iter().copied()) <= 1.01 * rank {
                break;
            }
            weights
                .iter_mut()
                .zip(&*leverages)
                .for_each(|(weight, leverage)| *weight *= leverage / rank);
        }
        rank.round()
    }

    fn invert(&mut self) {
        for (i, row) in self.inverse.chunks_exact_mut(self.vector.len()).enumerate() {
            row.fill(0.0);
            row[i] = 1.0;
            self.sum.solve(Lanes::wrap_mut(row));
        }
    }

    /// Writes ‖x‖²_{S⁻¹} for each arm x.
    pub fn leverages(&mut self, leverages: &mut [f64]) {
        self.exploration.projection.quadratic_forms(&self.inverse, leverages);
    }

    /// xᵀ S⁻¹ z for each arm x, where z is arm `arm`.
    pub fn products_with(&mut self, arm: usize) -> &[f64] {
        self.products_with_sum([(arm, 1.0)])
    }

    /// xᵀ S⁻¹ Σ w z for each arm x, where `terms` gives arms z and their weights w.
    pub fn products_with_sum(&mut self, terms: impl IntoIterator<Item = (usize, f64)>) -> &[f64] {
        self.vector.fill(0.0);
        for (arm, weight) in terms {
            self.vector
                .iter_mut()
                .zip(self.exploration.point(arm))
                .for_each(|(sum, x)| *sum += weight * x);
        }
        let solved = &mut self.half[..self.vector.len()];
        for (entry, row) in solved.iter_mut().zip(self.inverse.chunks_exact(self.vector.len())) {
            *entry = dot(row, &self.vector);
        }
        self.exploration.projection.apply(Lanes::wrap(solved), Lanes::wrap_mut(&mut self.per_arm));
        &self.per_arm
    }

    /// (Σ a_x x)ᵀ S⁻¹ (Σ b_x x), for two weightings a and b of the arms.
    pub(crate) fn product(&self, left: impl Fn(usize) -> f64, right: &[f64]) -> f64 {
        let exploration = &*self.exploration;
        let sum = |weight: &dyn Fn(usize) -> f64, i: usize| -> f64 {
            (0..exploration.count()).map(|arm| weight(arm) * exploration.point(arm)[i]).sum()
        };
        let right: Vec<f64> =
            (0..exploration.dimension()).map(|i| sum(&|arm| right[arm], i)).collect();
        let rows = self.inverse.chunks_exact(right.len()).enumerate();
        rows.map(|(i, row)| sum(&left, i) * dot(row, &right)).sum()
    }

    /// Writes Σ_z λ_z (xᵀ S⁻¹ z)² for each arm x: how fast Σ_z λ_z ‖z‖²_{S⁻¹} falls as p_x grows.
    pub fn sensitivities(&mut self, lambda: &[f64], sensitivities: &mut [f64]) {
        self.accumulate(lambda);
        let dimension = self.vector.len();
        for i in 0..dimension {
            for (j, entry) in self.sum.row_mut(i).iter().enumerate() {
                self.sandwich[i * dimension + j] = entry[0];
                self.sandwich[j * dimension + i] = entry[0];
            }
        }
        multiply_by_transpose(&self.inverse, &self.sandwich, dimension, &mut self.half);
        multiply_by_transpose(&self.half, &self.inverse, dimension, &mut self.sandwich);
        self.exploration.projection.quadratic_forms(&self.sandwich, sensitivities);
    }

    fn accumulate(&mut self, weights: &[f64]) {
        let scratch = Lanes::wrap_mut(&mut self.per_arm);
        self.exploration.outer_products.sum(Lanes::wrap(weights), scratch, &mut self.sum);
    }
}

fn multiply_by_transpose(left: &[f64], right: &[f64], dimension: usize, product: &mut [f64]) {
    for (row, out) in left.chunks_exact(dimension).zip(product.chunks_exact_mut(dimension)) {
        for (entry, other) in out.iter_mut().zip(right.chunks_exact(dimension)) {
            *entry = dot(row, other);
        }
    }
}
