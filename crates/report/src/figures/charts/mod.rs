//! Figures for a field that is too large for a panel of lines.

mod frontier;
mod labels;
mod leaderboard;
mod ranking;

use plotters::prelude::{DrawingBackend, RGBColor};
use plotters::style::text_anchor::HPos;
use triworld_arena::Description;
use triworld_arena::benchmark::Track;
use triworld_arena::description::AlgorithmDescription;

use super::Style;
use super::canvas::{Canvas, INK, Picture, Position};
use super::font::{Font, SMALL};
use crate::Rendered;
use crate::leaderboard::Leaderboard;
use crate::names::Names;
use crate::statistics::{Analysis, Cell, Interval};
use frontier::FrontierChart;
use leaderboard::LeaderboardChart;
use ranking::Ranking;

/// With more algorithms than this, lines cannot be told apart.
const MOST_LEGIBLE: usize = 8;
const LEGEND_HEIGHT: f64 = 30.0;
const BLUE: RGBColor = RGBColor(0x00, 0x72, 0xB2);
const ORANGE: RGBColor = RGBColor(0xD5, 0x5E, 0x00);

pub enum Chart {
    Frontier(FrontierChart),
    Ranking(Ranking),
    Leaderboard(LeaderboardChart),
}

/// One for each track, with its file's stem.
pub fn leaderboard_charts(analysis: &Analysis, board: &Leaderboard) -> Vec<(String, Chart)> {
    let chart = |(track, name): (Track, &str)| {
        let chart = LeaderboardChart::of(board, track, Font(analysis.experiment.report.font))?;
        Some((name.to_owned(), Chart::Leaderboard(chart)))
    };
    Track::ALL.into_iter().zip(["leaderboard", "leaderboard-changing"]).filter_map(chart).collect()
}

/// Each with its file's stem. There are none unless the field is large, or some of it is tuned.
/// In a benchmark, the leaderboard takes their place.
pub fn charts(analysis: &Analysis) -> Vec<(String, Chart)> {
    let shown: Vec<_> =
        analysis.experiment.algorithms.iter().filter(|algorithm| algorithm.figure).collect();
    let is_small = shown.len() <= MOST_LEGIBLE && !shown.iter().any(|algorithm| algorithm.tuned);
    if is_small || analysis.experiment.benchmark.is_some() {
        return Vec::new();
    }
    let entries = Entry::all(analysis.experiment);
    let frontier = FrontierChart::of(analysis, &entries)
        .map(|chart| ("frontier".to_owned(), Chart::Frontier(chart)));
    let pages = (1..).zip(Ranking::pages(analysis, &entries));
    frontier
        .into_iter()
        .chain(
            pages.map(|(page, chart)| (super::page_name("ranking", page), Chart::Ranking(chart))),
        )
        .collect()
}

impl Picture for Chart {
    fn font(&self) -> Font {
        match self {
            Self::Frontier(chart) => chart.font(),
            Self::Ranking(chart) => chart.font(),
            Self::Leaderboard(chart) => chart.font(),
        }
    }

    fn size(&self) -> (f64, f64) {
        match self {
            Self::Frontier(chart) => chart.size(),
            Self::Ranking(chart) => chart.size(),
            Self::Leaderboard(chart) => chart.size(),
        }
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        match self {
            Self::Frontier(chart) => chart.draw(canvas),
            Self::Ranking(chart) => chart.draw(canvas),
            Self::Leaderboard(chart) => chart.draw(canvas),
        }
    }
}

/// An algorithm, with its tuned copy if it has one: they share a label.
struct Entry {
    label: String,
    /// Their places in the experiment, and whether each is tuned. The copy is last.
    members: Vec<(usize, bool)>,
}

impl Entry {
    fn all(experiment: &Description) -> Vec<Self> {
        let (algorithms, names) = (&experiment.algorithms, Names::for_print(&experiment.report));
        let shown = || algorithms.iter().enumerate().filter(|(_, algorithm)| algorithm.figure);
        let originals = shown()
            .filter(|(_, algorithm)| !shown().any(|(_, other)| algorithm.is_tuned_from(other)));
        let entry = |(index, original): (usize, &AlgorithmDescription)| {
            let copies = shown()
                .filter(|(_, other)| other.is_tuned_from(original))
                .map(|(index, _)| (index, true));
            let members: Vec<_> = [(index, original.tuned)].into_iter().chain(copies).collect();
            let label = if members.len() > 1 || original.tuned {
                names.short_algorithm(original)
            } else {
                names.algorithm(original)
            };
            Self { label, members }
        };
        originals.map(entry).collect()
    }
}

/// A mean with its 95% interval.
#[derive(Clone, Copy)]
struct Estimate {
    mean: f64,
    low: f64,
    high: f64,
}

impl Estimate {
    fn of(cell: &Cell) -> Self {
        Self::new(cell.sample.mean(), cell.interval)
    }

    fn new(mean: f64, interval: Option<Interval>) -> Self {
        let Interval { low, high } = interval.unwrap_or(Interval { low: mean, high: mean });
        Self { mean, low, high }
    }
}

fn colour(tuned: bool) -> RGBColor {
    if tuned { BLUE } else { ORANGE }
}

/// A tint of [`colour`], through which a label can be read.
fn faint(tuned: bool) -> RGBColor {
    let RGBColor(red, green, blue) = colour(tuned);
    let [red, green, blue] = [red, green, blue].map(|channel| 255 - (255 - channel) / 3);
    RGBColor(red, green, blue)
}

fn dot<B: DrawingBackend>(
    canvas: &Canvas<B>,
    at: Position,
    size: f64,
    tuned: bool,
) -> Rendered<()> {
    canvas.dot(at, Style { colour: colour(tuned), hollow: !tuned, ..Style::nth(0) }, size)
}

/// Says what the dots are, if any is `tuned`, and then `note`: centred across `width`.
fn legend<B: DrawingBackend>(
    canvas: &Canvas<B>,
    width: f64,
    tuned: bool,
    note: &str,
) -> Rendered<()> {
    let keys = [("as given", Some(false)), ("tuned", Some(true)), (note, None)];
    let keys = &keys[if tuned { 0 } else { 2 }..];
    let room = |text: &str| canvas.font().width(text, SMALL) + 34.0;
    let (mut x, y) = (
        (width - keys.iter().map(|(text, _)| room(text)).sum::<f64>()) / 2.0 + 17.0,
        LEGEND_HEIGHT / 2.0,
    );
    for &(text, key) in keys {
        key.into_iter().try_for_each(|tuned| dot(canvas, (x - 9.0, y), 4.5, tuned))?;
        canvas.text(text, (x, y), SMALL, INK, HPos::Left)?;
        x += room(text);
    }
    Ok(())
}
