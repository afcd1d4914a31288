use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require};

use super::{Adversary, Scene, Strategy};

/// θ until round ⌊at · T⌋, then −θ.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Switch {
    at: f64,
}

impl Default for Switch {
    fn default() -> Self {
        Self { at: 0.25 }
    }
}

impl Kind for Switch {
    const NAME: &'static str = "switch";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ until round ⌊at · T⌋, then −θ";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::optional("at", "the fraction of the horizon before the switch")];

    fn check(&self) -> Result<()> {
        require("at", self.at, (0.0..=1.0).contains(&self.at), "a fraction from 0 to 1")
    }
}

impl Adversary for Switch {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(scene.both_signs())
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        // The nudge makes 0.29 · 100 come to 29, as it does in decimal.
        let last_before = (self.at * scene.horizon as f64 * (1.0 + 1e-15)) as u64;
        Box::new(move |mut turn| {
            let (sign, until) =
                if turn.round <= last_before { (1.0, last_before) } else { (-1.0, scene.horizon) };
            turn.set(scene.scaled(sign));
            until
        })
    }
}
