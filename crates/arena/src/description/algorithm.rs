use serde::{Deserialize, Serialize};
use toml::Table;
use triworld_core::{Guarantees, Proviso};

use super::KindDescription;
use crate::Contender;
use crate::identity::Identity;

/// One algorithm.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlgorithmDescription {
    /// Its name in tables.
    pub name: String,
    /// A hash of all that decides its runs.
    pub fingerprint: String,
    /// Its kind and parameters.
    #[serde(flatten)]
    pub algorithm: KindDescription,
    /// The swept values.
    pub sweep: Table,
    /// What is proved about it.
    pub guarantees: Guarantees,
    /// The small print of that.
    #[serde(default)]
    pub provisos: Vec<Proviso>,
    /// Whether its policy estimates its own regret.
    #[serde(default)]
    pub estimates: bool,
    /// Whether it can play where the arms change.
    #[serde(default)]
    pub takes_changing_arms: bool,
    /// Whether figures show it.
    #[serde(default = "shown")]
    pub figure: bool,
}

fn shown() -> bool {
    true
}

impl AlgorithmDescription {
    pub(super) fn of(contender: &Contender) -> Self {
        Self {
            name: contender.name.clone(),
            fingerprint: Identity::of_contender(contender).revised(&contender.algorithm).hex(),
            algorithm: KindDescription::of(&contender.algorithm),
            sweep: contender.sweep.clone(),
            guarantees: contender.algorithm.value.guarantees(),
            provisos: contender.algorithm.value.provisos(),
            estimates: contender.estimates,
            takes_changing_arms: contender.algorithm.value.takes_changing_arms(),
            figure: contender.figure,
        }
    }

    /// `"theory"` or `"practical"`, for an algorithm that offers the choice.
    pub fn constants(&self) -> Option<&str> {
        self.algorithm.parameters.get("constants")?.as_str()
    }
}
