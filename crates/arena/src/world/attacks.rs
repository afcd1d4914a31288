//! The built-in attacks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triworld_core::catalogue::{Catalogue, Kind, Parameter, require, require_bound};
use triworld_core::linalg::greatest;
use triworld_core::{Arms, Error, Result};

use super::{Attack, Attacker};

const ARM: Parameter =
    Parameter::optional("arm", "the target, counted from 0; by default the worst arm");
const LOSS: Parameter = Parameter::optional("loss", "the mean loss that they are given");
const REWARD: Parameter =
    Parameter::optional("reward", "the same as a reward, which is the negative of a loss");

/// The built-in attacks.
pub fn attacks() -> Catalogue<dyn Attack> {
    Catalogue::default()
        .with::<Flip>()
        .with::<Target>()
        .with::<Nudge>()
        .with::<Demote>()
        .with::<Shift>()
}

#[derive(Default, Serialize, Deserialize)]
struct Flip {}

impl Kind for Flip {
    const NAME: &'static str = "flip";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "negates the mean";
}

impl Attack for Flip {
    fn shifts(&self, means: &[f64], shifts: &mut [f64]) {
        shifts.iter_mut().zip(means).for_each(|(shift, mean)| *shift = -2.0 * mean);
    }

    fn is_linear(&self, _arms: &Arms, _means: &[f64]) -> bool {
        true
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Shift {
    by: f64,
}

impl Kind for Shift {
    const NAME: &'static str = "shift";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "adds one number to every arm: the paper's c_t; weak by default";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::required("by", "the number that is added")];

    fn check(&self) -> Result<()> {
        require_size("by", self.by)
    }
}

impl Attack for Shift {
    fn shifts(&self, _means: &[f64], shifts: &mut [f64]) {
        shifts.fill(self.by);
    }

    fn in_rewards(&self) -> Option<Arc<dyn Attack>> {
        Some(Arc::new(Self { by: -self.by }))
    }

    /// Seeing the arm would change nothing.
    fn usual_attacker(&self) -> Attacker {
        Attacker::Weak
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Target {
    arm: Option<u32>,
    loss: f64,
    reward: Option<f64>,
}

impl Default for Target {
    fn default() -> Self {
        Self { arm: None, loss: 1.0, reward: None }
    }
}

impl Kind for Target {
    const NAME: &'static str = "target";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "makes every arm but a target look worst";
    const PARAMETERS: &'static [Parameter] = &[ARM, LOSS, REWARD];

    fn check(&self) -> Result<()> {
        require_level(self.loss, self.reward)
    }
}

impl Attack for Target {
    fn shifts(&self, means: &[f64], shifts: &mut [f64]) {
        raise_all_but(target(self.arm, means), level(self.loss, self.reward), means, shifts);
    }

    fn suits(&self, arms: &Arms) -> Result<()> {
        require_arm(self.arm, arms)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Nudge {
    arm: Option<u32>,
    margin: f64,
}

impl Default for Nudge {
    fn default() -> Self {
        Self { arm: None, margin: 0.01 }
    }
}

impl Kind for Nudge {
    const NAME: &'static str = "nudge";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "makes every better arm look just worse than a target";
    const PARAMETERS: &'static [Parameter] =
        &[ARM, Parameter::optional("margin", "how much worse than the target they look")];

    fn check(&self) -> Result<()> {
        require_bound("margin", self.margin)
    }
}

impl Attack for Nudge {
    fn shifts(&self, means: &[f64], shifts: &mut [f64]) {
        let target = target(self.arm, means);
        raise_all_but(target, means[target] + self.margin, means, shifts);
    }

    fn suits(&self, arms: &Arms) -> Result<()> {
        require_arm(self.arm, arms)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Demote {
    count: u32,
    loss: f64,
    reward: Option<f64>,
}

impl Default for Demote {
    fn default() -> Self {
        Self { count: 1, loss: 1.0, reward: None }
    }
}

impl Kind for Demote {
    const NAME: &'static str = "demote";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "makes the best arms look worst";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("count", "how many arms; any tied with the last are included"),
        LOSS,
        REWARD,
    ];

    fn check(&self) -> Result<()> {
        require("count", self.count.into(), self.count >= 1, "at least 1")?;
        require_level(self.loss, self.reward)
    }
}

impl Attack for Demote {
    fn shifts(&self, means: &[f64], shifts: &mut [f64]) {
        shifts.copy_from_slice(means);
        let last = *shifts.select_nth_unstable_by(self.count as usize - 1, f64::total_cmp).1;
        for (shift, &mean) in shifts.iter_mut().zip(means) {
            *shift =
                if mean <= last { (level(self.loss, self.reward) - mean).max(0.0) } else { 0.0 };
        }
    }

    fn suits(&self, arms: &Arms) -> Result<()> {
        let rule = format!("at most the number of arms, {}", arms.count());
        require("count", self.count.into(), self.count as usize <= arms.count(), &rule)
    }
}

fn target(arm: Option<u32>, means: &[f64]) -> usize {
    let worst = greatest(means.iter().copied());
    arm.map_or_else(
        || means.iter().position(|&mean| mean == worst).unwrap_or(0),
        |arm| arm as usize,
    )
}

fn raise_all_but(target: usize, level: f64, means: &[f64], shifts: &mut [f64]) {
    shifts.iter_mut().zip(means).for_each(|(shift, mean)| *shift = (level - mean).max(0.0));
    shifts[target] = 0.0;
}

fn require_arm(arm: Option<u32>, arms: &Arms) -> Result<()> {
    if arm.is_some() && !arms.keep_their_identity() {
        return Err(Error::parameter(
            "arm",
            "`arm` names one arm, but every round has new ones; remove it, and each round's worst is the target",
        ));
    }
    let (arm, last) = (arm.unwrap_or(0), arms.count() - 1);
    require("arm", arm.into(), arm as usize <= last, &format!("an arm, from 0 to {last}"))
}

fn require_size(name: &str, value: f64) -> Result<()> {
    require(name, value, value.abs() <= 1e6, "from -1e6 to 1e6")
}

fn level(loss: f64, reward: Option<f64>) -> f64 {
    reward.map_or(loss, |reward| -reward)
}

fn require_level(loss: f64, reward: Option<f64>) -> Result<()> {
    if reward.is_some() && loss != 1.0 {
        return Err(Error::parameter("reward", "give `loss` or `reward`, not both"));
    }
    require_size("loss", loss).and(require_size("reward", reward.unwrap_or(0.0)))
}
