use triworld_core::{Arms, Offer, Stream};

use super::campaign::Campaign;
use super::score::{Regrets, Score};
use super::timeline::Timeline;
use crate::{Environment, Instance};

/// An environment during one run: it joins the adversary, the noise, the attacker and the score.
pub struct World<'a> {
    environment: &'a Environment,
    arms: &'a Arms,
    timeline: Timeline<'a>,
    noise_stream: Stream,
    campaign: Option<Campaign<'a>>,
    score: Score,
}

impl<'a> World<'a> {
    pub fn new(
        environment: &'a Environment,
        instance: &'a Instance,
        horizon: u64,
        noise_stream: Stream,
        adversary_stream: Stream,
    ) -> Self {
        let timeline = Timeline::new(environment, instance, horizon, adversary_stream);
        let campaign = |corruption| Campaign::new(corruption, environment.arms.count(), horizon);
        Self {
            environment,
            arms: &instance.arms,
            noise_stream,
            campaign: environment.corruption.as_ref().map(campaign),
            score: Score::new(&timeline),
            timeline,
        }
    }

    /// Whether θ_t has to be set for the coming round.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.score.rounds >= self.timeline.until
    }

    /// θ_t.
    pub fn theta(&self) -> &[f64] {
        &self.timeline.theta
    }

    /// Where the arms change, begins a round whose arms have these mean losses, the lowest at `best`.
    #[inline(always)]
    pub fn face(&mut self, means: impl Iterator<Item = f64>, best: usize, average_gap: f64) {
        self.timeline.set_means(means);
        self.score.aim_at(best, average_gap);
        let round = self.score.rounds + 1;
        if let Some(campaign) =
            self.campaign.as_mut().filter(|campaign| campaign.is_in_season(round))
        {
            campaign.plan(&self.timeline.means);
        }
    }

    /// Plays a round and returns the loss that the policy observes.
    #[inline(always)]
    pub fn play(&mut self, arm: usize) -> f64 {
        if self.is_due() {
            self.move_adversary(None);
        }
        self.timeline.see(arm);
        self.score.add(arm, &self.timeline.means);
        let Timeline { sign, means, .. } = &self.timeline;
        let loss =
            sign * self.environment.noise.value.loss(sign * means[arm], &mut self.noise_stream);
        let Some(campaign) = &mut self.campaign else { return loss };
        let attacks = campaign.attacks;
        let loss = campaign.corrupt(arm, self.score.rounds, loss);
        if campaign.attacks > attacks && self.arms.changing().is_some() {
            self.score.add_attack(means, &campaign.shifts);
        }
        loss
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
        self.score.regrets(self.arms, &self.timeline, self.campaign.as_ref(), estimate)
    }

    /// Σ θ_t so far.
    pub fn theta_sum(&self) -> Vec<f64> {
        self.score.theta_sum(&self.timeline)
    }

    pub fn corruption_spent(&self) -> f64 {
        self.campaign.as_ref().map_or(0.0, |campaign| campaign.spent)
    }

    /// Sets θ_t for the coming round, and on fixed arms the attacker's plan. Others have `last_arms`.
    #[inline(never)]
    pub fn move_adversary(&mut self, last_arms: Option<&Offer>) {
        self.score.settle(&self.timeline);
        self.timeline.advance(self.score.rounds + 1, last_arms);
        if let Some(campaign) = self.campaign.as_mut().filter(|_| last_arms.is_none()) {
            campaign.plan(&self.timeline.means);
        }
    }
}
