//! One algorithm's runs in one environment or family.

use triworld_arena::description::{AlgorithmDescription, EnvironmentDescription, WorldKind};
use triworld_arena::{CurvePoint, Measure, MeasuredMetric, Record};
use triworld_core::linalg::least;

use super::family::worst_cell;
use super::growth::{Learning, USUAL_UNIFORM_REGRET, unavoidable};
use super::{Growth, Interval, Sample, Stops};

/// A run has high regret when it has this share of uniform play's regret, and also more than is unavoidable.
/// The second keeps out the worlds whose gaps are too small for any algorithm to learn.
const FAILING_SHARE: f64 = 0.25;

/// One algorithm in one setting, over the horizons.
pub struct Series<'a> {
    pub algorithm: &'a AlgorithmDescription,
    /// The horizons that have runs, ascending.
    pub cells: Vec<Cell<'a>>,
    /// Nothing is concluded about the growth of a metric.
    pub growth: Growth,
    /// In a single environment, the runs that were played. Some may lack the measured metric.
    pub records: &'a [Record],
    last_horizon: u64,
}

/// The repetitions at one horizon.
#[derive(Clone)]
pub struct Cell<'a> {
    pub horizon: u64,
    /// In a family these are the worst member's.
    pub environment: &'a EnvironmentDescription,
    pub records: &'a [Record],
    pub measure: Measure,
    /// The least that the mean could be.
    pub floor: f64,
    /// Each repetition, ascending, with its result: the measured metric, or else its regret in `measure`.
    pub runs: Vec<(u32, f64)>,
    pub sample: Sample,
    pub interval: Option<Interval>,
    /// The repetitions that did little better than uniform play, or far worse than the usual run.
    pub failures: Vec<u32>,
    /// Only a stopping time has this. In a family it is the worst of all members.
    pub stops: Option<Stops>,
    /// Whether some runs, in any member, lack the measured metric.
    pub(super) lacks_results: bool,
    /// Only a regret has this, and only a regret has failures.
    pub(super) learning: Option<Learning>,
}

impl<'a> Series<'a> {
    pub fn of(
        environment: &'a EnvironmentDescription,
        algorithm: &'a AlgorithmDescription,
        records: &'a [Record],
    ) -> Self {
        let groups = records.chunk_by(|a, b| a.horizon == b.horizon);
        let cells = groups.filter_map(|records| Cell::of(environment, algorithm, records));
        Self { records, ..Self::new(algorithm, cells.collect(), &environment.horizons) }
    }

    /// The worst of `members` at each of `horizons` at which they all have runs.
    pub fn worst_of(members: &[&Self], horizons: &[u64]) -> Self {
        let worst = |&horizon: &u64| {
            let cells: Vec<&Cell> =
                members.iter().map(|member| member.at(horizon)).collect::<Option<_>>()?;
            worst_cell(&cells)
        };
        Self::new(members[0].algorithm, horizons.iter().filter_map(worst).collect(), horizons)
    }

    fn new(algorithm: &'a AlgorithmDescription, cells: Vec<Cell<'a>>, horizons: &[u64]) -> Self {
        let (regrets, learning): (Vec<_>, Vec<_>) = cells
            .iter()
            .filter_map(|cell| Some(((cell.horizon, &cell.sample), cell.learning?)))
            .unzip();
        Self {
            algorithm,
            growth: Growth::fit_with(&regrets, &learning),
            cells,
            records: &[],
            last_horizon: horizons.last().copied().unwrap_or_default(),
        }
    }

    /// The runs at the setting's longest horizon, if there are any.
    pub fn longest(&self) -> Option<&Cell<'a>> {
        self.at(self.last_horizon)
    }

    pub fn at(&self, horizon: u64) -> Option<&Cell<'a>> {
        self.cells
            .binary_search_by_key(&horizon, |cell| cell.horizon)
            .ok()
            .map(|index| &self.cells[index])
    }

    /// The explicit bound of the algorithm's proof, averaged over `cell`, where its assumptions hold.
    pub fn bound(&self, cell: &Cell) -> Option<f64> {
        let EnvironmentDescription { facts, world, .. } = cell.environment;
        let assumptions = cell.environment.assumptions();
        // Linear corruption only makes another θ_t, and the corrupted regret is the regret on that.
        let uncorrupted = assumptions.no_corruption.is_ok()
            || cell.measure == Measure::Corrupted && facts.linear_corruption == Some(true);
        let applies = uncorrupted
            && cell.metric().is_none()
            && assumptions.linear_means.is_ok()
            && !(self.algorithm.guarantees.needs_bounded_losses && facts.leaves_unit_range())
            && !(cell.measure == Measure::Dynamic && *world == WorldKind::Adversarial);
        let bounds = cell.records.iter().map(|record| record.curve.last()?.bound.map(f64::from));
        Some(bounds.sum::<Option<f64>>().filter(|_| applies)? / cell.records.len() as f64)
    }
}

