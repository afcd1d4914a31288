//! How ⟨x, θ⟩ becomes the mean of the arm x.

use serde::{Deserialize, Serialize};
use triworld_core::Arms;
use triworld_core::kernels::Lanes;

use super::{Assumption, Offset};
use crate::input::{Node, Result, StableHash};

/// The keys that promise certain means.
const SETTING_THE_MEANS: [(&str, &str, &str); 3] = [
    ("contexts", "label", "the labels decide the rewards"),
    ("theta", "gap", "`gap` sets the two best means"),
    ("theta", "fit", "`fit` sets the means by least squares"),
];

/// A field has the name and the form of its key, so manifests and written files get it from serde.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MeanFunction {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<Offset>,
    #[serde(skip_serializing_if = "Link::is_identity")]
    pub link: Link,
}

/// The function that is applied to ⟨x, θ⟩ plus the offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Link {
    #[default]
    Identity,
    Logistic,
}

impl Link {
    fn is_identity(&self) -> bool {
        *self == Self::Identity
    }

    fn name(self) -> &'static str {
        match self {
            Self::Identity => "identity",
            Self::Logistic => "logistic",
        }
    }
}

impl MeanFunction {
    pub const KEYS: [&str; 2] = ["offset", "link"];

    pub fn read(section: &Node) -> Result<Self> {
        let link =
            |node: Node| node.choice_of("link", &[Link::Identity, Link::Logistic], Link::name);
        let link = section.optional("link", link)?.unwrap_or_default();
        for (table, key, reason) in SETTING_THE_MEANS.into_iter().filter(|_| !link.is_identity()) {
            if let Some(node) = section.get(table).and_then(|table| table.get(key)) {
                return Err(node.error(format!("{reason}, and the link would change them; remove `link`, or give theta in another way")));
            }
        }
        Ok(Self { offset: section.optional("offset", |node| Offset::read(&node))?.flatten(), link })
    }

    /// A key at its default must add nothing to `hash`.
    pub fn hash(&self, hash: StableHash) -> StableHash {
        let Self { offset, link } = self;
        let hash = if link.is_identity() { hash } else { hash.text("link").text(link.name()) };
        offset.iter().fold(hash, |hash, offset| offset.hash(hash))
    }

    /// Whether the mean is ⟨x, θ⟩ itself.
    pub fn linearity(&self) -> Assumption {
        match self {
            Self { offset: None, link: Link::Identity } => Ok(()),
            Self { link: Link::Logistic, .. } => {
                Err("the logistic link can make the means other than linear")
            }
            _ => Err("an offset can make the means other than linear"),
        }
    }

    /// Whether the mean is ⟨x, θ⟩ plus a constant, so that an arm's total follows from Σ θ_t.
    pub fn is_affine(&self) -> bool {
        self.link.is_identity()
    }

    /// The range of all means, if the link has one.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        (self.link == Link::Logistic).then_some((0.0, 1.0))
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
        match self.link {
            Link::Identity => product + offset,
            Link::Logistic => (product + offset).logistic(),
        }
    }

    /// The lowest and the highest mean, given those of ⟨x, θ⟩.
    pub fn range(&self, (low, high): (f64, f64)) -> (f64, f64) {
        let (below, above) = self.offset.as_ref().map_or((0.0, 0.0), Offset::range);
        self.mean(Lanes([low, high]), Lanes([below, above])).0.into()
    }
}
