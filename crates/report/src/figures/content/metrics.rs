//! The panels of metrics.

use std::collections::BTreeSet;

use super::Content;
use crate::figures::{Panel, Point};
use crate::statistics::{MetricPoint, Sample, Series, Setting};

impl<'a> Content<'a> {
    /// The names of the metrics that the longest runs have.
    pub fn metrics(&self) -> BTreeSet<&'a str> {
        let series = self.analysis.environments().flat_map(|setting| &setting.series);
        series.filter_map(Series::longest).flat_map(MetricPoint::names).collect()
    }

    /// `None` if no algorithm has the metric `name` in `setting`.
    pub(super) fn metric(&self, setting: &Setting, name: &str) -> Option<Panel> {
        let mut lines = self.lines(setting, &|series| self.values(series, name));
        lines.retain(|line| !line.points.is_empty());
        let x_label = self.options.x_label.as_deref().unwrap_or("round t");
        let panel = self.panel_of(setting, x_label, &self.averaged(&label(setting, name)), lines);
        (!panel.lines.is_empty()).then_some(Panel {
            x_log: false,
            y_log: false,
            is_curve: true,
            ..panel
        })
    }

    /// The metric at each round of the longest runs.
    fn values(&self, series: &Series, name: &str) -> Vec<Point> {
        let points = series.longest().into_iter().flat_map(|cell| MetricPoint::all(cell, name));
        let drawn = |MetricPoint { round, values, .. }| {
            let (sample, band) = (Sample::new(values)?, self.options.band);
            Some(Point::of_sample(round as f64, &sample, f64::NEG_INFINITY, band))
        };
        points.filter(|point| !point.has_lost_runs).filter_map(drawn).collect()
    }
}

/// A recorded metric may have the name of a standard one that is not asked for.
fn label(setting: &Setting, name: &str) -> String {
    match setting.environments[0].standard_metrics().find(|standard| *standard == name) {
        Some("best_arm_share") => "share of plays on a best arm".into(),
        Some("arm_changes") => "changes of arm".into(),
        Some("reward") => "cumulative reward".into(),
        _ => name.replace('_', " "),
    }
}

/// The stem of the files of the metric `name`, which is one of `all`. A character that is not safe in a
/// file name becomes a hyphen. A hash is added if another metric would then have the same file.
pub fn stem(name: &str, all: &BTreeSet<&str>) -> String {
    let safe = |name: &str| {
        name.replace(|character: char| !character.is_ascii_alphanumeric() && character != '_', "-")
    };
    let readable = safe(name);
    // Some file systems ignore the case of letters.
    let is_shared =
        all.iter().any(|other| *other != name && safe(other).eq_ignore_ascii_case(&readable));
    match is_shared && name != readable.to_lowercase() {
        true => format!("metric-{readable}-{}", &triworld_arena::sha256(name.as_bytes())[..8]),
        false => format!("metric-{readable}"),
    }
}
