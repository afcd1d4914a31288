//! Weighted sums of the outer products of fixed points.

use super::{Lanes, Symmetric, Table, kernel};

/// Forms Σ weight · x xᵀ over fixed points x.
#[derive(Clone, Debug)]
pub struct OuterProducts(Layout);

#[derive(Clone, Debug)]
enum Layout {
    /// Every point's outer product, stored: the fewest operations.
    Packed(Table),
    /// The points alone, for sizes at which their outer products would not stay in cache.
    Blocked { coordinates: Vec<Vec<f64>>, transposed: Table },
}

impl OuterProducts {
    const MOST_PACKED_ENTRIES: usize = 1 << 18;

    /// Prepares `points`, laid end to end, each of length `dimension`.
    pub fn new(points: &[f64], dimension: usize) -> Self {
        let count = points.len() / dimension;
        let at = |point: usize, i: usize| points[point * dimension + i];
        let pairs: Vec<_> = (0..dimension).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
        Self(if count * pairs.len() <= Self::MOST_PACKED_ENTRIES {
            let product = |pair: usize, point| at(point, pairs[pair].0) * at(point, pairs[pair].1);
            Layout::Packed(Table::new(pairs.len(), count, product))
        } else {
            Layout::Blocked {
                coordinates: (0..dimension)
                    .map(|i| (0..count).map(|k| at(k, i)).collect())
                    .collect(),
                transposed: Table::new(dimension, count, |i, point| at(point, i)),
            }
        })
    }

    /// [`Self::sum`], passing over the weights that are zero in every lane, which changes no bit.
    /// `alive` has room for an index for each weight.
    #[inline(always)]
    pub fn sum_sparse<const N: usize>(
        &self,
        weights: &[Lanes<N>],
        alive: &mut [u32],
        scratch: &mut [Lanes<N>],
        sum: &mut Symmetric<N>,
    ) {
        // With few points, looking costs more than it can save.
        if let (Layout::Packed(table), 64..) = (&self.0, weights.len()) {
            let mut count = 0;
            for (index, weight) in (0..).zip(weights) {
                alive[count] = index;
                count += usize::from(weight.is_any());
            }
            if 8 * count < 7 * weights.len() {
                return table.apply_at(&alive[..count], weights, sum.entries_mut());
            }
        }
        self.sum(weights, scratch, sum);
    }

    /// Sets `sum` = Σ weight · x xᵀ. `scratch` is as long as `weights`.
    pub fn sum<const N: usize>(
        &self,
        weights: &[Lanes<N>],
        scratch: &mut [Lanes<N>],
        sum: &mut Symmetric<N>,
    ) {
        match &self.0 {
            Layout::Packed(table) => table.apply(weights, sum.entries_mut()),
            Layout::Blocked { transposed, .. } if N == 1 => transposed.weighted_gram(weights, sum),
            Layout::Blocked { coordinates, transposed } => {
                for (i, coordinate) in coordinates.iter().enumerate() {
                    kernel!({
                        for ((scaled, &weight), &x) in
                            scratch.iter_mut().zip(weights).zip(coordinate)
                        {
                            *scaled = weight * x;
                        }
                    });
                    transposed.apply(scratch, sum.row_mut(i));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Stream;

    #[test]
    fn both_layouts_give_the_plain_sum_of_outer_products() {
        let mut stream = Stream::seed_from_u64(1);
        for (count, dimension) in [(1, 1), (7, 3), (20, 5), (33, 9), (99, 11), (700, 29)] {
            let points: Vec<f64> = (0..count * dimension).map(|_| stream.random()).collect();
            let weights: Vec<Lanes<4>> = (0..count)
                .map(|point| Lanes(stream.random()) * f64::from(point % 3 == 0))
                .collect();
            let products = OuterProducts::new(&points, dimension);
            assert_eq!(matches!(products.0, Layout::Blocked { .. }), count == 700);
            let mut sum = Symmetric::new(dimension);
            products.sum(&weights, &mut weights.clone(), &mut sum);
            let (mut lone, mut sparse) = (Symmetric::new(dimension), Symmetric::new(dimension));
            let third: Vec<Lanes<1>> = weights.iter().map(|weight| weight[2].into()).collect();
            products.sum(&third, &mut third.clone(), &mut lone);
            products.sum_sparse(&weights, &mut vec![0; count], &mut weights.clone(), &mut sparse);
            assert_eq!(sparse.entries_mut(), sum.entries_mut());
            for (i, j) in (0..dimension).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let terms = points.chunks(dimension).zip(&weights);
                let plain: f64 = terms.map(|(x, weight)| weight[2] * x[i] * x[j]).sum();
                assert!((sum.row_mut(i)[j][2] - plain).abs() < 1e-12 * plain);
                assert_eq!(lone.row_mut(i)[j][0], sum.row_mut(i)[j][2]);
            }
        }
    }
}
