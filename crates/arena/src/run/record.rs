use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use triworld_core::Diagnostics;

use crate::spec::description::{EnvironmentDescription, Place, Run};
use crate::world::Measure;
use crate::world::rounds::Totals;

/// What one run produced. It holds no timings, so equal runs give equal records.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The environment's name.
    pub environment: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// T.
    pub horizon: u64,
    /// Counted from 0.
    pub repetition: u32,
    /// Σ ⟨x_t, θ_t⟩ − min_x Σ ⟨x, θ_t⟩: means, without noise or corruption.
    pub regret: f64,
    /// How much of its budget the attacker spent.
    pub corruption_spent: f64,
    /// The rounds after which the policy changed phase.
    pub switches: Vec<u64>,
    /// Σ θ_t, from which the pseudo-regret follows.
    pub theta_sum: Vec<f64>,
    /// The run at log-spaced rounds, ending with the last.
    pub curve: Vec<CurvePoint>,
    /// [`Measure::Dynamic`]. Only a record of format 1 lacks it, and that lacks the next two as well.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_regret: Option<f64>,
    /// [`Measure::Corrupted`], unless the attacker is strong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrupted_regret: Option<f64>,
    /// [`Measure::Estimated`], if the policy has estimates, nothing is corrupted, and the adversary
    /// is oblivious.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_regret: Option<f64>,
    /// The expected `regret` of uniform play on the means of this run. Formats 1 and 2 lack it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uniform_regret: Option<f64>,
    /// [`Measure::BestPolicy`], where that is defined. Formats 1 and 2 lack it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_policy_regret: Option<f64>,
    /// For each metric, the rounds of the curve at which it has a value, with that value.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub metrics: BTreeMap<String, Vec<(u64, f64)>>,
}

