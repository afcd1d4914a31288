//! The `[report]` table: how figures and tables look. It changes no run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The maps have names as keys: of algorithms, and for `labels` also of environments, swept keys and metrics.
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
    // The later keys are written only if they are set, so that an older manifest keeps its digest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_scale: Option<Scale>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_scale: Option<Scale>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<bool>,
    /// Whether the text between two `$` of a label is mathematics.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub math: bool,
    /// By the stem of the figure's files.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, FigureOptions>,
}

/// What `[report.figures.NAME]` changes for one figure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FigureOptions {
    pub width: Option<f64>,
    pub font: Option<Font>,
    pub band: Option<Band>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub labels: BTreeMap<String, String>,
    pub colors: BTreeMap<String, String>,
    pub lines: BTreeMap<String, LinePattern>,
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
    pub markers: Option<bool>,
    pub math: Option<bool>,
}

/// The figures of lines that are not of one metric.
pub const FIGURES: [&str; 11] = [
    "regret",
    "measure",
    "regret-over-log2",
    "regret-over-sqrt",
    "curves",
    "cumulative",
    "distribution",
    "bounds",
    "adaptation",
    "sweeps",
    "sweeps-time",
];

/// The metric that the figure `name` shows, if it is of one.
pub fn metric_of_figure(name: &str) -> Option<&str> {
    name.strip_prefix("sweeps-").unwrap_or(name).strip_prefix("metric-")
}

impl ReportOptions {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// These options, with those of `figure` in their place wherever it has any.
    pub fn overridden_by(&self, figure: &FigureOptions) -> Self {
        fn joined<T: Clone>(
            usual: &BTreeMap<String, T>,
            more: BTreeMap<String, T>,
        ) -> BTreeMap<String, T> {
            usual.clone().into_iter().chain(more).collect()
        }
        let figure = figure.clone();
        Self {
            width: figure.width.or(self.width),
            font: figure.font.unwrap_or(self.font),
            band: figure.band.unwrap_or(self.band),
            x_label: figure.x_label.or(self.x_label.clone()),
            y_label: figure.y_label.or(self.y_label.clone()),
            labels: joined(&self.labels, figure.labels),
            colors: joined(&self.colors, figure.colors),
            lines: joined(&self.lines, figure.lines),
            bounds: self.bounds.clone(),
            x_scale: figure.x_scale.or(self.x_scale),
            y_scale: figure.y_scale.or(self.y_scale),
            markers: figure.markers.or(self.markers),
            math: figure.math.unwrap_or(self.math),
            figures: BTreeMap::new(),
        }
    }

    /// Removes the entries of the names that are `gone`.
    pub(crate) fn forget(&mut self, gone: impl Fn(&str) -> bool) {
        self.labels.retain(|name, _| !gone(name));
        self.figures.values_mut().for_each(|figure| figure.labels.retain(|name, _| !gone(name)));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Linear,
    Log,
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
