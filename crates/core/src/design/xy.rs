//! The XY design, which minimises ρ(p) = max ‖y‖²_{A(p)⁻¹} over the differences y of two arms of a subset.
//!
//! A barrier method solves the problem on a few arms and pairs, and any other arm or pair that matters
//! joins them for another pass. The answer is certified. For any weights q on the pairs, let
//! M = Σ q y yᵀ. By the Cauchy–Schwarz inequality, no design has ρ under tr(A⁻¹M)² / max_x xᵀA⁻¹MA⁻¹x.

use super::highest;
use crate::kernels::{Lanes, Symmetric};
use crate::linalg::{self, dot, greatest};
use crate::{Arms, Error, Result};

/// How far ρ(p) may lie above the certified lower bound, as a share of it.
pub const TOLERANCE: f64 = 1e-4;
/// The gaps at which the barrier method ends, as shares of ρ. A small gap makes the weights of the pairs
/// inexact through rounding, so the next one is tried if they certify nothing.
const GAPS: [f64; 4] = [1e-6, 5e-6, 2e-5, 6e-5];
/// A smaller weight is only held up by the barrier.
const NEGLIGIBLE: f64 = 1e-5;
/// At most this many arms, and as many pairs, join in one pass.
const ROOM: usize = 64;
const MOST_PASSES: usize = 200;
const MOST_NEWTON_STEPS: usize = 50;

type Vectors = Vec<Vec<f64>>;

/// The weight of each first copy of an arm, and ρ. `subset` has two or more distinct arms.
pub fn solve(arms: &Arms, subset: &[usize]) -> Result<(Vec<f64>, f64)> {
    let entries = linalg::entries(arms.balanced());
    let points = Vec::from_iter(entries.chunks(arms.dimension()));
    let difference =
        |&(a, b): &(usize, usize)| points[a].iter().zip(points[b]).map(|(a, b)| a - b).collect();
    // The arms of the G design span all the others.
    let mut weights = arms.design()?.weights().to_vec();
    let mut working =
        Vec::from_iter(arms.distinct().filter(|&arm| arms.count() <= ROOM || weights[arm] > 0.0));
    let mut pairs = widest_pairs(&points, &weights, subset, 0.0).1;
    let mut gaps = &GAPS[..];
    for _ in 0..MOST_PASSES {
        let Some(&gap) = gaps.first() else { break };
        let (own, directions): (_, Vectors) = (
            Vec::from_iter(working.iter().map(|&arm| points[arm])),
            pairs.iter().map(difference).collect(),
        );
        let (solved, pair_weights) = Barrier { points: &own, directions: &directions }.solve(gap);
        weights.fill(0.0);
        working.iter().zip(solved).for_each(|(&arm, weight)| weights[arm] = weight);

        let matrix = information(&points, &weights);
        let solved =
            Vec::from_iter(directions.iter().map(|direction| solved_by(&matrix, direction)));
        let weighted = |of: &dyn Fn(usize) -> f64| {
            (0..pairs.len()).map(|pair| pair_weights[pair] * of(pair)).sum::<f64>()
        };
        let trace = weighted(&|pair| dot(&solved[pair], &directions[pair]));
        let gains = Vec::from_iter(
            points.iter().map(|point| weighted(&|pair| dot(point, &solved[pair]).powi(2))),
        );
        let ceiling = trace * trace / greatest(gains.iter().copied()) * (1.0 + TOLERANCE);
        let floor = trace * (1.0 + TOLERANCE / 4.0);
        let (value, wide) = widest_pairs(&points, &weights, subset, floor);
        if value <= ceiling {
            let mut sparse = Vec::from_iter(
                weights.iter().map(|&weight| if weight < NEGLIGIBLE { 0.0 } else { weight }),
            );
            let total: f64 = sparse.iter().sum();
            sparse.iter_mut().for_each(|weight| *weight /= total);
            let sparse_value = widest_pairs(&points, &sparse, subset, f64::INFINITY).0;
            return Ok(if sparse_value <= ceiling {
                (sparse, sparse_value)
            } else {
                (weights, value)
            });
        }
        let before = working.len() + pairs.len();
        working.extend(highest(&gains, floor, ROOM).into_iter().map(|arm| arms.first_copy(arm)));
        pairs.extend(wide);
        working.sort_unstable();
        working.dedup();
        pairs.sort_unstable();
        pairs.dedup();
        if working.len() + pairs.len() == before {
            gaps = &gaps[1..];
        }
    }
    Err(Error::Numerical(
        "the XY design could not be certified; remove arms or columns that nearly copy others"
            .into(),
    ))
}

/// The factors of Σ weight · x xᵀ. Its tiny ridge gives a huge length to a vector outside its range.
fn information(points: &[&[f64]], weights: &[f64]) -> Symmetric<1> {
    let mut matrix = Symmetric::new(points[0].len());
    let mut trace = 0.0;
    for (point, &weight) in points.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
        matrix.fade_and_add(1.0, weight.into(), Lanes::wrap(point));
        trace += weight * dot(point, point);
    }
    matrix.factor(1.0.into(), (1e-15 * trace).into());
    matrix
}

