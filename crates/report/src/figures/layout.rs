//! Where a figure's legend, panels and notes go.

use std::collections::BTreeSet;

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, INCH, MUTED, Picture, Position};
use super::font::{Font, LEADING, SMALL};
use super::legend::Legend;
use super::panel::Margins;
use super::plot::Plot;
use super::{Figure, Line, Panel};
use crate::Rendered;

/// The widths in inches of a column and of the text, in a paper with two columns.
const COLUMN_WIDTH: f64 = 3.25;
pub const TEXT_WIDTH: f64 = 6.5;
const NARROWEST_PANEL: f64 = 1.8 * INCH;
const MARGIN: f64 = 4.0;
/// The free room around a legend that stands inside a plot.
const CLEARANCE: f64 = 7.0;

struct Layout<'a> {
    size: (f64, f64),
    plots: Vec<Plot<'a>>,
    legend: (Legend<'a>, Position),
    notes: Vec<String>,
}

impl Picture for Figure {
    fn font(&self) -> Font {
        self.font
    }

    fn size(&self) -> (f64, f64) {
        self.layout().size
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let Layout { size: (width, height), plots, legend: (legend, corner), notes } =
            self.layout();
        plots.iter().try_for_each(|plot| plot.draw(canvas))?;
        legend.draw(canvas, corner)?;
        let top = height - (notes.len() as f64 - 0.5) * LEADING;
        canvas.paragraph(&notes, (width / 2.0, top), SMALL, MUTED, HPos::Center)
    }
}

impl Figure {
    fn layout(&self) -> Layout<'_> {
        let (font, count) = (self.font, self.panels.len());
        let width = INCH * self.width.unwrap_or(if count == 1 { COLUMN_WIDTH } else { TEXT_WIDTH });
        let columns = if count == 4 { 2 } else { count.min(3) };
        let columns = columns.min((width / NARROWEST_PANEL) as usize).max(1);
        let panel_width = width / columns as f64;
        let plot_height = (0.56 * panel_width).clamp(180.0, 420.0);
        // Equal margins give all plots one size.
        let margins = self.panels.iter().map(|panel| panel.margins(font, panel_width, plot_height));
        let margins = margins.fold(Margins::default(), Margins::widened);
        let panel_height = margins.top + plot_height + margins.bottom;
        let plots = |top: f64| {
            let plot = |(index, panel)| {
                let (row, column) = ((index / columns) as f64, (index % columns) as f64);
                let corner = (column * panel_width, top + row * panel_height);
                Plot::new(panel, font, corner, (panel_width, plot_height), margins)
            };
            Vec::from_iter(self.panels.iter().enumerate().map(plot))
        };
        let lines = self.legend_lines();
        let inside = (count == 1).then(|| free_corner(&plots(0.0)[0], &lines, font)).flatten();
        let (top, legend) = inside.map(|legend| (0.0, legend)).unwrap_or_else(|| {
            let legend = Legend::within(&lines, font, width - 2.0 * MARGIN);
            let corner = ((width - legend.size.0) / 2.0, MARGIN);
            (legend.size.1 + 2.0 * MARGIN, (legend, corner))
        });
        let notes: BTreeSet<_> = self.panels.iter().flat_map(Panel::notes).collect();
        let notes = Vec::from_iter(notes.into_iter().chain(self.note.as_deref())).join(" ");
        let notes = font.wrapped(&notes, SMALL, width - 2.0 * MARGIN);
        let height =
            top + count.div_ceil(columns) as f64 * panel_height + notes.len() as f64 * LEADING;
        Layout { size: (width, height), plots: plots(top), legend, notes }
    }

    /// One of each kind of line in the panels.
    fn legend_lines(&self) -> Vec<&Line> {
        let mut lines: Vec<&Line> = Vec::new();
        for line in self.panels.iter().flat_map(|panel| &panel.lines) {
            if !lines.iter().any(|known| (&known.label, known.style) == (&line.label, line.style)) {
                lines.push(line);
            }
        }
        lines
    }
}

/// The legend in a corner of `plot` where it covers nothing, if there is one.
fn free_corner<'a>(plot: &Plot, lines: &[&'a Line], font: Font) -> Option<(Legend<'a>, Position)> {
    let ((left, top), (right, bottom)) = (plot.inside(0.0, 1.0), plot.inside(1.0, 0.0));
    let (covered, room) = (plot.covered(), right - left - 2.0 * CLEARANCE);
    let narrowest = font.widest(lines.iter().map(|line| &line.label), SMALL) + 40.0;
    [narrowest.min(room), room].into_iter().find_map(|room| {
        let legend = Legend::within(lines, font, room);
        let (width, height) = legend.size;
        let (west, east) = (left + CLEARANCE, right - CLEARANCE - width);
        let (north, south) = (top + 1.0, bottom - CLEARANCE - height);
        let is_free = |&(x, y): &Position| {
            let (across, down) =
                (x - CLEARANCE..x + width + CLEARANCE, y - CLEARANCE..y + height + CLEARANCE);
            north <= south
                && !covered.iter().any(|(x, top, bottom)| {
                    across.contains(x) && *top < down.end && down.start < *bottom
                })
        };
        let corners = [(west, north), (east, south), (east, north), (west, south)];
        corners.into_iter().find(is_free).map(|corner| (legend, corner))
    })
}
