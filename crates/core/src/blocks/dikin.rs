use rand::RngExt;

use super::polytope::Polytope;
use crate::kernels::{Lanes, OuterProducts, Symmetric, Table};
use crate::linalg::{dot, least};
use crate::{Arms, Result, Stream};

/// Newton's method stops at this distance from the leader, in the barrier's own norm.
const TOLERANCE: f64 = 1e-5;

/// FTRL with the logarithmic barrier ψ of the arms' convex hull, and exploration along the axes of
/// the Dikin ellipsoid at its leader x_t. Vectors are in the hull's coordinates.
pub struct DikinSampler {
    hull: Polytope,
    /// The copies of each distinct arm.
    copies: Vec<Vec<usize>>,
    to_slacks: Table,
    from_slacks: Table,
    outer_products: OuterProducts,
    hessian: Symmetric<1>,
    leader: Vec<f64>,
    slacks: Vec<f64>,
    /// For each axis w: ∇²ψ w, and how the slacks change along w.
    duals: Vec<f64>,
    reaches: Vec<f64>,
    /// z_t and r_t: with chance 1 − r_t, the point z_t is played as it is.
    anchor: usize,
    ratio: f64,
    /// The axis and the side of the last draw, if it explored.
    probe: Option<(usize, f64)>,
    step: Vec<f64>,
    per_facet: [Vec<f64>; 2],
    face: Vec<usize>,
}

impl DikinSampler {
    /// `None` if all arms are one point.
    pub fn new(arms: &Arms) -> Result<Option<Self>> {
        let Some(hull) = Polytope::new(arms)? else { return Ok(None) };
        let (facets, dimension) = (hull.offsets.len(), hull.dimension);
        let copies_of = |&first: &usize| {
            (first..arms.count()).filter(|&arm| arms.first_copy(arm) == first).collect()
        };
        Ok(Some(Self {
            copies: hull.arms.iter().map(copies_of).collect(),
            to_slacks: Table::new(facets, dimension, |facet, i| {
                hull.normals[facet * dimension + i]
            }),
            from_slacks: Table::new(dimension, facets, |i, facet| {
                hull.normals[facet * dimension + i]
            }),
            outer_products: OuterProducts::new(&hull.normals, dimension),
            hessian: Symmetric::new(dimension),
            leader: vec![0.0; dimension],
            slacks: hull.offsets.clone(),
            duals: vec![0.0; dimension * dimension],
            reaches: vec![0.0; dimension * facets],
            anchor: 0,
            ratio: 1.0,
            probe: None,
            step: vec![0.0; dimension],
            per_facet: [vec![0.0; facets], vec![0.0; facets]],
            face: Vec::with_capacity(hull.arms.len()),
            hull,
        }))
    }

    /// The dimension of the affine hull.
    pub fn dimension(&self) -> usize {
        self.hull.dimension
    }

    /// ϑ, the barrier's parameter: the number of facets.
    pub fn facets(&self) -> usize {
        self.slacks.len()
    }

    /// The matrix, row after row, that takes a loss vector for `arms` as they were given to the hull's coordinates.
    pub fn restriction(&self, arms: &Arms) -> Vec<f64> {
        // The points have mean 0 and covariance I, so this is least squares.
        let entry = |i: usize, j: usize| {
            let terms = self
                .hull
                .arms
                .iter()
                .enumerate()
                .map(|(k, &arm)| self.hull.point(k)[i] * arms.raw(arm)[j]);
            terms.sum::<f64>() / self.copies.len() as f64
        };
        (0..self.dimension()).flat_map(|i| (0..arms.features()).map(move |j| entry(i, j))).collect()
    }

    /// Moves the leader to argmin ⟨`losses`, x⟩ + β ψ(x), by damped Newton steps.
    pub fn follow(&mut self, losses: &[f64], beta: f64) {
        let [weights, scratch] = &mut self.per_facet;
        for steps in 0.. {
            weights.iter_mut().zip(&self.slacks).for_each(|(weight, slack)| *weight = 1.0 / slack);
            let descent = &mut self.duals[..losses.len()];
            self.from_slacks.apply(Lanes::wrap(weights), Lanes::wrap_mut(descent));
            descent.iter_mut().zip(losses).for_each(|(entry, loss)| *entry -= loss / beta);
            weights.iter_mut().for_each(|weight| *weight *= *weight);
            self.outer_products.sum(
                Lanes::wrap(weights),
                Lanes::wrap_mut(scratch),
                &mut self.hessian,
            );
            self.hessian.factor_definite();
            self.step.copy_from_slice(descent);
            self.hessian.solve(Lanes::wrap_mut(&mut self.step));

            let decrement = dot(descent, &self.step).sqrt();
            let length = if decrement < 0.25 { 1.0 } else { 1.0 / (1.0 + decrement) };
            if decrement < TOLERANCE || steps == 100 {
                break;
            }
            self.step.iter_mut().zip(&self.leader).for_each(|(step, x)| *step = x + length * *step);
            self.to_slacks.apply(Lanes::wrap(&self.step), Lanes::wrap_mut(scratch));
            scratch.iter_mut().zip(&self.hull.offsets).for_each(|(slack, offset)| *slack += offset);
            // Only rounding, very near the boundary, can take a step outside.
            if !scratch.iter().all(|&slack| slack > 0.0) {
                break;
            }
            self.leader.copy_from_slice(&self.step);
            self.slacks.copy_from_slice(scratch);
        }
        self.find_axes();
    }

