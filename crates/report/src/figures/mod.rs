//! Figures as data, and their rendering.

mod axis;
mod canvas;
mod charts;
mod content;
mod font;
mod layout;
mod legend;
mod panel;
mod pdf;
mod plot;
mod style;
mod typeset;

use serde::Serialize;

use triworld_arena::report::Band;

use crate::statistics::{Cell, Interval, Sample};
pub use canvas::Picture;
pub use charts::{Chart, charts, leaderboard_charts};
pub use content::{Content, Subject, Visibility, metric_stem};
pub use font::has_glyph;
pub use style::{SHAPES, Style, entry};

/// A grid of panels with one legend.
#[derive(Clone)]
pub struct Figure {
    pub panels: Vec<Panel>,
    /// In inches, if the user chose it.
    width: Option<f64>,
    font: font::Font,
    note: Option<String>,
}

/// The page's script and Python's `plot` draw from the same data.
#[derive(Clone, Serialize)]
pub struct Panel {
    /// The name of what it is about, as commands accept it.
    #[serde(skip)]
    name: String,
    title: String,
    x_label: String,
    y_label: String,
    x_log: bool,
    /// A logarithmic axis falls back to a linear one when there is nothing positive to show.
    y_log: bool,
    /// Whether its lines follow runs through their rounds. Their markers then only tell them apart.
    is_curve: bool,
    lines: Vec<Line>,
    guides: Vec<Guide>,
    /// Whether a logarithmic x axis that the user chose has left out some points.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    lacks_points: bool,
}

#[derive(Clone, Serialize)]
struct Line {
    label: String,
    style: Style,
    /// Whether it is a bound rather than a measurement.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_bound: bool,
    /// Whether it is drawn to stand out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    leads: bool,
    /// Whether it may leave by the top, so that it does not flatten the others.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    overshoots: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hides_markers: bool,
    /// The algorithm that it belongs to, by which the page hides it.
    algorithm: Option<usize>,
    points: Vec<Point>,
}

/// A mean or a median, with the ends of its band.
#[derive(Clone, Copy, Serialize)]
#[serde(into = "[serde_json::Value; 4]")]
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

    fn around(x: f64, y: f64, margin: Option<f64>) -> Self {
        Self::new(x, y, margin.map(|margin| Interval { low: y - margin, high: y + margin }))
    }

    fn of(x: f64, cell: &Cell, band: Band) -> Self {
        match band {
            // A family's interval allows for the choice of its worst member.
            Band::Interval => Self::new(x, cell.sample.mean(), cell.interval),
            _ => Self::of_sample(x, &cell.sample, cell.floor, band),
        }
    }

    fn of_sample(x: f64, sample: &Sample, floor: f64, band: Band) -> Self {
        match band {
            Band::Interval => Self::new(x, sample.mean(), sample.interval_above(floor)),
            Band::Se => Self::around(x, sample.mean(), sample.standard_error()),
            Band::Sd => Self::around(x, sample.mean(), sample.deviation()),
            Band::None => Self::exact(x, sample.mean()),
            Band::Quartiles => {
                let [low, y, high] = [0.25, 0.5, 0.75].map(|level| sample.quantile(level));
                Self { x, y, low, high }
            }
        }
    }

    fn lowered_by(self, amount: f64) -> Self {
        Self { y: self.y - amount, low: self.low - amount, high: self.high - amount, ..self }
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

/// Whole numbers are written without a decimal point, which makes a page smaller.
impl From<Point> for [serde_json::Value; 4] {
    fn from(Point { x, y, low, high }: Point) -> Self {
        [x, y, low, high].map(|value| match value as i32 {
            whole if f64::from(whole) == value => whole.into(),
            _ => value.into(),
        })
    }
}

/// The most points of a line that the page hides at first.
const OPTIONAL_POINTS: usize = 10;

impl Figure {
    /// Rewrites every text that may hold mathematics.
    pub fn rewrite_labels(&mut self, rewrite: fn(&str) -> String) {
        for Panel { title, x_label, y_label, lines, .. } in &mut self.panels {
            let labels = lines.iter_mut().map(|line| &mut line.label);
            labels.chain([title, x_label, y_label]).for_each(|text| *text = rewrite(text));
        }
    }

    /// Makes its data shorter as text. Numbers keep four digits, except for whole values of x, and the
    /// lines of algorithms that are `optional` keep only some points.
    pub fn shorten(&mut self, optional: impl Fn(usize) -> bool) {
        for line in self.panels.iter_mut().flat_map(|panel| &mut panel.lines) {
            if line.algorithm.is_some_and(&optional) && line.points.len() > OPTIONAL_POINTS {
                let last = line.points.len() - 1;
                let point = |step: usize| line.points[step * last / (OPTIONAL_POINTS - 1)];
                line.points = (0..OPTIONAL_POINTS).map(point).collect();
            }
            for Point { x, y, low, high } in &mut line.points {
                for value in [y, low, high].into_iter().chain((x.fract() != 0.0).then_some(x)) {
                    *value = format!("{value:.3e}").parse().unwrap_or(*value);
                }
            }
        }
    }
}

impl Panel {
    fn new((name, title): (&str, String), x_label: &str, y_label: &str, lines: Vec<Line>) -> Self {
        Self {
            name: name.into(),
            title,
            x_label: x_label.into(),
            y_label: y_label.into(),
            x_log: true,
            y_log: true,
            is_curve: false,
            lines,
            guides: Vec::new(),
            lacks_points: false,
        }
    }
}

impl Line {
    /// A line of one point would be invisible without its marker.
    fn has_markers(&self) -> bool {
        !self.is_bound && (!self.hides_markers || self.points.len() == 1)
    }

    fn new(label: String, style: Style, algorithm: Option<usize>, points: Vec<Point>) -> Self {
        Self {
            label,
            style,
            is_bound: false,
            leads: false,
            overshoots: false,
            hides_markers: false,
            algorithm,
            points,
        }
    }
}

/// The stem of a figure's file. Pages count from 1.
fn page_name(name: &str, page: usize) -> String {
    if page == 1 { name.to_owned() } else { format!("{name}-{page}") }
}
