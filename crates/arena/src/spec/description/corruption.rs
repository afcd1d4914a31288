use serde::{Deserialize, Deserializer, Serialize};

use super::KindDescription;
use crate::world::{Attacker, Corruption, can_act};

/// An attack and its terms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CorruptionDescription {
    /// The attack.
    pub attack: KindDescription,
    /// [`Corruption::budget`].
    #[serde(deserialize_with = "null_as_infinite")]
    pub budget: f64,
    /// The power of T with which C grows.
    #[serde(default)]
    pub budget_power: f64,
    /// How many rounds the attack lasts at most.
    pub rounds: Option<u64>,
    /// The fraction of the horizon before the first attack.
    pub start: f64,
    /// Whether the attacker sees the arm.
    pub attacker: Attacker,
}

/// JSON writes an infinite number as null.
fn null_as_infinite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY))
}

impl CorruptionDescription {
    pub(super) fn of(corruption: &Corruption) -> Self {
        let Corruption { budget, budget_power, rounds, start, attacker, .. } = *corruption;
        Self {
            attack: KindDescription::of(&corruption.attack),
            budget,
            budget_power,
            rounds,
            start,
            attacker,
        }
    }

    /// Whether its terms allow any attack.
    pub fn can_act(&self) -> bool {
        can_act(self.budget, self.rounds, self.start)
    }
}
