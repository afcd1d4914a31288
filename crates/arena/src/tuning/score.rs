//! One number for a trial: the worst over the settings of its regret, relative to the best seen there.

use triworld_core::linalg::{greatest, least};

/// A regret counts as at least this share of the median trial's. Otherwise a setting in which one trial has
/// no regret at all would make every other infinitely bad.
const FLOOR: f64 = 0.01;

/// What each setting's regrets are divided by.
pub struct Reference(Vec<f64>);

impl Reference {
    /// `trials` have a regret for each setting.
    pub fn of(trials: &[&[f64]]) -> Self {
        let best = |setting: usize| {
            let mut regrets: Vec<f64> = trials.iter().map(|trial| trial[setting]).collect();
            regrets.sort_by(f64::total_cmp);
            let positive = &regrets[regrets.partition_point(|&regret| regret <= 0.0)..];
            let floor = positive.get(positive.len() / 2).map_or(1.0, |median| FLOOR * median);
            least(regrets.iter().copied()).max(floor)
        };
        Self((0..trials.first().map_or(0, |trial| trial.len())).map(best).collect())
    }

    /// At least 1.
    pub fn score(&self, regrets: &[f64]) -> f64 {
        greatest(self.ratios(regrets)).max(1.0)
    }

    /// The score, with a trace of the other settings' regrets that only breaks ties.
    pub fn rank(&self, regrets: &[f64]) -> f64 {
        self.score(regrets) + 1e-6 * self.ratios(regrets).sum::<f64>()
    }

    fn ratios(&self, regrets: &[f64]) -> impl Iterator<Item = f64> {
        regrets.iter().zip(&self.0).map(|(regret, best)| regret.max(0.0) / best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_ratio_counts_and_no_regret_is_better_than_zero() {
        let trials: [&[f64]; 4] = [&[10.0, 300.0], &[20.0, -5000.0], &[30.0, 0.0], &[15.0, 100.0]];
        let reference = Reference::of(&trials);
        assert_eq!(trials.map(|trial| reference.score(trial)), [100.0, 2.0, 3.0, 100.0 / 3.0]);
        assert_eq!(reference.rank(&[20.0, -5000.0]), reference.rank(&[20.0, 0.0]));
    }
}
