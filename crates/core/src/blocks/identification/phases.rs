use super::fit::Fit;
use super::{Ranking, SubsetDesign};
use crate::blocks::Quota;
use crate::{Arms, Result, Stream};

/// Elimination in phases. Each phase makes its plays in random order, and is fitted on its own.
pub struct Phases {
    pub arms: Arms,
    /// The distinct arms that are left, in ascending order.
    pub active: Vec<usize>,
    /// Each arm's loss as the last phase estimated it. Only the differences of active arms mean anything.
    pub estimates: Vec<f64>,
    pub fit: Fit,
    ranking: Ranking,
    quota: Quota,
    planned: Vec<f64>,
    plays: Vec<f64>,
    totals: Vec<f64>,
}

impl Phases {
    pub fn new(arms: &Arms) -> Result<Self> {
        let zeros = || vec![0.0; arms.count()];
        Ok(Self {
            fit: Fit::new(arms)?,
            arms: arms.clone(),
            active: arms.distinct().collect(),
            estimates: zeros(),
            ranking: Ranking::new(arms.count()),
            quota: Quota::new(arms.count()),
            planned: zeros(),
            plays: zeros(),
            totals: zeros(),
        })
    }

    /// Begins a phase that plays each arm `plays(arm)` times, rounded up.
    pub fn begin(&mut self, plays: impl Fn(usize) -> f64) {
        self.quota.set(plays);
    }

    /// Begins a phase of exactly `rounds` rounds, with the efficient rounding of Pukelsheim and Rieder.
    pub fn begin_rounded(&mut self, design: &SubsetDesign, rounds: f64) {
        let (weights, planned) = (&design.weights, &mut self.planned);
        let scale = (rounds - design.support() as f64 / 2.0).max(0.0);
        planned
            .iter_mut()
            .zip(weights)
            .for_each(|(plays, weight)| *plays = (scale * weight).ceil());
        let missing = rounds - planned.iter().sum::<f64>();
        for _ in 0..missing.abs() as u64 {
            let need = |arm: usize| match missing > 0.0 {
                true => planned[arm] / weights[arm],
                false => -(planned[arm] - 1.0) / weights[arm],
            };
            // Needs that differ only by the solver's error are ties.
            let support = || (0..weights.len()).filter(|&arm| weights[arm] > 0.0);
            let lowest = crate::linalg::least(support().map(need));
            let tied = support().filter(|&arm| need(arm) <= lowest + 1e-7 * lowest.abs());
            let arm = self.ranking.best(&self.totals, tied);
            planned[arm] += missing.signum();
        }
        self.quota.set(|arm| planned[arm]);
    }

    /// From now on, plays the best active arm.
    pub fn commit(&mut self) {
        let best = self.best();
        self.quota.set(|arm| if self.arms.first_copy(arm) == best { f64::INFINITY } else { 0.0 });
    }

    /// Whether the next phase has to begin. Call it before [`Phases::draw`].
    #[inline]
    pub fn is_due(&mut self, stream: &mut Stream) -> bool {
        self.ranking.draw_once(stream);
        self.quota.is_met()
    }

    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> usize {
        self.quota.draw(stream)
    }

    /// Says whether the phase has had all its plays.
    #[inline]
    pub fn observe(&mut self, arm: usize, loss: f64) -> bool {
        self.plays[arm] += 1.0;
        self.totals[arm] += loss;
        self.quota.record(arm);
        self.quota.is_met()
    }

    /// Fits the plays of the phase, and forgets them.
    pub fn end(&mut self) {
        self.fit.set_weights(&self.plays);
        self.estimates.fill(0.0);
        self.fit.add_estimates(&self.totals, &mut self.estimates);
        self.plays.fill(0.0);
        self.totals.fill(0.0);
    }

    /// Writes the `count` best active arms, in ascending order of their indices.
    pub fn write_best(&self, count: usize, best: &mut Vec<usize>) {
        best.clone_from(&self.active);
        self.ranking.keep_best(&self.estimates, count, best);
    }

    /// Drops all but the `count` best active arms.
    pub fn keep_best(&mut self, count: usize) {
        self.ranking.keep_best(&self.estimates, count, &mut self.active);
    }

    pub fn best(&self) -> usize {
        self.ranking.best(&self.estimates, self.active.iter().copied())
    }

    pub fn distribution(&self, probabilities: &mut [f64]) {
        self.quota.distribution(probabilities);
    }
}
