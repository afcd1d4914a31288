use super::increments::Increments;
use super::{Interval, Sample};

/// The exponents of each class. Regret cannot outgrow T for long, so linear has an upper end too.
const POLYLOG: (f64, f64) = (-0.1, 0.35);
const SQUARE_ROOT: (f64, f64) = (0.4, 0.6);
const LINEAR: (f64, f64) = (0.9, 1.1);
/// The exponent of explore-then-commit, which lies between the last two classes.
const TWO_THIRDS: f64 = 2.0 / 3.0;

/// A curve is flat when it could hide no term b√T with b this large. Losses are of size 1.
const HIDDEN_ROOT: f64 = 0.08;
/// The same for a term bT.
const HIDDEN_SLOPE: f64 = 0.01;

/// Uniform play's regret in a round, where that was not recorded.
pub(super) const USUAL_UNIFORM_REGRET: f64 = 0.5;
const HIDDEN: &str = "the increments grow faster than the slope";

/// How regret grows with the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Consistent with a power of log T. No experiment can tell that from a small power of T.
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

/// How far an algorithm has come at one horizon.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Learning {
    /// Its regret is small beside that of uniform play.
    Begun,
    /// It has had time to learn, and has not.
    Failed,
    /// Its regret is held down by the horizon, so it says nothing of how regret grows later.
    TooEarly,
}

impl Learning {
    /// All amounts are means over the runs. `corruption` is what the attacker has spent, and whether its attack will end.
    pub fn of(
        regret: f64,
        uniform: f64,
        (corruption, will_end): (f64, bool),
        dimension: usize,
        horizon: u64,
    ) -> Self {
        let passing_cost = if will_end { 4.0 * corruption } else { 0.0 };
        if regret.max(corruption) < 0.25 * uniform {
            Self::Begun
        } else if regret > unavoidable(dimension, horizon) + passing_cost {
            Self::Failed
        } else {
            Self::TooEarly
        }
    }
}

/// 3√(dT ln T): a regret that even a good algorithm may have, if the gaps are small or T is short.
pub(super) fn unavoidable(dimension: usize, horizon: u64) -> f64 {
    let rounds = horizon as f64;
    3.0 * (dimension as f64 * rounds * libm::log(rounds).max(1.0)).sqrt()
}

impl Growth {
    /// Takes the runs' regrets at ascending horizons. Uniform play is taken to have the regret T/2.
    pub fn fit(regrets: &[(u64, &Sample)]) -> Self {
        let learning = |&(horizon, sample): &(u64, &Sample)| {
            Learning::of(
                sample.mean(),
                USUAL_UNIFORM_REGRET * horizon as f64,
                (0.0, true),
                1,
                horizon,
            )
        };
        Self::fit_with(regrets, &Vec::from_iter(regrets.iter().map(learning)))
    }

    /// [`Growth::fit`], given how far the algorithm has come at each horizon.
    pub(super) fn fit_with(regrets: &Regrets, learning: &[Learning]) -> Self {
        let mut growth = Self {
            window: None,
            exponent: None,
            interval: None,
            from_increments: false,
            verdict: Verdict::Undecided,
            reason: None,
            conclusion: Verdict::Undecided.name(),
        };
        match growth.judge(regrets, learning) {
            Ok(verdict) => (growth.verdict, growth.conclusion) = (verdict, verdict.name()),
            Err(reason) => growth.reason = Some(reason),
        }
        growth
    }

    fn judge(&mut self, regrets: &Regrets, learning: &[Learning]) -> Result<Verdict, &'static str> {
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
            return Err("the regret grows faster than T");
        }
        (self.exponent, self.interval) = (Some(exponent), slope);
        let slope = slope.ok_or("one repetition")?;

        let early = learning.iter().rposition(|&state| state != Learning::Begun);
        let learned = &regrets[early.map_or(0, |last| last + 1)..];
        let evidence = Evidence {
            decade,
            slope,
            wide: Increments::over_two_decades(regrets),
            latest: Increments::latest(regrets),
            has_learned: learned.len() >= decade.len(),
            is_too_early: learning.last() == Some(&Learning::TooEarly),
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

/// What a verdict rests on. A constant cost can give the slope any value, so the slope alone shows nothing.
struct Evidence<'a> {
    decade: &'a Regrets<'a>,
    slope: Interval,
    wide: Option<Increments<'a>>,
    latest: Option<Increments<'a>>,
    /// Whether the algorithm has begun to learn at every horizon of the decade.
    has_learned: bool,
    /// Whether the longest horizon is too short for it to learn.
    is_too_early: bool,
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

        if self.shows(above_logs(LINEAR)) && self.gains_faster_than(TWO_THIRDS) {
            if self.is_too_early { Err("learning has not begun") } else { Ok(Verdict::Linear) }
        } else if self.shows(above_logs(SQUARE_ROOT)) && self.gains_slower_than(TWO_THIRDS) {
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

    /// The classes that are ruled out, in words. The slope and the gains must both rule one out, and
    /// no increments may say otherwise.
    fn limits(&self) -> Option<&'static str> {
        let under = |exponent: f64| {
            self.slope.high < exponent && !self.increments().any(|steps| steps.exceed(exponent))
        };
        let over = |exponent: f64| {
            self.slope.low > exponent.max(self.cubed_log())
                && !self.is_too_early
                && !self.increments().any(|steps| steps.fall_short_of(exponent))
        };
        // A cost that is still being paid can lower the increments too, so a large gain is never enough.
        let is_under_root = self.is_flat()
            || self.since_learning.is_some_and(|steps| steps.fall_short_of(0.5))
                && self.gain(f64::sqrt).is_some_and(|gain| gain.high < 1.0);
        if under(SQUARE_ROOT.0) && self.has_learned && is_under_root {
            return Some("slower than √T");
        }
        let is_under_line = self.gains_slower_than(1.0)
            || self.gain(|rounds| rounds).is_some_and(|gain| gain.high < HIDDEN_SLOPE);
        let is_over_root = over(SQUARE_ROOT.1) && self.gains_faster_than(0.5);
        match (is_over_root, over(POLYLOG.1), under(LINEAR.0) && is_under_line) {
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

    fn gains_faster_than(&self, exponent: f64) -> bool {
        self.wide.is_some_and(|steps| steps.exceed(exponent))
    }

    fn gains_slower_than(&self, exponent: f64) -> bool {
        self.wide.is_some_and(|steps| steps.fall_short_of(exponent))
    }

    fn is_flat(&self) -> bool {
        self.gain(f64::sqrt).is_some_and(|gain| lies_in(gain, (-HIDDEN_ROOT, HIDDEN_ROOT)))
    }

    /// The b for which b · `shape`(T) gains as much over the decade as the regret does.
    fn gain(&self, shape: fn(f64) -> f64) -> Option<Interval> {
        let ((start, first), (end, last)) = (self.decade[0], self.decade[self.decade.len() - 1]);
        let weight = 1.0 / (shape(end as f64) - shape(start as f64));
        Interval::of_sum(weight * (last.mean() - first.mean()), [(weight, last), (-weight, first)])
    }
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
