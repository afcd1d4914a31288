//! A ranked dot plot for each setting.

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::{Entry, Estimate, LEGEND_HEIGHT, colour, dot, legend};
use crate::Rendered;
use crate::figures::axis::Axis;
use crate::figures::canvas::{Canvas, GRID, INCH, INK, Picture, Position};
use crate::figures::font::{Font, SMALL};
use crate::names::Names;
use crate::statistics::{Analysis, Role, Setting};
use crate::tables::number;

/// The tallest figure that leaves room for its caption on a page.
const PAGE_HEIGHT: f64 = 8.25 * INCH;
const MOST_PANELS: usize = 45;
/// The tables still hold the rest.
const MOST_ROWS: usize = 40;
const PANEL_WIDTH: f64 = 320.0;
const ROW: f64 = 16.0;
/// The room above and below a panel's rows.
const TOP: f64 = 32.0;
const FOOT: f64 = 46.0;

pub struct Ranking {
    font: Font,
    columns: usize,
    panels: Vec<Panel>,
}

#[derive(Clone)]
struct Panel {
    title: String,
    measure: String,
    /// From the lowest regret up, each with its dots and whether they are tuned.
    rows: Vec<(String, Vec<(Estimate, bool)>)>,
}

impl Ranking {
    pub(super) fn pages(analysis: &Analysis, entries: &[Entry]) -> Vec<Self> {
        let (names, font) =
            (Names::for_print(&analysis.experiment.report), Font(analysis.experiment.report.font));
        let panels =
            analysis.main_settings().filter_map(|setting| Panel::of(setting, entries, names));
        let panels = Vec::from_iter(panels.take(MOST_PANELS));
        // Long names get wider panels.
        let fitting = (1.5 * PANEL_WIDTH / widest_label(&panels, font).max(1.0)) as usize;
        let columns = panels.len().min(fitting).clamp(1, 3);
        let mut pages: Vec<Self> = Vec::new();
        for row in panels.chunks(columns) {
            match pages.last_mut().filter(|page| page.size().1 + height(row) <= PAGE_HEIGHT) {
                Some(page) => page.panels.extend_from_slice(row),
                None => pages.push(Self { font, columns, panels: row.to_vec() }),
            }
        }
        pages
    }

    fn panel_width(&self) -> f64 {
        3.0 * PANEL_WIDTH / self.columns as f64
    }
}

impl Picture for Ranking {
    fn font(&self) -> Font {
        self.font
    }

    fn size(&self) -> (f64, f64) {
        (
            self.columns as f64 * self.panel_width(),
            LEGEND_HEIGHT + self.panels.chunks(self.columns).map(height).sum::<f64>(),
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let dots = || self.panels.iter().flat_map(Panel::dots);
        let hides = self.panels.iter().any(|panel| {
            let axis = panel.axis();
            panel.dots().any(|(estimate, _)| !axis.shows(estimate.mean))
        });
        let note = format!(
            "Bars are 95% intervals.{}",
            if hides { " Dots on the axis are 0." } else { "" }
        );
        legend(canvas, self.size().0, dots().any(|&(_, tuned)| tuned), &note)?;
        let widest = widest_label(&self.panels, self.font).min(0.6 * self.panel_width());
        let mut top = LEGEND_HEIGHT;
        for row in self.panels.chunks(self.columns) {
            for (column, panel) in row.iter().enumerate() {
                panel.draw(
                    canvas,
                    (column as f64 * self.panel_width(), top),
                    self.panel_width(),
                    widest,
                )?;
            }
            top += height(row);
        }
        Ok(())
    }
}

fn widest_label(panels: &[Panel], font: Font) -> f64 {
    font.widest(panels.iter().flat_map(|panel| &panel.rows).map(|row| &row.0), SMALL)
}

fn height(panels: &[Panel]) -> f64 {
    TOP + ROW * panels.iter().map(|panel| panel.rows.len()).max().unwrap_or(0) as f64 + FOOT
}

impl Panel {
    /// A pair is ranked by its tuned copy, so that the choice owes nothing to these runs.
    fn of(setting: &Setting, entries: &[Entry], names: Names) -> Option<Self> {
        let row = |entry: &Entry| {
            let dots = entry.members.iter().filter_map(|&(index, tuned)| {
                Some((Estimate::of(setting.series[index].longest()?), tuned))
            });
            Some((entry.label.clone(), dots.collect::<Vec<_>>()))
                .filter(|(_, dots)| !dots.is_empty())
        };
        let mut rows: Vec<_> = entries.iter().filter_map(row).collect();
        let rank = |dots: &[(Estimate, bool)]| setting.sign() * dots[dots.len() - 1].0.mean;
        rows.sort_by(|a, b| rank(&a.1).total_cmp(&rank(&b.1)));
        let title = match rows.len() {
            0 => return None,
            1..=MOST_ROWS => names.setting(setting),
            all => format!("{}: best {MOST_ROWS} of {all}", names.setting(setting)),
        };
        rows.truncate(MOST_ROWS);
        let worst = if setting.role == Role::Family { "worst " } else { "" };
        let measure = format!(
            "{worst}{} at T = {}",
            names.result(setting),
            number::horizon(setting.longest_horizon())
        );
        Some(Self { title, measure, rows })
    }

    fn dots(&self) -> impl Iterator<Item = &(Estimate, bool)> {
        self.rows.iter().flat_map(|(_, dots)| dots)
    }

    /// It is linear if a mean is negative.
    fn axis(&self) -> Axis {
        let ends: Vec<f64> =
            self.dots().flat_map(|(estimate, _)| [estimate.mean, estimate.high]).collect();
        Axis::fit(&ends, ends.iter().all(|&end| end > -1e-9), (0.1, 0.04))
    }

    fn draw<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        (corner, top): Position,
        width: f64,
        widest: f64,
    ) -> Rendered<()> {
        let font = canvas.font();
        let (left, right, axis) = (corner + widest + 14.0, corner + width - 14.0, self.axis());
        let (top, bottom) = (top + TOP, top + TOP + ROW * self.rows.len() as f64);
        let x = |value: f64| left + axis.place(value) * (right - left);
        canvas.text(
            &font.shortened(&self.title, 19.0, width - 10.0),
            (corner + width / 2.0, top - 14.0),
            19.0,
            INK,
            HPos::Center,
        )?;
        for (value, label) in axis.ticks_within(right - left, |label| font.width(label, SMALL)) {
            canvas.line(&[(x(value), top), (x(value), bottom)], GRID, 0.7)?;
            canvas.text(&label, (x(value), bottom + 12.0), SMALL, INK, HPos::Center)?;
        }
        let room = font.width(&self.measure, SMALL) / 2.0;
        canvas.text(
            &self.measure,
            (((left + right) / 2.0).min(right + 8.0 - room), bottom + 30.0),
            SMALL,
            INK,
            HPos::Center,
        )?;
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], INK, 1.0)?;
        for (place, (label, dots)) in self.rows.iter().enumerate() {
            let y = top + (place as f64 + 0.5) * ROW;
            canvas.text(
                &font.shortened(label, SMALL, widest),
                (left - 6.0, y),
                SMALL,
                INK,
                HPos::Right,
            )?;
            canvas.line(&[(left + 1.0, y), (right, y)], GRID, 0.5)?;
            for &(Estimate { mean, low, high }, tuned) in dots {
                canvas.line(&[(x(low), y), (x(high), y)], colour(tuned), 1.5)?;
                dot(canvas, (x(mean), y), if tuned { 3.2 } else { 3.8 }, tuned)?;
            }
        }
        Ok(())
    }
}
