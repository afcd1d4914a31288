use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Spread;

/// The ends of a 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// Student's interval for an estimate with this standard error and these degrees of freedom.
    pub fn student(estimate: f64, standard_error: f64, freedom: f64) -> Option<Self> {
        let half = standard_error * student_quantile(0.975, freedom)?;
        Some(Self { low: estimate - half, high: estimate + half })
    }

    /// For an estimate that is near Σ weight · mean over independent samples, whose variances add
    /// (Welch, Satterthwaite). `None` if a sample has one value.
    pub(crate) fn of_sum<'a>(
        estimate: f64,
        terms: impl IntoIterator<Item = (f64, &'a Sample)>,
    ) -> Option<Self> {
        let (mut variance, mut squares) = (0.0, 0.0);
        for (weight, sample) in terms {
            let share = (weight * sample.standard_error()?).powi(2);
            variance += share;
            squares += share * share / (sample.count() - 1) as f64;
        }
        let freedom = if squares > 0.0 { variance * variance / squares } else { 1.0 };
        Self::student(estimate, variance.sqrt(), freedom)
    }

    /// Wilson's interval for a chance, from the `share` of `count` trials. It has a width even at 0 and 1.
    pub(crate) fn wilson(share: f64, count: usize) -> Self {
        const Z: f64 = 1.959_963_984_540_054;
        let (count, weight) = (count as f64, Z * Z / count as f64);
        let half = Z * (share * (1.0 - share) / count + weight / (4.0 * count)).sqrt();
        let [low, high] = [-half, half].map(|side| (share + weight / 2.0 + side) / (1.0 + weight));
        Self {
            low: if share > 0.0 { low } else { 0.0 },
            high: if share < 1.0 { high } else { 1.0 },
        }
    }

    /// The interval of the estimate times `sign`, which is 1 or −1.
    pub(crate) fn signed(self, sign: f64) -> Self {
        if sign < 0.0 { Self { low: -self.high, high: -self.low } } else { self }
    }

    pub(super) fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

impl From<Interval> for (f64, f64) {
    fn from(Interval { low, high }: Interval) -> Self {
        (low, high)
    }
}

pub(super) fn student_quantile(level: f64, freedom: f64) -> Option<f64> {
    Some(StudentsT::new(0.0, 1.0, freedom.min(1e5)).ok()?.inverse_cdf(level))
}

/// Independent runs' values of one quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    sorted: Vec<f64>,
    mean: f64,
}

impl Sample {
    /// `None` if there are no values.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted: Vec<f64> = values.into_iter().collect();
        sorted.sort_by(f64::total_cmp);
        // Summing differences gives equal values exactly their own mean.
        let first = *sorted.first()?;
        let mean =
            first + sorted.iter().map(|value| value - first).sum::<f64>() / sorted.len() as f64;
        Some(Self { sorted, mean })
    }

    /// How many values there are.
    pub fn count(&self) -> usize {
        self.sorted.len()
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation, with Bessel's correction; `None` for one value.
    pub fn deviation(&self) -> Option<f64> {
        let count = self.count() as f64;
        (count > 1.0).then(|| (self.central_moment(2) * count / (count - 1.0)).sqrt())
    }

    /// The standard error of the mean; `None` for one value.
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.deviation()? / (self.count() as f64).sqrt())
    }

    /// Student's 95% interval for the mean; `None` for one value.
    pub fn interval(&self) -> Option<Interval> {
        Interval::student(self.mean, self.standard_error()?, self.count() as f64 - 1.0)
    }

    /// Student's 95% interval, for a mean that cannot be under `floor`.
    ///
    /// A heavy upper tail puts the mean above the median, and makes the upper end too low. So the
    /// lower end then stops at the median, and the upper one is taken on a log scale.
    pub fn interval_above(&self, floor: f64) -> Option<Interval> {
        let (Interval { mut low, mut high }, height) = (self.interval()?, self.mean - floor);
        if self.spread() == Spread::HeavyTails
            && self.skewness() > 0.0
            && height > 0.0
            && height.is_finite()
        {
            let factor = libm::exp((high - self.mean) / height);
            low = low.max(self.quantile(0.5).min(floor + height / factor));
            high = floor + height * factor;
        }
        Some(Interval { low: low.max(floor.min(self.mean)), high })
    }

    /// The quantile at `level` in [0, 1], interpolated linearly as NumPy and R do.
    pub fn quantile(&self, level: f64) -> f64 {
        let position = level.clamp(0.0, 1.0) * (self.count() - 1) as f64;
        let (below, above) =
            (self.sorted[position.floor() as usize], self.sorted[position.ceil() as usize]);
        below + position.fract() * (above - below)
    }

    /// The values, ascending.
    pub(super) fn values(&self) -> &[f64] {
        &self.sorted
    }

    pub(super) fn central_moment(&self, order: i32) -> f64 {
        self.sorted.iter().map(|value| (value - self.mean).powi(order)).sum::<f64>()
            / self.count() as f64
    }
}
