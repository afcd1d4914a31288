use crate::kernels::{Lanes, Symmetric};
use crate::linalg::dot;
use crate::{Arms, Result};

/// This share of the trace is added to the diagonal, so the arms that have weight need not span the rest.
const JITTER: f64 = 1e-13;

/// Least squares without a ridge, from a weight and a total loss for each arm.
pub struct Fit {
    /// In coordinates that do not depend on the features' units.
    arms: Arms,
    /// The factors of V = Σ weight · x xᵀ.
    matrix: Symmetric<1>,
    vector: Vec<f64>,
}

impl Fit {
    pub fn new(arms: &Arms) -> Result<Self> {
        let dimension = arms.dimension();
        Ok(Self {
            arms: arms.unit_free()?,
            matrix: Symmetric::new(dimension),
            vector: vec![0.0; dimension],
        })
    }

    pub fn set_weights(&mut self, weights: &[f64]) {
        self.matrix.entries_mut().fill(Lanes::ZERO);
        let mut trace = 0.0;
        for (arm, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            let point = self.arms.arm(arm);
            self.matrix.fade_and_add(1.0, weight.into(), Lanes::wrap(point));
            trace += weight * dot(point, point);
        }
        self.matrix.factor(1.0.into(), (JITTER * trace).max(1e-100).into());
    }

    /// Adds ⟨x, V⁻¹ Σ total · x⟩ to the estimate of each arm x.
    pub fn add_estimates(&mut self, totals: &[f64], estimates: &mut [f64]) {
        let mut vector = std::mem::take(&mut self.vector);
        self.add_estimates_with(totals, estimates, &mut vector);
        self.vector = vector;
    }

    /// [`Fit::add_estimates`], with room for d numbers from the caller.
    pub fn add_estimates_with(&self, totals: &[f64], estimates: &mut [f64], vector: &mut [f64]) {
        vector.fill(0.0);
        for (arm, &total) in totals.iter().enumerate() {
            Lanes::add_scaled(
                Lanes::wrap_mut(vector),
                total.into(),
                Lanes::wrap(self.arms.arm(arm)),
            );
        }
        self.matrix.solve(Lanes::wrap_mut(vector));
        estimates
            .iter_mut()
            .enumerate()
            .for_each(|(arm, estimate)| *estimate += dot(self.arms.arm(arm), vector));
    }

    /// ‖x − x′‖_{V⁻¹}.
    pub fn distance(&mut self, first: usize, second: usize) -> f64 {
        let entries = self.arms.arm(first).iter().zip(self.arms.arm(second));
        self.vector.iter_mut().zip(entries).for_each(|(entry, (a, b))| *entry = a - b);
        self.matrix.inverse_quadratics([Lanes::wrap(&self.vector)])[0][0].sqrt()
    }

    pub fn dimension(&self) -> usize {
        self.arms.dimension()
    }
}
