//! The attacker during a run.

use std::ops::Range;

use triworld_core::linalg::greatest;

use crate::world::{Attacker, Corruption};

/// An attack's plan for the current means, and the budget that it has spent.
pub struct AttackState<'a> {
    corruption: &'a Corruption,
    /// What it adds to each arm, and what that costs.
    pub shifts: Vec<f64>,
    prices: Vec<f64>,
    budget: f64,
    /// The rounds in which it may act.
    active: Range<u64>,
    pub spent: f64,
    /// The attacks made under this plan, and Σ c_t(x) for each arm under earlier ones.
    attacks: u64,
    earlier: Vec<f64>,
    /// Σ c_t(x_t).
    pub applied: f64,
}

impl<'a> AttackState<'a> {
    pub fn new(corruption: &'a Corruption, count: usize, horizon: u64) -> Self {
        let first = 1 + (corruption.start * horizon as f64).round() as u64;
        Self {
            corruption,
            shifts: vec![0.0; count],
            prices: vec![0.0; count],
            budget: corruption.budget_at(horizon),
            active: first..first.saturating_add(corruption.rounds.unwrap_or(u64::MAX)),
            spent: 0.0,
            attacks: 0,
            earlier: vec![0.0; count],
            applied: 0.0,
        }
    }

    pub fn plan(&mut self, means: &[f64]) {
        let attacks = std::mem::take(&mut self.attacks) as f64;
        self.earlier.iter_mut().zip(&self.shifts).for_each(|(sum, shift)| *sum += attacks * shift);
        self.corruption.attack.value.shifts(means, &mut self.shifts);
        self.prices.iter_mut().zip(&self.shifts).for_each(|(price, shift)| *price = shift.abs());
        if self.corruption.attacker == Attacker::Weak {
            let highest = greatest(self.prices.iter().copied());
            self.prices.fill(highest);
        }
    }

    #[inline(always)]
    pub fn is_active(&self, round: u64) -> bool {
        self.active.contains(&round)
    }

    /// What it would add to `arm` in `round`, having `spent` so much; `None` if it would not attack.
    #[inline(always)]
    pub fn shift(&self, arm: usize, round: u64, spent: f64) -> Option<f64> {
        (spent + self.prices[arm] <= self.budget && self.is_active(round)).then(|| self.shifts[arm])
    }

    /// The loss that the policy sees in place of `loss`.
    #[inline(always)]
    pub fn corrupt(&mut self, arm: usize, round: u64, loss: f64) -> f64 {
        let Some(shift) = self.shift(arm, round, self.spent) else { return loss };
        self.spent += self.prices[arm];
        self.attacks += 1;
        self.applied += shift;
        loss + shift
    }

    /// Σ c_t(x) for each arm. A strong attacker has no c_t for the arms that were not played.
    pub fn totals(&self) -> Option<impl Iterator<Item = f64>> {
        let totals = self
            .earlier
            .iter()
            .zip(&self.shifts)
            .map(|(sum, shift)| sum + self.attacks as f64 * shift);
        (self.corruption.attacker == Attacker::Weak).then_some(totals)
    }
}
