//! θ_t and the arms during a run.

use triworld_core::catalogue::short;
use triworld_core::kernels::{Lanes, Table};
use triworld_core::{Offer, Stream, fail};

use super::{Scene, Strategy, Turn};
use crate::description::Facts;
use crate::draw::Dealer;
use crate::{Environment, Instance};

/// The adversary, what it has seen, and the θ_t and the means that it has set.
pub struct Timeline<'a> {
    strategy: Strategy<'a>,
    stream: Stream,
    supply: Supply<'a>,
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

enum Supply<'a> {
    /// The arms, times the sign.
    Fixed(Table),
    Changing(Box<Dealer<'a>>, Offer),
}

impl<'a> Timeline<'a> {
    pub fn new(
        environment: &'a Environment,
        instance: &'a Instance,
        horizon: u64,
        stream: Stream,
    ) -> Self {
        let (Instance { repetition, arms, theta }, sign) = (instance, environment.objective.sign());
        let (supply, means) = match (arms.changing(), &environment.arms_recipe) {
            (Some(layout), Some(recipe)) => (
                Supply::Changing(Box::new(recipe.dealer(*repetition)), Offer::new(layout)),
                vec![0.0; arms.count()],
            ),
            _ => (
                Supply::Fixed(Table::new(arms.count(), arms.features(), |arm, i| {
                    sign * arms.raw(arm)[i]
                })),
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
            supply,
            sign,
            unchecked_range: environment.is_foreign().then(|| environment.range_of_means()),
            plays: vec![0; arms.count()],
            last_arm: None,
            until: 0,
            theta: theta.clone(),
            means,
        }
    }

    /// The round's arms, if they change.
    #[inline(always)]
    pub fn offer(&self) -> Option<&Offer> {
        if let Supply::Changing(_, offer) = &self.supply { Some(offer) } else { None }
    }

    #[inline(always)]
    pub fn see(&mut self, arm: usize) {
        self.plays[arm] += 1;
        self.last_arm = Some(arm);
    }

    /// Sets θ_t for `round`, whose arms and whose play it has not seen.
    pub fn advance(&mut self, round: u64) {
        let until = (self.strategy)(Turn {
            round,
            last_arm: self.last_arm,
            last_arms: match &self.supply {
                Supply::Changing(_, offer) if round > 1 => Some(offer),
                _ => None,
            },
            plays: &self.plays,
            stream: &mut self.stream,
            theta: &mut self.theta,
        });
        self.until = until.max(round);
        if let Supply::Fixed(arms) = &self.supply {
            arms.apply(Lanes::wrap(&self.theta), Lanes::wrap_mut(&mut self.means));
            self.check_means();
        }
    }

    /// Draws the next round's arms, if they change, and sets their means.
    pub fn deal(&mut self) {
        let Supply::Changing(dealer, offer) = &mut self.supply else { return };
        match dealer.deal(offer.numbers_mut()) {
            Some(class) => {
                self.means.fill(0.0);
                self.means[class] = self.sign;
            }
            None => self
                .means
                .iter_mut()
                .zip(offer.means(&self.theta))
                .for_each(|(own, mean)| *own = self.sign * mean),
        }
        self.check_means();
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
