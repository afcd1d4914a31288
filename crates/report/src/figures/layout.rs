//! Where a figure's legend and panels go.

use std::collections::BTreeSet;

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, INK, MUTED, Picture, Position, shortened, text_width};
use super::panel::PANEL_SIZE;
use super::{Figure, Line, Panel};
use crate::Rendered;

const LEGEND_SIZE: f64 = 19.0;
const LEGEND_ROW: f64 = 24.0;
const SWATCH: f64 = 38.0;
const MARGIN: f64 = 6.0;
const NOTE_ROW: f64 = 20.0;

impl Picture for Figure {
    fn size(&self) -> (f64, f64) {
        let rows = self.panels.len().div_ceil(self.columns());
        (
            self.width(),
            self.legend_height()
                + rows as f64 * PANEL_SIZE.1
                + self.notes().len() as f64 * NOTE_ROW,
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        for (((x, y), label), line) in self.legend_entries().into_iter().zip(&self.legend) {
            canvas.stroke(&[(x, y), (x + 30.0, y)], line)?;
            if !line.dashed {
                canvas.marker((x + 15.0, y), line)?;
            }
            canvas.text(&label, (x + SWATCH, y), LEGEND_SIZE, INK, HPos::Left)?;
        }
        let (columns, top) = (self.columns(), self.legend_height());
        let left = (self.width() - columns as f64 * PANEL_SIZE.0) / 2.0;
        for (index, panel) in self.panels.iter().enumerate() {
            let (row, column) = ((index / columns) as f64, (index % columns) as f64);
            panel.draw(canvas, (left + column * PANEL_SIZE.0, top + row * PANEL_SIZE.1))?;
        }
        for (row, note) in self.notes().iter().rev().enumerate() {
            let at = (self.width() / 2.0, self.size().1 - (row as f64 + 0.5) * NOTE_ROW);
            canvas.text(note, at, 16.0, MUTED, HPos::Center)?;
        }
        Ok(())
    }
}

impl Figure {
    /// The panels' notes, each once: in one row if there is room.
    fn notes(&self) -> Vec<String> {
        let notes: BTreeSet<_> =
            self.panels.iter().flat_map(Panel::notes).map(String::from).collect();
        let notes = Vec::from_iter(notes);
        if self.columns() > 1 && !notes.is_empty() { vec![notes.join(" ")] } else { notes }
    }

    fn columns(&self) -> usize {
        if self.panels.len() == 4 { 2 } else { self.panels.len().clamp(1, 3) }
    }

    fn width(&self) -> f64 {
        self.columns() as f64 * PANEL_SIZE.0
    }

    fn legend_height(&self) -> f64 {
        self.legend_entries().last().map_or(0.0, |((_, y), _)| y + LEGEND_ROW / 2.0)
    }

    /// The entries, flowed into centred rows.
    fn legend_entries(&self) -> Vec<(Position, String)> {
        const GAP: f64 = 22.0;
        let room = self.width() - 2.0 * MARGIN;
        let mut rows: Vec<(f64, Vec<(f64, String)>)> = Vec::new();
        for Line { label, .. } in &self.legend {
            let label = shortened(label, LEGEND_SIZE, room.min(520.0) - SWATCH - GAP);
            let width = SWATCH + text_width(&label, LEGEND_SIZE) + GAP;
            match rows.last_mut().filter(|(used, _)| used + width <= room) {
                Some((used, row)) => row.push((std::mem::replace(used, *used + width), label)),
                None => rows.push((width, vec![(0.0, label)])),
            }
        }
        let mut entries = Vec::new();
        for (index, (used, row)) in rows.into_iter().enumerate() {
            let (left, y) =
                ((self.width() - used + GAP) / 2.0, MARGIN + (index as f64 + 0.5) * LEGEND_ROW);
            entries.extend(row.into_iter().map(|(x, label)| ((left + x, y), label)));
        }
        entries
    }
}
