use serde::{Deserialize, Serialize};

use triworld_core::Arms;

use super::Facts;
use crate::input::{Node, Result};

/// A standard metric. docs/guide/metrics.md defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    EstimationError,
    BestArmShare,
    ArmChanges,
    Reward,
    // Only a measure of identification adds these four.
    Error,
    SimpleRegret,
    StoppingTime,
    Stopped,
}

impl Metric {
    const ALL: [Self; 4] =
        [Self::EstimationError, Self::BestArmShare, Self::ArmChanges, Self::Reward];

    pub fn name(self) -> &'static str {
        match self {
            Self::EstimationError => "estimation_error",
            Self::BestArmShare => "best_arm_share",
            Self::ArmChanges => "arm_changes",
            Self::Reward => "reward",
            Self::Error => "error",
            Self::SimpleRegret => "simple_regret",
            Self::StoppingTime => "stopping_time",
            Self::Stopped => super::MeasuredMetric::STOPPED,
        }
    }

    /// The one of this name that the key `metrics` accepts.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| metric.name() == name)
    }

    pub fn is_of_identification(self) -> bool {
        !Self::ALL.contains(&self)
    }

    /// Whether format 3 computed it wrongly here, so that its stored runs must not be reused.
    pub fn was_wrong_in(self, arms: &Arms, facts: &Facts) -> bool {
        self == Self::BestArmShare && facts.gap == Some(0.0)
            || self == Self::EstimationError && arms.dimension() < arms.features()
    }

    /// The metrics that the list at `node` names, in ascending order. The list may be empty.
    pub fn read_list(node: &Node) -> Result<Vec<Self>> {
        if node.value.as_array().is_some_and(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let items = node.items("a list such as [\"estimation_error\", \"reward\"]")?;
        let metrics = items.iter().map(|item| item.choice_of("metric", &Self::ALL, Self::name));
        let metrics = metrics.collect::<Result<std::collections::BTreeSet<_>>>()?;
        Ok(metrics.into_iter().collect())
    }
}
