use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require_bound, require_positive};

use super::{Adversary, Scene, Strategy};

/// θ_t = θ + amplitude · sin(2π(t − 1)/period) · direction.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Sine {
    direction: Vec<f64>,
    period: f64,
    amplitude: f64,
}

impl Default for Sine {
    fn default() -> Self {
        Self { direction: Vec::new(), period: 1000.0, amplitude: 1.0 }
    }
}

impl Kind for Sine {
    const NAME: &'static str = "sine";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ + amplitude · sin(2π(t − 1)/period) · direction";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::required("direction", "a vector as long as theta"),
        Parameter::optional("period", "in rounds"),
        Parameter::optional("amplitude", "the factor on the direction"),
    ];

    fn check(&self) -> Result<()> {
        require_positive("period", self.period)?;
        require_bound("amplitude", self.amplitude)
    }
}

impl Sine {
    fn theta(&self, scene: Scene, sine: f64) -> impl Iterator<Item = f64> {
        let factor = self.amplitude * sine;
        scene.theta.iter().zip(&self.direction).map(move |(entry, step)| entry + factor * step)
    }
}

impl Adversary for Sine {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        scene.require_like_theta("direction", &self.direction)?;
        Ok([-1.0, 1.0].map(|sine| self.theta(scene, sine).collect()).into())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |mut turn| {
            let turns = (turn.round - 1) as f64 / self.period;
            turn.set(self.theta(scene, libm::sin(TAU * (turns - (turns as u64) as f64))));
            turn.round
        })
    }
}
