use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require, require_bound};

use super::{Adversary, Scene, Strategy};

/// scale · θ and its negative by turns, in phases of length first · T, first · T · growth, ….
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Seesaw {
    scale: f64,
    first: f64,
    growth: f64,
}

impl Default for Seesaw {
    fn default() -> Self {
        Self { scale: 1.0, first: 0.1, growth: 2.0 }
    }
}

impl Kind for Seesaw {
    const NAME: &'static str = "seesaw";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "scale · θ and its negative by turns, in phases that grow geometrically";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("scale", "the factor on θ, and so on every gap"),
        Parameter::optional("first", "the first phase's length, as a fraction of the horizon"),
        Parameter::optional("growth", "the ratio of each phase's length to the last"),
    ];

    fn check(&self) -> Result<()> {
        require_bound("scale", self.scale)?;
        require(
            "first",
            self.first,
            0.0 < self.first && self.first <= 1.0,
            "above 0 and at most 1",
        )?;
        require("growth", self.growth, self.growth >= 1.0, "at least 1")
    }
}

impl Adversary for Seesaw {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        let sides = if self.first < 1.0 { &[1.0, -1.0][..] } else { &[1.0] };
        Ok(sides.iter().map(|side| scene.scaled(side * self.scale).collect()).collect())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        let first = (self.first * scene.horizon as f64).round().max(1.0);
        super::by_turns(first, self.growth, move |side| scene.scaled(-side * self.scale))
    }
}
