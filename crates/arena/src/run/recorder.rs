//! Building the records of runs while they are played.

use triworld_core::{Diagnostics, Lockstep};

use super::identification::Naming;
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
    /// One for each lane in identification, and otherwise none.
    namings: Vec<Naming>,
}

impl<'a, const N: usize> Recorder<'a, N> {
    /// `seed_of` gives the seed for a run's own random choices.
    pub fn new(
        cell: Cell<'a>,
        instances: [&'a Instance; N],
        seed_of: impl Fn(&Instance) -> u64,
    ) -> Self {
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
            counts_plays: cell
                .environment
                .metrics
                .iter()
                .any(|metric| !metric.is_of_identification()),
            namings: (instances.iter().filter(|_| cell.environment.identifies()))
                .map(|instance| Naming::new(instance.arms.count(), seed_of(instance)))
                .collect(),
        }
    }

    /// The rounds of the curves: log-spaced ones from 10, evenly spaced ones, and the horizon.
    /// Identification has no log-spaced ones.
    pub fn checkpoints(&mut self) -> Vec<u64> {
        let Cell { environment, horizon, .. } = self.cell;
        let density = f64::from(environment.curve_density);
        let even = environment.curve_points.max(environment.optional_curve_points);
        let spaced = (0..).map(|step| libm::exp10(1.0 + f64::from(step) / density).round() as u64);
        let even = (1..even).map(|step| (step * horizon).div_ceil(even));
        let mut rounds: Vec<u64> = spaced
            .take_while(|&round| round < horizon && !environment.identifies())
            .chain(even)
            .chain([horizon])
            .collect();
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

    #[inline(always)]
    pub fn identifies(&self) -> bool {
        !self.namings.is_empty()
    }

    /// In identification, takes note of a round that the policy has observed. Says whether all runs have stopped.
    #[inline(never)]
    pub fn note_stops(
        &mut self,
        policy: &dyn Lockstep<N>,
        rounds: &dyn Rounds<N>,
        round: u64,
        arms: [usize; N],
    ) -> Result<bool, String> {
        for (lane, arm) in arms.into_iter().enumerate() {
            self.namings[lane].count(arm);
            if !self.namings[lane].has_stopped && policy.lane_has_stopped(lane) {
                self.namings[lane].has_stopped = true;
                self.add_point(policy, rounds, round, lane)?;
            }
        }
        Ok(self.namings.iter().all(|naming| naming.has_stopped))
    }

    /// Brings each record up to the end of `round`, and adds that point to its curve.
    pub fn add_points(
        &mut self,
        policy: &dyn Lockstep<N>,
        rounds: &dyn Rounds<N>,
        round: u64,
    ) -> Result<(), String> {
        for lane in 0..N {
            match self.namings.get(lane).is_some_and(|naming| naming.has_stopped) {
                true => self.stay_until(lane, round),
                false => self.add_point(policy, rounds, round, lane)?,
            }
        }
        Ok(())
    }

    /// A run that has stopped keeps its last values. Those of its stop move to the next round of the curve,
    /// so that all runs have the same rounds.
    fn stay_until(&mut self, lane: usize, round: u64) {
        let (record, is_first) = (
            &mut self.records[lane],
            !std::mem::replace(&mut self.namings[lane].is_on_curve, true),
        );
        let Some(last) = record.curve.last().copied() else { return };
        record.curve.truncate(record.curve.len() - usize::from(is_first));
        record.curve.push(CurvePoint { round, ..last });
        for points in record.metrics.values_mut() {
            if let Some(&(_, value)) = points.last().filter(|point| point.0 == last.round) {
                points.truncate(points.len() - usize::from(is_first));
                points.push((round, value));
            }
        }
    }

    fn add_point(
        &mut self,
        policy: &dyn Lockstep<N>,
        rounds: &dyn Rounds<N>,
        round: u64,
        lane: usize,
    ) -> Result<(), String> {
        let (record, totals) = (&mut self.records[lane], rounds.totals(lane, round));
        let is_unbiased = self.cell.environment.assumptions.unbiased_estimates().is_ok();
        let estimated = totals
            .best_arm
            .filter(|_| is_unbiased)
            .and_then(|arm| policy.estimated_regret_of(lane, arm));
        record.estimated_regret = estimated.filter(|regret| regret.is_finite());
        let naming = self.namings.get(lane);
        let has_stopped = naming.is_some_and(|naming| naming.has_stopped);
        // The diagnostics are those of the last point, and not of the round of a stop.
        let diagnostics = if has_stopped { Diagnostics::default() } else { self.diagnostics[lane] };
        let point = CurvePoint::new(round, &totals, record.estimated_regret, diagnostics);
        if !point.regret.is_finite() {
            return Err(format!(
                "the environment gave a mean that is not a number by round {round}"
            ));
        }
        record.curve.push(point);
        let gap = naming
            .map(|naming| naming.simple_regret((policy, lane), &totals.gaps, round))
            .transpose()?;
        let (run, named) = (
            (self.cell.environment, &self.instances[lane].arms, lane),
            gap.map(|gap| (gap, has_stopped)),
        );
        for (name, value) in self.tallies[lane].metrics(run, policy, rounds, round, named)? {
            record
                .metrics
                .entry(name)
                .or_insert_with(|| Vec::with_capacity(1))
                .push((round, value));
        }
        record.regret = totals.fixed;
        record.dynamic_regret = Some(totals.dynamic);
        record.corrupted_regret = totals.corrupted;
        record.best_policy_regret = totals.best_policy;
        record.uniform_regret = Some(totals.uniform);
        record.theta_sum = totals.theta_sum;
        record.corruption_spent = rounds.attack(lane).map_or(0.0, |attack| attack.spent);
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
