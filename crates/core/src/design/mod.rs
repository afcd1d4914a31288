//! The G-optimal design.
//!
//! By Kiefer and Wolfowitz, π minimises g(π) = max ‖x‖²_{S(π)⁻¹} exactly when it maximises
//! log det S(π), and then g(π) = d. Multiplicative steps find the arms that may carry weight, an
//! interior-point method solves the problem on those, and any arm it left out whose leverage is
//! too high joins them for another pass.

mod interior_point;
mod subsets;
mod xy;

use crate::linalg::{self, Matrix, greatest};
use crate::{Arms, Error, Result};
pub(crate) use subsets::{Criterion, SubsetDesign, SubsetDesigns};

/// A distribution π over the arms, certified by g(π) ≤ d (1 + [`Design::TOLERANCE`]).
///
/// ```
/// let arms = triworld_core::Arms::new(&[vec![1.0, 0.0], vec![0.0, 1.0], vec![0.5, 0.5]])?;
/// let weights = arms.design()?.weights();
/// assert!((weights[0] - 0.5).abs() < 1e-8 && weights[2] < 1e-8);
/// # Ok::<(), triworld_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Design {
    weights: Vec<f64>,
    max_leverage: f64,
}

impl Design {
    /// How far g(π) may exceed d, as a fraction of d.
    pub const TOLERANCE: f64 = 1e-9;

    /// π, one weight an arm. Copies of an arm share its weight equally.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// g(π), as measured.
    pub fn max_leverage(&self) -> f64 {
        self.max_leverage
    }

    /// Roughly how long the design of `count` arms in `dimension` dimensions takes on one core.
    pub fn estimate_seconds(count: usize, dimension: usize) -> f64 {
        // The multiplicative steps, and then passes that each factor a matrix of the working arms.
        let (count, dimension) = (count as f64, dimension as f64);
        let working = count.min(200.0 + dimension * (dimension + 1.0) / 2.0);
        1e-7 * count * dimension * dimension + 1e-8 * working.powi(3) * (1.0 - working / count)
    }

    pub(crate) fn solve(arms: &Arms, tell: &dyn Fn(f64)) -> Result<Self> {
        let distinct: Vec<usize> = arms.distinct().collect();
        let found = optimise(&linalg::select_rows(arms.balanced(), &distinct), tell)?;
        let mut shares = vec![0.0; arms.count()];
        distinct.iter().zip(found).for_each(|(&arm, weight)| shares[arm] = weight);
        let weights = arms.share_among_copies(&shares);
        let max_leverage = greatest(leverages(arms.balanced(), &weights)?);
        let dimension = arms.dimension() as f64;
        if max_leverage <= dimension * (1.0 + Self::TOLERANCE) {
            return Ok(Self { weights, max_leverage });
        }
        Err(Error::Numerical(format!(
            "the design stopped at g = {max_leverage} for d = {dimension}; \
             remove columns that nearly copy others"
        )))
    }
}

/// Tighter than the certificate, so that a check in other arithmetic passes too.
const GOAL: f64 = Design::TOLERANCE / 10.0;
const WARM_UP_STEPS: usize = 100;
const MOST_PASSES: usize = 200;

/// ‖x‖²_{S⁻¹} for each point, where S = Σ weight · x xᵀ.
fn leverages(points: &Matrix, weights: &[f64]) -> Result<Vec<f64>> {
    Ok(linalg::squared_row_norms(&linalg::whiten(points, weights)?))
}

fn optimise(points: &Matrix, tell: &dyn Fn(f64)) -> Result<Vec<f64>> {
    let (count, dimension) = points.shape();
    let ceiling = dimension as f64 * (1.0 + GOAL);

    let mut weights = vec![1.0 / count as f64; count];
    let measure = |weights: &[f64]| {
        leverages(points, weights)
            .inspect(|found| tell(greatest(found.iter().copied()) / dimension as f64 - 1.0))
    };
    let mut leverage = measure(&weights)?;
    if greatest(leverage.iter().copied()) <= ceiling {
        return Ok(weights);
    }
    for _ in 0..WARM_UP_STEPS {
        for (weight, leverage) in weights.iter_mut().zip(&leverage) {
            *weight *= leverage / dimension as f64;
            // Flushing to zero keeps slow subnormal numbers out of the products.
            *weight = if *weight < 1e-100 { 0.0 } else { *weight };
        }
        leverage = measure(&weights)?;
    }

    // Some optimal design has at most d(d + 1)/2 arms, so a pass need not admit many more.
    let room = 200 + dimension * (dimension + 1) / 2;
    let mut working = linalg::spanning_rows(points);
    working.extend(highest(&leverage, 0.98 * dimension as f64, room));
    for _ in 0..MOST_PASSES {
        working.sort_unstable();
        working.dedup();
        let start: Vec<f64> = working.iter().map(|&point| weights[point]).collect();
        let solved = interior_point::solve(&linalg::select_rows(points, &working), &start, GOAL)?;
        weights.fill(0.0);
        working.iter().zip(solved).for_each(|(&point, weight)| weights[point] = weight);

        leverage = measure(&weights)?;
        let violators = highest(&leverage, ceiling, room);
        if violators.iter().all(|point| working.contains(point)) {
            break;
        }
        working.retain(|&point| leverage[point] > 0.999 * dimension as f64);
        working.extend(violators);
    }
    Ok(weights)
}

/// The indices of the `most` highest values above `floor`.
fn highest(values: &[f64], floor: f64, most: usize) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..values.len()).filter(|&i| values[i] > floor).collect();
    indices.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    indices.truncate(most);
    indices
}
