//! Counting the regret of one run, in any kind of environment.
//!
//! A *phase* is a series of rounds with the same means. Losses are summed relative to a reference arm,
//! so that playing the best arm adds exactly 0.

use triworld_core::Arms;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::least;

use super::{AttackState, Sum};

/// A run's regret so far, in each [`Measure`](crate::Measure) that is defined, and Σ θ_t.
#[derive(Default)]
pub struct Totals {
    pub fixed: f64,
    pub dynamic: f64,
    pub corrupted: Option<f64>,
    pub best_policy: Option<f64>,
    /// What `fixed` would be under uniform play, in expectation.
    pub uniform: f64,
    /// The arm that has lost least, if the arms are fixed.
    pub best_arm: Option<usize>,
    /// How much more each arm has lost than that one.
    pub gaps: Vec<f64>,
    pub theta_sum: Vec<f64>,
}

/// How the total losses of the arms are kept.
pub enum ArmTotals<'a> {
    /// The fast path: they follow from Σ θ_t and these offsets, which are losses. The reference is one arm
    /// for the whole run, and `regret` is its dynamic regret before the current phase.
    Affine { arms: &'a Arms, sign: f64, offsets: Vec<f64>, regret: Sum },
    /// The dynamic regret of each arm before the current phase. The reference is the best arm of the phase.
    Summed { regrets: Vec<Sum>, are_fixed: bool },
    /// Only the average of those regrets is kept, since every round has new arms.
    Average(f64),
}

pub struct RegretCounter<'a> {
    /// The mean loss of each arm in the current phase.
    means: Vec<f64>,
    reference: usize,
    excess: Sum,
    earlier_rounds: u64,
    arms: ArmTotals<'a>,
    /// Σ_t (min (mean + c_t) − min mean), where c_t is the corruption.
    best_shift: Sum,
}

impl<'a> RegretCounter<'a> {
    pub fn new(means: Vec<f64>, arms: ArmTotals<'a>) -> Self {
        let (excess, best_shift) = Default::default();
        Self { reference: lowest(&means), means, excess, earlier_rounds: 0, arms, best_shift }
    }

    #[inline(always)]
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// Begins a phase in `round`, with the means that `write` gives.
    #[inline(always)]
    pub fn begin_phase(&mut self, round: u64, write: impl FnOnce(&mut [f64])) {
        let length = (round - 1 - std::mem::replace(&mut self.earlier_rounds, round - 1)) as f64;
        let (means, reference) = (self.means.iter().copied(), self.means[self.reference]);
        match &mut self.arms {
            ArmTotals::Affine { regret, .. } => regret.add(length * (reference - least(means))),
            ArmTotals::Summed { regrets, .. } => {
                regrets
                    .iter_mut()
                    .zip(means)
                    .for_each(|(sum, mean)| sum.add(length * (mean - reference)));
            }
            ArmTotals::Average(_) => {}
        }
        write(&mut self.means);
        if !matches!(self.arms, ArmTotals::Affine { .. }) {
            self.reference = lowest(&self.means);
        }
    }

    /// Begins a round with new arms, whose `best` one and whose average gap are known already.
    #[inline(always)]
    pub fn begin_round(&mut self, means: impl Iterator<Item = f64>, best: usize, average_gap: f64) {
        self.means.iter_mut().zip(means).for_each(|(old, new)| *old = new);
        self.reference = best;
        if let ArmTotals::Average(total) = &mut self.arms {
            *total += average_gap;
        }
    }

    /// Counts a play of `arm`, and returns its mean loss.
    #[inline(always)]
    pub fn play(&mut self, arm: usize) -> f64 {
        self.excess.add(self.means[arm] - self.means[self.reference]);
        self.means[arm]
    }

    /// Where the arms change, this must be told of each round in which `attack` is about to act.
    #[inline(always)]
    pub fn see_attack(&mut self, attack: Option<&AttackState>, round: u64, arm: usize) {
        if let Some(attack) =
            attack.filter(|attack| attack.shift(arm, round, attack.spent).is_some())
        {
            let corrupted = self.means.iter().zip(&attack.shifts).map(|(mean, shift)| mean + shift);
            self.best_shift.add(least(corrupted) - self.means[self.reference]);
        }
    }

    /// The totals after `round`. The order of each sum is part of the stored runs.
    pub fn totals(&self, round: u64, theta_sum: Vec<f64>, attack: Option<&AttackState>) -> Totals {
        let (length, excess) = ((round - self.earlier_rounds) as f64, self.excess.total);
        let reference = self.means[self.reference];
        // Only a weak attacker has a c_t for every arm.
        let weak = attack.and_then(|attack| Some((attack.totals()?, attack.applied)));
        let mut totals = Totals { fixed: excess, dynamic: excess, ..Totals::default() };
        let of_rounds = |(_, applied)| excess + applied - self.best_shift.total;
        match &self.arms {
            ArmTotals::Affine { arms, sign, offsets, regret } => {
                let signed = Vec::from_iter(theta_sum.iter().map(|sum| sign * sum));
                let losses = arms
                    .means(&signed)
                    .zip(offsets)
                    .map(|(loss, offset)| loss + round as f64 * offset);
                let losses = Vec::from_iter(losses);
                let against = |best: f64| excess + (losses[self.reference] - best);
                let best = *totals.best_arm.insert(lowest(&losses));
                let in_phase = length * (reference - least(self.means.iter().copied()));
                totals.fixed = against(losses[best]);
                totals.gaps = losses.iter().map(|loss| loss - losses[best]).collect();
                // Rounding must not take the dynamic regret below its lower bounds.
                totals.dynamic = (excess + (regret.total + in_phase)).max(totals.fixed).max(0.0);
                totals.uniform = losses.iter().map(|loss| loss - losses[best]).sum::<f64>()
                    / losses.len() as f64;
                totals.corrupted = weak.map(|(shifts, applied)| {
                    against(least(
                        shifts.zip(&losses).map(|(shift, loss)| loss + (shift - applied)),
                    ))
                });
            }
            ArmTotals::Summed { regrets, are_fixed } => {
                let so_far =
                    |(sum, mean): (&Sum, &f64)| sum.plus(length * (mean - reference)).total;
                let regrets = Vec::from_iter(regrets.iter().zip(&self.means).map(so_far));
                totals.best_arm = are_fixed.then(|| lowest(&regrets));
                let best = totals.best_arm.map_or(0.0, |arm| regrets[arm]);
                totals.fixed = excess - best;
                totals.gaps = regrets.iter().map(|regret| regret - best).collect();
                totals.uniform = regrets.iter().sum::<f64>() / regrets.len() as f64 - best;
                totals.corrupted = weak.map(|(shifts, applied)| match are_fixed {
                    true => {
                        excess + applied
                            - least(shifts.zip(&regrets).map(|(shift, regret)| regret + shift))
                    }
                    false => of_rounds((shifts, applied)),
                });
            }
            ArmTotals::Average(total) => {
                (totals.uniform, totals.corrupted) = (*total, weak.map(of_rounds))
            }
        }
        let corrupted = if attack.is_some() { totals.corrupted } else { Some(totals.fixed) };
        Totals { corrupted, theta_sum, ..totals }
    }
}

/// The index of the lowest value.
fn lowest(values: &[f64]) -> usize {
    Lanes::lowest(Lanes::wrap(values)).0[0] as usize
}
