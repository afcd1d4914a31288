//! One number for a trial. docs/tuning.md gives the reasons.

use triworld_core::linalg::{greatest, least};

use super::Measured;

/// A regret counts as at least this share of the median trial's. Otherwise a setting in which one trial has
/// no regret at all would make every other infinitely bad.
const FLOOR: f64 = 0.01;

/// Scores trials by the ratios of their regrets to the lowest that any trial had.
///
/// Where there are stochastic settings and others, the regrets are the frontier's two: the worst
/// in a stochastic setting and the worst elsewhere. Otherwise each setting has its own ratio.
pub struct Scorer<'a> {
    /// Which settings are stochastic, if some are and some are not.
    frontier: Option<&'a [bool]>,
    /// What each regret is divided by.
    lowest: Vec<f64>,
    /// The worst regret elsewhere of the algorithm as it was given. No choice may have more.
    ceiling: f64,
}

impl<'a> Scorer<'a> {
    /// Each of `trials` has a regret for each setting. `given` is the trial that changes nothing.
    pub fn new<'t>(
        is_stochastic: &'a [bool],
        trials: impl IntoIterator<Item = &'t Measured>,
        given: &Measured,
    ) -> Self {
        let has_both = is_stochastic.contains(&true) && is_stochastic.contains(&false);
        let mut scorer = Self {
            frontier: has_both.then_some(is_stochastic),
            lowest: Vec::new(),
            ceiling: f64::INFINITY,
        };
        let trials: Vec<_> = trials.into_iter().flatten().map(|own| scorer.compared(own)).collect();
        let lowest = |place: usize| {
            let mut regrets: Vec<f64> = trials.iter().map(|trial| trial[place]).collect();
            regrets.sort_by(f64::total_cmp);
            let positive = &regrets[regrets.partition_point(|&regret| regret <= 0.0)..];
            let floor = positive.get(positive.len() / 2).map_or(1.0, |median| FLOOR * median);
            least(regrets.iter().copied()).max(floor)
        };
        scorer.lowest = (0..trials.first().map_or(0, Vec::len)).map(lowest).collect();
        if let (true, Ok(given)) = (has_both, given) {
            scorer.ceiling = scorer.compared(given)[1].max(scorer.lowest[1]);
        }
        scorer
    }

    /// At least 1. `None` if the trial failed, or has a higher worst case than the algorithm as given.
    pub fn score(&self, regrets: &Measured) -> Option<f64> {
        let regrets = regrets.as_ref().ok().filter(|regrets| self.excess(regrets) == 0.0)?;
        let ratios = self.ratios(regrets).into_iter().map(|ratio| ratio.max(1.0));
        Some(if self.frontier.is_some() {
            ratios.product::<f64>().sqrt()
        } else {
            greatest(ratios)
        })
    }

    /// Orders all trials: those with a score, then those with too high a worst case, then those that failed.
    pub fn rank(&self, regrets: &Measured) -> f64 {
        match (self.score(regrets), regrets) {
            // The trace of the other ratios only breaks ties.
            (Some(score), Ok(regrets)) => score + 1e-6 * self.ratios(regrets).iter().sum::<f64>(),
            (None, Ok(regrets)) => 1e100 * (1.0 + self.excess(regrets)),
            (_, Err(_)) => f64::INFINITY,
        }
    }

    fn compared(&self, regrets: &[f64]) -> Vec<f64> {
        let Some(is_stochastic) = self.frontier else { return regrets.to_vec() };
        let worst = |wanted: bool| {
            let own = regrets.iter().zip(is_stochastic).filter(|(_, is)| **is == wanted);
            greatest(own.map(|(regret, _)| *regret))
        };
        vec![worst(true), worst(false)]
    }

    fn ratios(&self, regrets: &[f64]) -> Vec<f64> {
        let regrets = self.compared(regrets).into_iter();
        regrets.zip(&self.lowest).map(|(regret, lowest)| regret.max(0.0) / lowest).collect()
    }

    /// By what share the worst regret elsewhere is over the ceiling.
    fn excess(&self, regrets: &[f64]) -> f64 {
        self.frontier.map_or(0.0, |_| (self.compared(regrets)[1] / self.ceiling - 1.0).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_one_sort_of_world_the_worst_ratio_counts_and_no_regret_is_better_than_zero() {
        let trials = [[10.0, 300.0], [20.0, -5000.0], [30.0, 0.0], [15.0, 100.0]]
            .map(|own| Ok(own.to_vec()));
        let scorer = Scorer::new(&[false, false], &trials, &trials[0]);
        let scores = trials.each_ref().map(|trial| scorer.score(trial).unwrap());
        assert_eq!(scores, [100.0, 2.0, 3.0, 100.0 / 3.0]);
        assert_eq!(scorer.rank(&trials[1]), scorer.rank(&Ok(vec![20.0, 0.0])));
    }

    #[test]
    fn with_a_frontier_its_two_numbers_count_and_the_worst_case_may_not_rise() {
        // The frontier's numbers are (160, 400), (40, 100), (10, 500) and (90, 100).
        let trials = [[160, 5, 400, 1], [40, 30, 90, 100], [10, 10, 1, 500], [1, 90, 100, 1]]
            .map(|own| Ok(own.map(f64::from).to_vec()));
        let scorer = Scorer::new(&[true, true, false, false], &trials, &trials[0]);
        let scores = trials.each_ref().map(|trial| scorer.score(trial));
        assert_eq!(scores, [Some(8.0), Some(2.0), None, Some(3.0)]);
        let ranks = [&trials[0], &trials[2], &Err(String::new())].map(|trial| scorer.rank(trial));
        assert!(ranks[0] < ranks[1] && ranks[1] < ranks[2]);
    }
}
