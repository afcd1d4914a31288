use super::{LINEAR, MOST_LINES, MOST_PANELS, SQUARE_ROOT};
use crate::figures::{Guide, Line, Panel, Point, Style};
use crate::statistics::{Analysis, Cell, Interval, Sweep};
use crate::tables::{label, regret_name};

/// Bounds say what this parameter adds to the regret, so its panels show that, with their rates.
const BUDGET: &str = "corruption.budget";

/// A panel for each environment and swept parameter.
pub fn panels(analysis: &Analysis, styles: &[Style]) -> Vec<Panel> {
    let (mut panels, mut swept_algorithms) = (Vec::<Panel>::new(), Vec::new());
    for sweep in Sweep::all(analysis).into_iter().filter(|sweep| sweep.in_figures) {
        let base = sweep.base().filter(|_| sweep.parameter == BUDGET);
        let point = |&(value, cell): &(f64, &Cell)| match base {
            Some(base) => {
                let excess = cell.regret.mean() - base.mean();
                Point::new(
                    value,
                    excess,
                    Interval::of_sum(excess, [(1.0, &cell.regret), (-1.0, base)]),
                )
            }
            None => Point::of(value, cell),
        };
        let points = sweep.points.iter().map(point).collect();
        let regret = regret_name(sweep.points[0].1.environment.measure);
        let line = match sweep.algorithm_index {
            Some(index) => Line::new(
                label(&analysis.experiment.algorithms[index]),
                styles[index],
                Some(index),
                points,
            ),
            None => {
                if !swept_algorithms.contains(&sweep.algorithm) {
                    swept_algorithms.push(sweep.algorithm.clone());
                }
                let place = swept_algorithms
                    .iter()
                    .position(|name| *name == sweep.algorithm)
                    .unwrap_or_default();
                Line::new(
                    sweep.algorithm,
                    Style::of_family(place, styles, &analysis.experiment.algorithms),
                    None,
                    points,
                )
            }
        };
        let room = panels.len() < MOST_PANELS;
        match panels
            .iter_mut()
            .find(|panel| panel.title == sweep.environment && panel.x_label == sweep.parameter)
        {
            Some(panel) if panel.lines.len() < MOST_LINES => panel.lines.push(line),
            None if room && base.is_some() => panels.push(Panel {
                guides: vec![Guide { label: "√C", ..SQUARE_ROOT }, Guide { label: "C", ..LINEAR }],
                ..Panel::new(
                    &sweep.environment,
                    sweep.parameter,
                    &format!("extra {regret}"),
                    vec![line],
                )
            }),
            None if room => {
                panels.push(Panel::new(&sweep.environment, sweep.parameter, &regret, vec![line]))
            }
            _ => {}
        }
    }
    for panel in &mut panels {
        // A wide sweep wants a log axis, on which a value of 0 has to be left out.
        let values = || panel.lines.iter().flat_map(|line| &line.points).map(|point| point.x);
        let positive = || values().filter(|&value| value > 0.0);
        let span = positive().fold(0.0, f64::max) / positive().fold(f64::INFINITY, f64::min);
        panel.x_log = span >= 4.0 && values().all(|value| value >= 0.0);
        if panel.x_log {
            panel.lines.iter_mut().for_each(|line| line.points.retain(|point| point.x > 0.0));
        }
    }
    panels
}
