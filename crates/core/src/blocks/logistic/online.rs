//! A logistic regression that takes one proximal step for each observation.

use super::{LogisticArms, logistic, logistic_slope};
use crate::kernels::{Lanes, Symmetric};
use crate::linalg::{dot, norm};

/// Both searches converge in a few steps. They stop after this many in any case.
const MOST_STEPS: usize = 60;
const TOLERANCE: f64 = 1e-9;

/// `count` outcomes of one arm. Their log-loss at z = ⟨x, θ⟩ has the slope `count` · μ(z) − `total`.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    /// The block of θ that the arm lies in, and its features there.
    pub arm: (usize, &'a [f64]),
    pub count: f64,
    pub total: f64,
}

/// The matrix W = λI + Σ μ′ x xᵀ, which is block diagonal, and the steps in its norm.
pub struct OnlineLogistic {
    /// The factors of each block of W.
    pub factors: Vec<Symmetric<1>>,
    /// Each block of W − λI.
    sums: Vec<Symmetric<1>>,
    /// The factors of each block of W + νI.
    shifted: Vec<Symmetric<1>>,
    ridge: f64,
    /// S. It may be infinite.
    norm_bound: f64,
    direction: Vec<f64>,
    scratch: Vec<f64>,
}

impl OnlineLogistic {
    pub fn new(arms: &LogisticArms, ridge: f64, norm_bound: f64) -> Self {
        let layout = arms.offer.layout();
        let zeros = || (0..layout.blocks()).map(|_| Symmetric::new(layout.width())).collect();
        let (direction, scratch) = (vec![0.0; layout.width()], vec![0.0; layout.width()]);
        let factors = arms.factored_ridge(ridge);
        Self { factors, sums: zeros(), shifted: zeros(), ridge, norm_bound, direction, scratch }
    }

    /// Adds μ′(`z`) x xᵀ to W.
    pub fn add(&mut self, (block, features): (usize, &[f64]), z: f64) {
        let weight = logistic_slope(z).into();
        self.sums[block].fade_and_add(1.0, weight, Lanes::wrap(features));
        self.scratch.copy_from_slice(features);
        self.factors[block].add_to_factors(weight, Lanes::wrap_mut(&mut self.scratch));
    }

    /// ‖x‖_{W⁻¹}.
    #[inline]
    pub fn width(&mut self, (block, features): (usize, &[f64])) -> f64 {
        self.factors[block].inverse_quadratics([Lanes::wrap(features)])[0][0].sqrt()
    }

    /// ‖`vector`‖_W.
    pub fn length(&self, vector: &[f64]) -> f64 {
        let blocks = self.sums.iter().zip(vector.chunks(self.scratch.len()));
        let square: f64 = blocks.map(|(sum, part)| sum.quadratic(Lanes::wrap(part))[0]).sum();
        (square.max(0.0) + self.ridge * dot(vector, vector)).sqrt()
    }

