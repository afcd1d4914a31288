//! Growth read from what regret gains between horizons, which no constant cost changes.

use super::{Interval, Sample};

/// Mean regrets at three ascending horizons. For a + b·T^α, the ratio of the second increment to
/// the first depends on α alone.
#[derive(Clone, Copy)]
pub struct Increments<'a>([(u64, &'a Sample); 3]);

impl<'a> Increments<'a> {
    /// Over the last two decades, or as much of them as `regrets` has.
    pub fn over_two_decades(regrets: &[(u64, &'a Sample)]) -> Option<Self> {
        let (&last, earlier) = regrets.split_last().filter(|_| regrets.len() >= 3)?;
        let reach = earlier.partition_point(|(horizon, _)| horizon.saturating_mul(100) <= last.0);
        let start = reach.saturating_sub(1).min(earlier.len() - 2);
        let centre = libm::log(earlier[start].0 as f64 * last.0 as f64) / 2.0;
        let distance = |(horizon, _): &&(u64, &Sample)| (libm::log(*horizon as f64) - centre).abs();
        let middle =
            earlier[start + 1..].iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(Self([earlier[start], *middle, last]))
    }

    /// Over the last three horizons.
    pub fn latest(regrets: &[(u64, &'a Sample)]) -> Option<Self> {
        regrets.last_chunk().copied().map(Self)
    }

    pub fn first_horizon(self) -> u64 {
        self.0[0].0
    }

    /// Whether the increments grow significantly faster than those of T^`exponent`.
    pub fn exceed(self, exponent: f64) -> bool {
        self.excess(exponent).is_some_and(|excess| excess.low > self.rounding())
    }

    /// Whether they grow significantly slower.
    pub fn fall_short_of(self, exponent: f64) -> bool {
        self.excess(exponent).is_some_and(|excess| excess.high < -self.rounding())
    }

    /// α and its 95% interval, if the data confine it to between −1 and 2.
    pub fn exponent(self) -> Option<(f64, Interval)> {
        let [first, second, third] = self.0.map(|(_, sample)| sample.mean());
        (self.exceed(-1.0) && self.fall_short_of(2.0)).then(|| {
            let estimate =
                boundary(|exponent| third - second > self.ratio(exponent) * (second - first));
            let (low, high) = (
                boundary(|exponent| self.exceed(exponent)),
                boundary(|exponent| !self.fall_short_of(exponent)),
            );
            (estimate, Interval { low, high })
        })
    }

    /// The second increment less what T^`exponent` would make of the first. Testing this, as
    /// Fieller did, stays sound where the first is lost in noise.
    fn excess(self, exponent: f64) -> Option<Interval> {
        let ratio = self.ratio(exponent);
        let terms = || [ratio, -1.0 - ratio, 1.0].into_iter().zip(self.0.map(|(_, sample)| sample));
        Interval::of_sum(terms().map(|(weight, sample)| weight * sample.mean()).sum(), terms())
    }

    fn ratio(self, exponent: f64) -> f64 {
        let [first, second, third] = self.0.map(|(horizon, _)| libm::log(horizon as f64));
        // At 0 the increments are those of log T.
        let gain = |logs: f64| if exponent == 0.0 { logs } else { libm::expm1(exponent * logs) };
        gain(third - second) / -gain(first - second)
    }

    fn rounding(self) -> f64 {
        1e-9 * self.0[2].1.mean().abs()
    }
}

/// Where `holds` turns false, between −1 and 2.
fn boundary(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (-1.0, 2.0);
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}
