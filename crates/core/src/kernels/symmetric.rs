//! Small symmetric matrices, one in each lane.

use super::{AT_ONCE, Buffer, Lanes, kernel};

/// A symmetric matrix as a packed lower triangle, or after [`Symmetric::factor`] its L D Lᵀ.
#[derive(Debug)]
pub struct Symmetric<const N: usize> {
    dimension: usize,
    entries: Buffer<N>,
    scratch: Buffer<N>,
}

/// Where row `i` starts.
#[inline(always)]
fn start(i: usize) -> usize {
    i * (i + 1) / 2
}

impl<const N: usize> Symmetric<N> {
    /// The zero matrix.
    pub fn new(dimension: usize) -> Self {
        let entries = Buffer::zeros(start(dimension));
        Self { dimension, entries, scratch: Buffer::zeros(AT_ONCE * dimension) }
    }

    /// The factors of `ridge` · I.
    pub fn factored_ridge(dimension: usize, ridge: f64) -> Self {
        let mut matrix = Self::new(dimension);
        matrix.factor(Lanes::ZERO, ridge.into());
        matrix
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The lower triangle, row after row.
    pub fn entries(&self) -> &[Lanes<N>] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [Lanes<N>] {
        &mut self.entries
    }

    /// Row `i`, up to and including the diagonal.
    pub fn row_mut(&mut self, i: usize) -> &mut [Lanes<N>] {
        &mut self.entries[start(i)..start(i + 1)]
    }

    /// Replaces the positive semidefinite A by the factors of `scale` · A + `ridge` · I.
    ///
    /// No pivot can truly be under `ridge`, so none is allowed to round below it. The diagonal
    /// then holds the pivots' reciprocals.
    pub fn factor(&mut self, scale: Lanes<N>, ridge: Lanes<N>) {
        let (entries, scaled) = (&mut self.entries[..], &mut self.scratch[..]);
        let dimension = self.dimension;
        kernel!({
            // Column by column, so that the entries of one column are independent work.
            for j in 0..dimension {
                let (done, mut below) = entries.split_at_mut(start(j + 1));
                let (above, row) = done.split_at_mut(start(j));
                let mut pivot = scale * row[j] + ridge;
                for (k, (entry, scaled)) in row[..j].iter_mut().zip(&mut *scaled).enumerate() {
                    *scaled = *entry * above[start(k + 1) - 1];
                    pivot -= *entry * *scaled;
                    *entry = *scaled;
                }
                row[j] = 1.0 / pivot.max(ridge);
                for i in j + 1..dimension {
                    let (lower, rest) = below.split_at_mut(i + 1);
                    lower[j] = scale * lower[j] - Lanes::dot(&lower[..j], scaled);
                    below = rest;
                }
            }
        });
    }

    /// [`Self::factor`] for a matrix that needs no ridge. A singular one gets huge, finite inverses.
    pub fn factor_definite(&mut self) {
        self.factor(Lanes::splat(1.0), Lanes::splat(1e-30));
    }

    /// Replaces `vector` by L √D times it: a root of the factored matrix.
    pub fn multiply_by_root(&self, vector: &mut [Lanes<N>]) {
        let (entries, vector) = (&self.entries[..], &mut vector[..self.dimension]);
        kernel!({
            for (i, value) in vector.iter_mut().enumerate() {
                *value = *value / entries[start(i + 1) - 1].sqrt();
            }
            for i in (1..vector.len()).rev() {
                let below = Lanes::dot(&entries[start(i)..][..i], vector);
                vector[i] += below;
            }
        });
    }

    /// Replaces `vector` by the inverse of the factored matrix times `vector`.
    pub fn solve(&self, vector: &mut [Lanes<N>]) {
        let (entries, vector) = (&self.entries[..], &mut vector[..self.dimension]);
        kernel!({
            for i in 1..vector.len() {
                let known = Lanes::dot(&entries[start(i)..][..i], vector);
                vector[i] -= known;
            }
            for (i, value) in vector.iter_mut().enumerate() {
                *value *= entries[start(i + 1) - 1];
            }
            for i in (1..vector.len()).rev() {
                let solved = vector[i];
                for (value, &entry) in vector.iter_mut().zip(&entries[start(i)..][..i]) {
                    *value -= entry * solved;
                }
            }
        });
    }

    /// Adds `weight` · x xᵀ to `fading` times a matrix that is not factored.
    #[inline(always)]
    pub fn fade_and_add(&mut self, fading: f64, weight: Lanes<N>, x: &[Lanes<N>]) {
        let entries = &mut self.entries[..];
        for (i, &outer) in x.iter().enumerate() {
            let outer = weight * outer;
            for (entry, &inner) in entries[start(i)..=start(i) + i].iter_mut().zip(x) {
                *entry = fading * *entry + outer * inner;
            }
        }
    }

    /// Becomes a copy of `other`.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.entries.copy_from_slice(&other.entries);
    }