impl Record {
    /// Which run it is.
    pub fn place(&self) -> Place<'_> {
        (&self.environment, &self.algorithm, self.horizon, self.repetition)
    }

    /// Its regret in `measure`, if it has that.
    pub fn measured(&self, measure: Measure) -> Option<f64> {
        measure.select([
            Some(self.regret),
            self.dynamic_regret,
            self.corrupted_regret,
            self.estimated_regret,
            self.best_policy_regret,
        ])
    }

    /// Each value of each metric, with the metric's name and the round.
    pub fn metric_values(&self) -> impl Iterator<Item = (&str, u64, f64)> {
        let metrics = self.metrics.iter();
        metrics.flat_map(|(name, points)| {
            points.iter().map(move |&(round, value)| (&**name, round, value))
        })
    }

    /// The value of the metric `name` after the last round, if it has one there.
    #[doc(hidden)]
    pub fn final_value(&self, name: &str) -> Option<f64> {
        self.metrics
            .get(name)?
            .last()
            .filter(|(round, _)| *round == self.horizon)
            .map(|point| point.1)
    }

    /// Its result in `environment`: the measured metric, or else its regret in `measure`.
    #[doc(hidden)]
    pub fn result(&self, environment: &EnvironmentDescription, measure: Measure) -> Option<f64> {
        match &environment.measured_metric {
            Some(metric) => self.final_value(metric.key()),
            None => self.measured(measure),
        }
    }

    /// A copy without the curve, and with only the final value of each metric.
    pub(crate) fn without_curves(&self) -> Self {
        let last =
            |name: &String| Some((name.clone(), vec![(self.horizon, self.final_value(name)?)]));
        Self {
            curve: Vec::new(),
            metrics: self.metrics.keys().filter_map(last).collect(),
            ..self.clone()
        }
    }

    /// Whether format 1 recorded it, with one regret.
    #[doc(hidden)]
    pub fn is_format_1(&self) -> bool {
        self.format() == 1
    }

    /// The format of the release that played it. A later format records more.
    #[doc(hidden)]
    pub fn format(&self) -> u32 {
        1 + u32::from(self.dynamic_regret.is_some()) + u32::from(self.uniform_regret.is_some())
    }

    /// Whether the two are equal in all that both recorded.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.plays_like(other) && self.differing_metrics(other).is_empty()
    }

    /// [`Record::agrees_with`], but for the metrics. One of those may be a clock, which never repeats.
    #[doc(hidden)]
    pub fn plays_like(&self, other: &Self) -> bool {
        let old = if self.format() <= other.format() { self } else { other };
        let common = |record: &Self| {
            let mut record = if self.format() == other.format() {
                record.clone()
            } else {
                record.limited_to(old)
            };
            record.curve.retain(|point| self.shares_round(other, point.round));
            Self { metrics: BTreeMap::new(), ..record }
        };
        let ends_alike = self.curve.last().map(|point| point.round)
            == other.curve.last().map(|point| point.round);
        self == other || ends_alike && common(self) == common(other)
    }

    /// The metrics that the two do not have alike, at the rounds that both recorded.
    #[doc(hidden)]
    pub fn differing_metrics(&self, other: &Self) -> BTreeSet<String> {
        let common = |record: &Self, name: &String| {
            let points = record.metrics.get(name).into_iter().flatten().copied();
            Vec::from_iter(points.filter(|&(round, _)| self.shares_round(other, round)))
        };
        let names = self.metrics.keys().chain(other.metrics.keys());
        names.filter(|name| common(self, name) != common(other, name)).cloned().collect()
    }

    fn shares_round(&self, other: &Self, round: u64) -> bool {
        self.point_at(round).is_some() && other.point_at(round).is_some()
    }

    /// The point of its curve at `round`, if it has one.
    #[doc(hidden)]
    pub fn point_at(&self, round: u64) -> Option<&CurvePoint> {
        self.curve.get(self.curve.binary_search_by_key(&round, |point| point.round).ok()?)
    }

    /// Without the numbers that `old`, a record of an earlier format, lacks.
    fn limited_to(&self, old: &Self) -> Self {
        // detect-switch has had an estimated regret only since format 3.
        let (since_2, estimates) = (!old.is_format_1(), old.estimated_regret.is_some());
        let point = |point: &CurvePoint| CurvePoint {
            // Format 1 put FTRL's bound a little low.
            bound: point.bound.filter(|_| since_2),
            dynamic_regret: point.dynamic_regret.filter(|_| since_2),
            corrupted_regret: point.corrupted_regret.filter(|_| since_2),
            estimated_regret: point.estimated_regret.filter(|_| estimates),
            best_policy_regret: None,
            ..*point
        };
        Self {
            curve: self.curve.iter().map(point).collect(),
            dynamic_regret: self.dynamic_regret.filter(|_| since_2),
            corrupted_regret: self.corrupted_regret.filter(|_| since_2),
            estimated_regret: self.estimated_regret.filter(|_| estimates),
            uniform_regret: None,
            best_policy_regret: None,
            ..self.clone()
        }
    }
}

impl Run<'_> {
    /// Gives a `record` that was stored under this run's key the names that the run has now. Returns
    /// `None` if it lacks the regret that the report shows, as a record of an earlier format may.
    #[doc(hidden)]
    pub fn claim(&self, record: &Record) -> Option<Record> {
        let (environment, algorithm, horizon, repetition) = self.place();
        self.regret(record)?;
        let fits = (record.horizon, record.repetition) == (horizon, repetition)
            && (self.environment.redrawn_theta.is_some()
                || record.theta_sum.len() == self.environment.theta.len());
        fits.then(|| Record {
            environment: environment.into(),
            algorithm: algorithm.into(),
            ..record.clone()
        })
    }

    /// The number of `record` that the report shows.
    pub(crate) fn result(&self, record: &Record) -> Option<f64> {
        record.result(self.environment, self.environment.measure_for(self.algorithm))
    }

    fn regret(&self, record: &Record) -> Option<f64> {
        record.measured(self.environment.measure_for(self.algorithm))
    }
}

/// One round of a run. Curves are for plotting, so they are kept in single precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// t, counted from 1.
    pub round: u64,
    /// The regret so far, against the arm that is best so far.
    pub regret: f32,
    /// [`Diagnostics::beta`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beta: Option<f32>,
    /// [`Diagnostics::gamma`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f32>,
    /// [`Diagnostics::entropy`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entropy: Option<f32>,
    /// [`Diagnostics::bound`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<f32>,
    /// [`Diagnostics::phase`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<u32>,
    /// [`Record::dynamic_regret`] so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_regret: Option<f32>,
    /// [`Record::corrupted_regret`] so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrupted_regret: Option<f32>,
    /// [`Record::estimated_regret`] so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_regret: Option<f32>,
    /// [`Record::best_policy_regret`] so far, against the policy that is best over the whole run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_policy_regret: Option<f32>,
}

