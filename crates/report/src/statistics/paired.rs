//! The bootstrap, for algorithms that met the same noise in each repetition.

use rand::{RngExt, SeedableRng};
use triworld_core::Stream;

use super::{Interval, Sample};

/// With fewer, too many resamples repeat one value.
pub const FEWEST_PAIRS: usize = 6;
/// Beyond this many, repetitions are pooled in groups, so the cost stays bounded.
const MOST_GROUPS: usize = 128;

/// An interval for the mean of `differences`, such that `comparisons` of them all hold with 95%
/// confidence: the bootstrap-t, with Bonferroni's correction.
///
/// `None` if there are too few differences to say.
pub fn paired_interval(differences: &[f64], comparisons: usize) -> Option<Interval> {
    let centre = Sample::new(differences.iter().copied())
        .filter(|sample| sample.count() >= FEWEST_PAIRS)?
        .mean();
    let deviations: Vec<f64> =
        pooled(differences).iter().map(|difference| difference - centre).collect();
    let count = deviations.len() as f64;
    let standard_error = |sum: f64, squares: f64| {
        ((squares - sum * sum / count).max(0.0) / (count - 1.0) / count).sqrt()
    };
    let own = standard_error(
        deviations.iter().sum(),
        deviations.iter().map(|deviation| deviation * deviation).sum(),
    );
    if own <= 1e-12 * centre.abs() {
        return Some(Interval { low: centre, high: centre });
    }

    // At least five resamples lie beyond each quantile that is needed.
    let tail = 0.025 / comparisons.max(1) as f64;
    let (resamples, mut stream) = ((5.0 / tail).max(2000.0) as usize, Stream::seed_from_u64(0));
    let studentised = |_| {
        let (sum, squares) = resample(&deviations, &mut stream)
            .fold((0.0, 0.0), |(sum, squares), value| (sum + value, squares + value * value));
        // Where regret has two modes, a resample may hold one alone and have next to no spread.
        sum / count / standard_error(sum, squares).max(own / 4.0)
    };
    let mut statistics: Vec<f64> = (0..resamples).map(studentised).collect();
    statistics.sort_by(f64::total_cmp);
    let beyond = (tail * resamples as f64).round() as usize;
    Some(Interval {
        low: centre - own * statistics[resamples - beyond],
        high: centre - own * statistics[beyond - 1],
    })
}

/// The horizon from which one algorithm's mean regret stays under another's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crossing {
    /// Interpolated between the two horizons around it, in log T.
    pub horizon: f64,
    /// The lower end of its 95% interval; `None` if it may have been ahead from the start.
    pub low: Option<f64>,
    /// The upper end; `None` if it may not be ahead at the longest horizon.
    pub high: Option<f64>,
}

impl Crossing {
    /// Takes ascending horizons, each with its pairs of regrets. `None` unless the first of the pair
    /// has the higher mean at some horizon and the lower at the last.
    pub fn find(cells: &[(u64, Vec<(f64, f64)>)]) -> Option<Self> {
        let horizons: Vec<f64> = cells.iter().map(|(horizon, _)| *horizon as f64).collect();
        let pool = |(_, pairs): &(u64, Vec<(f64, f64)>)| {
            let (first, second): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
            pooled(&first).into_iter().zip(pooled(&second)).collect::<Vec<_>>()
        };
        let cells: Vec<_> = cells.iter().map(pool).collect();
        let horizon = passing(&horizons, cells.iter().map(|pairs| lead(pairs.iter().copied())));
        if horizon == 0.0 || horizon.is_infinite() {
            return None;
        }
        if cells.iter().any(|pairs| pairs.len() < FEWEST_PAIRS) {
            return Some(Self { horizon, low: None, high: None });
        }
        let mut stream = Stream::seed_from_u64(0);
        let resampled =
            |_| passing(&horizons, cells.iter().map(|pairs| lead(resample(pairs, &mut stream))));
        let mut found: Vec<f64> = (0..1000).map(resampled).collect();
        found.sort_by(f64::total_cmp);
        Some(Self {
            horizon,
            low: Some(found[24]).filter(|&low| low > 0.0 && low.is_finite()),
            high: Some(found[975]).filter(|&high| high > 0.0 && high.is_finite()),
        })
    }
}

/// How far the first total is under the second, as a share of their sizes.
fn lead(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (first, second) =
        pairs.fold((0.0, 0.0), |sums: (f64, f64), pair| (sums.0 + pair.0, sums.1 + pair.1));
    (second - first) / (first.abs() + second.abs()).max(f64::MIN_POSITIVE)
}

/// Where `leads` last turns positive: 0 if it always is, and ∞ if it does not end so.
fn passing(horizons: &[f64], leads: impl Iterator<Item = f64>) -> f64 {
    let leads: Vec<f64> = leads.collect();
    match leads.iter().rposition(|&lead| lead <= 0.0) {
        None => 0.0,
        Some(last) if last + 1 == leads.len() => f64::INFINITY,
        Some(last) => {
            horizons[last]
                * libm::pow(
                    horizons[last + 1] / horizons[last],
                    leads[last] / (leads[last] - leads[last + 1]),
                )
        }
    }
}

fn resample<T: Copy>(values: &[T], stream: &mut Stream) -> impl Iterator<Item = T> {
    (0..values.len())
        .map(|_| values[((u64::from(stream.random::<u32>()) * values.len() as u64) >> 32) as usize])
}

/// The means of up to [`MOST_GROUPS`] groups of nearly equal size.
fn pooled(values: &[f64]) -> Vec<f64> {
    let groups = values.len().min(MOST_GROUPS);
    let group =
        |index: usize| &values[index * values.len() / groups..(index + 1) * values.len() / groups];
    (0..groups).map(|index| group(index).iter().sum::<f64>() / group(index).len() as f64).collect()
}
