//! The panels of metrics.

use std::collections::BTreeSet;

use triworld_arena::MeasuredMetric;
use triworld_arena::description::EnvironmentDescription;
use triworld_arena::report::Band;

use super::Content;
use crate::figures::{Panel, Point};
use crate::statistics::{Cell, Interval, MetricPoint, Sample, Series, Setting};

impl Content<'_> {
    /// `None` if no algorithm has the metric `name` in `setting`.
    pub(super) fn metric(&self, setting: &Setting, name: &str) -> Option<Panel> {
        let mut lines = self.lines(setting, &|series| self.values(series, name));
        // Identification keeps only the last round, unless the file asks for more.
        let fewest = 1 + usize::from(setting.environments[0].identifies());
        lines.retain(|line| line.points.len() >= fewest);
        let x_label = &self.names.given(self.options.x_label.as_deref().unwrap_or("round t"));
        let panel = self.panel_of(
            setting,
            x_label,
            &self.averaged_unless(
                is_error(setting.environments[0], name),
                &self.names.metric(setting.environments[0], name),
            ),
            lines,
        );
        (!panel.lines.is_empty()).then_some(Panel {
            x_log: false,
            y_log: is_error(setting.environments[0], name),
            is_curve: true,
            ..panel
        })
    }

    /// The metric at each round of the longest runs.
    fn values(&self, series: &Series, name: &str) -> Vec<Point> {
        let Some(cell) = series.longest() else { return Vec::new() };
        let points = MetricPoint::all(cell, name).into_iter().filter(|point| !point.has_lost_runs);
        points
            .filter_map(|point| {
                self.point_of_metric(point.round as f64, (cell, name), point.values)
            })
            .collect()
    }

    /// The point at `x` for `values` of the metric `name` in `cell`.
    pub(super) fn point_of_metric(
        &self,
        x: f64,
        (cell, name): (&Cell, &str),
        values: Vec<f64>,
    ) -> Option<Point> {
        let (sample, band) = (Sample::new(values)?, self.band(is_error(cell.environment, name)));
        Some(match band == Band::Interval && is_error(cell.environment, name) {
            true => {
                Point::new(x, sample.mean(), Some(Interval::wilson(sample.mean(), sample.count())))
            }
            false => Point::of_sample(x, &sample, f64::NEG_INFINITY, band),
        })
    }
}

/// Whether `name` is the error of identification, and not a user's metric of that name.
pub fn is_error(environment: &EnvironmentDescription, name: &str) -> bool {
    environment.identifies() && name == MeasuredMetric::Error.key()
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
