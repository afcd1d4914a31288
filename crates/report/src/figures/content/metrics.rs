//! The panels of metrics.

use std::collections::{BTreeMap, BTreeSet};

use super::Content;
use crate::figures::{Panel, Point};
use crate::statistics::{Sample, Series, Setting};

impl<'a> Content<'a> {
    /// The names of the metrics that the longest runs have.
    pub fn metrics(&self) -> BTreeSet<&'a str> {
        let series = self.analysis.environments().flat_map(|setting| &setting.series);
        let records = series.filter_map(Series::longest).flat_map(|cell| cell.records);
        records.flat_map(|record| record.metrics.keys().map(String::as_str)).collect()
    }

    /// `None` if no algorithm has the metric `name` in `setting`.
    pub(super) fn metric(&self, setting: &Setting, name: &str) -> Option<Panel> {
        let mut lines = self.lines(setting, &|series| self.values(series, name));
        lines.retain(|line| !line.points.is_empty());
        let x_label = self.options.x_label.as_deref().unwrap_or("round t");
        let panel = self.panel_of(setting, x_label, &self.averaged(&label(name)), lines);
        (!panel.lines.is_empty()).then_some(Panel {
            x_log: false,
            y_log: false,
            is_curve: true,
            ..panel
        })
    }

    /// The metric at each round, over the longest runs that have a value there.
    fn values(&self, series: &Series, name: &str) -> Vec<Point> {
        let mut values: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
        let records = series.longest().into_iter().flat_map(|cell| cell.records);
        for &(round, value) in records.filter_map(|record| record.metrics.get(name)).flatten() {
            values.entry(round).or_default().push(value);
        }
        let point = |(round, values): (u64, Vec<f64>)| {
            Some(Point::of_sample(
                round as f64,
                &Sample::new(values)?,
                f64::NEG_INFINITY,
                self.options.band,
            ))
        };
        values.into_iter().filter_map(point).collect()
    }
}

fn label(name: &str) -> String {
    match name {
        "best_arm_share" => "share of plays on a best arm".into(),
        "arm_changes" => "changes of arm".into(),
        "reward" => "cumulative reward".into(),
        own => own.replace('_', " "),
    }
}

/// The stem of a metric's files. A name that is not safe in a file name is replaced by its hash.
pub fn stem(name: &str) -> String {
    let is_safe = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    let hash = || triworld_arena::sha256(name.as_bytes())[..8].to_owned();
    format!("metric-{}", if is_safe { name.to_owned() } else { hash() })
}
