//! From the mean of the played arm to the loss that the policy observes.

use triworld_core::catalogue::short;
use triworld_core::{Stream, fail};

use super::{AttackState, RunSetup};
use crate::world::{Environment, Facts, Noise};

/// The noise and the attacker of one run.
pub struct Feedback<'a> {
    noise: &'a dyn Noise,
    stream: Stream,
    /// The factor that turns the environment's numbers into losses.
    sign: f64,
    /// The range that the means must lie in, if that could not be checked before the run.
    unchecked_range: Option<(f64, f64)>,
    pub attack: Option<AttackState<'a>>,
}

impl<'a> Feedback<'a> {
    pub fn new(environment: &'a Environment, setup: &RunSetup) -> Self {
        let count = setup.instance.arms.count();
        let is_unchecked = environment.is_foreign() || environment.theta_in_each_round().is_some();
        let attack = |corruption| AttackState::new(corruption, count, setup.horizon);
        Self {
            noise: &*environment.noise.value,
            stream: setup.noise_stream.clone(),
            sign: environment.objective.sign(),
            unchecked_range: is_unchecked.then(|| environment.range_of_means()),
            attack: environment.corruption.as_ref().map(attack),
        }
    }

    /// Fails the run if one of the mean losses is out of range.
    #[inline(always)]
    pub fn check(&self, means: &[f64]) {
        let Some((low, high)) = self.unchecked_range else { return };
        let allowed = low - Facts::ROUNDING..=high + Facts::ROUNDING;
        if let Some(mean) = means.iter().map(|mean| self.sign * mean).find(|m| !allowed.contains(m))
        {
            let (low, high) = (short(low), short(high));
            fail(format!(
                "a mean of {mean:.4} was drawn, outside [{low}, {high}]; rescale the draws, or set `unbounded = true`"
            ));
        }
    }

    /// Lets the attacker plan for a round that has its own mean losses.
    #[inline(always)]
    pub fn plan_round(&mut self, round: u64, means: &[f64]) {
        if let Some(attack) = self.attack.as_mut().filter(|attack| attack.is_active(round)) {
            attack.plan(means);
        }
    }

    /// The loss that is observed for `arm`, whose mean loss is `mean`.
    #[inline(always)]
    pub fn observe(&mut self, round: u64, arm: usize, mean: f64) -> f64 {
        let loss = self.sign * self.noise.loss(self.sign * mean, &mut self.stream);
        self.attack.as_mut().map_or(loss, |attack| attack.corrupt(arm, round, loss))
    }
}