impl CurvePoint {
    pub(crate) fn new(
        round: u64,
        regrets: &Totals,
        estimated: Option<f64>,
        diagnostics: Diagnostics,
    ) -> Self {
        let Diagnostics { beta, gamma, entropy, bound, phase, .. } = diagnostics;
        let single = |value: Option<f64>| Some(value? as f32).filter(|value| value.is_finite());
        let [beta, gamma, entropy, bound] = [beta, gamma, entropy, bound].map(single);
        Self {
            round,
            regret: regrets.fixed as f32,
            beta,
            gamma,
            entropy,
            bound,
            phase,
            dynamic_regret: single(Some(regrets.dynamic)),
            corrupted_regret: single(regrets.corrupted),
            estimated_regret: single(estimated),
            best_policy_regret: single(regrets.best_policy),
        }
    }

    /// The regret so far in `measure`, if it has that.
    pub fn measured(&self, measure: Measure) -> Option<f32> {
        measure.select([
            Some(self.regret),
            self.dynamic_regret,
            self.corrupted_regret,
            self.estimated_regret,
            self.best_policy_regret,
        ])
    }
}

/// Runs of one algorithm in one environment that gave no record.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedRuns {
    /// The environment's name.
    pub environment: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// How many failed.
    pub count: u64,
    /// The horizon and the repetition of the first.
    pub first: (u64, u32),
    /// What went wrong in that one.
    pub reason: String,
}

impl std::fmt::Display for FailedRuns {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { environment, algorithm, count, first: (horizon, repetition), reason } = self;
        write!(
            formatter,
            "{algorithm} failed {count} of its runs in {environment}; at horizon {horizon}, repetition {repetition}, {reason}"
        )
    }
}

/// The time that one algorithm's runs in one environment took.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// The environment's name.
    pub environment: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// The rounds that were timed.
    pub rounds: f64,
    /// The time they took, summed over threads.
    pub seconds: f64,
    /// How many times were measured. Runs that are played in lockstep share one. Formats 1 and 2 have 0.
    #[serde(default)]
    measurements: u64,
    /// The sum over the measurements of seconds² / rounds.
    #[serde(default)]
    squares: f64,
}

impl Timing {
    pub(crate) fn new((environment, algorithm, ..): Place, rounds: f64, seconds: f64) -> Self {
        let (environment, algorithm) = (environment.into(), algorithm.into());
        Self {
            environment,
            algorithm,
            rounds,
            seconds,
            measurements: 1,
            squares: seconds * seconds / rounds,
        }
    }

    /// The standard deviation of the seconds for a round between measurements, each weighted by its
    /// rounds. `None` if there are fewer than two.
    pub fn deviation(&self) -> Option<f64> {
        let (count, mean) = (self.measurements as f64, self.seconds / self.rounds);
        let variance = (self.squares / self.rounds - mean * mean).max(0.0);
        (count > 1.0).then(|| (variance * count / (count - 1.0)).sqrt())
    }

    /// Adds up the entries that are for the same environment and algorithm.
    #[doc(hidden)]
    pub fn combine(mut timings: Vec<Self>) -> Vec<Self> {
        timings.sort_by(|a, b| (&a.environment, &a.algorithm).cmp(&(&b.environment, &b.algorithm)));
        timings.dedup_by(|later, kept| {
            let same = later.environment == kept.environment && later.algorithm == kept.algorithm;
            if same {
                (kept.rounds, kept.seconds) =
                    (kept.rounds + later.rounds, kept.seconds + later.seconds);
                kept.squares += later.squares;
                let are_known = kept.measurements.min(later.measurements) > 0;
                kept.measurements = u64::from(are_known) * (kept.measurements + later.measurements);
            }
            same
        });
        timings
    }
}
