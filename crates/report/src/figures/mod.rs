//! Figures as data, and their rendering.

mod axis;
mod canvas;
mod charts;
mod content;
mod layout;
mod panel;
mod pdf;
mod plot;
mod style;

use serde::Serialize;

use crate::statistics::{Cell, Interval, Sample};
pub use canvas::Picture;
pub use charts::{Chart, charts};
pub use content::{Subject, all, headline, of_metrics};
pub use style::Style;

/// A grid of panels under one legend.
pub struct Figure {
    /// The file's stem. It never holds users' text.
    pub name: String,
    legend: Vec<Line>,
    pub panels: Vec<Panel>,
}

/// The page's script draws from the same data.
#[derive(Serialize)]
pub struct Panel {
    title: String,
    x_label: String,
    y_label: String,
    x_log: bool,
    /// A logarithmic axis falls back to a linear one when there is nothing positive to show.
    y_log: bool,
    lines: Vec<Line>,
    guides: Vec<Guide>,
}

#[derive(Serialize)]
struct Line {
    label: String,
    style: Style,
    /// Whether it is a bound rather than a measurement.
    dashed: bool,
    /// Whether it is drawn to stand out.
    leads: bool,
    /// Whether it may leave by the top, so that it does not flatten the others.
    overshoots: bool,
    /// The algorithm that it belongs to, by which the page hides it.
    algorithm: Option<usize>,
    points: Vec<Point>,
}

/// A mean with its 95% interval.
#[derive(Clone, Copy, Serialize)]
#[serde(into = "[f32; 4]")]
struct Point {
    x: f64,
    y: f64,
    low: f64,
    high: f64,
}

/// A rate of growth to compare slopes with. Its height means nothing.
#[derive(Clone, Copy, Serialize)]
struct Guide {
    label: &'static str,
    /// It is x to this power, times ln x to the next.
    power: f64,
    log_power: i32,
}

impl Guide {
    fn shape(&self, x: f64) -> f64 {
        x.powf(self.power) * x.ln().powi(self.log_power)
    }
}

impl Point {
    fn new(x: f64, y: f64, interval: Option<Interval>) -> Self {
        let Interval { low, high } = interval.unwrap_or(Interval { low: y, high: y });
        Self { x, y, low, high }
    }

    fn of(x: f64, cell: &Cell) -> Self {
        Self::new(x, cell.regret.mean(), cell.interval)
    }

    fn of_sample(x: f64, sample: &Sample, floor: f64) -> Self {
        Self::new(x, sample.mean(), sample.interval_above(floor))
    }

    fn divided_by(self, divisor: f64) -> Self {
        Self { y: self.y / divisor, low: self.low / divisor, high: self.high / divisor, ..self }
    }

    /// Whether its interval would fall to the floor of a log axis.
    fn is_open(&self) -> bool {
        self.low < self.y / 5.0
    }

    fn exact(x: f64, y: f64) -> Self {
        Self::new(x, y, None)
    }
}

impl From<Point> for [f32; 4] {
    fn from(point: Point) -> Self {
        [point.x, point.y, point.low, point.high].map(|value| value as f32)
    }
}

impl Panel {
    fn new(title: &str, x_label: &str, y_label: &str, lines: Vec<Line>) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            x_log: true,
            y_log: true,
            lines,
            guides: Vec::new(),
        }
    }
}

impl Line {
    fn new(label: String, style: Style, algorithm: Option<usize>, points: Vec<Point>) -> Self {
        Self { label, style, dashed: false, leads: false, overshoots: false, algorithm, points }
    }
}

/// The stem of a figure's file. Pages count from 1.
fn page_name(name: &str, page: usize) -> String {
    if page == 1 { name.to_owned() } else { format!("{name}-{page}") }
}
