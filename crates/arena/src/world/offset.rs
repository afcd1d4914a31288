use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};
use triworld_core::linalg::{greatest, least};
use triworld_core::{Arms, Stream};

use crate::input::{Node, Result, StableHash};

/// A term that is added to the means, and that no algorithm is shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Offset {
    Constant(f64),
    PerArm(Vec<f64>),
    /// Uniform on [−scale, scale], for each arm and repetition.
    Random {
        scale: f64,
    },
}

impl Offset {
    /// `None` if it adds nothing, so that such a key changes no stream.
    pub fn read(node: &Node) -> Result<Option<Self>> {
        let offset = if node.value.is_table() {
            node.table(&["scale"])?;
            let scale = node.require("scale", "scale = 0.1")?;
            Self::Random {
                scale: scale.number_where(|scale| scale >= 0.0, "a number, at least 0")?,
            }
        } else if node.value.is_array() {
            Self::PerArm(node.numbers()?)
        } else {
            let expected = "a number, a list with one number for each arm, or { scale = 0.1 }";
            Self::Constant(node.number_where(|_| true, expected)?)
        };
        Ok(Some(offset).filter(|offset| offset.range() != (0.0, 0.0)))
    }

    /// Refuses a list that does not fit `arms`.
    pub fn check(&self, arms: &Arms, node: &Node) -> Result<()> {
        match self {
            Self::PerArm(_) if !arms.keep_their_identity() => Err(node.error(
                "every round has new arms, so a list cannot name them; use `offset = { scale = 0.1 }`",
            )),
            Self::PerArm(offsets) if offsets.len() != arms.count() => Err(node.error(format!(
                "`offset` has {} numbers but there are {} arms; give one for each",
                offsets.len(),
                arms.count()
            ))),
            _ => Ok(()),
        }
    }

    pub fn hash(&self, hash: StableHash) -> StableHash {
        match self {
            Self::Constant(offset) => hash.text("offset").numbers(&[*offset]),
            Self::PerArm(offsets) => hash.text("offsets").numbers(offsets),
            Self::Random { scale } => hash.text("random offsets").numbers(&[*scale]),
        }
    }

    /// The lowest and the highest offset that an arm can have.
    pub fn range(&self) -> (f64, f64) {
        match self {
            Self::Constant(offset) => (*offset, *offset),
            Self::PerArm(all) => (least(all.iter().copied()), greatest(all.iter().copied())),
            Self::Random { scale } => (-scale, *scale),
        }
    }

    /// The number from which the random offsets of a repetition follow.
    pub fn key(seed: u64, repetition: u32) -> u64 {
        StableHash::new("offset").count(seed).count(repetition.into()).stream().random()
    }

    /// The offset of the arm at index `arm`. A random offset is a function of `key` and of the arm's
    /// `features`, so an arm that comes again in a later round has the same offset.
    pub fn of(&self, key: u64, arm: usize, features: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Constant(offset) => *offset,
            Self::PerArm(offsets) => offsets.get(arm).copied().unwrap_or(0.0),
            Self::Random { scale } => {
                let mix = |state: u64, feature: f64| {
                    Stream::seed_from_u64(state ^ (feature + 0.0).to_bits()).random()
                };
                scale * (2.0 * Stream::seed_from_u64(features.fold(key, mix)).random::<f64>() - 1.0)
            }
        }
    }
}
