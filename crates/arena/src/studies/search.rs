//! The search that `worst-case` and `tune` share. It looks for the point of a unit cube with the lowest noisy score.

use rand::RngExt;
use triworld_core::Stream;
use triworld_core::blocks::standard_normal;

pub type Point = Vec<f64>;

/// Half the trials are `starts` and then random points. The rest are ever closer neighbours of the best so far.
pub struct Search {
    pub dimensions: usize,
    pub starts: Vec<Point>,
    pub trials: usize,
    /// How many trials are chosen together, and run side by side.
    pub generation: usize,
    /// Later trials are neighbours of this many of the best, and at first about half of `reach` away.
    pub parents: usize,
    pub reach: f64,
    pub stream: Stream,
}

impl Search {
    /// A search for a few dozen trials, which starts from evenly spread points.
    pub fn evenly(dimensions: usize, trials: usize, stream: Stream) -> Self {
        let generation = trials.div_ceil(8).clamp(1, 32);
        let starts = evenly_spread(trials.div_ceil(2).next_multiple_of(generation), dimensions);
        Self { dimensions, starts, trials, generation, parents: 2, reach: 0.2, stream }
    }
    /// `try_out` measures a generation, and gives the score of every trial so far, in the order that they
    /// were tried. Returns the trials, each with its place in that order, from the lowest score up.
    pub fn run<E>(
        mut self,
        mut try_out: impl FnMut(&[Point]) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<(usize, Point)>, E> {
        let mut ranked: Vec<(usize, Point)> = Vec::new();
        while ranked.len() < self.trials {
            let (done, stream) = (ranked.len(), &mut self.stream);
            let share = done as f64 / self.trials as f64;
            let propose =
                |index: usize| match (self.starts.get(index), ranked.get(index % self.parents)) {
                    (Some(start), _) => start.clone(),
                    (None, Some((_, parent))) if share >= 0.5 => {
                        let reach = self.reach * (1.05 - share);
                        parent
                            .iter()
                            .map(|coordinate| {
                                (coordinate + reach * standard_normal(stream)).clamp(0.0, 1.0)
                            })
                            .collect()
                    }
                    _ => (0..self.dimensions).map(|_| stream.random()).collect(),
                };
            let points: Vec<Point> =
                (done..self.trials).take(self.generation).map(propose).collect();
            let scores = try_out(&points)?;
            ranked.extend((done..).zip(points));
            ranked.sort_by(|a, b| scores[a.0].total_cmp(&scores[b.0]));
        }
        Ok(ranked)
    }
}

/// `count` points that cover the cube evenly, starting from its centre: Roberts's additive sequence.
fn evenly_spread(count: usize, dimensions: usize) -> Vec<Point> {
    // The root of x^(d + 1) = x + 1, which for d = 1 is the golden ratio.
    let ratio =
        (0..60).fold(2.0, |root: f64, _| libm::pow(1.0 + root, 1.0 / (dimensions + 1) as f64));
    let point = |index: usize| {
        (1..=dimensions)
            .map(|axis| (0.5 + index as f64 / libm::pow(ratio, axis as f64)).fract())
            .collect()
    };
    (0..count).map(point).collect()
}

/// The first `most` of `entrants` for which `what` gives different values.
pub fn finalists<T, U: PartialEq>(
    entrants: impl Iterator<Item = T>,
    most: usize,
    what: impl Fn(&T) -> U,
) -> Vec<T> {
    let mut seen = Vec::new();
    let is_new = |entrant: &T| {
        let own = what(entrant);
        let is_new = !seen.contains(&own);
        seen.push(own);
        is_new
    };
    entrants.filter(is_new).take(most).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn it_finds_the_bottom_of_a_narrow_valley_beside_a_shallow_one() {
        let distance =
            |point: &Point, to: [f64; 2]| libm::hypot(point[0] - to[0], point[1] - to[1]);
        let height = |point: &Point| {
            (2.0 * distance(point, [0.83, 0.21])).min(0.4 + 0.3 * distance(point, [0.2, 0.7]))
        };
        for seed in 0..50 {
            let search = Search::evenly(2, 64, Stream::seed_from_u64(seed));
            let mut scores = Vec::new();
            let ranked = search.run(|points| {
                scores.extend(points.iter().map(height));
                Ok::<_, ()>(scores.clone())
            });
            let best = &ranked.unwrap()[0].1;
            assert!(scores.len() == 64 && distance(best, [0.83, 0.21]) < 0.06, "{best:?}");
        }
    }
}
