use std::collections::HashSet;

use crate::linalg::{self, Span, dot, least, norm};
use crate::{Arms, Error, Result};

/// The hull's coordinates have unit scale, and a smaller distance counts as zero.
const FLAT: f64 = 1e-9;

/// The convex hull of the arms, by its facets, in coordinates of their affine hull.
///
/// A point is given by its slacks: its distance from each facet.
pub struct Polytope {
    /// The distinct arms, as indices into the arm set. Points are counted in this order.
    pub arms: Vec<usize>,
    /// The dimension of the affine hull. The mean of the points is the origin.
    pub dimension: usize,
    /// The points, end to end.
    pub points: Vec<f64>,
    /// The facets' inward normals, end to end, and their distances from the origin.
    pub normals: Vec<f64>,
    pub offsets: Vec<f64>,
    /// Each point's slacks, end to end.
    slacks: Vec<f64>,
    vertices: Vec<usize>,
}

impl Polytope {
    /// Facets are found by trying every set of as many arms as there are dimensions.
    pub const MOST_SUBSETS: f64 = 250_000.0;
    pub const MOST_DIMENSIONS: usize = 32;

    /// `None` if all arms are one point.
    pub fn new(arms: &Arms) -> Result<Option<Self>> {
        let distinct: Vec<usize> = arms.distinct().collect();
        let count = distinct.len();
        if count == 1 {
            return Ok(None);
        }
        let shifted = linalg::matrix(count, arms.features(), |k, i| {
            arms.raw(distinct[k])[i] - arms.raw(0)[i]
        });
        let hull = Span::of(&shifted).balanced;
        let dimension = hull.ncols();
        let subsets: f64 = (0..dimension).map(|i| (count - i) as f64 / (i + 1) as f64).product();
        if subsets > Self::MOST_SUBSETS || dimension > Self::MOST_DIMENSIONS {
            return Err(Error::Arms(format!(
                "it needs the facets of the arms' convex hull, and {count} arms in {dimension} affine \
                 dimensions pass the limits of {} dimensions and {} ways to choose that many arms; \
                 use fewer arms or leave this algorithm out",
                Self::MOST_DIMENSIONS,
                Self::MOST_SUBSETS,
            )));
        }
        let centre: Vec<f64> = hull
            .col_iter()
            .map(|column| column.iter().map(|x| x.0).sum::<f64>() / count as f64)
            .collect();
        let centred = linalg::matrix(count, dimension, |k, i| hull[(k, i)].0 - centre[i]);
        let points = linalg::entries(&linalg::whiten(&centred, &vec![1.0 / count as f64; count])?);

        let mut polytope = Self {
            arms: distinct,
            dimension,
            points,
            normals: Vec::new(),
            offsets: Vec::new(),
            slacks: Vec::new(),
            vertices: Vec::new(),
        };
        let mut seen = HashSet::new();
        for first in 0..count {
            polytope.find_facets(first, first + 1, &mut Vec::new(), &mut seen);
        }
        polytope.slacks = (0..count)
            .flat_map(|k| (0..polytope.offsets.len()).map(move |facet| (k, facet)))
            .map(|(k, facet)| {
                slack(
                    &polytope.normals[facet * dimension..][..dimension],
                    polytope.offsets[facet],
                    polytope.point(k),
                )
            })
            .collect();
        polytope.vertices = (0..count).filter(|&k| polytope.is_vertex(k)).collect();
        Ok(Some(polytope))
    }

    pub fn point(&self, index: usize) -> &[f64] {
        &self.points[index * self.dimension..][..self.dimension]
    }

    pub fn slacks_of(&self, index: usize) -> &[f64] {
        &self.slacks[index * self.offsets.len()..][..self.offsets.len()]
    }

    /// Writes the point with `slacks` as a mixture of vertices, by Carathéodory's construction:
    /// take out as much of a vertex as leaves the rest in the hull, and go on in the facet reached.
    ///
    /// `take` is given each vertex and its weight, and says whether to go on. `slacks` is used up.
    pub fn decompose(
        &self,
        slacks: &mut [f64],
        face: &mut Vec<usize>,
        mut take: impl FnMut(usize, f64) -> bool,
    ) {
        face.clone_from(&self.vertices);
        let mut mass = 1.0;
        while let Some(&vertex) = face.first() {
            let own = self.slacks_of(vertex);
            let (mut weight, mut reached) = (mass, None);
            for facet in 0..own.len() {
                if slacks[facet] < weight * own[facet] && own[facet] > 0.0 {
                    (weight, reached) = (slacks[facet].max(0.0) / own[facet], Some(facet));
                }
            }
            face.retain(|&other| reached.is_some_and(|facet| self.slacks_of(other)[facet] == 0.0));
            if !take(vertex, if face.is_empty() { mass } else { weight }) {
                return;
            }
            mass -= weight;
            slacks.iter_mut().zip(own).for_each(|(slack, part)| *slack -= weight * part);
        }
    }