    /// xᵀ A x, for a matrix that is not factored.
    #[inline(always)]
    pub fn quadratic(&self, x: &[Lanes<N>]) -> Lanes<N> {
        let (entries, mut sum) = (&self.entries[..], Lanes::ZERO);
        for (i, &outer) in x.iter().enumerate() {
            let below = Lanes::dot(&entries[start(i)..][..i], x);
            sum += outer * (below + below + entries[start(i) + i] * outer);
        }
        sum
    }

    /// xᵀ A⁻¹ x for each of `points`, for a factored matrix. Several at once hide the latency of an add.
    #[inline(always)]
    pub fn inverse_quadratics<const COUNT: usize>(
        &mut self,
        points: [&[Lanes<N>]; COUNT],
    ) -> [Lanes<N>; COUNT] {
        const { assert!(COUNT <= AT_ONCE) };
        let (mut rows, solved, mut sums) =
            (&self.entries[..], self.scratch.as_chunks_mut::<COUNT>().0, [Lanes::ZERO; COUNT]);
        for i in 0..self.dimension {
            let (row, rest) = rows.split_at(i + 1);
            let mut known = [Lanes::ZERO; COUNT];
            for (&entry, earlier) in row[..i].iter().zip(&*solved) {
                for point in 0..COUNT {
                    known[point] += entry * earlier[point];
                }
            }
            for point in 0..COUNT {
                let value = points[point][i] - known[point];
                solved[i][point] = value;
                sums[point] += value * value * row[i];
            }
            rows = rest;
        }
        sums
    }

    /// Adds `weight` · x xᵀ to a factored matrix, and returns the factor by which its determinant
    /// grew. `x` is overwritten. A weight of zero changes nothing.
    ///
    /// This is method C1 of Gill, Golub, Murray and Saunders 1974. Unlike an update of the inverse,
    /// it subtracts nothing from a pivot, so it does not drift.
    #[inline(always)]
    pub fn add_to_factors(&mut self, mut weight: Lanes<N>, x: &mut [Lanes<N>]) -> Lanes<N> {
        let (entries, steps, mut growth) =
            (&mut self.entries[..], &mut self.scratch[..], Lanes::splat(1.0));
        for i in 0..x.len() {
            let (row, mut rest) = (&mut entries[start(i)..=start(i) + i], x[i]);
            for ((entry, &solved), &step) in row[..i].iter_mut().zip(&*x).zip(&*steps) {
                rest -= solved * *entry;
                *entry += step * rest;
            }
            let gain = 1.0 + weight * rest * rest * row[i];
            let shrink = 1.0 / gain;
            row[i] *= shrink;
            (x[i], steps[i]) = (rest, weight * rest * row[i]);
            weight *= shrink;
            growth *= gain;
        }
        growth
    }

    /// Replaces `vector` by L⁻ᵀ D^(−1/2) times it: a root of the factored matrix's inverse.
    #[inline(always)]
    pub fn multiply_by_inverse_root(&self, vector: &mut [Lanes<N>]) {
        let entries = &self.entries[..];
        for (i, value) in vector.iter_mut().enumerate() {
            *value *= entries[start(i) + i].sqrt();
        }
        for i in (1..vector.len()).rev() {
            let solved = -vector[i];
            Lanes::add_scaled(vector, solved, &entries[start(i)..][..i]);
        }
    }

    /// ln det of the factored matrix.
    pub fn log_determinant(&self) -> Lanes<N> {
        (1..=self.dimension).fold(Lanes::ZERO, |sum, i| sum - self.entries[start(i) - 1].ln())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_solve_a_system_worked_by_hand() {
        // 2A + I = [[3, 2, 0], [2, 5, 2], [0, 2, 3]], whose determinant is 21.
        let mut matrix = Symmetric::<1>::new(3);
        matrix.entries_mut().copy_from_slice(Lanes::wrap(&[1.0, 1.0, 2.0, 0.0, 1.0, 1.0]));
        matrix.factor(Lanes([2.0]), Lanes([1.0]));
        let mut vector = [7.0, 18.0, 13.0];
        matrix.solve(Lanes::wrap_mut(&mut vector));
        for (found, expected) in vector.iter().zip([1.0, 2.0, 3.0]) {
            assert!((found - expected).abs() < 1e-14);
        }
        assert!((matrix.log_determinant()[0] - 21f64.ln()).abs() < 1e-14);

        let mut first_column = [1.0, 0.0, 0.0];
        matrix.multiply_by_root(Lanes::wrap_mut(&mut first_column));
        assert!((first_column[1] - 2.0 / 3f64.sqrt()).abs() < 1e-14);
    }
}
