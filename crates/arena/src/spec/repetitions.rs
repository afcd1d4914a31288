//! An algorithm's own numbers of repetitions.

use serde::{Deserialize, Serialize};

/// Gives one algorithm `count` repetitions in some cells, in place of the environment's number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RepetitionRule {
    pub count: u32,
    /// The names of the environments that it applies to, unless it applies to all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub environments: Option<Vec<String>>,
    /// The longest horizon that it applies to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub up_to: Option<u64>,
}

impl RepetitionRule {
    pub fn covers(&self, environment: &str) -> bool {
        self.environments.as_ref().is_none_or(|names| names.iter().any(|name| name == environment))
    }

    /// The count of the last of `rules` that applies to this cell, if any does.
    pub fn count_in(rules: &[Self], environment: &str, horizon: u64) -> Option<u32> {
        let applies = |rule: &&Self| {
            rule.covers(environment) && rule.up_to.is_none_or(|most| horizon <= most)
        };
        rules.iter().rfind(applies).map(|rule| rule.count)
    }
}
