use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::catalogue::Kind;
use crate::{Algorithm, Arms, Policy, Problem, Result, Stream};

/// Plays every arm with equal probability and learns nothing: the control.
///
/// **Cost.** O(1) a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Uniform {}

impl Kind for Uniform {
    const NAME: &'static str = "uniform";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "uniform play, as a control";
}

impl Algorithm for Uniform {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(Run { count: problem.arms().count() }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, _: &Arms) -> f64 {
        10.0
    }
}

struct Run {
    count: usize,
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        stream.random_range(0..self.count)
    }

    fn observe(&mut self, _arm: usize, _loss: f64) {}

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.fill(1.0 / self.count as f64);
    }
}
