//! The `[report]` table: how figures and tables look. It changes no run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The maps have names as keys: of algorithms, and for `labels` also of environments and swept keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReportOptions {
    /// Of a whole figure, in inches.
    pub width: Option<f64>,
    pub font: Font,
    pub band: Band,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub labels: BTreeMap<String, String>,
    /// Each is `#rrggbb`.
    pub colors: BTreeMap<String, String>,
    pub lines: BTreeMap<String, LinePattern>,
    /// For each algorithm, its bound in LaTeX by the name of the world.
    pub bounds: BTreeMap<String, BTreeMap<String, String>>,
}

impl ReportOptions {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Keeps only the entries whose names are `wanted`.
    pub(crate) fn retain(&mut self, wanted: impl Fn(&str) -> bool) {
        self.labels.retain(|name, _| wanted(name));
        self.colors.retain(|name, _| wanted(name));
        self.lines.retain(|name, _| wanted(name));
        self.bounds.retain(|name, _| wanted(name));
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Font {
    #[default]
    Sans,
    Serif,
}

/// What is shaded around a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Band {
    /// The 95% interval of the mean.
    #[default]
    Interval,
    /// One standard error on each side of the mean.
    Se,
    /// One standard deviation on each side of the mean.
    Sd,
    /// The first to the third quartile, around the median.
    Quartiles,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LinePattern {
    Solid,
    Dashed,
    Dotted,
    DashDot,
}
