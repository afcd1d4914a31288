//! One panel: the ranges of its axes, and the room that its text needs.

use triworld_core::linalg::least;

use super::axis::Axis;
use super::font::{Font, LEADING, SMALL};
use super::{Panel, Point};

pub const LABEL_SIZE: f64 = 18.0;
/// The room that the labels of guides need, above a plot and to its right.
pub const GUIDE_ROOM: (f64, f64) = (16.0, 50.0);

/// The room around a plot.
#[derive(Clone, Copy, Default)]
pub struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Margins {
    pub fn widened(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            right: self.right.max(other.right),
            top: self.top.max(other.top),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

impl Panel {
    /// The title, the x label and the y label in lines, for a panel of this `width` around a plot of this `height`.
    pub(super) fn texts(&self, font: Font, width: f64, height: f64) -> [Vec<String>; 3] {
        [(&self.title, width - 16.0), (&self.x_label, width - 16.0), (&self.y_label, height + 16.0)]
            .map(|(text, room)| font.wrapped(text, LABEL_SIZE, room))
    }

    pub(super) fn margins(&self, font: Font, width: f64, height: f64) -> Margins {
        let [title, x_label, y_label] =
            self.texts(font, width, height).map(|lines| lines.len() as f64 * LEADING);
        let (x, y) = (self.x_axis(), self.y_axis());
        let left = y_label + 15.0 + font.widest(y.ticks().iter().map(|tick| &tick.1), SMALL);
        let overhang = |(value, label): &(f64, String)| {
            font.width(label, SMALL) / 2.0 - (1.0 - x.fraction(*value)) * 0.7 * (width - left)
        };
        let (above, beside) = if self.guide_origin().is_some() { GUIDE_ROOM } else { (0.0, 0.0) };
        Margins {
            left,
            right: x.ticks().iter().map(overhang).fold(beside.max(6.0), f64::max) + 4.0,
            top: title + above + 11.0,
            bottom: x_label + 30.0,
        }
    }

    /// The point from under which the guides start, if any are drawn.
    pub(super) fn guide_origin(&self) -> Option<(f64, f64)> {
        let (first, y) = (least(self.points().map(|point| point.x)).max(2.0), self.y_axis());
        let is_drawn = !self.guides.is_empty()
            && self.x_axis().is_log()
            && y.is_log()
            && self.points().any(|point| point.x > first);
        is_drawn.then(|| (first, least(self.heights().filter(|&height| y.shows(height)))))
    }

    /// What must be said under a figure that has this panel.
    pub(super) fn notes(&self) -> impl Iterator<Item = &'static str> {
        let axis = self.y_axis();
        let hidden = self.points().any(|point| !axis.shows(point.y));
        let open =
            axis.is_log() && self.points().any(|point| axis.shows(point.y) && point.is_open());
        [
            (hidden, "Markers on the x axis are at or below 0."),
            (self.lacks_points, "The x axis cannot show the points at or below 0."),
            (open, "An arrow marks a band that goes far below."),
        ]
        .into_iter()
        .filter_map(|(needed, note)| needed.then_some(note))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
    }

    /// Whether its lines have three or more points at equal distances, which a linear x axis shows best.
    pub(super) fn is_evenly_spaced(&self) -> bool {
        self.lines.iter().all(|line| {
            let steps = Vec::from_iter(line.points.windows(2).map(|pair| pair[1].x - pair[0].x));
            steps.len() > 1 && steps.iter().all(|step| (step / steps[0] - 1.0).abs() < 1e-6)
        })
    }

    /// What the y axis has to hold.
    fn heights(&self) -> impl Iterator<Item = f64> {
        let fitted =
            self.lines.iter().filter(|line| !line.overshoots).flat_map(|line| &line.points);
        fitted.flat_map(|point| match self.y_log {
            true if point.y <= 0.0 => [point.y; 2],
            true if point.is_open() => [point.y / 2.0, point.high],
            _ => [point.low, point.high],
        })
    }

    pub(super) fn x_axis(&self) -> Axis {
        let margin = if self.is_curve && !self.x_log { 0.0 } else { 0.04 };
        Axis::fit(&Vec::from_iter(self.points().map(|point| point.x)), self.x_log, (margin, margin))
    }

    pub(super) fn y_axis(&self) -> Axis {
        let heights = Vec::from_iter(self.heights());
        // Guides, and points at or under 0, need room at the foot of a log axis.
        let below = match self.y_log {
            true if !self.guides.is_empty() || self.points().any(|point| point.y <= 0.0) => 0.16,
            false if self.is_curve && least(heights.iter().copied()) == 0.0 => 0.0,
            _ => 0.06,
        };
        Axis::fit(&heights, self.y_log, (below, 0.05))
    }
}
