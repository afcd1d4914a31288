//! One algorithm's runs in one environment or family.

use triworld_arena::description::{AlgorithmDescription, EnvironmentDescription, WorldKind};
use triworld_arena::{CurvePoint, Measure, Record};
use triworld_core::linalg::least;

use super::growth::{Learning, USUAL_UNIFORM_REGRET, unavoidable};
use super::{Growth, Interval, Sample, Worst};

/// A run fails when it has this share of uniform play's regret, and also more than is unavoidable.
/// The second keeps out the worlds whose gaps are too small for any algorithm to learn.
const FAILING_SHARE: f64 = 0.25;

/// One algorithm in one setting, over the horizons.
pub struct Series<'a> {
    pub algorithm: &'a AlgorithmDescription,
    /// The horizons that have runs, ascending.
    pub cells: Vec<Cell<'a>>,
    pub growth: Growth,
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
    /// Each repetition, ascending, with its regret in the measure.
    pub runs: Vec<(u32, f64)>,
    pub regret: Sample,
    pub interval: Option<Interval>,
    /// The repetitions that did little better than uniform play, or far worse than the usual run.
    pub failures: Vec<u32>,
    learning: Learning,
}

impl<'a> Series<'a> {
    pub fn of(
        environment: &'a EnvironmentDescription,
        algorithm: &'a AlgorithmDescription,
        records: &'a [Record],
    ) -> Self {
        let groups = records.chunk_by(|a, b| a.horizon == b.horizon);
        let cells = groups.filter_map(|records| {
            Cell::of(environment, environment.measure_for(algorithm), records)
        });
        Self::new(algorithm, cells.collect(), &environment.horizons)
    }

    /// The worst of `members` at each of `horizons` at which they all have runs.
    pub fn worst_of(members: &[&Self], horizons: &[u64]) -> Self {
        let worst = |&horizon: &u64| {
            let cells: Vec<&Cell> =
                members.iter().map(|member| member.at(horizon)).collect::<Option<_>>()?;
            let runs: Vec<_> = cells.iter().map(|cell| (&cell.runs[..], cell.floor)).collect();
            let Worst { member, interval, .. } = Worst::of(&runs)?;
            Some(Cell { interval, ..cells[member].clone() })
        };
        Self::new(members[0].algorithm, horizons.iter().filter_map(worst).collect(), horizons)
    }

    fn new(algorithm: &'a AlgorithmDescription, cells: Vec<Cell<'a>>, horizons: &[u64]) -> Self {
        let regrets: Vec<_> = cells.iter().map(|cell| (cell.horizon, &cell.regret)).collect();
        let learning = Vec::from_iter(cells.iter().map(|cell| cell.learning));
        Self {
            algorithm,
            growth: Growth::fit_with(&regrets, &learning),
            cells,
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
        measure: Measure,
        records: &'a [Record],
    ) -> Option<Self> {
        let runs: Vec<_> = records
            .iter()
            .filter_map(|record| Some((record.repetition, record.measured(measure)?)))
            .collect();
        let regret = Sample::new(runs.iter().map(|run| run.1))?;
        let floor = least(records.iter().map(|record| floor(environment, measure, record)));
        let interval = regret.interval_above(floor);
        let horizon = records[0].horizon;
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
        Some(Self {
            failures: records.iter().filter(fails).map(|record| record.repetition).collect(),
            learning: Learning::of(
                regret.mean(),
                uniform,
                (corruption, will_end),
                dimension,
                horizon,
            ),
            horizon,
            environment,
            records,
            measure,
            floor,
            runs,
            regret,
            interval,
        })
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
        if self.environment.own_world.as_ref().is_some_and(|world| world.fixed_arms) {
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
