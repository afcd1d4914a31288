//! θ_t during a run.

use triworld_core::kernels::Lanes;
use triworld_core::{Offer, Stream};

use super::{RunSetup, Sum};
use crate::world::{Environment, Instance, Scene, Strategy, Turn};

/// The adversary, what it has seen, and the θ_t that it has set. A phase is a series of rounds with one θ_t.
pub struct ThetaProcess<'a> {
    strategy: Strategy<'a>,
    stream: Stream,
    plays: Vec<u64>,
    last_arm: Option<usize>,
    pub theta: Vec<f64>,
    /// The number of rounds before the current phase, and Σ θ_t over those rounds.
    earlier_rounds: u64,
    earlier_sum: Vec<Sum>,
    /// The last round of the current phase.
    pub until: u64,
}

impl<'a> ThetaProcess<'a> {
    pub fn new(environment: &'a Environment, setup: &RunSetup<'a>) -> Self {
        let (Instance { arms, theta, .. }, horizon) = (setup.instance, setup.horizon);
        Self {
            strategy: match (&environment.adversary, environment.theta_in_each_round()) {
                (Some(adversary), _) => {
                    adversary.value.start(Scene { arms, theta, ..environment.scene(horizon) })
                }
                (None, Some(sampler)) => {
                    let mut draws = sampler.draws([setup.instance.repetition]);
                    Box::new(move |turn| {
                        draws.next(Lanes::wrap_mut(turn.theta));
                        turn.round
                    })
                }
                (None, None) => Box::new(move |_| horizon),
            },
            stream: setup.adversary_stream.clone(),
            plays: vec![0; arms.count()],
            last_arm: None,
            theta: theta.clone(),
            earlier_rounds: 0,
            earlier_sum: vec![Sum::default(); theta.len()],
            until: 0,
        }
    }

    #[inline(always)]
    pub fn record_play(&mut self, arm: usize) {
        self.plays[arm] += 1;
        self.last_arm = Some(arm);
    }

    /// Lets the adversary set θ_t for `round`. It has not seen the arms or the play of that round.
    pub fn begin_phase(&mut self, round: u64, last_arms: Option<&Offer>) {
        let length = self.phase_length(round - 1);
        self.earlier_sum
            .iter_mut()
            .zip(&self.theta)
            .for_each(|(sum, entry)| sum.add(length * entry));
        self.earlier_rounds = round - 1;
        let until = (self.strategy)(Turn {
            round,
            last_arm: self.last_arm,
            last_arms: last_arms.filter(|_| round > 1),
            plays: &self.plays,
            stream: &mut self.stream,
            theta: &mut self.theta,
        });
        self.until = until.max(round);
    }

    /// Σ θ_t over a whole run, if the adversary is oblivious.
    pub fn total(mut self, horizon: u64) -> Vec<f64> {
        while self.until < horizon {
            self.begin_phase(self.until + 1, None);
        }
        self.sum(horizon)
    }

    /// How many rounds the current phase has had after `round`.
    pub fn phase_length(&self, round: u64) -> f64 {
        (round - self.earlier_rounds) as f64
    }

    /// Σ θ_t after `round`.
    pub fn sum(&self, round: u64) -> Vec<f64> {
        let sums = self.earlier_sum.iter().zip(&self.theta);
        sums.map(|(sum, entry)| sum.total + self.phase_length(round) * entry).collect()
    }
}
