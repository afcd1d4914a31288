//! θ_t during a run.

use triworld_core::Stream;
use triworld_core::kernels::{Lanes, Table};

use super::{Strategy, Turn};
use crate::Environment;

/// The adversary, what it has seen, and the θ_t and the means that it has set.
pub struct Timeline<'a> {
    strategy: Strategy<'a>,
    stream: Stream,
    arms: Table,
    plays: Vec<u64>,
    last_arm: Option<usize>,
    /// The last round for which θ_t stands.
    pub until: u64,
    pub theta: Vec<f64>,
    pub means: Vec<f64>,
}

impl<'a> Timeline<'a> {
    pub fn new(environment: &'a Environment, horizon: u64, stream: Stream) -> Self {
        let Environment { arms, theta, adversary, .. } = environment;
        Self {
            strategy: match adversary {
                Some(adversary) => adversary.value.start(environment.scene(horizon)),
                None => Box::new(move |_| horizon),
            },
            stream,
            arms: Table::new(arms.count(), arms.features(), |arm, i| arms.raw(arm)[i]),
            plays: vec![0; arms.count()],
            last_arm: None,
            until: 0,
            theta: theta.clone(),
            means: arms.means(theta).collect(),
        }
    }

    #[inline(always)]
    pub fn see(&mut self, arm: usize) {
        self.plays[arm] += 1;
        self.last_arm = Some(arm);
    }

    /// Sets θ_t for `round`, whose arm it has not seen.
    pub fn advance(&mut self, round: u64) {
        self.until = (self.strategy)(Turn {
            round,
            last_arm: self.last_arm,
            plays: &self.plays,
            stream: &mut self.stream,
            theta: &mut self.theta,
        });
        self.arms.apply(Lanes::wrap(&self.theta), Lanes::wrap_mut(&mut self.means));
    }
}
