use std::collections::HashMap;

use triworld_arena::Timing;
use triworld_arena::report::{Band, Scale};
use triworld_core::linalg::{greatest, least};

use super::metrics::is_error;
use super::{Content, LINEAR, MOST_LINES, MOST_PANELS, SQUARE_ROOT, Subject, Visibility};
use crate::figures::{Guide, Line, Panel, Point, Style};
use crate::statistics::{Cell, Interval, Sample, Sweep};

/// Bounds say what this parameter adds to the regret, so its panels show that, with their rates.
const BUDGET: &str = "corruption.budget";

impl Content<'_> {
    /// A panel for each environment and swept parameter, with the result, a metric or the running time.
    pub(super) fn sweeps(&self, subject: Subject) -> Vec<Panel> {
        let (mut panels, mut swept_algorithms) = (Vec::<(&str, Panel)>::new(), Vec::new());
        let experiment = self.analysis.experiment;
        let timings = self.analysis.manifest.timings.iter();
        let timings = HashMap::from_iter(
            timings.map(|timing| ((&*timing.environment, &*timing.algorithm), timing)),
        );
        for sweep in Sweep::all(self.analysis).into_iter().filter(|sweep| sweep.first.figure) {
            let (key, environment) = (sweep.key, sweep.points[0].1.environment);
            let is_regret = subject == Subject::Sweeps && environment.measured_metric.is_none();
            let base = sweep.base().filter(|_| key == BUDGET && is_regret);
            let points =
                Vec::from_iter(sweep.points.iter().filter_map(|&(value, cell)| match base {
                    Some(base) => Some(self.excess(value, cell, base)),
                    None => self.swept_point(subject, value, cell, &timings),
                }));
            if points.is_empty() {
                continue;
            }
            let line = match sweep.algorithm_index {
                Some(index) if self.visibility[index] == Visibility::Hidden => continue,
                Some(index) => self.line(index, points),
                None => {
                    if !swept_algorithms.contains(&sweep.algorithm) {
                        swept_algorithms.push(sweep.algorithm.clone());
                    }
                    let place = swept_algorithms
                        .iter()
                        .take_while(|name| **name != sweep.algorithm)
                        .count();
                    // Where environments are swept too, the algorithms' own styles are in use.
                    let is_mixed = experiment
                        .environments
                        .iter()
                        .any(|environment| !environment.sweep.is_empty());
                    let style = Style::nth(place + if is_mixed { self.styles.len() } else { 0 });
                    let label = self.names.algorithm_without(sweep.first, Some(key));
                    Line::new(label, style.with_choices(self.options, sweep.first), None, points)
                }
            };
            let has_room = panels.len() < MOST_PANELS;
            match panels
                .iter_mut()
                .find(|(swept, panel)| panel.name == sweep.environment && *swept == key)
            {
                Some((_, panel)) if line.algorithm.is_some() || panel.lines.len() < MOST_LINES => {
                    panel.lines.push(line)
                }
                None if has_room => {
                    let names = (
                        &*sweep.environment,
                        self.names.environment_without(environment, Some(key)),
                    );
                    let (quantity, is_rate) = match subject {
                        Subject::MetricSweeps(name) => {
                            (self.names.metric(environment, name), is_error(environment, name))
                        }
                        Subject::TimeSweeps => ("microseconds per round".into(), false),
                        _ => {
                            let extra = if base.is_some() { "extra " } else { "" };
                            let result = self.names.result_in(environment.measure, &[environment]);
                            (format!("{extra}{result}"), sweep.points[0].1.is_rate())
                        }
                    };
                    let is_time = subject == Subject::TimeSweeps;
                    let quantity = self.averaged_unless(is_rate || is_time, &quantity);
                    let rates =
                        [Guide { label: "√C", ..SQUARE_ROOT }, Guide { label: "C", ..LINEAR }];
                    let guides = if base.is_some() { rates.to_vec() } else { Vec::new() };
                    panels.push((
                        key,
                        Panel {
                            guides,
                            y_log: is_regret || is_rate || is_time,
                            ..Panel::new(
                                names,
                                &self.names.axis(&sweep.parameter),
                                &quantity,
                                vec![line],
                            )
                        },
                    ));
                }
                _ => {}
            }
        }
        panels
            .into_iter()
            .map(|(_, panel)| with_fitting_axis(panel, self.options.x_scale))
            .collect()
    }

    fn swept_point(
        &self,
        subject: Subject,
        x: f64,
        cell: &Cell,
        timings: &HashMap<(&str, &str), &Timing>,
    ) -> Option<Point> {
        match subject {
            // The figure of the result shows that metric already.
            Subject::MetricSweeps(name)
                if cell.metric().is_some_and(|metric| metric.key() == name) =>
            {
                None
            }
            Subject::MetricSweeps(name) => {
                // Without the runs that have lost their value, the mean would mislead.
                let records =
                    cell.records.iter().filter(|record| record.metrics.contains_key(name));
                self.point_of_metric(
                    x,
                    (cell, name),
                    records.map(|record| record.final_value(name)).collect::<Option<_>>()?,
                )
            }
            Subject::TimeSweeps => {
                let timing =
                    timings.get(&(&cell.records[0].environment, &cell.records[0].algorithm))?;
                Some(Point::exact(x, 1e6 * timing.seconds / timing.rounds))
            }
            _ => Some(Point::of(x, cell, self.band(cell.is_rate()))),
        }
    }

    /// The regret of `cell` above `base`.
    fn excess(&self, value: f64, cell: &Cell, base: &Sample) -> Point {
        let (excess, band) = (cell.sample.mean() - base.mean(), self.options.band);
        match (band, cell.sample.standard_error().zip(base.standard_error())) {
            (Band::Interval, _) => Point::new(
                value,
                excess,
                Interval::of_sum(excess, [(1.0, &cell.sample), (-1.0, base)]),
            ),
            (Band::Se, errors) => {
                Point::around(value, excess, errors.map(|(error, other)| error.hypot(other)))
            }
            _ => Point::of(value, cell, band).lowered_by(Point::of_sample(0.0, base, 0.0, band).y),
        }
    }
}

/// A wide sweep gets a log axis, which leaves out the value 0. Where that value matters, it must be very wide.
fn with_fitting_axis(mut panel: Panel, chosen: Option<Scale>) -> Panel {
    let values = || panel.points().map(|point| point.x);
    let positive = || values().filter(|&value| value > 0.0);
    let span = positive().fold(0.0, f64::max) / positive().fold(f64::INFINITY, f64::min);
    let needs_zero = panel.guides.is_empty() && values().any(|value| value == 0.0);
    panel.x_log = span >= if needs_zero { 50.0 } else { 4.0 } && values().all(|value| value >= 0.0);
    panel.x_log &= !(panel.guides.is_empty() && panel.is_evenly_spaced());
    if let Some(scale) = chosen {
        panel.x_log = scale == Scale::Log;
    } else if panel.x_log {
        panel.lines.iter_mut().for_each(|line| line.points.retain(|point| point.x > 0.0));
    }
    let heights = || panel.points().map(|point| point.y);
    panel.y_log |= least(heights()) > 0.0 && greatest(heights()) > 20.0 * least(heights());
    // Against a linear x axis, the rates of the guides can be seen only on a linear y axis.
    panel.y_log &= panel.x_log || panel.guides.is_empty();
    panel
}
