use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require};

use super::{Adversary, Scene, Strategy};

/// θ_t = θ · min(1, scale · √(d/T)): gaps that shrink with the horizon, as in the lower bound.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Minimax {
    scale: f64,
}

impl Default for Minimax {
    fn default() -> Self {
        Self { scale: 3.0 }
    }
}

impl Kind for Minimax {
    const NAME: &'static str = "minimax";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ · min(1, scale · √(d/T)): gaps shrink with the horizon";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::optional("scale", "the factor on √(d/T)")];

    fn check(&self) -> Result<()> {
        require("scale", self.scale, self.scale >= 0.0, "at least 0")
    }
}

impl Minimax {
    fn factor(&self, scene: Scene) -> f64 {
        (self.scale * (scene.arms.dimension() as f64 / scene.horizon as f64).sqrt()).min(1.0)
    }
}

impl Adversary for Minimax {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(vec![scene.scaled(self.factor(scene)).collect()])
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |mut turn| {
            turn.set(scene.scaled(self.factor(scene)));
            scene.horizon
        })
    }
}
