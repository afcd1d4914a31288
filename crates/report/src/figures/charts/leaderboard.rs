//! The leaderboard of one track: a line for each algorithm, across a panel for each world.

use plotters::prelude::{DrawingBackend, RGBColor};
use plotters::style::text_anchor::HPos;
use triworld_arena::benchmark::{Mode, Track};
use triworld_arena::description::WorldKind;

use super::{Estimate, LEGEND_HEIGHT, colour, dot, legend};
use crate::Rendered;
use crate::figures::axis::Axis;
use crate::figures::canvas::{Canvas, GRID, INK, Picture};
use crate::figures::font::{Font, SMALL};
use crate::leaderboard::{Leaderboard, Row};
use crate::tables::number;

const WIDTH: f64 = 960.0;
const ROW: f64 = 18.0;
const TOP: f64 = LEGEND_HEIGHT + 28.0;
const FOOT: f64 = 50.0;
const GAP: f64 = 20.0;
const WIDEST_LABEL: f64 = 260.0;
/// The two settings of an algorithm are drawn this far above and below its line, so that both intervals show.
const SPLIT: f64 = 3.0;
const HIGHLIGHT: RGBColor = RGBColor(0xFF, 0xE9, 0xA8);

pub struct LeaderboardChart {
    font: Font,
    note: &'static str,
    axis_label: String,
    /// From the best score down.
    lines: Vec<Line>,
}

struct Line {
    label: String,
    entered: bool,
    /// For each setting, whether it is tuned, and its regret in each world.
    settings: Vec<(bool, [Estimate; 3])>,
}

impl LeaderboardChart {
    /// `None` if the entered algorithm has no rank in `track`.
    pub(super) fn of(board: &Leaderboard, track: Track, font: Font) -> Option<Self> {
        let dimension = *board.dimensions(track).first()?;
        let places = board.worlds(track, dimension)?;
        let estimates = |row: &Row| {
            let [stochastic, corrupted, adversarial] = places.map(|place| {
                row.cells[place]
                    .as_ref()
                    .map(|cell| Estimate::new(cell.mean(), cell.worst.interval))
            });
            Some((row.is_tuned(), [stochastic?, corrupted?, adversarial?]))
        };
        let mut lines: Vec<Line> = Vec::new();
        for row in board.ranked_rows(track) {
            let Some(setting) = estimates(row) else { continue };
            let (label, entered) = (row.label_with(None), row.entered);
            match lines.iter_mut().find(|line| line.label == label && line.entered == entered) {
                Some(line) => line.settings.push(setting),
                None => lines.push(Line { label, entered, settings: vec![setting] }),
            }
        }
        let axis_label = format!(
            "mean regret in the worst environment ({} arms, d = {dimension}, T = {})",
            track.name(),
            number::fixed(board.columns[places[0]].horizon as f64, 0)
        );
        let note = match board.mode {
            Mode::Quick => "Bars are 95% intervals. This is a quick run, which cannot be cited.",
            _ => "Bars are 95% intervals. The best score over the three worlds is at the top.",
        };
        let is_shown = lines.iter().any(|line| line.entered || board.mode == Mode::League);
        is_shown.then_some(Self { font, note, axis_label, lines })
    }

    /// It is linear if a mean is not positive.
    fn axis(&self, world: usize) -> Axis {
        let settings = self.lines.iter().flat_map(|line| &line.settings);
        let ends = Vec::from_iter(
            settings.flat_map(|(_, regrets)| [regrets[world].mean, regrets[world].high]),
        );
        Axis::fit(&ends, ends.iter().all(|&end| end > 0.0), (0.08, 0.03))
    }
}

impl Picture for LeaderboardChart {
    fn font(&self) -> Font {
        self.font
    }

    fn size(&self) -> (f64, f64) {
        (WIDTH, TOP + ROW * self.lines.len() as f64 + FOOT)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let font = self.font;
        let labels =
            font.widest(self.lines.iter().map(|line| &line.label), SMALL).min(WIDEST_LABEL);
        let (start, bottom) = (labels + 12.0, self.size().1 - FOOT);
        let width = (WIDTH - start - 8.0 - 2.0 * GAP) / 3.0;
        let lines = || (0..).map(|place| TOP + (f64::from(place) + 0.5) * ROW).zip(&self.lines);
        legend(canvas, WIDTH, true, self.note)?;
        for (y, line) in lines() {
            if line.entered {
                let (above, below) = (y - ROW / 2.0, y + ROW / 2.0);
                canvas.fill(
                    &[(0.0, above), (WIDTH, above), (WIDTH, below), (0.0, below)],
                    HIGHLIGHT,
                    1.0,
                )?;
            } else {
                canvas.line(&[(start, y), (WIDTH - 8.0, y)], GRID, 0.5)?;
            }
            let label = font.shortened(&line.label, SMALL, labels);
            canvas.text(&label, (start - 6.0, y), SMALL, INK, HPos::Right)?;
        }
        for (place, world) in WorldKind::ALL.into_iter().enumerate() {
            let (axis, left) = (self.axis(place), start + place as f64 * (width + GAP));
            let x = |value: f64| left + axis.place(value) * width;
            canvas.text(world.name(), (left + width / 2.0, TOP - 14.0), 19.0, INK, HPos::Center)?;
            for (value, label) in axis.ticks_within(width, |label| font.width(label, SMALL)) {
                canvas.line(&[(x(value), TOP), (x(value), bottom)], GRID, 0.7)?;
                canvas.text(&label, (x(value), bottom + 13.0), SMALL, INK, HPos::Center)?;
            }
            canvas.line(&[(left, TOP), (left, bottom), (left + width, bottom)], INK, 1.0)?;
            for (y, line) in lines() {
                for &(tuned, regrets) in &line.settings {
                    let Estimate { mean, low, high } = regrets[place];
                    let side = if tuned { -SPLIT } else { SPLIT };
                    let y = if line.settings.len() > 1 { y + side } else { y };
                    canvas.line(&[(x(low), y), (x(high), y)], colour(tuned), 1.3)?;
                    dot(canvas, (x(mean), y), 3.6, tuned)?;
                }
            }
        }
        canvas.text(
            &self.axis_label,
            ((start + WIDTH) / 2.0, bottom + 36.0),
            SMALL,
            INK,
            HPos::Center,
        )
    }
}
