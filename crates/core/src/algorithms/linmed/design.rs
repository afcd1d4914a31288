//! A rough G-optimal design that is cheap enough for every round.

use crate::blocks::Minimiser;
use crate::kernels::{Buffer, Lanes, dispatch_runs};
use crate::linalg::greatest;
use crate::{Arms, LANES, Offer, Stream};

/// The design starts from this much of I, beside the greatest squared length, so it may span less than all.
const RIDGE: f64 = 1e-9;

/// Takes the vector of greatest leverage, again and again, until none is over 1.
///
/// The arms are kept in groups, with one arm in each lane. The last group is filled up with zeros.
pub struct GreedyDesign {
    /// It is empty for contexts, which need no design.
    vectors: Buffer<LANES>,
    /// The scaled vectors, in the coordinates that make the sum so far I.
    points: Buffer<LANES>,
    taken: Buffer<LANES>,
    /// Minus the leverages. An arm can still be taken if its score is under −1.
    scores: Buffer<LANES>,
    minimiser: Minimiser,
    weights: Vec<f64>,
}

impl GreedyDesign {
    pub fn new(arms: &Arms) -> Self {
        let (offer, count) = (Offer::of(arms), arms.count());
        let groups = if offer.layout().is_context() { 0 } else { count.div_ceil(LANES) };
        let width = offer.layout().width();
        let mut design = Self {
            vectors: Buffer::zeros(groups * width),
            points: Buffer::zeros(groups * width),
            taken: Buffer::zeros(width),
            scores: Buffer::zeros(groups),
            minimiser: Minimiser::new(count),
            weights: vec![1.0 / count as f64; count],
        };
        design.see(&offer);
        design
    }

    pub fn see(&mut self, arms: &Offer) {
        let width = self.taken.len();
        for (group, rows) in
            self.vectors.chunks_mut(width).zip(arms.numbers().chunks(LANES * width))
        {
            for (lane, row) in rows.chunks(width).enumerate() {
                group.iter_mut().zip(row).for_each(|(lanes, &entry)| lanes[lane] = entry);
            }
        }
    }

    /// The design on the vectors √`scales` · x. It is all zero if they are.
    pub fn solve(&mut self, scales: &[f64], stream: &mut Stream) -> &[f64] {
        // Arms in blocks of their own are orthogonal, whatever their lengths.
        if self.vectors.is_empty() {
            return &self.weights;
        }
        self.weights.fill(0.0);
        let mut total = 0.0;
        dispatch_runs::<1, _>(
            #[inline(always)]
            |_| {
                self.begin(scales);
                while is_any_open(Lanes::least(&self.scores)) {
                    let arm = self.minimiser.pick(bytemuck::cast_slice(&self.scores), stream);
                    self.take(arm);
                    total += 1.0;
                }
            },
        );
        self.weights.iter_mut().for_each(|weight| *weight /= f64::max(total, 1.0));
        &self.weights
    }

    #[inline(always)]
    fn begin(&mut self, scales: &[f64]) {
        let width = self.taken.len();
        let scales_of = |group: usize| {
            Lanes::from_fn(|lane| scales.get(group * LANES + lane).copied().unwrap_or(0.0))
        };
        for (group, vectors) in self.vectors.chunks(width).enumerate() {
            self.scores[group] = scales_of(group) * Lanes::dot(vectors, vectors);
        }
        let longest = greatest(self.scores.iter().flat_map(|scores| scores.0));
        let unit = 1.0 / (RIDGE * longest).max(f64::MIN_POSITIVE);
        let groups = self.points.chunks_mut(width).zip(self.vectors.chunks(width));
        for (group, (points, vectors)) in groups.enumerate() {
            self.scores[group] *= -unit;
            let factor = (scales_of(group) * unit).sqrt();
            points.iter_mut().zip(vectors).for_each(|(lanes, &entry)| *lanes = factor * entry);
        }
    }

    /// Leverages only fall, so an arm whose own is at most 1 keeps its score from then on.
    #[inline(always)]
    fn take(&mut self, arm: usize) {
        let (width, group, lane) = (self.taken.len(), arm / LANES, arm % LANES);
        self.weights[arm] += 1.0;
        for (own, entry) in self.taken.iter_mut().zip(&self.points[group * width..]) {
            *own = entry[lane].into();
        }
        let (taken, leverage) = (&self.taken[..], -self.scores[group][lane]);
        let shrink = (1.0 - 1.0 / (1.0 + leverage).sqrt()) / leverage;
        for (scores, points) in self.scores.iter_mut().zip(self.points.chunks_mut(width)) {
            if is_any_open(*scores) {
                let along = shrink * Lanes::dot(points, taken);
                let mut leverages = Lanes::ZERO;
                for (entry, &taken) in points.iter_mut().zip(taken) {
                    *entry -= along * taken;
                    leverages += *entry * *entry;
                }
                *scores = Lanes::splat(-1.0).if_at_most(*scores, *scores, -leverages);
            }
        }
        self.scores[group][lane] = 0.0;
    }
}

/// Whether an arm with one of these `scores` can still be taken.
#[inline(always)]
fn is_any_open(scores: Lanes<LANES>) -> bool {
    scores.0.iter().fold(false, |found, &score| found | (score < -1.0))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::blocks::Exploration;

    #[test]
    fn it_is_within_a_small_factor_of_optimal_on_the_scaled_arms() {
        let mut stream = Stream::seed_from_u64(1);
        for dimension in 1..9 {
            let rows: Vec<Vec<f64>> = (0..40)
                .map(|_| (0..dimension).map(|_| stream.random_range(-1.0..1.0)).collect())
                .collect();
            let scales: Vec<f64> = (0..40).map(|_| stream.random::<f64>().powi(8)).collect();
            let scaled: Vec<Vec<f64>> = rows
                .iter()
                .zip(&scales)
                .map(|(row, f)| row.iter().map(|x| f.sqrt() * x).collect())
                .collect();
            let mut design = GreedyDesign::new(&Arms::new(&rows).unwrap());
            let found =
                Exploration::new(&Arms::new(&scaled).unwrap(), design.solve(&scales, &mut stream))
                    .unwrap();
            assert!(found.max_leverage() <= 2.0 * f64::from(dimension), "{}", found.max_leverage());
        }
    }
}
