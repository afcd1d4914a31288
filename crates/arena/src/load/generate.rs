//! Instances that are generated or fitted rather than given.

use triworld_core::blocks::standard_normal;
use triworld_core::catalogue::short;
use triworld_core::linalg::{dot, greatest, least_squares, norm};
use triworld_core::{Arms, Stream};

use crate::input::Rows;

/// A fitted θ keeps every mean within this, which leaves room for noise of 0.3.
const LARGEST_FITTED_MEAN: f64 = 0.7;
const GAP_CANDIDATES: usize = 256;

/// A point drawn uniformly from the unit sphere.
pub fn direction(dimension: usize, stream: &mut Stream) -> Vec<f64> {
    let point: Vec<f64> = (0..dimension).map(|_| standard_normal(stream)).collect();
    scaled(&point, 1.0 / norm(&point))
}

pub fn basis(dimension: usize) -> Vec<Vec<f64>> {
    (0..dimension).map(|arm| (0..dimension).map(|i| f64::from(i == arm)).collect()).collect()
}

/// The instance of Soare, Lazaric and Munos 2014: the basis, and then (cos ω, sin ω, 0, …).
pub fn soare(dimension: usize, angle: f64) -> Vec<Vec<f64>> {
    let mut close = vec![0.0; dimension];
    close[..2].copy_from_slice(&[libm::cos(angle), libm::sin(angle)]);
    basis(dimension).into_iter().chain([close]).collect()
}

/// {±1}ᵈ/√d.
pub fn hypercube(dimension: usize) -> Vec<Vec<f64>> {
    let side = 1.0 / (dimension as f64).sqrt();
    let corner = |bits: usize| {
        (0..dimension).map(|i| if bits >> i & 1 == 0 { side } else { -side }).collect()
    };
    (0..1 << dimension).map(corner).collect()
}

/// Δ_min, with copies of an arm counted once; +∞ if there is only one arm.
pub fn gap_of(arms: &Arms, means: &[f64]) -> f64 {
    let is_new = |&(arm, mean): &(usize, f64)| {
        arms.first_copy(arm) == arm || means[arms.first_copy(arm)] != mean
    };
    let distinct = means.iter().copied().enumerate().filter(is_new);
    let (best, second) = distinct
        .fold((f64::INFINITY, f64::INFINITY), |(best, second), (_, mean)| {
            (best.min(mean), second.min(best.max(mean)))
        });
    second - best
}

/// A θ whose Δ_min is `wanted`. Its direction is the candidate that separates the best arm most,
/// and does not depend on `wanted`, so that sweeping the gap only rescales θ.
pub fn theta_with_gap(arms: &Arms, wanted: f64, stream: &mut Stream) -> Result<Vec<f64>, String> {
    let towards_arms = (0..arms.count().min(GAP_CANDIDATES)).map(|arm| scaled(arms.raw(arm), -1.0));
    let random = (0..GAP_CANDIDATES).map(|_| direction(arms.features(), stream));
    let (direction, unit_gap) = towards_arms
        .chain(random)
        .filter(|candidate| norm(candidate) > 0.0)
        .map(|candidate| scaled(&candidate, 1.0 / norm(&candidate)))
        .map(|unit| (gap_of(arms, &Vec::from_iter(arms.means(&unit))), unit))
        .fold((Vec::new(), 0.0), |best, (gap, unit)| if gap > best.1 { (unit, gap) } else { best });
    if unit_gap.is_infinite() || unit_gap == 0.0 {
        return Err("a gap needs two different arms; add one, or give theta as numbers".into());
    }
    let widest = unit_gap / largest_mean(arms, &direction);
    if wanted > widest * (1.0 + 1e-12) {
        let unit = libm::exp10(libm::log10(widest).floor() - 3.0);
        let (wanted, widest) = (
            short(wanted),
            short(format!("{:.3e}", (widest / unit).floor() * unit).parse().unwrap_or(widest)),
        );
        return Err(format!(
            "a gap of {wanted} puts mean losses outside [-1, 1] on these arms; use at most {widest}, or fewer arms"
        ));
    }
    Ok(scaled(&direction, wanted / unit_gap))
}

/// Arms and losses from a table and its `target`. Every column gets mean 0 and one variance, and
/// the longest arm has length 1.
pub fn standardise(table: &Rows, target: &[f64]) -> Result<(Vec<Vec<f64>>, Vec<f64>), String> {
    let standardised = |column: Vec<f64>| {
        if column.iter().all(|&value| value == column[0]) {
            return vec![0.0; column.len()];
        }
        let column = scaled(&column, 1.0 / greatest(column.iter().map(|value| value.abs())));
        let mean = column.iter().sum::<f64>() / column.len() as f64;
        let centred: Vec<f64> = column.iter().map(|value| value - mean).collect();
        scaled(&centred, 1.0 / norm(&centred))
    };
    let columns: Vec<Vec<f64>> = (0..table.width())
        .map(|i| standardised(table.iter().map(|row| row[i]).collect()))
        .collect();
    let losses = standardised(target.to_vec());
    let rows: Vec<Vec<f64>> =
        (0..table.len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect();
    let longest = greatest(rows.iter().map(|row| norm(row)));
    if longest == 0.0 || norm(&losses) == 0.0 {
        return Err("there is nothing to fit; this column and at least one other must vary".into());
    }
    Ok((rows.iter().map(|row| scaled(row, 1.0 / longest)).collect(), losses))
}

/// The least-squares θ, scaled as far as ‖θ‖ ≤ 1 and [`LARGEST_FITTED_MEAN`] allow.
pub fn fit(arms: &Arms, losses: &[f64]) -> Result<Vec<f64>, String> {
    let theta = least_squares(arms, losses).map_err(|error| error.to_string())?;
    if dot(&arms.means(&theta).collect::<Vec<_>>(), losses) < 1e-20 {
        return Err("the other columns explain nothing of this one; fit another".into());
    }
    Ok(scaled(&theta, (1.0 / norm(&theta)).min(LARGEST_FITTED_MEAN / largest_mean(arms, &theta))))
}

fn largest_mean(arms: &Arms, theta: &[f64]) -> f64 {
    greatest(arms.means(theta).map(f64::abs))
}

fn scaled(vector: &[f64], factor: f64) -> Vec<f64> {
    vector.iter().map(|entry| entry * factor).collect()
}
