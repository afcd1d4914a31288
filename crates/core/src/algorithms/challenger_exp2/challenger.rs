//! EXP2 on all arms but the candidate, which learns only in the rounds that it is given.

use super::ChallengerExp2;
use super::corral::Chances;
use crate::blocks::{Covariance, sample};
use crate::kernels::{Lanes, softmax};
use crate::{Arms, Result, Stream};

/// A total that gives an arm no weight.
const LEFT_OUT: f64 = 1e300;

pub struct Challenger {
    settings: ChallengerExp2,
    /// ln|X|, and the rank of X.
    log_count: f64,
    dimension: f64,
    active: Vec<bool>,
    /// ν.
    design: Vec<f64>,
    /// Σ ℓ̂_s.
    totals: Vec<f64>,
    /// p_t, and the Σ 1/u_s that tells which round it is of.
    mixture: Vec<f64>,
    mixed_at: f64,
    covariance: Covariance,
}

impl Challenger {
    pub fn new(settings: &ChallengerExp2, arms: &Arms, log_count: f64) -> Result<Self> {
        let [design, totals, mixture] = [arms.count(); 3].map(|count| vec![0.0; count]);
        Ok(Self {
            settings: settings.clone(),
            log_count,
            dimension: 1.0,
            active: vec![false; arms.count()],
            design,
            totals,
            mixture,
            mixed_at: 0.0,
            covariance: Covariance::new(&arms.exploration()?),
        })
    }

    pub fn restart(&mut self, is_active: impl Fn(usize) -> bool) {
        for arm in 0..self.active.len() {
            self.active[arm] = is_active(arm);
            self.totals[arm] = if is_active(arm) { 0.0 } else { LEFT_OUT };
        }
        self.dimension = self
            .covariance
            .set_to_design(&self.active, &mut self.design, &mut self.mixture)
            .max(1.0);
        self.mixed_at = 0.0;
    }

    pub fn has(&self, arm: usize) -> bool {
        self.active[arm]
    }

    /// Writes p_t.
    pub fn distribution(&self, chances: Chances, probabilities: &mut [f64]) {
        let rate = (self.log_count / (self.dimension * chances.inverse_sum))
            .sqrt()
            .min(chances.least / (2.0 * self.dimension))
            * self.settings.rate_multiplier;
        let gamma =
            (self.dimension * rate / chances.now * self.settings.exploration_multiplier).min(0.5);
        softmax(Lanes::wrap(&self.totals), (1.0 / rate).into(), Lanes::wrap_mut(probabilities));
        probabilities
            .iter_mut()
            .zip(&self.design)
            .for_each(|(p, explored)| *p += gamma * (explored - *p));
    }

    pub fn choose(&mut self, chances: Chances, stream: &mut Stream) -> usize {
        self.mix(chances);
        sample(&self.mixture, stream)
    }

    pub fn observe(&mut self, chances: Chances, arm: usize, loss: f64) {
        // In a replayed log this may be a round in which it was not asked.
        self.mix(chances);
        self.covariance.set_in_span(&self.mixture);
        let weighted = loss / chances.now;
        self.totals
            .iter_mut()
            .zip(self.covariance.products_with(arm))
            .for_each(|(total, product)| *total += product * weighted);
    }

    fn mix(&mut self, chances: Chances) {
        if std::mem::replace(&mut self.mixed_at, chances.inverse_sum) != chances.inverse_sum {
            let mut mixture = std::mem::take(&mut self.mixture);
            self.distribution(chances, &mut mixture);
            self.mixture = mixture;
        }
    }
}
