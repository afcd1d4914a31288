use triworld_arena::report::Band;

use super::{Content, LINEAR, MOST_LINES, MOST_PANELS, SQUARE_ROOT, Visibility};
use crate::figures::{Guide, Line, Panel, Point, Style};
use crate::names::regret_name;
use crate::statistics::{Cell, Interval, Sample, Sweep};

/// Bounds say what this parameter adds to the regret, so its panels show that, with their rates.
const BUDGET: &str = "corruption.budget";

impl Content<'_> {
    /// A panel for each environment and swept parameter.
    pub(super) fn sweeps(&self) -> Vec<Panel> {
        let (mut panels, mut swept_algorithms) = (Vec::<(&str, Panel)>::new(), Vec::new());
        let experiment = self.analysis.experiment;
        for sweep in Sweep::all(self.analysis).into_iter().filter(|sweep| sweep.first.figure) {
            let (key, environment) = (sweep.key, sweep.points[0].1.environment);
            let base = sweep.base().filter(|_| key == BUDGET);
            let points = sweep.points.iter().map(|&(value, cell)| match base {
                Some(base) => self.excess(value, cell, base),
                None => Point::of(value, cell, self.options.band),
            });
            let line = match sweep.algorithm_index {
                Some(index) if self.visibility[index] == Visibility::Hidden => continue,
                Some(index) => self.line(index, points.collect()),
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
                    Line::new(
                        label,
                        style.with_choices(experiment, sweep.first),
                        None,
                        points.collect(),
                    )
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
                    let regret = regret_name(environment.measure, &[environment]);
                    let y_label = self.averaged(&if base.is_some() {
                        format!("extra {regret}")
                    } else {
                        regret
                    });
                    let rates =
                        [Guide { label: "√C", ..SQUARE_ROOT }, Guide { label: "C", ..LINEAR }];
                    let guides = if base.is_some() { rates.to_vec() } else { Vec::new() };
                    panels.push((
                        key,
                        Panel {
                            guides,
                            ..Panel::new(
                                names,
                                &self.names.axis(&sweep.parameter),
                                &y_label,
                                vec![line],
                            )
                        },
                    ));
                }
                _ => {}
            }
        }
        panels.into_iter().map(|(_, panel)| with_fitting_axis(panel)).collect()
    }

    /// The regret of `cell` above `base`.
    fn excess(&self, value: f64, cell: &Cell, base: &Sample) -> Point {
        let (excess, band) = (cell.regret.mean() - base.mean(), self.options.band);
        match (band, cell.regret.standard_error().zip(base.standard_error())) {
            (Band::Interval, _) => Point::new(
                value,
                excess,
                Interval::of_sum(excess, [(1.0, &cell.regret), (-1.0, base)]),
            ),
            (Band::Se, errors) => {
                Point::around(value, excess, errors.map(|(error, other)| error.hypot(other)))
            }
            _ => Point::of(value, cell, band).lowered_by(Point::of_sample(0.0, base, 0.0, band).y),
        }
    }
}

/// A wide sweep gets a log axis, which leaves out the value 0. Where that value matters, it must be very wide.
fn with_fitting_axis(mut panel: Panel) -> Panel {
    let values = || panel.points().map(|point| point.x);
    let positive = || values().filter(|&value| value > 0.0);
    let span = positive().fold(0.0, f64::max) / positive().fold(f64::INFINITY, f64::min);
    let needs_zero = panel.guides.is_empty() && values().any(|value| value == 0.0);
    panel.x_log = span >= if needs_zero { 50.0 } else { 4.0 } && values().all(|value| value >= 0.0);
    if panel.x_log {
        panel.lines.iter_mut().for_each(|line| line.points.retain(|point| point.x > 0.0));
    }
    // Against a linear x axis, the rates of the guides can be seen only on a linear y axis.
    panel.y_log &= panel.x_log || panel.guides.is_empty();
    panel
}
