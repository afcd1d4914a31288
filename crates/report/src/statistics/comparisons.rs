//! How the algorithms compare in one setting.

use super::{Cell, Crossing, Interval, Series, paired_interval};

/// This many algorithms, those with the lowest means, are all compared with each other. The rest are
/// compared only with the lowest.
const MOST_RIVALS: usize = 20;

/// The algorithms of one environment, compared in pairs. They are named by their index.
///
/// Where a higher result is better, all of this is about the results with their signs changed.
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
    /// The first's result less the second's.
    pub mean: f64,
    pub interval: Option<Interval>,
    /// Why the lower mean cannot win.
    doubt: Option<&'static str>,
}

impl Difference {
    /// Whether there were enough pairs of runs to compare the two.
    pub fn is_tested(&self) -> bool {
        self.interval.is_some()
    }

    pub fn is_clear(&self) -> bool {
        self.doubt.is_none() && self.interval.is_some_and(|interval| interval.high < 0.0)
    }
}

impl Comparisons {
    pub fn at(series: &[Series], horizon: u64) -> Self {
        let mut ranked: Vec<(usize, &Cell)> = series
            .iter()
            .enumerate()
            .filter_map(|(index, series)| Some((index, series.at(horizon)?)))
            .collect();
        ranked.sort_by(|a, b| a.1.cost().total_cmp(&b.1.cost()));
        let rivals = |rank: usize| {
            rank + 1..if rank == 0 { ranked.len() } else { ranked.len().min(MOST_RIVALS) }
        };
        let comparisons = (0..ranked.len()).map(|rank| rivals(rank).len()).sum();

        let (mut differences, mut crossings) = (Vec::new(), Vec::new());
        for (rank, &(lower, ours)) in ranked.iter().enumerate() {
            for &(higher, theirs) in rivals(rank).map(|rival| &ranked[rival]) {
                let gaps: Vec<f64> = pairs(ours, theirs).iter().map(|(a, b)| a - b).collect();
                let mean = if gaps.is_empty() {
                    ours.cost() - theirs.cost()
                } else {
                    gaps.iter().sum::<f64>() / gaps.len() as f64
                };
                differences.push(Difference {
                    lower,
                    higher,
                    pairs: gaps.len(),
                    mean,
                    interval: paired_interval(&gaps, comparisons),
                    doubt: ours.doubt(),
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

    /// The comparison of the algorithm `index` with the one that has the lowest mean.
    pub fn with_lowest(&self, index: usize) -> Option<&Difference> {
        let lowest = *self.leaders.first()?;
        self.differences.iter().find(|pair| pair.lower == lowest && pair.higher == index)
    }

    /// Why the lowest mean cannot win.
    pub fn doubt(&self) -> Option<&'static str> {
        self.differences.first()?.doubt
    }

    /// The leaders, or none if the lowest mean is in doubt, or one of them has too few runs to be compared with it.
    pub fn tested_leaders(&self) -> Vec<usize> {
        let mut pairs = self.leaders.iter().filter_map(|&index| self.with_lowest(index));
        if self.doubt().is_none() && pairs.all(Difference::is_tested) {
            self.leaders.clone()
        } else {
            Vec::new()
        }
    }

    pub fn clear_winner(&self) -> Option<usize> {
        self.leaders.first().copied().filter(|_| self.leaders.len() == 1)
    }
}

/// The two cells' signed results in each repetition that both have.
fn pairs(first: &Cell, second: &Cell) -> Vec<(f64, f64)> {
    let pair = |&(repetition, result): &(u32, f64)| {
        let partner = second.runs.binary_search_by_key(&repetition, |run| run.0).ok()?;
        Some((first.sign() * result, first.sign() * second.runs[partner].1))
    };
    first.runs.iter().filter_map(pair).collect()
}
