//! The metrics of a run: the standard ones that its environment asks for, and those that it records itself.

use triworld_core::linalg::{least, least_squares, norm};
use triworld_core::{Arms, Lockstep, recorded};

use crate::world::rounds::{Rounds, Sum};
use crate::world::{Environment, Facts, Metric};

/// What the standard metrics need to know of the plays of one run.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    last_arm: Option<usize>,
    best_plays: u64,
    arm_changes: u64,
    reward: Sum,
}

impl Tally {
    /// Counts a play of `arm`, in a round with these mean losses.
    pub fn add(&mut self, arm: usize, means: &[f64]) {
        self.best_plays += u64::from(means[arm] <= least(means.iter().copied()) + Facts::TIE);
        self.arm_changes += u64::from(self.last_arm.replace(arm).is_some_and(|last| last != arm));
        self.reward.add(-means[arm]);
    }

    /// The name and the value of each metric that a run has after `round`, given its arms and its lane.
    /// In identification, `named` is its simple regret and whether it has stopped.
    pub fn metrics<const N: usize>(
        &self,
        run @ (environment, ..): (&Environment, &Arms, usize),
        policy: &dyn Lockstep<N>,
        rounds: &dyn Rounds<N>,
        round: u64,
        named: Option<(f64, bool)>,
    ) -> Result<Vec<(String, f64)>, String> {
        let mut metrics = recorded();
        if N > 1 && !metrics.is_empty() {
            return Err("a metric was recorded, which does not say in which lane".into());
        }
        for &metric in &environment.metrics {
            let name = metric.name();
            if metrics.iter().any(|(known, _)| known == name) {
                return Err(format!(
                    "`{name}` was recorded, and is in `metrics` or `measure` too; rename yours, or remove it there"
                ));
            }
            let value = match metric {
                Metric::EstimationError => estimation_error(run, policy, rounds)?,
                Metric::BestArmShare => Some(self.best_plays as f64 / round as f64),
                Metric::ArmChanges => Some(self.arm_changes as f64),
                Metric::Reward => Some(self.reward.total),
                Metric::Error => named.map(|(gap, _)| f64::from(gap > 0.0)),
                Metric::SimpleRegret => named.map(|(gap, _)| gap),
                Metric::StoppingTime => Some(round as f64),
                Metric::Stopped => named.map(|(_, has_stopped)| f64::from(has_stopped)),
            };
            metrics.extend(value.map(|value| (name.to_owned(), value)));
        }
        metrics.retain(|(_, value)| value.is_finite());
        Ok(metrics)
    }
}

/// ‖θ̂ − θ_t‖, within the span of the arms, if there is a θ and the policy has an estimate.
fn estimation_error<const N: usize>(
    (environment, arms, lane): (&Environment, &Arms, usize),
    policy: &dyn Lockstep<N>,
    rounds: &dyn Rounds<N>,
) -> Result<Option<f64>, String> {
    let Some(theta) = rounds.theta(lane) else { return Ok(None) };
    let Some(estimate) = policy.theta_estimate_of(lane) else { return Ok(None) };
    if estimate.len() != theta.len() {
        return Err(format!(
            "its estimate of θ has {} numbers, but θ has {}",
            estimate.len(),
            theta.len()
        ));
    }
    // The estimate predicts losses, and θ is in the environment's objective.
    let truth = environment.objective.signed(&theta);
    let mut errors = Vec::from_iter(estimate.iter().zip(truth).map(|(guess, entry)| guess - entry));
    // No play tells anything about the part of θ that is orthogonal to all arms.
    if arms.dimension() < arms.features() && errors.len() == arms.features() {
        errors = least_squares(arms, &Vec::from_iter(arms.means(&errors))).unwrap_or(errors);
    }
    Ok(Some(norm(&errors)))
}
