//! When a mean says little: wide spread, heavy tails, and runs with high regret.

use statrs::distribution::{Beta, ContinuousCDF};

use super::Sample;

/// An interval is settled when it reaches this share of the mean on each side.
const PRECISION: f64 = 0.1;
/// A run has high regret when that is this many times a usual run's.
const FAILURE: f64 = 10.0;

/// The highest rate of failure that `failures` in `runs` allow: Clopper and Pearson's one-sided 95% limit.
pub fn highest_rate(failures: usize, runs: usize) -> f64 {
    let beta = Beta::new((failures + 1) as f64, (runs - failures) as f64);
    beta.map_or(1.0, |beta| beta.inverse_cdf(0.95))
}

/// How runs lie around their mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spread {
    /// The standard deviation is at most half the mean's size.
    Narrow,
    /// The runs vary widely, on both sides of the mean. The interval is valid, but long.
    Wide,
    /// The runs vary widely, because of a few runs on one side. The interval may be too short.
    HeavyTails,
}

impl Spread {
    /// As tables print it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Narrow => "narrow",
            Self::Wide => "wide spread",
            Self::HeavyTails => "heavy tails",
        }
    }
}

impl Sample {
    /// Tails are heavy when the skewness is over 1, and over 2.5 of the standard errors that it has
    /// in a normal sample.
    pub fn spread(&self) -> Spread {
        if self.deviation().is_none_or(|deviation| deviation <= (0.5 * self.mean().abs()).max(1e-9))
        {
            return Spread::Narrow;
        }
        let count = self.count() as f64;
        let by_chance = (6.0 * (count - 2.0) / ((count + 1.0) * (count + 3.0))).sqrt();
        if self.skewness().abs() > (2.5 * by_chance).max(1.0) {
            Spread::HeavyTails
        } else {
            Spread::Wide
        }
    }

    /// If the spread is not narrow and these runs do not settle the mean, about how many would.
    ///
    /// They settle it when Student's interval is sound and within a tenth of the mean.
    pub fn repetitions_needed(&self) -> Option<usize> {
        let relative = self.deviation()? / self.mean().abs();
        let needed = self.fewest_for_student()?.max((1.96 * relative / PRECISION).powi(2)).min(1e9);
        // It is a rough figure, so it is rounded up to two digits.
        let unit = libm::exp10(libm::log10(needed).floor() - 1.0).round();
        (needed > self.count() as f64).then(|| ((needed / unit).ceil() * unit) as usize)
    }

    /// How many runs have over ten times the regret of a usual one.
    ///
    /// Where the median is near or under 0, the distance from it is measured in median absolute
    /// deviations, and at least in single losses.
    pub fn failures(&self) -> usize {
        let limit = self.far_above_usual();
        self.values().iter().filter(|&&value| value > limit).count()
    }

    /// The regret from which a run counts among [`Sample::failures`].
    pub(super) fn far_above_usual(&self) -> f64 {
        let median = self.quantile(0.5);
        let distances = Self::new(self.values().iter().map(|value| (value - median).abs()));
        let usual =
            distances.map_or(0.0, |distances| distances.quantile(0.5)).max(median.abs()).max(1.0);
        median + (FAILURE - 1.0) * usual
    }

    /// Whether there are too few runs for their spread to trust a standard error.
    pub(super) fn is_too_small(&self) -> bool {
        self.fewest_for_student().is_some_and(|fewest| fewest > self.count() as f64)
    }

    /// Cochran's rule as Sugden, Smith and Jones refined it; `None` if the spread is narrow.
    fn fewest_for_student(&self) -> Option<f64> {
        (self.spread() != Spread::Narrow).then(|| 28.0 + 25.0 * self.skewness().powi(2))
    }

    pub(super) fn skewness(&self) -> f64 {
        let variance = self.central_moment(2);
        self.central_moment(3) / (variance * variance.sqrt())
    }
}

#[test]
fn the_highest_rate_makes_so_few_failures_as_rare_as_one_in_twenty() {
    assert!(((1.0 - highest_rate(0, 16)).powi(16) - 0.05).abs() < 1e-4);
    let rate = highest_rate(1, 10);
    assert!(((1.0 - rate).powi(10) + 10.0 * rate * (1.0 - rate).powi(9) - 0.05).abs() < 1e-4);
    assert_eq!(highest_rate(5, 5), 1.0);
}
