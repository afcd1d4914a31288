//! How ⟨x, θ⟩ becomes the mean of the arm x.

use serde::{Deserialize, Serialize};
use triworld_core::Arms;
use triworld_core::kernels::Lanes;

use super::{Assumption, Offset};
use crate::input::{Node, Result, StableHash};

/// A field has the name and the form of its key, so manifests and written files get it from serde.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MeanFunction {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<Offset>,
}

impl MeanFunction {
    pub const KEYS: [&str; 1] = ["offset"];

    pub fn read(section: &Node) -> Result<Self> {
        Ok(Self { offset: section.get("offset").map_or(Ok(None), |node| Offset::read(&node))? })
    }

    /// A key at its default must add nothing to `hash`.
    pub fn hash(&self, hash: StableHash) -> StableHash {
        let Self { offset } = self;
        offset.iter().fold(hash, |hash, offset| offset.hash(hash))
    }

    /// Whether the mean is ⟨x, θ⟩ itself.
    pub fn linearity(&self) -> Assumption {
        match self {
            Self { offset: None } => Ok(()),
            _ => Err("an offset makes the means other than linear"),
        }
    }

    /// Whether the mean is ⟨x, θ⟩ plus a constant, so that an arm's total follows from Σ θ_t.
    pub fn is_affine(&self) -> bool {
        true
    }

    pub fn is_random(&self) -> bool {
        matches!(self.offset, Some(Offset::Random { .. }))
    }

    /// The offset of each of the fixed `arms`. `key` is [`Offset::key`].
    pub fn offsets(&self, arms: &Arms, key: u64) -> Vec<f64> {
        let of = |arm| {
            self.offset
                .as_ref()
                .map_or(0.0, |offset| offset.of(key, arm, arms.raw(arm).iter().copied()))
        };
        (0..arms.count()).map(of).collect()
    }

    /// The mean, given ⟨x, θ⟩ and the arm's offset.
    #[inline(always)]
    pub fn mean<const N: usize>(&self, product: Lanes<N>, offset: Lanes<N>) -> Lanes<N> {
        product + offset
    }

    /// The lowest and the highest mean, given those of ⟨x, θ⟩.
    pub fn range(&self, (low, high): (f64, f64)) -> (f64, f64) {
        let (below, above) = self.offset.as_ref().map_or((0.0, 0.0), Offset::range);
        self.mean(Lanes([low, high]), Lanes([below, above])).0.into()
    }
}