    /// Writes the θ that minimises ½‖θ − `from`‖²_W plus the log-loss of `seen`, on ‖θ‖ ≤ S. Returns ⟨x, θ⟩.
    ///
    /// On the edge of the ball, θ is the free minimiser with a penalty ν‖θ‖²/2. Newton's method finds ν.
    /// It works on 1/‖θ‖, which is nearly linear in ν.
    pub fn step(&mut self, from: &[f64], seen: Observation, theta: &mut [f64]) -> f64 {
        let (mut penalty, mut low, mut high) = (0.0, 0.0, f64::INFINITY);
        let mut z = self.free_step(from, seen, penalty, theta);
        for _ in 0..MOST_STEPS {
            let length = norm(theta);
            let excess = length / self.norm_bound - 1.0;
            if excess <= TOLERANCE && (penalty == 0.0 || excess >= -TOLERANCE) {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = penalty;
            let next =
                penalty + excess * length * length / self.shrinkage(seen, (penalty, z), theta);
            penalty = if low < next && next < high {
                next
            } else {
                (low + high.min(4.0 * low + self.ridge)) / 2.0
            };
            for (shifted, sum) in self.shifted.iter_mut().zip(&self.sums) {
                shifted.copy_from(sum);
                shifted.factor(1.0.into(), (self.ridge + penalty).into());
            }
            z = self.free_step(from, seen, penalty, theta);
        }
        z
    }

    /// The step without the ball. With A = W + νI, it is θ = `from` − ν A⁻¹ `from` − g A⁻¹x, where g is the
    /// slope of the log-loss at θ.
    fn free_step(
        &mut self,
        from: &[f64],
        seen: Observation,
        penalty: f64,
        theta: &mut [f64],
    ) -> f64 {
        let ((block, features), width) = (seen.arm, self.scratch.len());
        let factors = if penalty > 0.0 { &self.shifted } else { &self.factors };
        theta.copy_from_slice(from);
        if penalty > 0.0 {
            theta
                .chunks_mut(width)
                .zip(factors)
                .for_each(|(part, matrix)| matrix.solve(Lanes::wrap_mut(part)));
            theta.iter_mut().zip(from).for_each(|(entry, from)| *entry = from - penalty * *entry);
        }
        self.direction.copy_from_slice(features);
        factors[block].solve(Lanes::wrap_mut(&mut self.direction));
        let part = &mut theta[block * width..][..width];
        let (start, leverage) = (dot(features, part), dot(features, &self.direction));
        let slope = slope_after_step(seen, start, leverage);
        part.iter_mut().zip(&self.direction).for_each(|(entry, step)| *entry -= slope * step);
        start - slope * leverage
    }

    /// θᵀ H⁻¹ θ = −½ d‖θ‖²/dν, where H is the Hessian at the last free step.
    fn shrinkage(&mut self, seen: Observation, (penalty, z): (f64, f64), theta: &[f64]) -> f64 {
        let ((block, features), width) = (seen.arm, self.scratch.len());
        let factors = if penalty > 0.0 { &mut self.shifted } else { &mut self.factors };
        let blocks = factors.iter_mut().zip(theta.chunks(width));
        let square: f64 =
            blocks.map(|(matrix, part)| matrix.inverse_quadratics([Lanes::wrap(part)])[0][0]).sum();
        let (curvature, along) =
            (seen.count * logistic_slope(z), dot(&self.direction, &theta[block * width..]));
        square - curvature * along * along / (1.0 + curvature * dot(features, &self.direction))
    }
}

/// The g for which g = count · μ(`start` − g · `leverage`) − total, by Newton's method within a bracket.
fn slope_after_step(
    Observation { count, total, .. }: Observation,
    start: f64,
    leverage: f64,
) -> f64 {
    let (mut low, mut high) = (-total, count - total);
    let mut slope = 0f64.max(low).min(high);
    for _ in 0..MOST_STEPS {
        let mean = logistic(start - slope * leverage);
        let error = slope + total - count * mean;
        let change = error / (1.0 + count * leverage * mean * (1.0 - mean));
        if change.abs() * (1.0 + leverage) <= TOLERANCE {
            return slope - change;
        }
        *(if error < 0.0 { &mut low } else { &mut high }) = slope;
        slope = if low < slope - change && slope - change < high {
            slope - change
        } else {
            (low + high) / 2.0
        };
    }
    slope
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{Arms, Layout, Problem, Stream};

    /// At the minimum the gradient is −ν θ for some ν ≥ 0, and ν is 0 inside the ball.
    #[test]
    fn random_steps_meet_the_conditions_of_a_minimum() {
        let (mut stream, mut on_the_edge) = (Stream::seed_from_u64(1), 0);
        for (layout, scale, ridge) in
            [(Layout::rows(2, 6), 1.0, 1.0), (Layout::context(3, 2), 30.0, 0.01)]
        {
            let arms = LogisticArms::new(
                &Problem::new(Arms::each_round(layout, 1.0).unwrap(), 9).unwrap(),
            );
            let (mut online, mut from, mut theta) =
                (OnlineLogistic::new(&arms, ridge, 0.8), [0.0; 6], [0.0; 6]);
            let mut matrix = Vec::from_iter((0..36).map(|place| ridge * f64::from(place % 7 == 0)));
            for _ in 0..300 {
                let (block, width) = (stream.random_range(0..layout.blocks()), layout.width());
                let mut x = [0.0; 6];
                x[block * width..][..width].fill_with(|| scale * stream.random_range(-1.0..1.0));
                let (arm, total) =
                    ((block, &x[block * width..][..width]), f64::from(x.iter().sum::<f64>() > 0.0));
                let z = online.step(&from, Observation { arm, count: 1.0, total }, &mut theta);
                let moved: [f64; 6] = std::array::from_fn(|i| theta[i] - from[i]);
                let slope = 1.0 / (1.0 + (-dot(&x, &theta)).exp()) - total;
                let gradient: [f64; 6] =
                    std::array::from_fn(|i| dot(&matrix[6 * i..][..6], &moved) + slope * x[i]);
                let is_inside = norm(&theta) < 0.8 - 1e-8;
                let penalty = if is_inside { 0.0 } else { -dot(&gradient, &theta) / 0.64 };
                assert!(
                    norm(&theta) < 0.8 + 1e-8
                        && penalty > -1e-9
                        && (z - dot(&x, &theta)).abs() < 1e-9
                );
                assert!(
                    (0..6).all(|i| (gradient[i] + penalty * theta[i]).abs() < 1e-6),
                    "{gradient:?}"
                );
                online.add(arm, z);
                (0..36).for_each(|place| {
                    matrix[place] += logistic_slope(z) * x[place / 6] * x[place % 6]
                });
                (from, on_the_edge) = (theta, on_the_edge + usize::from(!is_inside));
            }
        }
        assert!((100..590).contains(&on_the_edge), "{on_the_edge}");
    }
}