fn solved_by(matrix: &Symmetric<1>, vector: &[f64]) -> Vec<f64> {
    let mut solved = vector.to_vec();
    matrix.solve(Lanes::wrap_mut(&mut solved));
    solved
}

/// ρ, and the widest of those pairs of `subset` whose ‖y‖²_{A⁻¹} is above `floor`.
fn widest_pairs(
    points: &[&[f64]],
    weights: &[f64],
    subset: &[usize],
    floor: f64,
) -> (f64, Vec<(usize, usize)>) {
    let (mut matrix, mut difference) = (information(points, weights), points[0].to_vec());
    let (mut widest, mut wide) = (0f64, Vec::new());
    for (place, &first) in subset.iter().enumerate() {
        for &second in &subset[..place] {
            let entries = points[first].iter().zip(points[second]);
            difference.iter_mut().zip(entries).for_each(|(entry, (a, b))| *entry = a - b);
            let width = matrix.inverse_quadratics([Lanes::wrap(&difference)])[0][0];
            widest = widest.max(width);
            wide.extend((width > floor).then_some((width, (first, second))));
        }
        wide.sort_by(|a, b| b.0.total_cmp(&a.0));
        wide.truncate(ROOM);
    }
    (widest, wide.into_iter().map(|(_, pair)| pair).collect())
}

/// Minimises Σ w subject to f_y(w) = ‖y‖²_{A(w)⁻¹} ≤ 1 for each direction y. Then ρ = Σ w.
struct Barrier<'a> {
    points: &'a [&'a [f64]],
    directions: &'a Vectors,
}

