//! θ_t and the means during a run.

use triworld_core::catalogue::short;
use triworld_core::kernels::{Lanes, Table};
use triworld_core::{Offer, Stream, fail};

use super::{Scene, Strategy, Turn};
use crate::description::Facts;
use crate::{Environment, Instance};

/// The adversary, what it has seen, and the θ_t and the means that it has set.
pub struct Timeline<'a> {
    strategy: Strategy<'a>,
    stream: Stream,
    /// The arms times the sign, if they are fixed.
    fixed_arms: Option<Table>,
    /// What turns ⟨x, θ_t⟩ into a loss.
    pub sign: f64,
    /// The range of the means in the file's terms, if they could not be checked before the run.
    unchecked_range: Option<(f64, f64)>,
    plays: Vec<u64>,
    last_arm: Option<usize>,
    /// The last round for which θ_t stands.
    pub until: u64,
    pub theta: Vec<f64>,
    /// As losses.
    pub means: Vec<f64>,
}

impl<'a> Timeline<'a> {
    pub fn new(
        environment: &'a Environment,
        instance: &'a Instance,
        horizon: u64,
        stream: Stream,
    ) -> Self {
        let (Instance { arms, theta, .. }, sign) = (instance, environment.objective.sign());
        let (fixed_arms, means) = match arms.changing() {
            Some(_) => (None, vec![0.0; arms.count()]),
            None => (
                Some(Table::new(arms.count(), arms.features(), |arm, i| sign * arms.raw(arm)[i])),
                arms.means(theta).map(|mean| sign * mean).collect(),
            ),
        };
        Self {
            strategy: match &environment.adversary {
                Some(adversary) => {
                    adversary.value.start(Scene { arms, theta, ..environment.scene(horizon) })
                }
                None => Box::new(move |_| horizon),
            },
            stream,
            fixed_arms,
            sign,
            unchecked_range: environment.is_foreign().then(|| environment.range_of_means()),
            plays: vec![0; arms.count()],
            last_arm: None,
            until: 0,
            theta: theta.clone(),
            means,
        }
    }

    #[inline(always)]
    pub fn see(&mut self, arm: usize) {
        self.plays[arm] += 1;
        self.last_arm = Some(arm);
    }

    /// Sets θ_t for `round`, whose arms and whose play it has not seen.
    pub fn advance(&mut self, round: u64, last_arms: Option<&Offer>) {
        let until = (self.strategy)(Turn {
            round,
            last_arm: self.last_arm,
            last_arms: last_arms.filter(|_| round > 1),
            plays: &self.plays,
            stream: &mut self.stream,
            theta: &mut self.theta,
        });
        self.until = until.max(round);
        if let Some(arms) = &self.fixed_arms {
            arms.apply(Lanes::wrap(&self.theta), Lanes::wrap_mut(&mut self.means));
            self.check_means();
        }
    }

    /// Where the arms change, takes this round's mean losses.
    #[inline(always)]
    pub fn set_means(&mut self, means: impl Iterator<Item = f64>) {
        self.means.iter_mut().zip(means).for_each(|(own, mean)| *own = mean);
        if self.unchecked_range.is_some() {
            self.check_means();
        }
    }

    fn check_means(&self) {
        let Some((low, high)) = self.unchecked_range else { return };
        let allowed = low - Facts::ROUNDING..=high + Facts::ROUNDING;
        if let Some(mean) =
            self.means.iter().map(|mean| self.sign * mean).find(|mean| !allowed.contains(mean))
        {
            let (low, high) = (short(low), short(high));
            fail(format!(
                "a mean of {mean:.4} was drawn, outside [{low}, {high}]; rescale the draws, or set `unbounded = true`"
            ));
        }
    }
}
