//! Each algorithm's stochastic regret against its worst regret elsewhere.

use plotters::prelude::{DrawingBackend, RGBColor};
use plotters::style::text_anchor::HPos;

use triworld_arena::report::LinePattern;

use super::labels::{Area, Labels, Place};
use super::{Entry, Estimate, LEGEND_HEIGHT, colour, dot, faint, legend};
use crate::Rendered;
use crate::figures::axis::Axis;
use crate::figures::canvas::{Canvas, GRID, INK, MUTED, Picture, Position};
use crate::figures::font::{Font, LEADING, SMALL};
use crate::statistics::{Analysis, Frontier, Tradeoff};
use crate::tables::number;

const SIZE: (f64, f64) = (960.0, 680.0);
const PLOT: Area = [90.0, LEGEND_HEIGHT + 10.0, SIZE.0 - 20.0, SIZE.1 - 62.0];
/// With more algorithms than this, only the dots on the frontier have names. All get numbers, with a key.
const MOST_NAMED: usize = 12;
const MOST_NUMBERED: usize = 48;
const KEY_COLUMNS: usize = 4;
const LINK: RGBColor = RGBColor(0xD4, 0xD4, 0xD4);

pub struct FrontierChart {
    font: Font,
    horizon: u64,
    /// Each label with its marks, the tuned one last.
    entries: Vec<(String, Vec<Mark>)>,
}

#[derive(Clone, Copy)]
struct Mark {
    x: Estimate,
    y: Estimate,
    tuned: bool,
    is_efficient: bool,
}

impl FrontierChart {
    pub(super) fn of(analysis: &Analysis, entries: &[Entry]) -> Option<Self> {
        let Frontier { horizon, rows } = Frontier::of(analysis);
        let mark = |&(index, tuned): &(usize, bool)| {
            let &Tradeoff { stochastic, elsewhere, is_efficient, .. } =
                rows.iter().find(|row| row.index == index)?;
            Some(Mark {
                x: Estimate::of(stochastic.1),
                y: Estimate::of(elsewhere.1),
                tuned,
                is_efficient,
            })
        };
        let marked = entries.iter().map(|entry| {
            (entry.label.clone(), entry.members.iter().filter_map(mark).collect::<Vec<_>>())
        });
        let mut entries: Vec<_> = marked.filter(|(_, marks)| !marks.is_empty()).collect();
        // The frontier gets the first numbers, and the numbers rise from left to right.
        let x = |marks: &[Mark]| marks[marks.len() - 1].x.mean;
        entries.sort_by(|(_, a), (_, b)| {
            is_efficient(b).cmp(&is_efficient(a)).then(x(a).total_cmp(&x(b)))
        });
        (!entries.is_empty()).then_some(Self {
            font: Font(analysis.experiment.report.font),
            horizon,
            entries,
        })
    }

    fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.entries.iter().flat_map(|(_, marks)| marks)
    }

    fn is_large(&self) -> bool {
        self.entries.len() > MOST_NAMED
    }

    /// The entries that have numbers. There are none unless the field is large.
    fn numbered(&self) -> &[(String, Vec<Mark>)] {
        &self.entries[..if self.is_large() { self.entries.len().min(MOST_NUMBERED) } else { 0 }]
    }

    /// The marks that get a label, with that label. Those on the frontier have the first pick of places.
    fn labelled(&self) -> Vec<(String, &Mark)> {
        let mut labelled = if self.is_large() { self.numbers() } else { self.names() };
        labelled.sort_by_key(|(_, mark)| (!mark.is_efficient, !mark.tuned));
        labelled
    }

    /// A name for the last mark of each entry, and for any other that is on the frontier.
    fn names(&self) -> Vec<(String, &Mark)> {
        let mut names = Vec::new();
        for (label, marks) in &self.entries {
            let Some((last, others)) = marks.split_last() else { continue };
            let others = others.iter().filter(|mark| mark.is_efficient);
            names.push((label.clone(), last));
            names.extend(others.map(|mark| (format!("{label} as given"), mark)));
        }
        names
    }

    /// A number for each distinct mark. On the frontier, the name follows it.
    fn numbers(&self) -> Vec<(String, &Mark)> {
        let mut numbers = Vec::new();
        for (number, (label, marks)) in (1..).zip(self.numbered()) {
            let mut distinct = Vec::from_iter(marks.iter().rev());
            distinct.dedup_by_key(|mark| (mark.x.mean, mark.y.mean));
            numbers.extend(distinct.into_iter().map(|mark| match mark.is_efficient {
                true => (format!("{number} {label}"), mark),
                false => (format!("{number}"), mark),
            }));
        }
        numbers
    }

    fn key_rows(&self) -> usize {
        self.numbered().len().div_ceil(KEY_COLUMNS)
    }

    fn key<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let (rows, width) = (self.key_rows(), SIZE.0 / KEY_COLUMNS as f64);
        for (place, (label, marks)) in self.numbered().iter().enumerate() {
            let x = (place / rows) as f64 * width + 26.0;
            let y = SIZE.1 + ((place % rows) as f64 + 0.5) * LEADING;
            let ink = if is_efficient(marks) { INK } else { MUTED };
            canvas.text(&(place + 1).to_string(), (x, y), SMALL, ink, HPos::Right)?;
            let label = self.font.shortened(label, SMALL, width - 34.0);
            canvas.text(&label, (x + 6.0, y), SMALL, ink, HPos::Left)?;
        }
        Ok(())
    }

    fn axis(&self, along: fn(&Mark) -> Estimate) -> Axis {
        Axis::fit(
            &self.marks().flat_map(|mark| [along(mark).mean, along(mark).high]).collect::<Vec<_>>(),
            true,
            (0.12, 0.06),
        )
    }

    fn frame<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        across: &Axis,
        up: &Axis,
    ) -> Rendered<()> {
        let [left, top, right, bottom] = PLOT;
        for (value, label) in
            across.ticks_within(right - left, |label| self.font.width(label, SMALL))
        {
            let x = left + across.place(value) * (right - left);
            canvas.line(&[(x, top), (x, bottom)], GRID, 0.7)?;
            canvas.text(&label, (x, bottom + 15.0), SMALL, INK, HPos::Center)?;
        }
        for (value, label) in up.ticks() {
            let y = bottom - up.place(value) * (bottom - top);
            canvas.line(&[(left, y), (right, y)], GRID, 0.7)?;
            canvas.text(&label, (left - 5.0, y), SMALL, INK, HPos::Right)?;
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], INK, 1.0)?;
        let label = format!("worst stochastic regret at T = {}", number::horizon(self.horizon));
        canvas.text(&label, ((left + right) / 2.0, bottom + 42.0), 19.0, INK, HPos::Center)?;
        canvas.upright_text(
            "worst corrupted or adversarial regret",
            (16.0, (top + bottom) / 2.0),
            19.0,
        )
    }

    fn label<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        centre: impl Fn(&Mark) -> Position,
        steps: &[Position],
    ) -> Rendered<()> {
        let mut labels = Labels::new(PLOT, self.marks().map(&centre).collect(), steps);
        for (label, mark) in self.labelled() {
            let (label, (x, y)) = (self.font.shortened(&label, SMALL, 260.0), centre(mark));
            let Some(Place { area: [left, top, _, bottom], pointer }) =
                labels.place((x, y), (self.font.width(&label, SMALL), SMALL))
            else {
                continue;
            };
            if let Some(end) = pointer {
                canvas.line(&[(x, y), end], INK, 0.5)?;
            }
            let ink = match (mark.is_efficient, self.is_large()) {
                (true, _) => INK,
                (false, false) => MUTED,
                (false, true) => colour(mark.tuned),
            };
            canvas.text(&label, (left, (top + bottom) / 2.0), SMALL, ink, HPos::Left)?;
        }
        Ok(())
    }
}

fn is_efficient(marks: &[Mark]) -> bool {
    marks.iter().any(|mark| mark.is_efficient)
}

impl Picture for FrontierChart {
    fn font(&self) -> Font {
        self.font
    }

    fn size(&self) -> (f64, f64) {
        (SIZE.0, SIZE.1 + self.key_rows() as f64 * LEADING)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let ([left, top, right, bottom], across, up) =
            (PLOT, self.axis(|mark| mark.x), self.axis(|mark| mark.y));
        let at = |x: f64, y: f64| {
            (left + across.place(x) * (right - left), bottom - up.place(y) * (bottom - top))
        };
        let centre = |mark: &Mark| at(mark.x.mean, mark.y.mean);
        let hides = self.marks().any(|mark| !across.shows(mark.x.mean) || !up.shows(mark.y.mean));
        // In a large field, the links and the intervals of all the dots would hide the numbers.
        let is_large = self.is_large();
        let has_links = !is_large && self.entries.iter().any(|(_, marks)| marks.len() > 1);
        let note = format!(
            "Dashes: frontier. Bars: 95% intervals{}.{}{}",
            if is_large { " on the frontier" } else { "" },
            if has_links { " Grey lines: one algorithm." } else { "" },
            if hides { " Dots on an axis are ≤ 0." } else { "" }
        );
        legend(canvas, SIZE.0, self.marks().any(|mark| mark.tuned), &note)?;
        self.frame(canvas, &across, &up)?;
        self.key(canvas)?;
        for (_, marks) in self.entries.iter().filter(|_| has_links) {
            canvas.line(&marks.iter().map(centre).collect::<Vec<_>>(), LINK, 0.8)?;
        }

        let mut corners: Vec<Position> =
            self.marks().filter(|mark| mark.is_efficient).map(centre).collect();
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut steps, mut level) = (Vec::new(), top);
        for (x, y) in corners {
            steps.extend([(x, std::mem::replace(&mut level, y)), (x, y)]);
        }
        steps.push((right, level));
        canvas.patterned(&steps, LinePattern::Dashed, INK, 1.2)?;

        for &Mark { x, y, tuned, .. } in self.marks().filter(|mark| mark.is_efficient || !is_large)
        {
            canvas.line(&[at(x.low, y.mean), at(x.high, y.mean)], faint(tuned), 1.0)?;
            canvas.line(&[at(x.mean, y.low), at(x.mean, y.high)], faint(tuned), 1.0)?;
        }
        self.label(canvas, centre, &steps)?;
        self.marks().try_for_each(|mark| {
            dot(canvas, centre(mark), if mark.is_efficient { 6.0 } else { 4.2 }, mark.tuned)
        })
    }
}
