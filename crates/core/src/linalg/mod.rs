//! Linear algebra for set-up, on faer. It allocates, so rounds use [`crate::kernels`] instead.

mod factored;
mod portable;
mod spanner;

use faer::{Mat, MatRef};

use crate::kernels::{Lanes, Table};
use crate::{Error, LANES, Result};
pub(crate) use factored::Factored;
pub(crate) use portable::Portable;
pub(crate) use spanner::barycentric_spanner;

pub(crate) type Matrix = Mat<Portable>;

/// ⟨a, b⟩, summed in order.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// ‖a‖₂.
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The smallest of `values`, or +∞ if there are none.
pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The largest of `values`, or −∞ if there are none.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// The mean of `values`, and its standard error.
#[doc(hidden)]
pub fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (count - 1.0) / count).sqrt())
}

/// The shortest θ that minimises Σ (⟨row, θ⟩ − target)².
pub fn least_squares(rows: &crate::Arms, targets: &[f64]) -> Result<Vec<f64>> {
    if targets.len() != rows.count() {
        return Err(Error::parameter("targets", "there must be one target for each row"));
    }
    let features = matrix(rows.count(), rows.features(), |k, i| rows.raw(k)[i]);
    let basis = Span::of(&features).basis;
    let reduced = (&features * &basis).qr();
    let projected = reduced.compute_thin_Q().transpose() * column(targets);
    let mut solution = projected;
    reduced.thin_R().solve_upper_triangular_in_place(&mut solution);
    Ok(entries(&(&basis * solution)))
}

pub(crate) fn matrix(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    Mat::from_fn(rows, columns, |i, j| Portable(entry(i, j)))
}

pub(crate) fn column(values: &[f64]) -> Matrix {
    matrix(values.len(), 1, |i, _| values[i])
}

/// The entries, row after row.
pub(crate) fn entries(matrix: &Matrix) -> Vec<f64> {
    matrix.row_iter().flat_map(|row| row.iter().map(|entry| entry.0)).collect()
}

pub(crate) fn select_rows(from: &Matrix, rows: &[usize]) -> Matrix {
    Mat::from_fn(rows.len(), from.ncols(), |k, i| from[(rows[k], i)])
}

pub(crate) fn squared_row_norms(matrix: &Matrix) -> Vec<f64> {
    let mut norms = vec![0.0; matrix.nrows()];
    for column in matrix.col_iter() {
        for (norm, entry) in norms.iter_mut().zip(column.iter()) {
            *norm += entry.0 * entry.0;
        }
    }
    norms
}

/// A Bᵀ, through the vector kernel: faer's scalar path is ten times slower on large products.
pub(crate) fn inner_products(a: MatRef<Portable>, b: MatRef<Portable>) -> Matrix {
    let (rows, depth) = a.shape();
    let table = Table::new(b.nrows(), depth, |j, k| b[(j, k)].0);
    let mut product = Matrix::zeros(rows, b.nrows());
    let (mut input, mut output) = (vec![Lanes::<LANES>::ZERO; depth], vec![Lanes::ZERO; b.nrows()]);
    for first in (0..rows).step_by(LANES) {
        for (k, entry) in input.iter_mut().enumerate() {
            *entry = Lanes::from_fn(|lane| a[((first + lane).min(rows - 1), k)].0);
        }
        table.apply(&input, &mut output);
        for (j, sums) in output.iter().enumerate() {
            let column = &mut product.col_as_slice_mut(j)[first..];
            column.iter_mut().zip(sums.0).for_each(|(entry, sum)| entry.0 = sum);
        }
    }
    product
}

/// `points`, one a row, in the coordinates that make Σ weight · x xᵀ the identity.
pub(crate) fn whiten(points: &Matrix, weights: &[f64]) -> Result<Matrix> {
    let weighted = matrix(points.nrows(), points.ncols(), |k, i| weights[k] * points[(k, i)].0);
    let factored = Factored::new(inner_products(points.transpose(), weighted.transpose()))?;
    Ok(inner_products(points.as_ref(), factored.inverse_factor().as_ref()))
}

/// Rows of `points` that span them all, each the furthest from the span of those before it.
pub(crate) fn spanning_rows(points: &Matrix) -> Vec<usize> {
    let pivoted = points.transpose().to_owned().col_piv_qr();
    pivoted.P().arrays().0[..points.ncols()].to_vec()
}

/// The span of a table's rows.
pub(crate) struct Span {
    /// An orthonormal basis, one vector a column; the identity when the rank is full.
    pub basis: Matrix,
    /// The rows after a linear map that makes the table's columns orthonormal.
    pub balanced: Matrix,
}

impl Span {
    /// A direction counts when it is this large, once every column has been scaled alike.
    const RANK_TOLERANCE: f64 = 1e-12;

    pub fn of(table: &Matrix) -> Self {
        let (count, features) = table.shape();
        let scales: Vec<f64> = table
            .col_iter()
            .map(|column| greatest(column.iter().map(|entry| entry.0.abs())))
            .map(|largest| if largest > 0.0 { largest } else { 1.0 })
            .collect();
        let pivoted = matrix(count, features, |k, i| table[(k, i)].0 / scales[i]).col_piv_qr();
        let upper = pivoted.thin_R();
        let floor = Self::RANK_TOLERANCE * upper[(0, 0)].0.abs();
        let rank = (0..upper.nrows()).take_while(|&i| upper[(i, i)].0.abs() > floor).count();

        let (order, position) = pivoted.P().arrays();
        let mut balanced = matrix(count, rank, |k, i| table[(k, order[i])].0 / scales[order[i]]);
        let leading = upper.submatrix(0, 0, rank, rank).transpose();
        leading.solve_lower_triangular_in_place(balanced.as_mut().transpose_mut());

        let basis = if rank == features {
            Mat::identity(rank, rank)
        } else {
            let directions = matrix(features, rank, |i, j| upper[(j, position[i])].0 * scales[i]);
            directions.qr().compute_thin_Q()
        };
        Self { basis, balanced }
    }
}
