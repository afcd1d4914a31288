use super::fixed::Streak;
use crate::blocks::standard_normal;
use crate::kernels::{Buffer, Lanes, OuterProducts, Symmetric, Table, gather, kernel, per_lane};
use crate::{Arms, Stream};

/// Rank-one updates drift, so after this many everything is recomputed from per-arm totals.
const MOST_UPDATES: u32 = 4096;

/// The regression as it was before the current streak.
pub struct Base<const N: usize> {
    pub means: Buffer<N>,
    pub variances: Buffer<N>,
    pub log_determinant: Lanes<N>,
    pub arms: Arms,
    ridge: f64,
    projection: Table,
    outer_products: OuterProducts,
    updates: [u32; N],
    /// Σ w and Σ w y over the plays of each arm.
    weight_totals: Buffer<N>,
    loss_totals: Buffer<N>,
    /// V⁻¹, row after row.
    inverse: Buffer<N>,
    // Scratch space.
    matrix: Symmetric<N>,
    point: Buffer<N>,
    vector: Buffer<N>,
    per_arm: Buffer<N>,
}

impl<const N: usize> Base<N> {
    /// Valid only after [`Self::recompute`].
    pub fn new(arms: &Arms, ridge: f64) -> Self {
        let (count, dimension) = (arms.count(), arms.dimension());
        Self {
            means: Buffer::zeros(count),
            variances: Buffer::zeros(count),
            log_determinant: Lanes::ZERO,
            arms: arms.clone(),
            ridge,
            projection: Table::new(count, dimension, |arm, i| arms.arm(arm)[i]),
            outer_products: OuterProducts::new(arms.in_span(), dimension),
            updates: [0; N],
            weight_totals: Buffer::zeros(count),
            loss_totals: Buffer::zeros(count),
            inverse: Buffer::zeros(dimension * dimension),
            matrix: Symmetric::new(dimension),
            point: Buffer::zeros(dimension),
            vector: Buffer::zeros(dimension),
            per_arm: Buffer::zeros(count),
        }
    }

    /// Fills in what `streak` needs to know of its arms.
    pub fn measure(&mut self, streak: &mut Streak<N>) {
        kernel!({
            let (point, inverse, means) = (&mut self.point[..], &self.inverse[..], &self.means[..]);
            gather(self.arms.in_span(), streak.arms, point);
            for (i, entry) in streak.direction.iter_mut().enumerate() {
                *entry = Lanes::dot(&inverse[i * point.len()..][..point.len()], point);
            }
            streak.variance = Lanes::dot(&streak.direction, point).max(0.0);
            streak.mean = Lanes::from_fn(|lane| means[streak.arms[lane]][lane]);
        });
        self.projection.apply(&streak.direction, &mut streak.covariances);
    }

    /// Adds `streak` to V⁻¹ and the totals in the `ending` lanes; says which have drifted enough.
    #[inline(always)]
    pub fn absorb(&mut self, streak: &Streak<N>, ending: [bool; N]) -> [bool; N] {
        for lane in (0..N).filter(|&lane| ending[lane]) {
            self.weight_totals[streak.arms[lane]][lane] += streak.weight[lane];
            self.loss_totals[streak.arms[lane]][lane] += streak.loss[lane];
            self.updates[lane] += 1;
        }
        let rate = Lanes::from_fn(|lane| f64::from(ending[lane])) * -streak.weight / streak.gain();
        let (inverse, direction) = (&mut self.inverse[..], &streak.direction[..]);
        for (i, &entry) in direction.iter().enumerate() {
            Lanes::add_scaled(&mut inverse[i * direction.len()..], rate * entry, direction);
        }
        per_lane(|lane| self.updates[lane] >= MOST_UPDATES)
    }

    /// Writes xᵀV⁻¹z for each arm x, where z is one of `arms` and `streak` is included in V.
    pub fn covariances(&mut self, streak: &Streak<N>, arms: [usize; N], out: &mut [Lanes<N>]) {
        kernel!({
            let point = &mut self.point[..];
            gather(self.arms.in_span(), arms, point);
            let along = streak.weight / streak.gain() * Lanes::dot(&streak.direction, point);
            for (i, entry) in self.vector.iter_mut().enumerate() {
                *entry = Lanes::dot(&self.inverse[i * point.len()..], point)
                    - along * streak.direction[i];
            }
        });
        self.projection.apply(&self.vector, out);
    }

    /// Writes ⟨x, ξ⟩ for each arm, with ξ drawn from N(0, V⁻¹) and `streak` included in V.
    pub fn sample_deviations(
        &mut self,
        streak: &Streak<N>,
        streams: &mut [Stream; N],
        out: &mut [Lanes<N>],
    ) {
        kernel!({
            let (rate, direction) = (streak.weight / streak.gain(), &streak.direction[..]);
            for (i, &outer) in direction.iter().enumerate() {
                let row = self.inverse[i * direction.len()..].iter().zip(direction);
                for (entry, (&old, &inner)) in self.matrix.row_mut(i).iter_mut().zip(row) {
                    *entry = old - rate * outer * inner;
                }
            }
        });
        self.matrix.factor_definite();
        for entry in self.vector.iter_mut() {
            *entry = Lanes::from_fn(|lane| standard_normal(&mut streams[lane]));
        }
        self.matrix.multiply_by_root(&mut self.vector);
        self.projection.apply(&self.vector, out);
    }

    /// Recomputes the `stale` lanes from the totals, and leaves the others bit for bit as they are.
    #[cold]
    pub fn recompute(&mut self, stale: [bool; N]) {
        let replace = |old: &mut Lanes<N>, new: Lanes<N>| {
            *old = Lanes::from_fn(|lane| if stale[lane] { new[lane] } else { old[lane] });
        };
        self.updates = per_lane(|lane| if stale[lane] { 0 } else { self.updates[lane] });
        let (gram, vector, dimension) =
            (&mut self.matrix, &mut self.vector[..], self.arms.dimension());
        self.outer_products.sum(&self.weight_totals, &mut self.per_arm, gram);
        gram.factor(Lanes::splat(1.0), Lanes::splat(self.ridge));
        let of_ridge = dimension as f64 * libm::log(self.ridge);
        replace(&mut self.log_determinant, (gram.log_determinant() - of_ridge).max(0.0));

        for (i, row) in self.inverse.chunks_exact_mut(dimension).enumerate() {
            vector.fill(Lanes::ZERO);
            vector[i] = Lanes::splat(1.0);
            gram.solve(vector);
            row.iter_mut().zip(&*vector).for_each(|(old, &new)| replace(old, new));
        }

        for (arm, variance) in self.variances.iter_mut().enumerate() {
            gather(self.arms.in_span(), [arm; N], &mut self.point);
            vector.copy_from_slice(&self.point);
            gram.solve(vector);
            replace(variance, Lanes::dot(vector, &self.point).max(0.0));
        }

        vector.fill(Lanes::ZERO);
        for (arm, &total) in self.loss_totals.iter().enumerate() {
            vector.iter_mut().zip(self.arms.arm(arm)).for_each(|(sum, &x)| *sum += total * x);
        }
        gram.solve(vector);
        self.projection.apply(vector, &mut self.per_arm);
        self.means.iter_mut().zip(self.per_arm.iter()).for_each(|(old, &new)| replace(old, new));
    }
}
