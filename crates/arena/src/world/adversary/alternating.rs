use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require};

use super::{Adversary, Scene, Strategy};

/// θ − shift, θ + shift, … in phases of length 1, growth, growth², ….
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Alternating {
    shift: Vec<f64>,
    growth: f64,
}

impl Default for Alternating {
    fn default() -> Self {
        Self { shift: Vec::new(), growth: 1.6 }
    }
}

impl Kind for Alternating {
    const NAME: &'static str = "alternating";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "θ − shift, θ + shift, … in phases that grow geometrically from one round";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::required("shift", "a vector as long as theta"),
        Parameter::optional("growth", "the ratio of each phase's length to the last"),
    ];

    fn check(&self) -> Result<()> {
        require("growth", self.growth, self.growth >= 1.0, "at least 1")
    }
}

impl Alternating {
    /// θ − shift and θ + shift.
    fn phases(&self, scene: Scene) -> [Vec<f64>; 2] {
        let entries = || scene.theta.iter().zip(&self.shift);
        [-1.0, 1.0].map(|side| entries().map(|(entry, shift)| entry + side * shift).collect())
    }
}

impl Adversary for Alternating {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        scene.require_like_theta("shift", &self.shift)?;
        Ok(self.phases(scene).into())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        super::by_turns(1.0, self.growth, self.phases(scene))
    }
}
