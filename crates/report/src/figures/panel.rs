//! One panel: the ranges of its axes, and the order in which it is drawn.

use plotters::prelude::DrawingBackend;
use triworld_core::linalg::least;

use super::axis::Axis;
use super::canvas::{Canvas, Position};
use super::plot::Plot;
use super::{Panel, Point};
use crate::Rendered;

pub const PANEL_SIZE: (f64, f64) = (320.0, 276.0);
const PLOT_OFFSET: Position = (78.0, 44.0);

impl Panel {
    pub(super) fn draw<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        (left, top): Position,
    ) -> Rendered<()> {
        let xs: Vec<f64> = self.points().map(|point| point.x).collect();
        let plot = Plot {
            canvas,
            corner: (left + PLOT_OFFSET.0, top + PLOT_OFFSET.1),
            x: Axis::fit(&xs, self.x_log, (0.04, 0.04)),
            y: self.y_axis(),
        };
        plot.frame(self)?;
        let (first, lowest) =
            (least(xs.iter().copied()), least(self.heights().filter(|&y| plot.y.shows(y))));
        if plot.x.is_log() && plot.y.is_log() && xs.iter().any(|&x| x > first.max(2.0)) {
            plot.guides(&self.guides, (first.max(2.0), lowest))?;
        }
        self.lines.iter().try_for_each(|line| plot.band(line))?;
        // The first line is the one a reader looks for, so it is drawn last.
        self.lines.iter().rev().try_for_each(|line| plot.line(line))?;
        plot.hidden_points(&self.lines)
    }

    /// What must be said under a figure that has this panel.
    pub(super) fn notes(&self) -> impl Iterator<Item = &'static str> {
        let axis = self.y_axis();
        let hidden = self.points().any(|point| !axis.shows(point.y));
        let open =
            axis.is_log() && self.points().any(|point| axis.shows(point.y) && point.is_open());
        [(hidden, "Markers at the foot are ≤ 0."), (open, "Arrows: intervals go on far below.")]
            .into_iter()
            .filter_map(|(needed, note)| needed.then_some(note))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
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

    fn y_axis(&self) -> Axis {
        // Guides, and points at or under 0, need room at the foot of a log axis.
        let crowded =
            self.y_log && (!self.guides.is_empty() || self.points().any(|point| point.y <= 0.0));
        Axis::fit(
            &self.heights().collect::<Vec<_>>(),
            self.y_log,
            (if crowded { 0.16 } else { 0.06 }, 0.06),
        )
    }
}
