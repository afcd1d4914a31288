use std::ops::{Div, Mul};

use serde::{Deserialize, Serialize};

use super::short;
use crate::kernels::Lanes;

/// A factor on one of a paper's constants, from 10⁻⁶ to 10⁶. The default is 1.
///
/// With `#[serde(skip_serializing_if = "Multiplier::is_one")]`, a kind can gain one and keep its
/// streams and its recorded runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Multiplier(f64);

impl Multiplier {
    /// Whether it leaves the constant as it is.
    pub fn is_one(&self) -> bool {
        self.0 == 1.0
    }

    pub(crate) fn is_at_least(self, factor: f64) -> bool {
        self.0 >= factor
    }
}

impl Default for Multiplier {
    fn default() -> Self {
        Self(1.0)
    }
}

impl TryFrom<f64> for Multiplier {
    type Error = String;

    fn try_from(factor: f64) -> Result<Self, String> {
        match (1e-6..=1e6).contains(&factor) {
            true => Ok(Self(factor)),
            false => Err(format!("it is {}, but it must be from 1e-6 to 1e6", short(factor))),
        }
    }
}

impl<const N: usize> From<Multiplier> for Lanes<N> {
    #[inline(always)]
    fn from(multiplier: Multiplier) -> Self {
        Self::splat(multiplier.0)
    }
}

impl Mul<Multiplier> for f64 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, multiplier: Multiplier) -> Self {
        self * multiplier.0
    }
}

impl Div<Multiplier> for f64 {
    type Output = Self;

    #[inline(always)]
    fn div(self, multiplier: Multiplier) -> Self {
        self / multiplier.0
    }
}