    /// Extends the flat through `first` along the orthonormal `edges` by each point from `next` on.
    fn find_facets(
        &mut self,
        first: usize,
        next: usize,
        edges: &mut Vec<Vec<f64>>,
        seen: &mut HashSet<Vec<usize>>,
    ) {
        let missing = self.dimension - 1 - edges.len();
        if missing == 0 {
            if let Some(normal) =
                unit_residual(self.point(first).iter().map(|x| -x).collect(), edges)
            {
                self.add_if_facet(&normal, -dot(&normal, self.point(first)), seen);
            }
            return;
        }
        for other in next..(self.arms.len() + 1).saturating_sub(missing) {
            let edge =
                self.point(other).iter().zip(self.point(first)).map(|(a, b)| a - b).collect();
            if let Some(edge) = unit_residual(edge, edges) {
                edges.push(edge);
                self.find_facets(first, other + 1, edges, seen);
                edges.pop();
            }
        }
    }

    fn add_if_facet(&mut self, normal: &[f64], offset: f64, seen: &mut HashSet<Vec<usize>>) {
        let slacks =
            || self.points.chunks_exact(self.dimension).map(|point| slack(normal, offset, point));
        if slacks().all(|slack| slack >= 0.0)
            && seen.insert(
                slacks().enumerate().filter(|(_, slack)| *slack == 0.0).map(|(k, _)| k).collect(),
            )
        {
            self.normals.extend(normal);
            self.offsets.push(offset);
        }
    }

    /// A vertex is the only point that lies on all of its facets, so no other lies on them and more.
    fn is_vertex(&self, index: usize) -> bool {
        let own = self.slacks_of(index);
        let covers = |other: &[f64]| {
            own.iter().zip(other).all(|(&slack, &other)| slack > 0.0 || other == 0.0)
        };
        let exceeds = |other: &[f64]| {
            own.iter().zip(other).any(|(&slack, &other)| slack > 0.0 && other == 0.0)
        };
        least(own.iter().copied()) == 0.0
            && !(0..self.arms.len())
                .map(|k| self.slacks_of(k))
                .any(|other| covers(other) && exceeds(other))
    }
}

fn slack(normal: &[f64], offset: f64, point: &[f64]) -> f64 {
    let slack = offset + dot(normal, point);
    if slack.abs() < FLAT { 0.0 } else { slack }
}

/// What is left of `vector` beside the orthonormal `edges`, scaled to length 1, if anything is.
fn unit_residual(mut vector: Vec<f64>, edges: &[Vec<f64>]) -> Option<Vec<f64>> {
    // A second pass removes what rounding left in the first.
    for edge in edges.iter().chain(edges) {
        let along = dot(edge, &vector);
        vector.iter_mut().zip(edge).for_each(|(entry, edge)| *entry -= along * edge);
    }
    let length = norm(&vector);
    (length > FLAT).then(|| vector.iter().map(|entry| entry / length).collect())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Stream;

    /// The cube's corners, its centre and the centre of a face, in a hyperplane of R⁴.
    fn cube() -> Polytope {
        let corner = |bits: u32| {
            vec![1.0, f64::from(bits & 1), f64::from(bits >> 1 & 1), f64::from(bits >> 2)]
        };
        let mut rows = vec![vec![1.0, 0.5, 0.5, 0.5], vec![1.0, 0.5, 0.5, 0.0]];
        rows.extend((0..8).map(corner));
        Polytope::new(&Arms::new(&rows).unwrap()).unwrap().unwrap()
    }

    #[test]
    fn a_cube_has_six_facets_and_eight_vertices() {
        let cube = cube();
        assert_eq!((cube.dimension, cube.offsets.len(), cube.vertices), (3, 6, (2..10).collect()));
    }

    #[test]
    fn a_decomposition_has_the_mean_it_was_asked_for() {
        let (cube, mut stream) = (cube(), Stream::seed_from_u64(1));
        for _ in 0..200 {
            let [a, b, c] = [(); 3].map(|()| stream.random_range(0..10));
            let mix = |x: &[f64], y: &[f64], z: &[f64]| {
                (0..x.len()).map(|i| 0.5 * x[i] + 0.3 * y[i] + 0.2 * z[i]).collect::<Vec<_>>()
            };
            let mut slacks = mix(cube.slacks_of(a), cube.slacks_of(b), cube.slacks_of(c));
            let (mut left, mut mass) = (mix(cube.point(a), cube.point(b), cube.point(c)), 0.0);
            cube.decompose(&mut slacks, &mut Vec::new(), |vertex, weight| {
                left.iter_mut().zip(cube.point(vertex)).for_each(|(left, x)| *left -= weight * x);
                mass += weight;
                weight >= 0.0
            });
            assert!(norm(&left) < 1e-12 && (mass - 1.0).abs() < 1e-12);
        }
    }
}