impl Barrier<'_> {
    /// The weights of the points and of the directions. Each sums to 1.
    fn solve(&self, gap: f64) -> (Vec<f64>, Vec<f64>) {
        let (count, terms) =
            (self.points.len(), (self.points.len() + self.directions.len()) as f64);
        let widest = greatest(self.slacks(&vec![1.0; count]).iter().map(|slack| 1.0 - slack));
        // Rounding gives the width 0 to the difference of two very close arms.
        let mut weights = vec![2.0 * widest.max(1e-12); count];
        let mut barrier = weights.iter().sum::<f64>() / terms;
        loop {
            for _ in 0..MOST_NEWTON_STEPS {
                if !self.improve(&mut weights, barrier) {
                    break;
                }
            }
            if barrier * terms <= gap * weights.iter().sum::<f64>() || !barrier.is_normal() {
                break;
            }
            barrier /= 10.0;
        }
        let normalised = |values: Vec<f64>| {
            let total: f64 = values.iter().sum();
            values.iter().map(|value| value / total).collect()
        };
        let multipliers = self.slacks(&weights).iter().map(|slack| 1.0 / slack).collect();
        (normalised(weights), normalised(multipliers))
    }

    /// 1 − f_y for each direction.
    fn slacks(&self, weights: &[f64]) -> Vec<f64> {
        let mut matrix = information(self.points, weights);
        let slack =
            |direction: &Vec<f64>| 1.0 - matrix.inverse_quadratics([Lanes::wrap(direction)])[0][0];
        self.directions.iter().map(slack).collect()
    }

    /// Takes a damped Newton step on Σ w/`barrier` − Σ ln(1 − f_y) − Σ ln w. Says whether another is needed.
    fn improve(&self, weights: &mut [f64], barrier: f64) -> bool {
        let (matrix, slacks) = (information(self.points, weights), self.slacks(weights));
        let solved = Vec::from_iter(self.points.iter().map(|point| solved_by(&matrix, point)));
        // With c = xᵀA⁻¹y, f_y has the slope −c² in w_x, and the second derivative 2 c c′ xᵀA⁻¹x′.
        let scaled = |solved: &Vec<f64>| {
            Vec::from_iter(
                self.directions
                    .iter()
                    .zip(&slacks)
                    .map(|(direction, slack)| dot(solved, direction) / slack.sqrt()),
            )
        };
        let roots = Vec::from_iter(solved.iter().map(scaled));
        let squares: Vectors =
            roots.iter().map(|row| row.iter().map(|root| root * root).collect()).collect();
        // The step is relative to each weight, which keeps the matrix well scaled.
        let mut hessian = Symmetric::<1>::new(weights.len());
        for i in 0..weights.len() {
            for (j, entry) in hessian.row_mut(i).iter_mut().enumerate() {
                let curvature = 2.0 * dot(&solved[i], self.points[j]) * dot(&roots[i], &roots[j]);
                entry[0] = weights[i] * weights[j] * (curvature + dot(&squares[i], &squares[j]));
            }
        }
        hessian.factor(1.0.into(), 1.0.into());
        let pull = |(weight, squares): (&f64, &Vec<f64>)| {
            1.0 + weight * (squares.iter().sum::<f64>() - 1.0 / barrier)
        };
        let descent = Vec::from_iter(weights.iter().zip(&squares).map(pull));
        let step = solved_by(&hessian, &descent);
        let decrement = dot(&step, &descent);

        let mut length = 1.0;
        while length > 1e-9 {
            let moved = Vec::from_iter(
                weights.iter().zip(&step).map(|(weight, step)| weight * (1.0 + length * step)),
            );
            let log_ratio = |new: &[f64], old: &[f64]| {
                new.iter().zip(old).map(|(new, old)| libm::log(new / old)).sum::<f64>()
            };
            // A step that leaves the feasible set gives NaN, and is refused.
            let gain = log_ratio(&moved, weights) + log_ratio(&self.slacks(&moved), &slacks)
                - length * dot(weights, &step) / barrier;
            if gain >= 0.1 * length * decrement || decrement < 0.01 && gain.is_finite() {
                weights.copy_from_slice(&moved);
                return decrement > 1e-6;
            }
            length /= 2.0;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Stream;

    fn soare(dimension: usize, angle: f64) -> Arms {
        let unit = |arm| Vec::from_iter((0..dimension).map(|i| f64::from(i == arm)));
        let mut rows = Vec::from_iter((0..=dimension).map(unit));
        rows[dimension][..2].copy_from_slice(&[angle.cos(), angle.sin()]);
        Arms::new(&rows).unwrap()
    }

    #[test]
    fn the_designs_of_soares_instance_have_their_closed_forms() {
        // Degenne et al., Table 2, have the first two. For one pair, Elfving's theorem gives p ∝ |y| and ρ = ‖y‖₁².
        let (near, far) = (1.0 - 0.1f64.cos(), 0.1f64.sin());
        for (subset, expected, value) in [
            (&[0, 1, 2][..], [0.5, 0.5, 0.0], 4.0),
            (&[0, 2], [0.0476, 0.9524, 0.0], (near + far).powi(2)),
        ] {
            let (weights, found) = solve(&soare(2, 0.1), subset).unwrap();
            assert!(weights.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{weights:?}");
            assert!((found / value - 1.0).abs() < TOLERANCE);
        }
        for size in 2..=10 {
            let (weights, value) = solve(&soare(10, 0.1), &Vec::from_iter(10 - size..10)).unwrap();
            assert!((value / (2.0 * size as f64) - 1.0).abs() < TOLERANCE);
            assert!(size > 8 || weights[..10 - size].iter().all(|&weight| weight == 0.0));
        }
    }

    #[test]
    fn close_and_symmetric_arms_are_certified() {
        let mut stream = Stream::seed_from_u64(2);
        let on_circle = |angle: f64| vec![angle.cos(), angle.sin()];
        let corner = |arm: usize| Vec::from_iter((0..4).map(|i| (arm >> i & 1) as f64 - 0.5));
        let mut angles = Vec::from_iter((0..50).map(|_| stream.random_range(0.0..TAU)));
        angles.sort_by(f64::total_cmp);
        let mut failed = Vec::new();
        for (case, rows) in [
            Vec::from_iter(angles.into_iter().map(on_circle)),
            Vec::from_iter((0..12).map(|arm| on_circle(f64::from(arm) * TAU / 12.0))),
            Vec::from_iter((0..16).map(corner)),
            vec![
                vec![1.0, 0.0, 0.0],
                vec![1.0, 1e-9, 0.0],
                vec![0.0, 1.0, 0.0],
                vec![0.0, 0.0, 1.0],
            ],
        ]
        .into_iter()
        .enumerate()
        {
            let arms = Arms::new(&rows).unwrap();
            for _ in 0..300 {
                let (first, width) =
                    (stream.random_range(0..rows.len()), stream.random_range(2..=rows.len()));
                let near = (0..width).filter(|&step| step < 2 || case != 2 || stream.random());
                let subset = std::collections::BTreeSet::from_iter(
                    near.map(|step| (first + step) % rows.len()),
                );
                let subset = Vec::from_iter(subset);
                if solve(&arms, &subset).is_err() {
                    failed.push((case, subset));
                }
            }
        }
        assert_eq!(failed, []);
    }

    #[test]
    fn random_subsets_are_certified_and_no_nearby_design_is_better() {
        let mut stream = Stream::seed_from_u64(1);
        for (count, dimension) in [(3, 1), (5, 2), (12, 4), (9, 9), (40, 3), (150, 5)] {
            let mut row = || Vec::from_iter((0..dimension).map(|_| stream.random_range(-1.0..1.0)));
            let rows = Vec::from_iter((0..count).map(|_| row()));
            let (arms, points) =
                (Arms::new(&rows).unwrap(), Vec::from_iter(rows.iter().map(|row| &row[..])));
            for size in [2, 3, count / 2 + 1, count] {
                let subset = Vec::from_iter(0..size);
                let (weights, value) = solve(&arms, &subset).unwrap();
                let of = |weights: &[f64]| widest_pairs(&points, weights, &subset, f64::INFINITY).0;
                assert!((of(&weights) / value - 1.0).abs() < 1e-6);
                for arm in 0..count.min(20) {
                    let mixed = |(other, weight): (usize, &f64)| {
                        0.98 * weight + 0.02 * f64::from(other == arm)
                    };
                    assert!(
                        of(&Vec::from_iter(weights.iter().enumerate().map(mixed)))
                            > value * (1.0 - TOLERANCE)
                    );
                }
            }
        }
    }
}
