use serde::{Deserialize, Serialize};
use toml::Table;
use triworld_core::{Guarantees, Proviso};

use super::KindDescription;
use crate::spec::{Contender, Purpose, RepetitionRule};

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
    /// Further conditions on those guarantees.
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
    /// [`Contender::environments`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub environments: Option<Vec<String>>,
    /// Its section's `tune`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tune: Option<Table>,
    /// [`Contender::tuned`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tuned: bool,
    /// Whether it has code in another language, which a manifest does not hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_foreign: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) repetitions: Vec<RepetitionRule>,
}

fn shown() -> bool {
    true
}

impl AlgorithmDescription {
    pub(super) fn of(contender: &Contender) -> Self {
        Self {
            name: contender.name.clone(),
            fingerprint: contender.hash(Purpose::Storage).hex(),
            algorithm: KindDescription::of(&contender.algorithm),
            sweep: contender.sweep.clone(),
            guarantees: contender.algorithm.value.guarantees(),
            provisos: contender.algorithm.value.provisos(),
            estimates: contender.estimates,
            takes_changing_arms: contender.algorithm.value.takes_changing_arms(),
            figure: contender.figure,
            environments: contender.environments.clone(),
            tune: contender.tune.clone(),
            tuned: contender.tuned,
            is_foreign: contender.is_foreign(),
            repetitions: contender.repetitions.clone(),
        }
    }

    /// `"tuned"`; or else `"theory"` or `"practical"`, for an algorithm that offers the choice.
    pub fn constants(&self) -> Option<&str> {
        if self.tuned {
            Some("tuned")
        } else {
            self.algorithm.parameters.get("constants")?.as_str()
        }
    }

    /// Its name without the swept values.
    #[doc(hidden)]
    pub fn section_name(&self) -> &str {
        super::unswept_name(&self.name, &self.sweep)
    }

    /// The name of its tuned copy, before any swept values, where a file has both.
    pub(crate) fn name_of_copy(&self) -> String {
        format!("{} tuned", self.section_name())
    }

    /// The name of the section that it is a tuned copy of, if it has the name of such a copy.
    #[doc(hidden)]
    pub fn name_of_original(&self) -> Option<&str> {
        self.section_name().strip_suffix(" tuned").filter(|_| self.tuned)
    }

    /// Whether it is the tuned copy of `other`.
    pub fn is_tuned_from(&self, other: &Self) -> bool {
        self.tuned && self.sweep == other.sweep && self.section_name() == other.name_of_copy()
    }
}
