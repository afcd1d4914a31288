//! The regrets of a run.

use triworld_core::Arms;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::{dot, least};

use super::campaign::Campaign;
use super::timeline::Timeline;

/// A run's regret so far, in each [`Measure`](crate::Measure) that is defined.
#[derive(Clone, Copy)]
pub struct Regrets {
    pub fixed: f64,
    pub dynamic: f64,
    pub corrupted: Option<f64>,
    pub estimated: Option<f64>,
    /// What `fixed` would be under uniform play, in expectation.
    pub uniform: f64,
}

/// Sums over the rounds. A stretch of rounds with one θ_t is added when it ends.
pub struct Score {
    /// Losses are summed relative to this arm's, so that playing the best arm adds exactly 0.
    anchor: usize,
    excess: Sum,
    pub rounds: u64,
    /// The rounds before this stretch, and over them Σ θ_t and the anchor's dynamic regret.
    settled: u64,
    theta_sum: Vec<Sum>,
    anchor_regret: Sum,
    /// Where the arms change, Σ_t (min (mean + c_t) − min mean).
    best_shift: Sum,
    /// Where the arms change, Σ_t (average mean − min mean).
    uniform: f64,
}

impl Score {
    pub fn new(timeline: &Timeline) -> Self {
        Self {
            anchor: lowest(&timeline.means),
            excess: Sum::default(),
            rounds: 0,
            settled: 0,
            theta_sum: vec![Sum::default(); timeline.theta.len()],
            anchor_regret: Sum::default(),
            best_shift: Sum::default(),
            uniform: 0.0,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, arm: usize, means: &[f64]) {
        self.rounds += 1;
        self.excess.add(means[arm] - means[self.anchor]);
    }

    /// Where the arms change, each round's anchor is its own best arm. The average arm loses `average_gap` more.
    #[inline(always)]
    pub fn aim_at(&mut self, best: usize, average_gap: f64) {
        self.anchor = best;
        self.uniform += average_gap;
    }

    /// Where the arms change, notes that this round had an attack.
    pub fn add_attack(&mut self, means: &[f64], shifts: &[f64]) {
        self.best_shift.add(
            least(means.iter().zip(shifts).map(|(mean, shift)| mean + shift)) - means[self.anchor],
        );
    }

    /// Ends a stretch, before θ_t changes.
    pub fn settle(&mut self, timeline: &Timeline) {
        let length = self.stretch();
        self.theta_sum
            .iter_mut()
            .zip(&timeline.theta)
            .for_each(|(sum, entry)| sum.add(length * entry));
        self.anchor_regret.add(length * self.anchor_gap(timeline));
        self.settled = self.rounds;
    }

    /// Σ θ_t so far.
    pub fn theta_sum(&self, timeline: &Timeline) -> Vec<f64> {
        let sums = self.theta_sum.iter().zip(&timeline.theta);
        sums.map(|(sum, entry)| sum.total + self.stretch() * entry).collect()
    }

    /// `estimate` gives the policy's estimate of its regret against an arm.
    pub fn regrets(
        &self,
        arms: &Arms,
        timeline: &Timeline,
        campaign: Option<&Campaign>,
        estimate: impl FnOnce(usize) -> Option<f64>,
    ) -> Regrets {
        if arms.changing().is_some() {
            let regret = self.excess.total;
            let corrupted = |campaign: &Campaign| {
                campaign.totals().map(|_| regret + campaign.dealt - self.best_shift.total)
            };
            return Regrets {
                fixed: regret,
                dynamic: regret,
                corrupted: campaign.map_or(Some(regret), corrupted),
                estimated: None,
                uniform: self.uniform,
            };
        }
        let theta_sum: Vec<f64> =
            self.theta_sum(timeline).iter().map(|sum| timeline.sign * sum).collect();
        let (anchor, totals) =
            (dot(arms.raw(self.anchor), &theta_sum), arms.means(&theta_sum).collect::<Vec<_>>());
        let against = |best: f64| self.excess.total + (anchor - best);
        let best = least(totals.iter().copied());
        let fixed = against(best);
        let corrupted = |campaign: &Campaign| {
            let shifted = campaign
                .totals()?
                .zip(&totals)
                .map(|(shift, total)| total + (shift - campaign.dealt));
            Some(against(least(shifted)))
        };
        let anchor_regret = self.anchor_regret.total + self.stretch() * self.anchor_gap(timeline);
        Regrets {
            fixed,
            // Rounding must not take it under what it cannot be under.
            dynamic: (self.excess.total + anchor_regret).max(fixed).max(0.0),
            corrupted: campaign.map_or(Some(fixed), corrupted),
            estimated: estimate(lowest(&totals)).filter(|regret| regret.is_finite()),
            uniform: totals.iter().map(|total| total - best).sum::<f64>() / totals.len() as f64,
        }
    }

    fn stretch(&self) -> f64 {
        (self.rounds - self.settled) as f64
    }

    fn anchor_gap(&self, timeline: &Timeline) -> f64 {
        timeline.means[self.anchor] - least(timeline.means.iter().copied())
    }
}

fn lowest(values: &[f64]) -> usize {
    Lanes::lowest(Lanes::wrap(values)).0[0] as usize
}

/// Kahan's compensated sum: over 10⁹ rounds a plain one can be off by tens.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    error: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, value: f64) {
        let corrected = value - self.error;
        let total = self.total + corrected;
        (self.total, self.error) = (total, (total - self.total) - corrected);
    }
}
