//! The settings of an environment that are plain values.
//!
//! A new setting needs a field here, and its use elsewhere. The field has the name and the form of
//! its key, so manifests and written files get it from serde.

use serde::{Deserialize, Serialize};

use super::{Metric, Offset};
use crate::input::{Node, Result, StableHash};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<Offset>,
    /// Ascending.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub metrics: Vec<Metric>,
}

impl Settings {
    pub const KEYS: [&str; 2] = ["offset", "metrics"];
    /// The keys that may also stand at the top of a file.
    pub const INHERITED_KEYS: [&str; 1] = ["metrics"];

    pub fn overridden_by(mut self, table: &Node) -> Result<Self> {
        if let Some(node) = table.get("offset") {
            self.offset = Offset::read(&node)?;
        }
        if let Some(node) = table.get("metrics") {
            self.metrics = Metric::read_list(&node)?;
        }
        Ok(self)
    }

    /// Adds the settings that change a run to `hash`. For the key of stored runs, it also adds those
    /// that change what is recorded. A setting at its default must add nothing.
    pub fn hash(&self, mut hash: StableHash, is_for_storage: bool) -> StableHash {
        let Self { offset, metrics } = self;
        hash = match offset {
            Some(Offset::Constant(offset)) => hash.text("offset").numbers(&[*offset]),
            Some(Offset::PerArm(offsets)) => hash.text("offsets").numbers(offsets),
            Some(Offset::Random { scale }) => hash.text("random offsets").numbers(&[*scale]),
            None => hash,
        };
        let recorded = metrics.iter().filter(|_| is_for_storage);
        recorded.fold(hash, |hash, metric| hash.text("metric").text(metric.name()))
    }
}