impl<'a> Cell<'a> {
    fn of(
        environment: &'a EnvironmentDescription,
        algorithm: &AlgorithmDescription,
        records: &'a [Record],
    ) -> Option<Self> {
        let measure = environment.measure_for(algorithm);
        let runs: Vec<_> = records
            .iter()
            .filter_map(|record| Some((record.repetition, record.result(environment, measure)?)))
            .collect();
        let sample = Sample::new(runs.iter().map(|run| run.1))?;
        let floor = match &environment.measured_metric {
            Some(metric) if metric.is_identification() => 0.0,
            Some(_) => f64::NEG_INFINITY,
            None => least(records.iter().map(|record| floor(environment, measure, record))),
        };
        let (horizon, interval) = (records[0].horizon, sample.interval_above(floor));
        let (failures, learning) = (Vec::new(), None);
        let cell = Self {
            horizon,
            environment,
            records,
            measure,
            floor,
            stops: None,
            lacks_results: environment.measured_metric.is_some() && runs.len() < records.len(),
            runs,
            sample,
            interval,
            failures,
            learning,
        };
        Some(match cell.metric() {
            Some(MeasuredMetric::Error) => Self {
                interval: Some(Interval::wilson(cell.sample.mean(), cell.runs.len())),
                ..cell
            },
            Some(MeasuredMetric::StoppingTime) => {
                Self { stops: Some(Stops::of(algorithm, records)), ..cell }
            }
            Some(_) => cell,
            None => cell.judged_as_regret(),
        })
    }

    /// With the runs that fail, and how far the algorithm has come.
    fn judged_as_regret(self) -> Self {
        let Self { environment, records, measure, horizon, sample: ref regret, .. } = self;
        let dimension = environment.facts.dimension;
        let unavoidable = unavoidable(dimension, horizon);
        let far_above_usual = regret.far_above_usual();
        let fails = |record: &&Record| {
            let like_uniform = (FAILING_SHARE * uniform(measure, record)).max(unavoidable);
            record
                .measured(measure)
                .is_some_and(|regret| regret > like_uniform.min(far_above_usual))
        };
        let mean = |of: &dyn Fn(&Record) -> f64| {
            records.iter().map(of).sum::<f64>() / records.len() as f64
        };
        let corruption = mean(&|record| record.corruption_spent);
        // A budget that grows with T, or of which under 1% is spent, stands for an attack without end.
        let will_end = environment.corruption.as_ref().is_some_and(|attack| {
            attack.rounds.is_some()
                || attack.budget_power == 0.0 && attack.budget < 100.0 * corruption
        });
        let uniform = mean(&|record| uniform(measure, record));
        let failures = records.iter().filter(fails).map(|record| record.repetition).collect();
        let learning =
            Learning::of(regret.mean(), uniform, (corruption, will_end), dimension, horizon);
        Self { failures, learning: Some(learning), ..self }
    }

