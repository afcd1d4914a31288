//! What `[report]` and `[report.figures.NAME]` change in a figure.

use triworld_arena::report::{FigureOptions, Scale, metric_of_figure};

use super::{Content, Subject};
use crate::figures::font::Font;
use crate::figures::{Figure, Panel, Style};
use crate::names::Names;

impl Content<'_> {
    /// A metric may be named as it was recorded, and the result by either of its two names.
    fn own_options(&self, subject: Subject) -> Option<&FigureOptions> {
        let figures = &self.analysis.experiment.report.figures;
        if figures.is_empty() {
            return None;
        }
        let is_alias = |name: &&String| match subject {
            Subject::Result => ["regret", super::OF_MEASURE].contains(&name.as_str()),
            Subject::Metric(metric) => name.strip_prefix("metric-") == Some(metric),
            Subject::MetricSweeps(metric) => {
                name.starts_with("sweeps-") && metric_of_figure(name) == Some(metric)
            }
            _ => false,
        };
        figures.get(&self.stem(subject)).or_else(|| figures.get(figures.keys().find(is_alias)?))
    }

    /// Calls `make` with the content that has the options of the figure of `subject`.
    pub(super) fn with_options_of<T>(&self, subject: Subject, make: impl Fn(&Content) -> T) -> T {
        let Some(figure) = self.own_options(subject) else { return make(self) };
        let options = self.options.overridden_by(figure);
        make(&Content {
            styles: Style::of_each(&self.analysis.experiment.algorithms, &options, &self.order),
            visibility: self.visibility.clone(),
            order: self.order.clone(),
            names: Names::for_print(&options),
            options: &options,
            ..*self
        })
    }

    pub(super) fn figure(&self, subject: Subject, mut panels: Vec<Panel>) -> Figure {
        let (options, own) = (self.options, self.own_options(subject).cloned().unwrap_or_default());
        for panel in &mut panels {
            let axes = [(&mut panel.x_label, &own.x_label), (&mut panel.y_label, &own.y_label)];
            for (label, given) in axes {
                if let Some(given) = given {
                    *label = self.names.given(given);
                }
            }
            // Only the sweep of a budget has guides. The user's label must not hide what it shows.
            if subject == Subject::Sweeps && own.y_label.is_some() && !panel.guides.is_empty() {
                panel.y_label += ", less that at C = 0";
            }
            panel.x_log = options.x_scale.map_or(panel.x_log, |scale| scale == Scale::Log);
            panel.y_log = options.y_scale.map_or(panel.y_log, |scale| scale == Scale::Log);
            for line in &mut panel.lines {
                line.hides_markers = options.markers == Some(false);
                if options.x_scale == Some(Scale::Log) {
                    let lost = line.points.extract_if(.., |point| point.x <= 0.0).count();
                    panel.lacks_points |= lost > 0 && !panel.is_curve;
                } else if panel.y_log && panel.is_curve {
                    // The origin was added only for a linear axis.
                    line.points.retain(|point| point.x > 0.0);
                }
            }
        }
        Figure { panels, width: options.width, font: Font(options.font), note: None }
    }
}
