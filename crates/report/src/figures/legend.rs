//! A figure's legend, as a grid of entries.

use plotters::prelude::{DrawingBackend, WHITE};
use plotters::style::text_anchor::HPos;

use super::Line;
use super::canvas::{Canvas, INK, Position};
use super::font::{Font, LEADING, SMALL};
use crate::Rendered;

const SWATCH: f64 = 32.0;
const GAP: f64 = 6.0;
const BETWEEN_COLUMNS: f64 = 16.0;

pub struct Legend<'a> {
    /// Each line with the top left corner of its entry, and its label in lines.
    entries: Vec<(&'a Line, Position, Vec<String>)>,
    pub size: (f64, f64),
}

impl<'a> Legend<'a> {
    /// The legend with the fewest rows that is no wider than `room`.
    pub fn within(lines: &[&'a Line], font: Font, room: f64) -> Self {
        let labels = lines.iter().map(|line| font.wrapped(&line.label, SMALL, room - SWATCH - GAP));
        let labels = Vec::from_iter(labels.map(|label| (font.widest(&label, SMALL), label)));
        let grid = |rows| Self::grid(lines, &labels, rows);
        let narrow = (1..lines.len()).map(grid).find(|legend| legend.size.0 <= room);
        narrow.unwrap_or_else(|| grid(lines.len().max(1)))
    }

    /// The entries fill one column after the other. Each label comes with its width.
    fn grid(lines: &[&'a Line], labels: &[(f64, Vec<String>)], rows: usize) -> Self {
        let (mut entries, mut left, mut height) = (Vec::new(), 0.0, 0.0_f64);
        for (lines, labels) in lines.chunks(rows).zip(labels.chunks(rows)) {
            let (mut top, mut widest) = (0.0, 0.0_f64);
            for (line, (width, label)) in lines.iter().zip(labels) {
                entries.push((*line, (left, top), label.clone()));
                (top, widest) = (top + LEADING * label.len() as f64, widest.max(*width));
            }
            (left, height) = (left + SWATCH + GAP + widest + BETWEEN_COLUMNS, height.max(top));
        }
        Self { entries, size: (left - BETWEEN_COLUMNS, height) }
    }

    pub fn draw<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        (left, top): Position,
    ) -> Rendered<()> {
        let (right, bottom) = (left + self.size.0, top + self.size.1);
        canvas.fill(&[(left, top), (right, top), (right, bottom), (left, bottom)], WHITE, 1.0)?;
        for (line, (x, y), label) in &self.entries {
            let (x, y) = (left + x, top + y + LEADING / 2.0);
            canvas.stroke(&[(x, y), (x + SWATCH, y)], line)?;
            if line.has_markers() {
                canvas.marker((x + SWATCH / 2.0, y), line)?;
            }
            canvas.paragraph(label, (x + SWATCH + GAP, y), SMALL, INK, HPos::Left)?;
        }
        Ok(())
    }
}
