use serde::{Deserialize, Serialize};
use triworld::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Wave {
    period: f64,
}

impl Kind for Wave {
    const NAME: &str = "wave";
    const SUMMARY: &str = "θ_t = θ · (1 + 2 cos(2πt/period))/3";
    const PARAMETERS: &[Parameter] = &[Parameter::required("period", "in rounds")];

    fn check(&self) -> Result<()> {
        require_positive("period", self.period)
    }
}

impl Adversary for Wave {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(scene.both_signs())
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |mut turn| {
            let angle = std::f64::consts::TAU * turn.round as f64 / self.period;
            turn.set(scene.scaled((1.0 + 2.0 * libm::cos(angle)) / 3.0));
            turn.round // θ_t stands for this round only
        })
    }
}
