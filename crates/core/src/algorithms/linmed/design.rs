//! A rough G-optimal design that is cheap enough for every round.

use crate::blocks::Minimiser;
use crate::linalg::{dot, greatest};
use crate::{Arms, Offer, Stream};

/// The design starts from this much of I, beside the greatest squared length, so it may span less than all.
const RIDGE: f64 = 1e-9;

/// Takes the vector of greatest leverage, again and again, until none is over 1.
pub struct GreedyDesign {
    offer: Offer,
    /// The arms that could still be taken, and their vectors in the coordinates that make the sum so far I.
    open: Vec<usize>,
    points: Vec<f64>,
    taken: Vec<f64>,
    /// Its scores are minus the leverages.
    minimiser: Minimiser,
    weights: Vec<f64>,
}

impl GreedyDesign {
    pub fn new(arms: &Arms) -> Self {
        let (offer, count) = (Offer::of(arms), arms.count());
        Self {
            open: Vec::with_capacity(count),
            points: vec![0.0; offer.layout().numbers()],
            taken: vec![0.0; offer.layout().width()],
            minimiser: Minimiser::new(count),
            weights: vec![1.0 / count as f64; count],
            offer,
        }
    }

    pub fn see(&mut self, arms: &Offer) {
        self.offer.copy_from(arms);
    }

    /// The design on the vectors √`scales` · x. It is all zero if they are.
    pub fn solve(&mut self, scales: &[f64], stream: &mut Stream) -> &[f64] {
        // Arms in blocks of their own are orthogonal, whatever their lengths.
        if self.offer.layout().is_context() {
            return &self.weights;
        }
        self.begin(scales);
        let mut total = 0.0;
        while !self.open.is_empty() {
            let [arm] = self.minimiser.choose(std::array::from_mut(stream));
            self.take(arm);
            total += 1.0;
        }
        self.weights.iter_mut().for_each(|weight| *weight /= f64::max(total, 1.0));
        &self.weights
    }

    fn begin(&mut self, scales: &[f64]) {
        let (width, scores) = (self.taken.len(), self.minimiser.scores_mut());
        let vector = |arm: usize| &self.offer.numbers()[arm * width..][..width];
        scores
            .iter_mut()
            .enumerate()
            .for_each(|(arm, score)| score[0] = scales[arm] * dot(vector(arm), vector(arm)));
        let unit =
            1.0 / (RIDGE * greatest(scores.iter().map(|score| score[0]))).max(f64::MIN_POSITIVE);
        scores.iter_mut().for_each(|score| *score *= -unit);
        self.open.extend((0..scales.len()).filter(|&arm| scores[arm][0] < -1.0));
        for &arm in &self.open {
            let factor = (scales[arm] * unit).sqrt();
            self.points[arm * width..]
                .iter_mut()
                .zip(vector(arm))
                .for_each(|(own, entry)| *own = factor * entry);
        }
        self.weights.fill(0.0);
    }

    /// Leverages only fall, so an arm whose own is at most 1 is closed for good.
    fn take(&mut self, arm: usize) {
        let (width, scores) = (self.taken.len(), self.minimiser.scores_mut());
        self.weights[arm] += 1.0;
        self.taken.copy_from_slice(&self.points[arm * width..][..width]);
        let leverage = -scores[arm][0];
        let shrink = (1.0 - 1.0 / (1.0 + leverage).sqrt()) / leverage;
        self.open.retain(|&other| {
            let point = &mut self.points[other * width..][..width];
            let along = shrink * dot(point, &self.taken);
            point.iter_mut().zip(&self.taken).for_each(|(entry, taken)| *entry -= along * taken);
            scores[other][0] = -dot(point, point);
            other != arm && scores[other][0] < -1.0
        });
        scores[arm][0] = 0.0;
    }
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
