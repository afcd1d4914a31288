use serde::{Deserialize, Serialize};
use triworld_core::Result;
use triworld_core::catalogue::{Kind, Parameter, require};

use super::{Adversary, Scene, Strategy};

/// Plays whichever of θ and −θ would have hurt the learner's recent arms more than the average arm.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Adaptive {
    memory: f64,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self { memory: 100.0 }
    }
}

impl Kind for Adaptive {
    const NAME: &'static str = "adaptive";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "θ or −θ, whichever is worse for the arms played lately";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::optional("memory", "a play's weight fades by 1/memory a round")];

    fn check(&self) -> Result<()> {
        require("memory", self.memory, self.memory >= 1.0, "at least 1")
    }
}

impl Adversary for Adaptive {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(scene.both_signs())
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        let sign = scene.objective.sign();
        let mean_of = |losses: &[f64]| losses.iter().sum::<f64>() / losses.len() as f64;
        // Where the arms change, a loss counts from the average of its own round.
        let mut losses: Vec<f64> = match scene.arms.changing() {
            None => scene.arms.means(scene.theta).map(|mean| sign * mean).collect(),
            Some(layout) => vec![0.0; layout.count()],
        };
        let average = mean_of(&losses);
        let mut recent = average;
        Box::new(move |mut turn| {
            if let Some(arm) = turn.last_arm {
                if let Some(arms) = turn.last_arms {
                    losses
                        .iter_mut()
                        .zip(arms.means(scene.theta))
                        .for_each(|(loss, mean)| *loss = sign * mean);
                    losses[arm] -= mean_of(&losses);
                }
                recent += (losses[arm] - recent) / self.memory;
            }
            turn.set(scene.scaled(if recent >= average { 1.0 } else { -1.0 }));
            turn.round
        })
    }
}
