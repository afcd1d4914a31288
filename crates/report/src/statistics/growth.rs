use super::increments::Increments;
use super::{Interval, Sample};

/// The exponents of each class. Regret cannot outgrow T for long, so linear has an upper end too.
const POLYLOG: (f64, f64) = (-0.1, 0.35);
const SQUARE_ROOT: (f64, f64) = (0.4, 0.6);
const LINEAR: (f64, f64) = (0.9, 1.1);
/// A curve is flat when it could hide no term b√T with b this large. Losses are of size 1, and the
/// algorithms that do have √T regret have b from 1 up.
const HIDDEN_COEFFICIENT: f64 = 0.1;
/// The smallest b of an algorithm that does have the regret b√T.
const LEAST_COEFFICIENT: f64 = 1.0;
/// Uniform play's regret in a round, where that was not recorded.
pub(super) const USUAL_UNIFORM_REGRET: f64 = 0.5;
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

    /// The exponents of a class that is a power of T.
    fn powers(self) -> Option<(f64, f64)> {
        match self {
            Self::SquareRoot => Some(SQUARE_ROOT),
            Self::Linear => Some(LINEAR),
            Self::Polylog | Self::Undecided => None,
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
    /// The verdict's name; or for an undecided one what the data still show, such as "slower than √T".
    pub conclusion: &'static str,
}

type Regrets<'a> = [(u64, &'a Sample)];

impl Growth {
    /// Takes the runs' regrets at ascending horizons. Uniform play is taken to have the regret T/2.
    pub fn fit(regrets: &[(u64, &Sample)]) -> Self {
        let is_early = |&(horizon, sample): &(u64, &Sample)| {
            !has_learned(sample.mean(), USUAL_UNIFORM_REGRET * horizon as f64)
        };
        Self::fit_after(regrets, regrets.iter().rposition(is_early).map_or(0, |last| last + 1))
    }

    /// [`Growth::fit`], where the algorithm has not begun to learn in the first `early` horizons.
    pub(super) fn fit_after(regrets: &Regrets, early: usize) -> Self {
        let mut growth = Self {
            window: None,
            exponent: None,
            interval: None,
            from_increments: false,
            verdict: Verdict::Undecided,
            reason: None,
            conclusion: Verdict::Undecided.name(),
        };
        match growth.judge(regrets, early) {
            Ok(verdict) => (growth.verdict, growth.conclusion) = (verdict, verdict.name()),
            Err(reason) => growth.reason = Some(reason),
        }
        growth
    }

    fn judge(&mut self, regrets: &Regrets, early: usize) -> Result<Verdict, &'static str> {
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

        let learned = &regrets[early..];
        let evidence = Evidence {
            decade,
            slope,
            wide: Increments::over_two_decades(regrets),
            latest: Increments::latest(regrets),
            has_learned: learned.len() >= decade.len(),
            since_learning: Increments::over_two_decades(learned),
        };
        let verdict = evidence.verdict();
        self.conclusion = evidence.limits().unwrap_or(self.conclusion);
        // The interval that is shown must be one that places the growth in its class.
        if let Some(class) = verdict.ok().and_then(Verdict::powers)
            && let Some(wide) = evidence.wide
            && let Some((gained, interval)) = wide.exponent()
            && (!lies_in(slope, class) || lies_in(interval, class) && !interval.holds(exponent))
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
    /// Whether the algorithm has begun to learn at every horizon of the decade.
    has_learned: bool,
    /// `wide`, over only those horizons at which it has.
    since_learning: Option<Increments<'a>>,
}

