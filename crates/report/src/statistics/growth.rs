use super::increments::Increments;
use super::{Interval, Sample};

/// The exponents of each class. Regret cannot outgrow T for long, so linear has an upper end too.
const POLYLOG: (f64, f64) = (-0.1, 0.35);
const SQUARE_ROOT: (f64, f64) = (0.4, 0.6);
const LINEAR: (f64, f64) = (0.9, 1.1);
/// A curve is flat when it could hide no term b√T with b this large. Losses are of size 1, and the
/// algorithms that do have √T regret have b from 1 up.
const HIDDEN_COEFFICIENT: f64 = 0.1;
const HIDDEN: &str = "the increments grow faster than the slope";

/// How regret grows with the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No faster than log³T.
    Polylog,
    /// With an exponent between 0.4 and 0.6.
    SquareRoot,
    /// With an exponent between 0.9 and 1.1.
    Linear,
    /// The data support none of the others.
    Undecided,
}

impl Verdict {
    /// As tables print it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Polylog => "polylog",
            Self::SquareRoot => "√T",
            Self::Linear => "linear",
            Self::Undecided => "undecided",
        }
    }
}

/// How fast regret grows over the longest horizons, and what that shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// The shortest and longest horizon that the exponent is from.
    pub window: Option<(u64, u64)>,
    /// α in R ≈ a + b·T^α. It is the least-squares slope of log mean regret on log T over the last
    /// decade, unless the increments show a power of T and a constant beside it. There is none for a
    /// transient, where a constant hides it, or where the runs are too few for their spread.
    pub exponent: Option<f64>,
    /// Its 95% interval.
    pub interval: Option<Interval>,
    /// Whether the exponent is from the increments.
    pub from_increments: bool,
    /// What the data show.
    pub verdict: Verdict,
    /// Why the verdict is undecided, if it is.
    pub reason: Option<&'static str>,
}

type Regrets<'a> = [(u64, &'a Sample)];

impl Growth {
    /// Takes the runs' regrets at ascending horizons.
    pub fn fit(regrets: &[(u64, &Sample)]) -> Self {
        let mut growth = Self {
            window: None,
            exponent: None,
            interval: None,
            from_increments: false,
            verdict: Verdict::Undecided,
            reason: None,
        };
        match growth.judge(regrets) {
            Ok(verdict) => growth.verdict = verdict,
            Err(reason) => growth.reason = Some(reason),
        }
        growth
    }

    fn judge(&mut self, regrets: &Regrets) -> Result<Verdict, &'static str> {
        let [.., _, (longest, _)] = *regrets else { return Err("one horizon") };
        let decade = last(regrets, 10);
        self.window = Some((decade[0].0, longest));
        if decade.iter().any(|(_, sample)| sample.mean() <= 1e-9) {
            return Err("regret is not positive");
        }
        // A tail that the longest runs happened to miss often shows a decade earlier.
        if let Some((_, sample)) =
            last(regrets, 100).iter().rfind(|(_, sample)| sample.is_too_small())
        {
            return Err(sample.spread().name());
        }
        let (exponent, slope) = slope(decade);
        if exponent > LINEAR.1 && slope.is_none_or(|slope| !slope.holds(1.0)) {
            return Err("a failure is still setting in");
        }
        (self.exponent, self.interval) = (Some(exponent), slope);
        let slope = slope.ok_or("one repetition")?;

        let evidence = Evidence {
            decade,
            slope,
            wide: Increments::over_two_decades(regrets),
            latest: Increments::latest(regrets),
        };
        let verdict = evidence.verdict();
        if matches!(verdict, Ok(Verdict::SquareRoot | Verdict::Linear))
            && let Some(wide) = evidence.wide
            && let Some((gained, interval)) = wide.exponent()
            && !interval.holds(exponent)
        {
            (self.exponent, self.interval, self.from_increments) =
                (Some(gained), Some(interval), true);
            self.window = Some((wide.first_horizon(), longest));
        }
        if verdict == Err(HIDDEN) {
            (self.exponent, self.interval) = (None, None);
        }
        verdict
    }
}

