use serde::{Deserialize, Serialize};

/// Whether an environment's numbers are losses or rewards. Policies and attacks always see losses,
/// and a reward is the negative of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    /// Lower is better.
    #[default]
    Loss,
    /// Higher is better.
    Reward,
}

impl Objective {
    /// As an experiment file writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Loss => "loss",
            Self::Reward => "reward",
        }
    }

    /// The factor that turns its numbers into losses, and back.
    #[inline(always)]
    pub fn sign(self) -> f64 {
        if self == Self::Loss { 1.0 } else { -1.0 }
    }

    /// Converts numbers of this objective to losses. The same call converts them back.
    pub(crate) fn signed(self, numbers: &[f64]) -> Vec<f64> {
        numbers.iter().map(|number| self.sign() * number).collect()
    }

    /// The ends of a range of its numbers, as losses.
    pub(crate) fn as_losses(self, (low, high): (f64, f64)) -> (f64, f64) {
        if self == Self::Loss { (low, high) } else { (-high, -low) }
    }
}
