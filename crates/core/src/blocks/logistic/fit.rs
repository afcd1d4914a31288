//! A logistic regression on the whole history.

use super::{LogisticArms, logistic};
use crate::kernels::{Lanes, Symmetric};
use crate::linalg::{dot, greatest, norm};
use crate::{Offer, Problem};

/// After a Newton step this short, the error is about its square.
const SHORT_STEP: f64 = 1e-6;
const MOST_STEPS: usize = 100;
/// Room for this many numbers is reserved at the start. A longer history allocates as it grows.
const MOST_RESERVED: usize = 1 << 22;

/// The θ that minimises the log-loss of all outcomes plus λ‖θ‖²/2.
pub struct LogisticFit {
    pub theta: Vec<f64>,
    /// For each block of θ, rows of features that end with the number of their outcomes and their sum.
    /// There is a row for each fixed arm, or else for each play.
    rows: Vec<Vec<f64>>,
    has_fixed_arms: bool,
    /// Whether a block has outcomes that its θ does not fit yet.
    is_stale: Vec<bool>,
    ridge: f64,
    hessian: Symmetric<1>,
    step: Vec<f64>,
}

impl LogisticFit {
    pub fn new(problem: &Problem, ridge: f64) -> Self {
        let (offer, has_fixed_arms) =
            (Offer::<1>::of(problem.arms()), problem.arms().changing().is_none());
        let (width, blocks) = (offer.layout().width(), offer.layout().blocks());
        let rows = |_| match has_fixed_arms {
            true => {
                offer.numbers().chunks(width).flat_map(|arm| [arm, &[0.0; 2]].concat()).collect()
            }
            false => Vec::with_capacity(
                (problem.horizon() as usize).saturating_mul(width + 2).min(MOST_RESERVED / blocks),
            ),
        };
        Self {
            theta: vec![0.0; blocks * width],
            rows: (0..blocks).map(rows).collect(),
            has_fixed_arms,
            is_stale: vec![false; blocks],
            ridge,
            hessian: Symmetric::new(width),
            step: vec![0.0; width],
        }
    }

    pub fn add(&mut self, arms: &LogisticArms, arm: usize, outcome: f64) {
        let (block, features) = arms.get(arm);
        let rows = &mut self.rows[block];
        if self.has_fixed_arms {
            let end = (arm + 1) * (features.len() + 2);
            rows[end - 2] += 1.0;
            rows[end - 1] += outcome;
        } else {
            rows.extend(features.iter().copied().chain([1.0, outcome]));
        }
        self.is_stale[block] = true;
    }

    /// Takes up to `most` whole steps, and any shortened ones before them.
    pub fn take_newton_steps(&mut self, most: usize) {
        let width = self.step.len();
        for ((theta, rows), is_stale) in
            self.theta.chunks_mut(width).zip(&self.rows).zip(&mut self.is_stale)
        {
            let mut whole_steps = 0;
            for _ in 0..MOST_STEPS {
                if !*is_stale || whole_steps == most {
                    break;
                }
                self.hessian.entries_mut().fill(Lanes::ZERO);
                self.step
                    .iter_mut()
                    .zip(&*theta)
                    .for_each(|(slope, entry)| *slope = self.ridge * entry);
                for row in rows.chunks(width + 2).filter(|row| row[width] > 0.0) {
                    let (features, count, total) = (&row[..width], row[width], row[width + 1]);
                    let (mean, features) = (logistic(dot(features, theta)), Lanes::wrap(features));
                    Lanes::add_scaled(
                        Lanes::wrap_mut(&mut self.step),
                        (count * mean - total).into(),
                        features,
                    );
                    self.hessian.fade_and_add(1.0, (count * mean * (1.0 - mean)).into(), features);
                }
                self.hessian.factor(1.0.into(), self.ridge.into());
                self.hessian.solve(Lanes::wrap_mut(&mut self.step));
                // Where ⟨x, θ⟩ moves by r, the curvature changes by at most the factor eʳ. So this share of
                // the step always lowers the loss (Sun and Tran-Dinh 2019), and a whole step may diverge.
                let seen = rows.chunks(width + 2).filter(|row| row[width] > 0.0);
                let reach = greatest(seen.map(|row| dot(&row[..width], &self.step).abs()));
                let share = if reach > 1.0 { libm::log1p(reach) / reach } else { 1.0 };
                whole_steps += usize::from(share == 1.0);
                theta.iter_mut().zip(&self.step).for_each(|(entry, step)| *entry -= share * step);
                *is_stale = norm(&self.step) > SHORT_STEP;
            }
        }
    }
}
