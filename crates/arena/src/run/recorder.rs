//! Building the records of runs while they are played.

use triworld_core::{Diagnostics, Lockstep};

use super::metrics::Tally;
use super::{CurvePoint, Record};
use crate::spec::Cell;
use crate::world::rounds::Rounds;
use crate::world::{Instance, Measure};

pub struct Recorder<'a, const N: usize> {
    cell: Cell<'a>,
    instances: [&'a Instance; N],
    records: [Record; N],
    diagnostics: [Diagnostics; N],
    distribution: Vec<f64>,
    /// The plays are counted only if a standard metric is asked for.
    tallies: [Tally; N],
    counts_plays: bool,
}

impl<'a, const N: usize> Recorder<'a, N> {
    pub fn new(cell: Cell<'a>, instances: [&'a Instance; N]) -> Self {
        let records = instances.map(|instance| Record {
            environment: cell.environment.name.clone(),
            algorithm: cell.contender.name.clone(),
            horizon: cell.horizon,
            repetition: instance.repetition,
            ..Record::default()
        });
        Self {
            cell,
            instances,
            records,
            diagnostics: [Diagnostics::default(); N],
            distribution: Vec::new(),
            tallies: [Tally::default(); N],
            counts_plays: !cell.environment.metrics.is_empty(),
        }
    }

    /// The rounds of the curves: log-spaced ones from 10, evenly spaced ones, and the horizon.
    pub fn checkpoints(&mut self) -> Vec<u64> {
        let Cell { environment, horizon, .. } = self.cell;
        let density = f64::from(environment.curve_density);
        let even = environment.curve_points.max(environment.optional_curve_points);
        let spaced = (0..).map(|step| libm::exp10(1.0 + f64::from(step) / density).round() as u64);
        let even = (1..even).map(|step| (step * horizon).div_ceil(even));
        let mut rounds: Vec<u64> =
            spaced.take_while(|&round| round < horizon).chain(even).chain([horizon]).collect();
        rounds.sort_unstable();
        rounds.dedup();
        self.records.iter_mut().for_each(|record| record.curve.reserve_exact(rounds.len()));
        rounds
    }

    /// Takes the diagnostics of a policy that has just chosen, and checks its distribution over `count` arms.
    #[cold]
    pub fn inspect(
        &mut self,
        policy: &dyn Lockstep<N>,
        count: usize,
        round: u64,
    ) -> Result<(), String> {
        for (lane, diagnostics) in self.diagnostics.iter_mut().enumerate() {
            self.distribution.clear();
            self.distribution.resize(count, 0.0);
            policy.distribution_of(lane, &mut self.distribution);
            let total: f64 = self.distribution.iter().sum();
            if let Some(bad) = self.distribution.iter().find(|p| p.is_nan() || **p < -1e-9) {
                return Err(format!("it gave a probability of {bad} in round {round}"));
            }
            if (total - 1.0).abs() > 1e-6 {
                return Err(format!("its probabilities summed to {total} in round {round}"));
            }
            *diagnostics = Diagnostics::default();
            policy.diagnose_lane(lane, diagnostics);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn count_plays(&mut self, rounds: &impl Rounds<N>, arms: [usize; N]) {
        if self.counts_plays {
            self.add_to_tallies(rounds, arms);
        }
    }

    /// Inlined, this would slow the loop of every run that asks for no metric.
    #[cold]
    #[inline(never)]
    fn add_to_tallies(&mut self, rounds: &dyn Rounds<N>, arms: [usize; N]) {
        (0..N).for_each(|lane| self.tallies[lane].add(arms[lane], rounds.means(lane)));
    }

    /// Brings each record up to the end of `round`, and adds that point to its curve.
    pub fn add_points(
        &mut self,
        policy: &dyn Lockstep<N>,
        rounds: &dyn Rounds<N>,
        round: u64,
    ) -> Result<(), String> {
        let is_unbiased = self.cell.environment.assumptions.unbiased_estimates().is_ok();
        for (lane, record) in self.records.iter_mut().enumerate() {
            let totals = rounds.totals(lane, round);
            let estimated = totals
                .best_arm
                .filter(|_| is_unbiased)
                .and_then(|arm| policy.estimated_regret_of(lane, arm));
            record.estimated_regret = estimated.filter(|regret| regret.is_finite());
            let point =
                CurvePoint::new(round, &totals, record.estimated_regret, self.diagnostics[lane]);
            if !point.regret.is_finite() {
                return Err(format!(
                    "the environment gave a mean that is not a number by round {round}"
                ));
            }
            record.curve.push(point);
            let run = (self.cell.environment, &self.instances[lane].arms, lane);
            for (name, value) in self.tallies[lane].metrics(run, policy, rounds, round)? {
                record.metrics.entry(name).or_default().push((round, value));
            }
            record.regret = totals.fixed;
            record.dynamic_regret = Some(totals.dynamic);
            record.corrupted_regret = totals.corrupted;
            record.best_policy_regret = totals.best_policy;
            record.uniform_regret = Some(totals.uniform);
            record.theta_sum = totals.theta_sum;
            record.corruption_spent = rounds.attack(lane).map_or(0.0, |attack| attack.spent);
        }
        Ok(())
    }

    pub fn finish(mut self, policy: &dyn Lockstep<N>) -> Result<[Record; N], String> {
        let measure = self.cell.environment.measure.for_policy(self.cell.contender.estimates);
        for (lane, record) in self.records.iter_mut().enumerate() {
            if measure == Measure::Estimated && record.estimated_regret.is_none() {
                return Err("its estimated regret is not a number".into());
            }
            record.switches = policy.switches_of(lane).to_vec();
        }
        Ok(self.records)
    }
}
