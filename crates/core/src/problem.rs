use crate::catalogue::{require, require_bound};
use crate::{Arms, Result};

/// All that a policy is told before the first round. It says nothing of θ or of the world.
#[derive(Clone, Debug)]
pub struct Problem {
    arms: Arms,
    horizon: u64,
    loss_range: (f64, f64),
    noise_bound: f64,
}

impl Problem {
    /// A problem with losses in [−1, 1] and a noise bound of 1.
    pub fn new(arms: Arms, horizon: u64) -> Result<Self> {
        require("horizon", horizon as f64, horizon >= 1, "at least 1")?;
        Ok(Self { arms, horizon, loss_range: (-1.0, 1.0), noise_bound: 1.0 })
    }

    /// Sets the range in which losses are meant to lie.
    pub fn with_loss_range(self, low: f64, high: f64) -> Result<Self> {
        require("loss_range", high - low, low < high, "an interval of positive length")?;
        Ok(Self { loss_range: (low, high), ..self })
    }

    /// Sets R, where the noise is R-sub-Gaussian.
    pub fn with_noise_bound(self, noise_bound: f64) -> Result<Self> {
        require_bound("noise_bound", noise_bound)?;
        Ok(Self { noise_bound, ..self })
    }

    /// The arms, D; or their sizes, if they [change](Arms::changing).
    pub fn arms(&self) -> &Arms {
        &self.arms
    }

    /// The number of rounds, T.
    pub fn horizon(&self) -> u64 {
        self.horizon
    }

    /// The nominal range of the losses. Noise or corruption can leave it; nothing is clipped.
    pub fn loss_range(&self) -> (f64, f64) {
        self.loss_range
    }

    /// R, where the noise is R-sub-Gaussian.
    pub fn noise_bound(&self) -> f64 {
        self.noise_bound
    }
}
