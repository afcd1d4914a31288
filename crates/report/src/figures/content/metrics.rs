//! A figure for each metric.

use std::collections::{BTreeMap, BTreeSet};

use super::{MOST_PANELS, PANELS_PER_FIGURE, lines};
use crate::figures::{Figure, Panel, Point, Style, page_name};
use crate::statistics::{Analysis, Sample, Series};

/// The figures of all metrics, with a panel for each environment that has the metric.
pub fn figures(analysis: &Analysis) -> Vec<Figure> {
    let styles = Style::of_each(&analysis.experiment.algorithms);
    let cells =
        analysis.environments().flat_map(|setting| &setting.series).filter_map(Series::longest);
    let names: BTreeSet<&String> =
        cells.flat_map(|cell| cell.records).flat_map(|record| record.metrics.keys()).collect();
    let mut figures = Vec::new();
    for name in names {
        let panels = analysis.environments().filter_map(|setting| {
            let mut lines = lines(setting, &styles, &|series| points(series, name));
            lines.retain(|line| !line.points.is_empty());
            let panel = Panel::new(setting.name, "round t", label(name), lines);
            Some(Panel { x_log: false, y_log: false, ..panel })
                .filter(|panel| !panel.lines.is_empty())
        });
        let mut panels = panels.take(MOST_PANELS).peekable();
        for page in (1..).take_while(|page| (page - 1) * PANELS_PER_FIGURE < MOST_PANELS) {
            if panels.peek().is_some() {
                let figure = Figure::of(panels.by_ref().take(PANELS_PER_FIGURE).collect());
                figures.push(Figure { name: page_name(&stem(name), page), ..figure });
            }
        }
    }
    figures
}

/// The mean of the metric at each round, over the longest runs that have a value there.
fn points(series: &Series, name: &str) -> Vec<Point> {
    let mut values: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
    let records = series.longest().into_iter().flat_map(|cell| cell.records);
    for &(round, value) in records.filter_map(|record| record.metrics.get(name)).flatten() {
        values.entry(round).or_default().push(value);
    }
    let point = |(round, values): (u64, Vec<f64>)| {
        Some(Point::of_sample(round as f64, &Sample::new(values)?, f64::NEG_INFINITY))
    };
    values.into_iter().filter_map(point).collect()
}

fn label(name: &str) -> &str {
    match name {
        "estimation_error" => "estimation error",
        "best_arm_share" => "share of plays on a best arm",
        "arm_changes" => "changes of arm",
        "reward" => "cumulative reward",
        own => own,
    }
}

/// The stem of a metric's files. A name that is not safe in a file name is replaced by its hash.
fn stem(name: &str) -> String {
    let is_safe = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    let hash = || triworld_arena::sha256(name.as_bytes())[..8].to_owned();
    format!("metric-{}", if is_safe { name.to_owned() } else { hash() })
}
