//! The worst of several environments, without the bias of having picked it.

use triworld_core::linalg::greatest;

use super::sample::student_quantile;
use super::{Interval, Sample};

/// The worst of several members for one algorithm at one horizon.
///
/// The highest of several noisy means is too high. So the member is picked on the even repetitions
/// and measured on the odd ones, and the other way round. Where one member is clearly worst, that
/// gives just its own runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Worst {
    /// The member to name.
    pub member: usize,
    /// The repetitions that stand for the family, ascending, with their regrets.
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
        let sample = |runs: &[(u32, f64)]| Sample::new(runs.iter().map(|run| run.1));
        let samples: Vec<Sample> =
            members.iter().map(|(runs, _)| sample(runs)).collect::<Option<_>>()?;
        let own = |member: usize, interval| Self {
            member,
            runs: members[member].0.to_vec(),
            regret: samples[member].clone(),
            interval,
        };
        let highest = argmax(samples.iter().map(Sample::mean))?;
        let intervals =
            samples.iter().zip(members).map(|(sample, (_, floor))| sample.interval_above(*floor));
        let Some(intervals) = intervals.collect::<Option<Vec<_>>>() else {
            return Some(own(highest, None));
        };
        let (surest, interval) = simultaneous(&samples, &intervals)?;

        let mut runs = Vec::new();
        for parity in [0, 1] {
            let half = |member: usize, parity| {
                members[member].0.iter().copied().filter(move |run| run.0 % 2 == parity)
            };
            let mean = |member| {
                Sample::new(half(member, 1 - parity).map(|run| run.1))
                    .map_or(f64::NEG_INFINITY, |half| half.mean())
            };
            runs.extend(half(argmax((0..members.len()).map(mean))?, parity));
        }
        runs.sort_by_key(|run| run.0);
        // A very noisy member can be picked and then fall under what another is sure to reach.
        Some(match sample(&runs).filter(|regret| interval.holds(regret.mean())) {
            Some(regret) => Self { member: highest, runs, regret, interval: Some(interval) },
            None => own(surest, Some(interval)),
        })
    }
}

/// An interval for the highest mean, and the member that gives its lower end. Any member that
/// could be the worst could give that end by luck, so it has Bonferroni's correction over those.
fn simultaneous(samples: &[Sample], intervals: &[Interval]) -> Option<(usize, Interval)> {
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
    let surest = argmax(lows.iter().copied())?;
    Some((
        surest,
        Interval {
            low: lows[surest],
            high: greatest(intervals.iter().map(|interval| interval.high)),
        },
    ))
}

/// The first of the highest.
fn argmax(values: impl Iterator<Item = f64>) -> Option<usize> {
    values.enumerate().min_by(|a, b| b.1.total_cmp(&a.1)).map(|(index, _)| index)
}
