use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require_positive};

use super::{Adversary, Scene, Strategy};

/// θ_t moves at a steady speed from θ to another vector, and back if there is time.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Drift {
    to: Option<Vec<f64>>,
    trips: f64,
}

impl Default for Drift {
    fn default() -> Self {
        Self { to: None, trips: 1.0 }
    }
}

impl Kind for Drift {
    const NAME: &'static str = "drift";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ_t moves in a straight line from θ to `to`";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("to", "a vector as long as theta; by default −θ"),
        Parameter::optional("trips", "one-way trips in the horizon: 2 is there and back"),
    ];

    fn check(&self) -> Result<()> {
        require_positive("trips", self.trips)
    }
}

impl Drift {
    fn end(&self, scene: Scene) -> Vec<f64> {
        self.to.clone().unwrap_or_else(|| scene.scaled(-1.0).collect())
    }
}

impl Adversary for Drift {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        let end = self.end(scene);
        scene.require_like_theta("to", &end)?;
        Ok(vec![scene.theta.to_vec(), end])
    }

    fn is_oblivious(&self) -> bool {
        true
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        let (end, speed) = (self.end(scene), self.trips / (scene.horizon - 1).max(1) as f64);
        Box::new(move |mut turn| {
            let travelled = (turn.round - 1) as f64 * speed;
            let share = (travelled - (2 * ((travelled as u64).div_ceil(2))) as f64).abs();
            turn.set(scene.theta.iter().zip(&end).map(|(from, to)| from + share * (to - from)));
            turn.round
        })
    }
}
