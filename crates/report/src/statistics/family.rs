//! The worst of several environments.

use triworld_core::linalg::greatest;

use super::sample::student_quantile;
use super::{Cell, Interval, Sample, Stops};

/// The worst of several members for one algorithm at one horizon.
///
/// It is the member with the highest mean. That mean is a little too high where several members are
/// nearly equal, and the interval allows for that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Worst {
    /// The member to name.
    pub member: usize,
    /// Its repetitions, ascending, with their regrets.
    pub runs: Vec<(u32, f64)>,
    /// Their regrets.
    pub regret: Sample,
    /// A 95% interval for the highest of the members' true means.
    pub interval: Option<Interval>,
}

impl Worst {
    /// Takes each member's repetitions and regrets, and the least that its mean could be.
    /// `None` if there are no members, or one has no runs.
    pub fn of(members: &[(&[(u32, f64)], f64)]) -> Option<Self> {
        let sample = |(runs, _): &(&[(u32, f64)], f64)| Sample::new(runs.iter().map(|run| run.1));
        let samples: Vec<Sample> = members.iter().map(sample).collect::<Option<_>>()?;
        let intervals =
            samples.iter().zip(members).map(|(sample, (_, floor))| sample.interval_above(*floor));
        let (member, interval) = highest(&samples, intervals)?;
        Some(Self {
            member,
            runs: members[member].0.to_vec(),
            regret: samples[member].clone(),
            interval,
        })
    }
}

/// The worst of `cells`, which measure one thing, with an interval for the worst of their true means.
pub(super) fn worst_cell<'a>(cells: &[&Cell<'a>]) -> Option<Cell<'a>> {
    let sign = cells.first()?.sign();
    let signed = |cell: &&Cell| Sample::new(cell.runs.iter().map(|run| sign * run.1));
    let samples: Vec<Sample> = cells.iter().map(signed).collect::<Option<_>>()?;
    let intervals = cells.iter().map(|cell| Some(cell.interval?.signed(sign)));
    let (member, interval) = highest(&samples, intervals)?;
    Some(Cell {
        interval: interval.map(|interval| interval.signed(sign)),
        stops: cells.iter().filter_map(|cell| cell.stops).reduce(Stops::worst),
        lacks_results: cells.iter().any(|cell| cell.lacks_results),
        ..cells[member].clone()
    })
}

/// The place of the highest mean, with an interval for it if every sample has one.
fn highest(
    samples: &[Sample],
    intervals: impl Iterator<Item = Option<Interval>>,
) -> Option<(usize, Option<Interval>)> {
    let intervals: Option<Vec<_>> = intervals.collect();
    let interval = intervals.and_then(|intervals| simultaneous(samples, &intervals));
    Some((argmax(samples.iter().map(Sample::mean))?, interval))
}

/// An interval for the highest mean. Any member that could be the worst could give the lower end by
/// luck, so that end has Bonferroni's correction over those members.
fn simultaneous(samples: &[Sample], intervals: &[Interval]) -> Option<Interval> {
    let floor = greatest(intervals.iter().map(|interval| interval.low));
    let rivals = intervals.iter().filter(|interval| interval.high >= floor).count() as f64;
    let low = |(sample, interval): (&Sample, &Interval)| {
        let (mean, freedom) = (sample.mean(), sample.count() as f64 - 1.0);
        let widening =
            student_quantile(1.0 - 0.025 / rivals, freedom)? / student_quantile(0.975, freedom)?;
        let low = interval.low - (widening - 1.0) * (mean - interval.low);
        Some(if interval.low >= 0.0 { low.max(0.0) } else { low })
    };
    let lows: Vec<f64> = samples.iter().zip(intervals).map(low).collect::<Option<_>>()?;
    Some(Interval {
        low: greatest(lows),
        high: greatest(intervals.iter().map(|interval| interval.high)),
    })
}

/// The first of the highest.
fn argmax(values: impl Iterator<Item = f64>) -> Option<usize> {
    values.enumerate().min_by(|a, b| b.1.total_cmp(&a.1)).map(|(index, _)| index)
}