impl Evidence<'_> {
    /// The slope that log³T has here. At short horizons it hides √T.
    fn cubed_log(&self) -> f64 {
        let logs = self.decade.iter().map(|(horizon, _)| libm::log(*horizon as f64));
        3.0 * self.decade.len() as f64 / logs.sum::<f64>()
    }

    fn verdict(&self) -> Result<Verdict, &'static str> {
        let cubed_log = self.cubed_log();
        let above_logs = |(low, high): (f64, f64)| (low.max(cubed_log), high);
        let slow = self.slope.high < cubed_log.min(POLYLOG.1);

        if self.shows(above_logs(LINEAR)) {
            Ok(Verdict::Linear)
        } else if self.wide.is_some() && self.shows(above_logs(SQUARE_ROOT)) {
            Ok(Verdict::SquareRoot)
        } else if slow && self.increments().any(|steps| steps.exceed(POLYLOG.1)) {
            Err(HIDDEN)
        } else if slow && self.has_learned && (self.is_flat() || self.grows_like_a_log()) {
            Ok(Verdict::Polylog)
        } else if slow && self.wide.is_some() && self.since_learning.is_none() {
            Err("too few horizons follow the start of learning")
        } else if self.wide.is_none() {
            Err("two horizons")
        } else if slow {
            Err("a constant cost could hide faster growth")
        } else {
            Err("the data fit no class")
        }
    }

    /// The classes that are ruled out, in words. The slope must rule one out, and no increments
    /// may say otherwise.
    fn limits(&self) -> Option<&'static str> {
        let under = |exponent: f64| {
            self.slope.high < exponent && !self.increments().any(|steps| steps.exceed(exponent))
        };
        let over = |exponent: f64| {
            self.slope.low > exponent.max(self.cubed_log())
                && !self.increments().any(|steps| steps.fall_short_of(exponent))
        };
        // A constant cost lowers the slope, so the gain too must be less than that of √T.
        let gains_little = self.gain_in_roots().is_some_and(|gain| gain.high < LEAST_COEFFICIENT);
        if under(SQUARE_ROOT.0) && self.has_learned && gains_little {
            return Some("slower than √T");
        }
        match (over(SQUARE_ROOT.1), over(POLYLOG.1), under(LINEAR.0)) {
            (true, _, true) => Some("between √T and T"),
            (true, _, false) => Some("faster than √T"),
            (false, true, true) => Some("between polylog and T"),
            (false, true, false) => Some("faster than polylog"),
            (false, false, true) => Some("slower than T"),
            (false, false, false) => None,
        }
    }

    fn increments(&self) -> impl Iterator<Item = Increments<'_>> {
        [self.wide, self.latest, self.since_learning].into_iter().flatten()
    }

    /// Whether the exponent is shown to be between `low` and `high`.
    fn shows(&self, (low, high): (f64, f64)) -> bool {
        let by_slope = lies_in(self.slope, (low, high));
        let by_increments =
            self.wide.is_some_and(|steps| steps.exceed(low) && steps.fall_short_of(high));
        (by_slope || by_increments)
            && !self.increments().any(|steps| steps.fall_short_of(low) || steps.exceed(high))
    }

    /// Increments that collapse are a cost that has just been paid off, and say nothing of what follows.
    fn grows_like_a_log(&self) -> bool {
        [self.wide, self.since_learning].iter().all(|steps| {
            steps.is_some_and(|steps| {
                steps.fall_short_of(POLYLOG.1) && !steps.fall_short_of(POLYLOG.0)
            })
        })
    }

    fn is_flat(&self) -> bool {
        self.gain_in_roots()
            .is_some_and(|gain| lies_in(gain, (-HIDDEN_COEFFICIENT, HIDDEN_COEFFICIENT)))
    }

    /// The b for which b√T gains as much over the decade as the regret does.
    fn gain_in_roots(&self) -> Option<Interval> {
        let ((start, first), (end, last)) = (self.decade[0], self.decade[self.decade.len() - 1]);
        let weight = 1.0 / ((end as f64).sqrt() - (start as f64).sqrt());
        Interval::of_sum(weight * (last.mean() - first.mean()), [(weight, last), (-weight, first)])
    }
}

/// Whether an algorithm whose regret is `regret` has begun to learn. Until it has, its regret is
/// held down by the horizon, so the increments from there say nothing of how it grows later.
pub(super) fn has_learned(regret: f64, uniform_regret: f64) -> bool {
    regret < 0.25 * uniform_regret
}

fn lies_in(interval: Interval, (low, high): (f64, f64)) -> bool {
    low < interval.low && interval.high < high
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
