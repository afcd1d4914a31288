use serde::{Deserialize, Serialize};
use triworld_core::catalogue::{Kind, Parameter, require, require_bound};
use triworld_core::linalg::least_squares;
use triworld_core::{Error, Result, fail};

use super::{Adversary, Scene, Strategy};

/// scale · θ and its negative by turns, in phases of length first · T, first · T · growth, ….
/// `level` is added to every arm's mean. So is `jump`, whose sign changes with that of θ.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Seesaw {
    scale: f64,
    first: f64,
    growth: f64,
    // These are left out at 0, so that runs without them keep their stored keys.
    #[serde(skip_serializing_if = "is_zero")]
    level: f64,
    #[serde(skip_serializing_if = "is_zero")]
    jump: f64,
}

fn is_zero(level: &f64) -> bool {
    *level == 0.0
}

impl Default for Seesaw {
    fn default() -> Self {
        Self { scale: 1.0, first: 0.1, growth: 2.0, level: 0.0, jump: 0.0 }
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
        Parameter::optional("level", "a number that is added to every mean; by default 0"),
        Parameter::optional("jump", "the same, but its sign changes in each phase; by default 0"),
    ];

    fn check(&self) -> Result<()> {
        require_bound("scale", self.scale)?;
        require("level", self.level, self.level.abs() <= 1e12, "from -1e12 to 1e12")?;
        require("jump", self.jump, self.jump.abs() <= 1e12, "from -1e12 to 1e12")?;
        require(
            "first",
            self.first,
            0.0 < self.first && self.first <= 1.0,
            "above 0 and at most 1",
        )?;
        require("growth", self.growth, self.growth >= 1.0, "at least 1")
    }
}

impl Seesaw {
    /// θ_t in the phases of odd number, and in those of even number.
    fn phases(&self, scene: Scene) -> Result<[Vec<f64>; 2]> {
        let mut phases: [Vec<f64>; 2] =
            [1.0, -1.0].map(|side| scene.scaled(side * self.scale).collect());
        if self.level == 0.0 && self.jump == 0.0 {
            return Ok(phases);
        }
        for (theta, level) in
            phases.iter_mut().zip([self.level + self.jump, self.level - self.jump])
        {
            let levels = vec![level; scene.arms.count()];
            if scene.arms.changing().is_some() || !scene.arms.is_linear(&levels) {
                let key = if self.level == 0.0 { "jump" } else { "level" };
                let message = format!(
                    "`{key}` needs fixed arms with a constant feature; give them an `intercept`, or remove `{key}`"
                );
                return Err(Error::parameter(key, message));
            }
            let shift = least_squares(scene.arms, &levels)?;
            theta.iter_mut().zip(&shift).for_each(|(entry, shift)| *entry += shift);
        }
        Ok(phases)
    }
}

impl Adversary for Seesaw {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(self.phases(scene)?[..if self.first < 1.0 { 2 } else { 1 }].to_vec())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        let first = (self.first * scene.horizon as f64).round().max(1.0);
        let phases = self.phases(scene).unwrap_or_else(|error| fail(error.to_string()));
        super::by_turns(first, self.growth, phases)
    }
}