    /// Ito and Takemura's scaling: picks the arm z_t from which the axes' ends can be pushed
    /// furthest without leaving the hull.
    pub fn scale_up(&mut self) {
        let (lowest, facets) = (&mut self.per_facet[0], self.slacks.len());
        lowest.copy_from_slice(&self.slacks);
        for reach in self.reaches.chunks_exact(facets) {
            for facet in 0..facets {
                lowest[facet] =
                    lowest[facet].min(self.slacks[facet] - reach[facet].abs()).max(1e-300);
            }
        }
        self.ratio = 1.0;
        for point in 0..self.copies.len() {
            let ratio = 1.0
                - least(
                    lowest
                        .iter()
                        .zip(self.hull.slacks_of(point))
                        .map(|(lowest, slack)| lowest / slack),
                );
            if ratio < self.ratio {
                (self.anchor, self.ratio) = (point, ratio.max(1e-15));
            }
        }
    }

    /// Draws an arm whose mean is the leader.
    pub fn draw(&mut self, stream: &mut Stream) -> usize {
        let mut point = self.anchor;
        self.probe = (stream.random::<f64>() < self.ratio).then(|| {
            (stream.random_range(0..self.dimension()), if stream.random() { 1.0 } else { -1.0 })
        });
        if let Some(probe) = self.probe {
            let mut target = std::mem::take(&mut self.per_facet[0]);
            self.aim(probe, &mut target);
            let mut uniform: f64 = stream.random();
            self.hull.decompose(&mut target, &mut self.face, |vertex, weight| {
                point = if weight > 0.0 { vertex } else { point };
                uniform -= weight;
                uniform >= 0.0
            });
            self.per_facet[0] = target;
        }
        match &self.copies[point][..] {
            [only] => *only,
            copies => copies[stream.random_range(0..copies.len())],
        }
    }

    /// If the last draw explored, adds the loss vector's estimate from `loss` to `sums` and says so.
    pub fn add_estimate(&self, loss: f64, sums: &mut [f64]) -> bool {
        let Some((axis, side)) = self.probe else { return false };
        let (dimension, dual) = (self.dimension() as f64, &self.duals[axis * self.dimension()..]);
        sums.iter_mut().zip(dual).for_each(|(sum, entry)| *sum += dimension * side * loss * entry);
        true
    }

    /// Writes the distribution of [`Self::draw`].
    pub fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.fill(0.0);
        let mut add = |point: usize, weight: f64| {
            self.copies[point]
                .iter()
                .for_each(|&arm| probabilities[arm] += weight / self.copies[point].len() as f64);
            true
        };
        add(self.anchor, 1.0 - self.ratio);
        let (mut target, share) = (self.slacks.clone(), self.ratio / (2 * self.dimension()) as f64);
        for probe in (0..self.dimension()).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            self.aim(probe, &mut target);
            self.hull.decompose(&mut target, &mut Vec::new(), |vertex, weight| {
                add(vertex, share * weight)
            });
        }
    }

    /// Conjugate axes from the Hessian's triangular factor, which serve as its eigenvectors do.
    fn find_axes(&mut self) {
        let duals = self.duals.chunks_exact_mut(self.step.len());
        for (axis, (dual, reach)) in
            duals.zip(self.reaches.chunks_exact_mut(self.slacks.len())).enumerate()
        {
            dual.fill(0.0);
            dual[axis] = 1.0;
            self.hessian.multiply_by_root(Lanes::wrap_mut(dual));
            self.step.copy_from_slice(dual);
            self.hessian.solve(Lanes::wrap_mut(&mut self.step));
            self.to_slacks.apply(Lanes::wrap(&self.step), Lanes::wrap_mut(reach));
        }
    }

    /// Writes the slacks of z_t + (x_t ± w − z_t)/r_t.
    fn aim(&self, (axis, side): (usize, f64), target: &mut [f64]) {
        let (anchor, reach) =
            (self.hull.slacks_of(self.anchor), &self.reaches[axis * target.len()..]);
        for facet in 0..target.len() {
            target[facet] = anchor[facet]
                + (self.slacks[facet] + side * reach[facet] - anchor[facet]) / self.ratio;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn estimates_are_unbiased_with_and_without_scaling() {
        let mut stream = Stream::seed_from_u64(1);
        let rows: Vec<Vec<f64>> =
            (0..9).map(|_| vec![1.0, stream.random(), stream.random(), stream.random()]).collect();
        let (arms, theta) = (Arms::new(&rows).unwrap(), [-0.1, 0.5, -0.7, 0.3]);
        let means: Vec<f64> = arms.means(&theta).collect();
        let mut sampler = DikinSampler::new(&arms).unwrap().unwrap();
        let truth: Vec<f64> =
            sampler.restriction(&arms).chunks(4).map(|row| dot(row, &theta)).collect();
        sampler.follow(&[3.0, -2.0, 1.0], 1.0);
        for _ in 0..2 {
            let mut sums = [0.0; 3];
            for _ in 0..400_000 {
                let arm = sampler.draw(&mut stream);
                sampler.add_estimate(means[arm] / 4e5, &mut sums);
            }
            assert!(
                sums.iter().zip(&truth).all(|(sum, truth)| (sum - truth).abs() < 0.01),
                "{sums:?} against {truth:?}"
            );
            sampler.scale_up();
            assert!(sampler.ratio < 1.0);
        }
    }
}
