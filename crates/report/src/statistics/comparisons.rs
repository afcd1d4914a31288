//! How the algorithms compare in one setting.

use super::{Cell, Crossing, Interval, Series, paired_interval};

/// Only this many algorithms, those with the lowest means, are compared in an environment.
const MOST_RIVALS: usize = 20;

/// The algorithms of one environment, compared in pairs. They are named by their index.
pub struct Comparisons {
    /// The lower mean first.
    pub differences: Vec<Difference>,
    /// The algorithm that passes, the one that is passed, and where.
    pub crossings: Vec<(usize, usize, Crossing)>,
    /// The lowest mean, then every algorithm that is not clearly above it. Empty without rivals.
    pub leaders: Vec<usize>,
}

pub struct Difference {
    pub lower: usize,
    pub higher: usize,
    pub pairs: usize,
    /// The first's regret less the second's.
    pub mean: f64,
    pub interval: Option<Interval>,
}

impl Difference {
    pub fn is_clear(&self) -> bool {
        self.interval.is_some_and(|interval| interval.high < 0.0)
    }
}

impl Comparisons {
    pub fn at(series: &[Series], horizon: u64) -> Self {
        let mut ranked: Vec<(usize, &Cell)> = series
            .iter()
            .enumerate()
            .filter_map(|(index, series)| Some((index, series.at(horizon)?)))
            .collect();
        ranked.sort_by(|a, b| a.1.regret.mean().total_cmp(&b.1.regret.mean()));
        ranked.truncate(MOST_RIVALS);
        let comparisons = ranked.len() * ranked.len().saturating_sub(1) / 2;

        let (mut differences, mut crossings) = (Vec::new(), Vec::new());
        for (rank, &(lower, ours)) in ranked.iter().enumerate() {
            for &(higher, theirs) in &ranked[rank + 1..] {
                let gaps: Vec<f64> = pairs(ours, theirs).iter().map(|(a, b)| a - b).collect();
                let mean = if gaps.is_empty() {
                    ours.regret.mean() - theirs.regret.mean()
                } else {
                    gaps.iter().sum::<f64>() / gaps.len() as f64
                };
                differences.push(Difference {
                    lower,
                    higher,
                    pairs: gaps.len(),
                    mean,
                    interval: paired_interval(&gaps, comparisons),
                });

                let shared = |cell: &Cell| {
                    Some((cell.horizon, pairs(cell, series[higher].at(cell.horizon)?)))
                        .filter(|(_, pairs)| !pairs.is_empty())
                };
                let cells: Vec<_> = series[lower].cells.iter().filter_map(shared).collect();
                crossings.extend(Crossing::find(&cells).map(|crossing| (lower, higher, crossing)));
            }
        }
        let first = differences.first().map(|difference| difference.lower);
        let close = differences
            .iter()
            .filter(|difference| Some(difference.lower) == first && !difference.is_clear());
        let leaders = first.into_iter().chain(close.map(|difference| difference.higher)).collect();
        Self { differences, crossings, leaders }
    }

    pub fn clear_winner(&self) -> Option<usize> {
        self.leaders.first().copied().filter(|_| self.leaders.len() == 1)
    }
}

/// The two cells' regrets in each repetition that both have.
fn pairs(first: &Cell, second: &Cell) -> Vec<(f64, f64)> {
    let pair = |&(repetition, regret): &(u32, f64)| {
        let partner = second.runs.binary_search_by_key(&repetition, |run| run.0).ok()?;
        Some((regret, second.runs[partner].1))
    };
    first.runs.iter().filter_map(pair).collect()
}