/// What a verdict rests on. One test must place the growth in a class, and no other rule that out.
struct Evidence<'a> {
    decade: &'a Regrets<'a>,
    slope: Interval,
    wide: Option<Increments<'a>>,
    latest: Option<Increments<'a>>,
}

impl Evidence<'_> {
    fn verdict(&self) -> Result<Verdict, &'static str> {
        // The slope that log³T has here. At short horizons it hides √T.
        let logs = self.decade.iter().map(|(horizon, _)| libm::log(*horizon as f64));
        let cubed_log = 3.0 * self.decade.len() as f64 / logs.sum::<f64>();
        let above_logs = |(low, high): (f64, f64)| (low.max(cubed_log), high);
        let slow = self.slope.high < cubed_log.min(POLYLOG.1);

        if self.shows(above_logs(LINEAR)) {
            Ok(Verdict::Linear)
        } else if self.wide.is_some() && self.shows(above_logs(SQUARE_ROOT)) {
            Ok(Verdict::SquareRoot)
        } else if slow && self.increments().any(|steps| steps.exceed(POLYLOG.1)) {
            Err(HIDDEN)
        } else if slow && (self.is_flat() || self.grows_like_a_log()) {
            Ok(Verdict::Polylog)
        } else if self.wide.is_none() {
            Err("two horizons")
        } else if slow {
            Err("a constant cost could hide faster growth")
        } else {
            Err("the data fit no class")
        }
    }

    fn increments(&self) -> impl Iterator<Item = Increments<'_>> {
        self.wide.into_iter().chain(self.latest)
    }

    /// Whether the exponent is shown to be between `low` and `high`.
    fn shows(&self, (low, high): (f64, f64)) -> bool {
        let by_slope = low < self.slope.low && self.slope.high < high;
        let by_increments =
            self.wide.is_some_and(|steps| steps.exceed(low) && steps.fall_short_of(high));
        (by_slope || by_increments)
            && !self.increments().any(|steps| steps.fall_short_of(low) || steps.exceed(high))
    }

    /// Increments that collapse are a cost that has just been paid off, and say nothing of what follows.
    fn grows_like_a_log(&self) -> bool {
        self.wide
            .is_some_and(|steps| steps.fall_short_of(POLYLOG.1) && !steps.fall_short_of(POLYLOG.0))
    }

    fn is_flat(&self) -> bool {
        let ((start, first), (end, last)) = (self.decade[0], self.decade[self.decade.len() - 1]);
        let allowed = HIDDEN_COEFFICIENT * ((end as f64).sqrt() - (start as f64).sqrt());
        let gain = Interval::of_sum(last.mean() - first.mean(), [(1.0, last), (-1.0, first)]);
        gain.is_some_and(|gain| -allowed < gain.low && gain.high < allowed)
    }
}

/// The horizons within `factor` of the longest, and at least two.
fn last<'r, 'a>(regrets: &'r Regrets<'a>, factor: u64) -> &'r Regrets<'a> {
    let longest = regrets[regrets.len() - 1].0;
    let first = regrets.partition_point(|(horizon, _)| horizon.saturating_mul(factor) < longest);
    &regrets[first.min(regrets.len() - 2)..]
}

/// The slope of log mean regret on log T, with the delta method's interval.
fn slope(regrets: &Regrets) -> (f64, Option<Interval>) {
    let weights = slope_weights(regrets.iter().map(|(horizon, _)| *horizon as f64));
    let weighted = || weights.iter().zip(regrets.iter().map(|(_, sample)| *sample));
    let slope = weighted().map(|(weight, sample)| weight * libm::log(sample.mean())).sum();
    (
        slope,
        Interval::of_sum(
            slope,
            weighted().map(|(weight, sample)| (weight / sample.mean(), sample)),
        ),
    )
}

/// The least-squares slope of y on log x is the sum of these times y.
pub(super) fn slope_weights(xs: impl Iterator<Item = f64>) -> Vec<f64> {
    let logs: Vec<f64> = xs.map(libm::log).collect();
    let centre = logs.iter().sum::<f64>() / logs.len() as f64;
    let spread: f64 = logs.iter().map(|log| (log - centre).powi(2)).sum();
    logs.iter().map(|log| (log - centre) / spread).collect()
}
