use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triworld_core::catalogue::Configured;
use triworld_core::{Arms, Result};

/// What an attacker would like to add to each arm's loss. The arena keeps the budget.
pub trait Attack: Send + Sync {
    /// Writes c(x) for each arm, given the arms' current means.
    fn shifts(&self, means: &[f64], shifts: &mut [f64]);

    /// Refuses arms that its parameters do not fit.
    fn suits(&self, _arms: &Arms) -> Result<()> {
        Ok(())
    }

    /// Whether c(x) is linear in the arm at these means, as most proofs need. By default that is
    /// worked out from [`Attack::shifts`].
    fn is_linear(&self, arms: &Arms, means: &[f64]) -> bool {
        let mut shifts = vec![0.0; means.len()];
        self.shifts(means, &mut shifts);
        arms.is_linear(&shifts)
    }

    /// A copy of the attack that reads its parameters as rewards, if that makes a difference. Means and shifts are always losses.
    fn in_rewards(&self) -> Option<Arc<dyn Attack>> {
        None
    }

    /// The attacker, where a file names none.
    fn usual_attacker(&self) -> Attacker {
        Attacker::Strong
    }
}

super::catalogued!(Attack);

/// An attack, made in every round whose price fits in what is left of the budget.
#[non_exhaustive]
pub struct Corruption {
    /// What is added.
    pub attack: Configured<dyn Attack>,
    /// C, or its factor if it grows with T; infinite if only `rounds` limits the attack.
    pub budget: f64,
    /// The power of T with which C grows.
    pub budget_power: f64,
    /// How many rounds the attack lasts at most.
    pub rounds: Option<u64>,
    /// The fraction of the horizon that passes before the first attack.
    pub start: f64,
    /// What a round costs.
    pub attacker: Attacker,
}

impl Corruption {
    /// C at this horizon.
    pub fn budget_at(&self, horizon: u64) -> f64 {
        self.budget * libm::pow(horizon as f64, self.budget_power)
    }

    /// Whether its terms allow any attack.
    pub(crate) fn can_act(&self) -> bool {
        can_act(self.budget, self.rounds, self.start)
    }
}

pub fn can_act(budget: f64, rounds: Option<u64>, start: f64) -> bool {
    budget > 0.0 && rounds != Some(0) && start < 1.0
}

/// Whether the attacker sees the arm before it acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Attacker {
    /// Commits before the draw and pays max_x |c(x)|: the paper's setting.
    Weak,
    /// Sees the arm first and pays |c(x_t)|.
    Strong,
}

impl Attacker {
    /// As an experiment file writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Strong => "strong",
        }
    }
}
