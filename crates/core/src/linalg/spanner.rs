//! A barycentric spanner that rounding has no say in.

use super::{Matrix, dot, entries, greatest, inner_products, select_rows, whiten};
use crate::Result;

/// Sizes this close count as equal, and then the earlier row is taken.
const TIE: f64 = 1e-7;

/// Rows of `points` in which every row has coefficients in [−1, 1], by Awerbuch and Kleinberg's swaps.
///
/// The columns must be orthonormal. The answer then depends on the rows' order only through ties,
/// and not on the coordinates.
pub(crate) fn barycentric_spanner(points: &Matrix) -> Result<Vec<usize>> {
    let mut basis = furthest_rows(points);
    loop {
        let mut weights = vec![0.0; points.nrows()];
        basis.iter().for_each(|&row| weights[row] = 1.0);
        // Whitening makes the basis orthonormal, so coefficients are inner products.
        let whitened = whiten(points, &weights)?;
        let mut sizes =
            entries(&inner_products(whitened.as_ref(), select_rows(&whitened, &basis).as_ref()));
        sizes.iter_mut().for_each(|size| *size = size.abs());
        let index = first_largest(&sizes);
        if sizes[index] <= 1.0 + 1e-6 {
            return Ok(basis);
        }
        // A swap multiplies the determinant by the coefficient, so this ends.
        basis[index % points.ncols()] = index / points.ncols();
    }
}

/// Rows that span them all, each the furthest from the span of those before it.
fn furthest_rows(points: &Matrix) -> Vec<usize> {
    let (dimension, mut rests) = (points.ncols(), entries(points));
    let next = |_| {
        let squares: Vec<f64> = rests.chunks_exact(dimension).map(|rest| dot(rest, rest)).collect();
        let row = first_largest(&squares);
        let direction = rests[row * dimension..][..dimension].to_vec();
        for rest in rests.chunks_exact_mut(dimension) {
            let share = dot(rest, &direction) / squares[row];
            rest.iter_mut().zip(&direction).for_each(|(entry, along)| *entry -= share * along);
        }
        row
    };
    (0..dimension).map(next).collect()
}

fn first_largest(sizes: &[f64]) -> usize {
    let largest = greatest(sizes.iter().copied());
    sizes.iter().position(|&size| size >= largest * (1.0 - TIE)).unwrap_or(0)
}
