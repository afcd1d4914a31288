use serde::{Deserialize, Serialize};

/// The three worlds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WorldKind {
    /// θ is fixed.
    Stochastic,
    /// θ is fixed and an attacker changes the feedback.
    Corrupted,
    /// An adversary sets θ_t.
    Adversarial,
}

impl WorldKind {
    /// In the order of the tables.
    pub const ALL: [Self; 3] = [Self::Stochastic, Self::Corrupted, Self::Adversarial];

    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stochastic => "stochastic",
            Self::Corrupted => "corrupted",
            Self::Adversarial => "adversarial",
        }
    }
}

/// What an environment's definition implies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Facts {
    /// The rank of the arms, d.
    pub dimension: usize,
    /// Δ_min under θ: 0 if different arms tie for best, `None` if all arms are one, or any are redrawn.
    pub gap: Option<f64>,
    /// The largest ‖θ_t‖.
    pub theta_norm: f64,
    /// The largest size that an observed loss can have; `None` if there is no limit.
    pub largest_loss: Option<f64>,
    /// Whether the corruption is linear in the arm; `None` if there is none, or it is not known.
    pub linear_corruption: Option<bool>,
    /// Whether the noise is not sub-Gaussian.
    #[serde(default)]
    pub heavy_tails: bool,
    /// Whether an `offset` is added to the means, so that they may not be linear in the arm.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_offset: bool,
}

impl Facts {
    /// A mean or a loss may pass a limit by this much: arms and θ are often saved in single precision.
    pub const ROUNDING: f64 = 1e-6;
    /// A smaller difference of two means comes from rounding in ⟨x, θ⟩, and counts as a tie.
    pub(crate) const TIE: f64 = 1e-12;

    /// Whether a loss can lie outside [−1, 1] by more than rounding.
    pub fn leaves_unit_range(&self) -> bool {
        self.largest_loss.is_none_or(|loss| loss > 1.0 + Self::ROUNDING)
    }
}
