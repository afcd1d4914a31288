use triworld_core::Stream;

use super::campaign::Campaign;
use super::score::{Regrets, Score};
use super::timeline::Timeline;
use crate::Environment;

/// An environment during one run: it joins the adversary, the noise, the attacker and the score.
pub struct World<'a> {
    environment: &'a Environment,
    timeline: Timeline<'a>,
    noise_stream: Stream,
    campaign: Option<Campaign<'a>>,
    score: Score,
}

impl<'a> World<'a> {
    pub fn new(
        environment: &'a Environment,
        horizon: u64,
        noise_stream: Stream,
        adversary_stream: Stream,
    ) -> Self {
        let timeline = Timeline::new(environment, horizon, adversary_stream);
        let campaign = |corruption| Campaign::new(corruption, environment.arms.count(), horizon);
        Self {
            environment,
            noise_stream,
            campaign: environment.corruption.as_ref().map(campaign),
            score: Score::new(&timeline),
            timeline,
        }
    }

    /// Plays a round and returns the loss that the policy observes.
    #[inline(always)]
    pub fn play(&mut self, arm: usize) -> f64 {
        if self.score.rounds >= self.timeline.until {
            self.move_adversary();
        }
        self.timeline.see(arm);
        self.score.add(arm, &self.timeline.means);
        let loss =
            self.environment.noise.value.loss(self.timeline.means[arm], &mut self.noise_stream);
        match &mut self.campaign {
            Some(campaign) => campaign.corrupt(arm, self.score.rounds, loss),
            None => loss,
        }
    }

    /// Each arm's mean in the last round, and what the attacker would have added to it, given what
    /// it had `spent` before; `None` where it would not have attacked.
    pub fn last_round(&self, spent: f64) -> impl Iterator<Item = (f64, Option<f64>)> {
        let shift = move |arm| self.campaign.as_ref()?.shift(arm, self.score.rounds, spent);
        self.timeline.means.iter().enumerate().map(move |(arm, &mean)| (mean, shift(arm)))
    }

    /// The regrets so far, against the best arm so far. `estimate` is the policy's, against an arm.
    pub fn regrets(&self, estimate: impl FnOnce(usize) -> Option<f64>) -> Regrets {
        let unbiased = self.environment.obstacle_to_estimates().is_none();
        let estimate = |arm| unbiased.then(|| estimate(arm))?;
        self.score.regrets(&self.environment.arms, &self.timeline, self.campaign.as_ref(), estimate)
    }

    /// Σ θ_t so far.
    pub fn theta_sum(&self) -> Vec<f64> {
        self.score.theta_sum(&self.timeline)
    }

    pub fn corruption_spent(&self) -> f64 {
        self.campaign.as_ref().map_or(0.0, |campaign| campaign.spent)
    }

    /// Sets θ_t and the attacker's plan for the coming round.
    #[inline(never)]
    fn move_adversary(&mut self) {
        self.score.settle(&self.timeline);
        self.timeline.advance(self.score.rounds + 1);
        if let Some(campaign) = &mut self.campaign {
            campaign.plan(&self.timeline.means);
        }
    }
}
