use rand::RngExt;

use super::Ranking;
use super::fit::Fit;
use crate::{Arms, Result, Stream};

/// Draws arms from a distribution p that seldom changes, and sums the unbiased estimates A(p)⁻¹ x y of θ_t.
pub struct ImportanceWeighted {
    chances: Vec<f64>,
    cumulative: Vec<f64>,
    fit: Fit,
    /// Each arm's total observed loss since p was set.
    totals: Vec<f64>,
    /// The sum of each arm's estimated losses over the rounds before that.
    sums: Vec<f64>,
    ranking: Ranking,
}

impl ImportanceWeighted {
    pub fn new(arms: &Arms, chances: &[f64]) -> Result<Self> {
        let zeros = || vec![0.0; arms.count()];
        let mut estimator = Self {
            chances: zeros(),
            cumulative: zeros(),
            fit: Fit::new(arms)?,
            totals: zeros(),
            sums: zeros(),
            ranking: Ranking::new(arms.count()),
        };
        estimator.set(chances);
        Ok(estimator)
    }

    /// The sum of each arm's estimated losses so far.
    pub fn sums(&mut self) -> &[f64] {
        self.fit.add_estimates(&self.totals, &mut self.sums);
        self.totals.fill(0.0);
        &self.sums
    }

    /// Replaces p, after any [`Self::sums`] for the rounds that were drawn from the old one.
    pub fn set(&mut self, chances: &[f64]) {
        self.chances.copy_from_slice(chances);
        self.fit.set_weights(chances);
        let mut total = 0.0;
        for (cumulative, chance) in self.cumulative.iter_mut().zip(chances) {
            total += chance;
            *cumulative = total;
        }
    }

    #[inline]
    pub fn draw(&mut self, stream: &mut Stream) -> usize {
        self.ranking.draw_once(stream);
        let ticket = stream.random::<f64>() * self.cumulative[self.cumulative.len() - 1];
        self.cumulative.partition_point(|&total| total <= ticket)
    }

    #[inline]
    pub fn observe(&mut self, arm: usize, loss: f64) {
        self.totals[arm] += loss;
    }

    pub fn chances(&self) -> &[f64] {
        &self.chances
    }

    /// The arm with the lowest estimated loss. It allocates, so it is not for use in every round.
    pub fn best(&self) -> usize {
        let mut sums = self.sums.clone();
        self.fit.add_estimates_with(&self.totals, &mut sums, &mut vec![0.0; self.fit.dimension()]);
        self.ranking.best(&sums, 0..sums.len())
    }
}