    /// The metric that takes the place of regret.
    pub fn metric(&self) -> Option<&'a MeasuredMetric> {
        self.environment.measured_metric.as_ref()
    }

    /// The factor after which a lower result is better.
    pub fn sign(&self) -> f64 {
        self.metric().map_or(1.0, MeasuredMetric::sign)
    }

    /// The mean, such that lower is better.
    pub fn cost(&self) -> f64 {
        self.sign() * self.sample.mean()
    }

    /// As an experiment file names it.
    pub fn measure_name(&self) -> &'a str {
        self.metric().map_or(self.measure.name(), MeasuredMetric::name)
    }

    /// Whether its results are 0 or 1, so that only their share matters.
    pub fn is_rate(&self) -> bool {
        self.metric() == Some(&MeasuredMetric::Error)
    }

    /// In identification, how many runs named a wrong arm.
    pub fn errors(&self) -> Option<usize> {
        self.environment.identifies().then(|| self.count_of(MeasuredMetric::Error.key(), 1.0))
    }

    /// Whether its mean is only a lower bound, because some runs did not stop.
    pub fn is_cut_short(&self) -> bool {
        self.stops.is_some_and(|stops| stops.unstopped > 0)
    }

    /// Why a good mean would not show that the algorithm is good.
    pub fn doubt(&self) -> Option<&'static str> {
        let doubts = [
            (self.stops.is_some_and(|stops| stops.is_often_wrong), "is wrong too often"),
            (self.is_cut_short(), "has runs that did not stop"),
            (self.lacks_results, "has runs without a result"),
        ];
        doubts.into_iter().find_map(|(holds, doubt)| holds.then_some(doubt))
    }

    /// How many runs end with this value of `metric`.
    pub fn count_of(&self, metric: &str, value: f64) -> usize {
        self.records.iter().filter(|record| record.final_value(metric) == Some(value)).count()
    }

    /// The runs' values of `quantity` at each round of their curves that has any.
    pub fn over_time(&self, quantity: impl Fn(&CurvePoint) -> Option<f32>) -> Vec<(u64, Sample)> {
        let at = |place: usize, round: u64| {
            let points: Option<Vec<_>> = self
                .records
                .iter()
                .map(|record| match record.curve.get(place) {
                    Some(point) if point.round == round => Some(point),
                    // Runs that an earlier release stored may lack some of the rounds.
                    _ => record.point_at(round),
                })
                .collect();
            Some((round, Sample::new(points?.into_iter().filter_map(&quantity).map(f64::from))?))
        };
        let points = self.records[0].curve.iter().enumerate();
        points.filter_map(|(place, point)| at(place, point.round)).collect()
    }

    /// The paper's regret, whose comparator is chosen after averaging over runs. The runs of a user's
    /// world on fixed arms do not record enough for that.
    pub fn pseudo_regret(&self) -> Option<f64> {
        if self.metric().is_some()
            || self.environment.own_world.as_ref().is_some_and(|world| world.fixed_arms)
        {
            return None;
        }
        let arms = &self.environment.rows;
        let mean = Sample::new(self.records.iter().map(|record| record.regret))
            .map_or(0.0, |regret| regret.mean());
        // Runs on different arms, or with a θ of their own, have no comparator in common.
        if self.environment.is_redrawn()
            || self.records.iter().all(|record| record.theta_sum == self.records[0].theta_sum)
        {
            return Some(mean);
        }
        let (count, sign) = (self.records.len() as f64, self.environment.objective.sign());
        let (mut own_best, mut totals) = (0.0, vec![0.0; arms.len()]);
        for record in self.records {
            let means = self.environment.totals(&record.theta_sum, self.horizon)?;
            let losses = || means.iter().map(|total| sign * total / count);
            own_best += least(losses());
            totals.iter_mut().zip(losses()).for_each(|(total, loss)| *total += loss);
        }
        Some(mean + own_best - least(totals))
    }
}

/// The regret that uniform play would have had in the run of `record`.
fn uniform(measure: Measure, record: &Record) -> f64 {
    let fixed = record.uniform_regret.unwrap_or(USUAL_UNIFORM_REGRET * record.horizon as f64);
    // The difference of the two regrets does not depend on the plays.
    let own = record
        .measured(measure)
        .filter(|_| matches!(measure, Measure::Dynamic | Measure::BestPolicy));
    fixed + own.map_or(0.0, |regret| regret - record.regret)
}

/// The least regret that any play could have had in the run of `record`.
fn floor(environment: &EnvironmentDescription, measure: Measure, record: &Record) -> f64 {
    let rounding = 1e-9 * record.horizon as f64;
    // Dynamic regret cannot be negative, and the difference does not depend on the plays.
    let fixed = match record.dynamic_regret {
        Some(dynamic) if dynamic - record.regret > rounding => record.regret - dynamic,
        None if environment.adversary.is_some() => f64::NEG_INFINITY,
        _ => 0.0,
    };
    match (measure, record.corrupted_regret) {
        (Measure::Dynamic, _) => 0.0,
        (Measure::BestPolicy, _) => {
            record.best_policy_regret.map_or(0.0, |regret| regret - record.regret)
        }
        (Measure::Corrupted, Some(regret)) if (regret - record.regret).abs() > rounding => {
            fixed - 2.0 * record.corruption_spent
        }
        _ => fixed,
    }
}
