//! A metric whose final value takes the place of regret as the result of a run.

use serde::{Deserialize, Serialize};
use toml::Value;

use super::{Measure, Metric};
use crate::input::{Node, Result};

/// What an environment's `measure` names, unless that is a regret.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MeasuredMetric {
    /// 1 if the arm that is named is not a best one.
    Error,
    /// The gap of the arm that is named.
    SimpleRegret,
    /// The round in which the policy stopped, or T if it did not.
    StoppingTime,
    /// A standard metric, or one that the user's code records.
    Named {
        /// The metric's name.
        name: String,
        /// Otherwise a lower value is better.
        higher_is_better: bool,
    },
}

impl MeasuredMetric {
    const OF_IDENTIFICATION: [Self; 3] = [Self::Error, Self::SimpleRegret, Self::StoppingTime];
    /// The metric that is 1 once a policy has stopped.
    pub const STOPPED: &'static str = "stopped";

    /// Reads the key `measure`.
    pub(crate) fn read(node: &Node) -> Result<(Measure, Option<Self>)> {
        if node.value.is_table() {
            node.table(&["metric", "better"])?;
            let name = node.require("metric", "metric = \"arm_changes\"")?.one_line()?;
            let better =
                node.optional("better", |node| node.choice("direction", &["lower", "higher"]))?;
            let is_higher =
                matches!(Metric::named(&name), Some(Metric::Reward | Metric::BestArmShare));
            let higher_is_better = better.map_or(is_higher, |better| better == "higher");
            return Ok((Measure::Static, Some(Self::Named { name, higher_is_better })));
        }
        let names =
            [&Measure::ALL.map(Measure::name)[..], &["error", "simple-regret", "stopping-time"]]
                .concat();
        let chosen = node.choice("measure", &names).map_err(|mut error| {
            error.message += ", or a metric as in `{ metric = \"arm_changes\" }`";
            error
        })?;
        let regret = Measure::ALL.into_iter().find(|measure| measure.name() == chosen);
        Ok((
            regret.unwrap_or_default(),
            Self::OF_IDENTIFICATION.into_iter().find(|metric| metric.name() == chosen),
        ))
    }

    /// The reverse of [`Self::read`].
    pub(crate) fn written(&self) -> Value {
        let (name, better) = (self.name(), if self.sign() < 0.0 { "higher" } else { "lower" });
        if self.is_identification() {
            name.into()
        } else {
            toml::toml! { metric = name better = better }.into()
        }
    }

    /// As an experiment file names it.
    pub fn name(&self) -> &str {
        match self {
            Self::Error => "error",
            Self::SimpleRegret => "simple-regret",
            Self::StoppingTime => "stopping-time",
            Self::Named { name, .. } => name,
        }
    }

    /// The name under which a record has its values.
    pub fn key(&self) -> &str {
        match self {
            Self::Error => Metric::Error.name(),
            Self::SimpleRegret => Metric::SimpleRegret.name(),
            Self::StoppingTime => Metric::StoppingTime.name(),
            Self::Named { name, .. } => name,
        }
    }

    /// The factor after which a lower value is better.
    pub fn sign(&self) -> f64 {
        if matches!(self, Self::Named { higher_is_better: true, .. }) { -1.0 } else { 1.0 }
    }

    /// Whether policies are asked to name an arm, and may stop.
    pub fn is_identification(&self) -> bool {
        !matches!(self, Self::Named { .. })
    }

    /// The standard metrics that runs must have for it. Where θ may move, the best arm depends on the stop.
    pub(crate) fn needs(&self, theta_may_move: bool) -> Vec<Metric> {
        let of_naming = [Metric::Error, Metric::SimpleRegret];
        match self {
            Self::Named { name, .. } => Vec::from_iter(Metric::named(name)),
            Self::Error | Self::SimpleRegret if !theta_may_move => of_naming.into(),
            _ => [of_naming, [Metric::StoppingTime, Metric::Stopped]].concat(),
        }
    }
}
