//! A panel at its place in a figure: its frame, and the lines in it.

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;
use triworld_arena::report::LinePattern;

use super::axis::Axis;
use super::canvas::{Canvas, GRID, INK, MUTED, Position};
use super::font::{Font, LEADING, SMALL};
use super::panel::{GUIDE_ROOM, LABEL_SIZE, Margins};
use super::{Line, Panel, Point};
use crate::Rendered;
use crate::tables::number;

/// A line with more points than this has markers only on some.
const MOST_MARKERS: usize = 12;
const MARKERS_ON_A_CURVE: usize = 5;

pub struct Plot<'a> {
    panel: &'a Panel,
    font: Font,
    /// The top left corner of the area within the axes, and its size.
    corner: Position,
    size: (f64, f64),
    margins: Margins,
    x: Axis,
    y: Axis,
}

impl<'a> Plot<'a> {
    /// `corner` and `width` include the margins, and `height` does not.
    pub fn new(
        panel: &'a Panel,
        font: Font,
        corner: Position,
        (width, height): (f64, f64),
        margins: Margins,
    ) -> Self {
        Self {
            panel,
            font,
            corner: (corner.0 + margins.left, corner.1 + margins.top),
            size: ((width - margins.left - margins.right).max(20.0), height),
            margins,
            x: panel.x_axis(),
            y: panel.y_axis(),
        }
    }

    pub fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        self.frame(canvas)?;
        for (label, at, path) in self.guides() {
            canvas.patterned(&path, LinePattern::Dashed, MUTED, 1.0)?;
            canvas.text(label, at, SMALL, MUTED, HPos::Left)?;
        }
        let lines = || self.panel.lines.iter().enumerate();
        lines().try_for_each(|(place, line)| self.band(canvas, place, line))?;
        // The first line is the one a reader looks for, so it is drawn last.
        lines().rev().try_for_each(|(place, line)| self.line(canvas, place, line))?;
        self.hidden_points(canvas)
    }

    /// The position at these fractions of the width and height, from the lower left.
    pub fn inside(&self, across: f64, up: f64) -> Position {
        (self.corner.0 + across * self.size.0, self.corner.1 + (1.0 - up) * self.size.1)
    }

    fn at(&self, x: f64, y: f64) -> Position {
        self.inside(self.x.fraction(x), self.y.fraction(y))
    }

    /// [`Plot::at`], with a height that the axis cannot hold at its nearer end.
    fn within(&self, x: f64, y: f64) -> Position {
        self.inside(self.x.fraction(x), self.y.place(y))
    }

    /// Where anything is drawn, as upright strips: each is an x with its top and its bottom.
    pub fn covered(&self) -> Vec<(f64, f64, f64)> {
        let strip = |point: &Point| {
            let (x, top) = self.within(point.x, point.high);
            (x, top, self.within(point.x, point.low).1)
        };
        let lines =
            self.panel.lines.iter().map(|line| Vec::from_iter(line.points.iter().map(strip)));
        let guides = self.guides().into_iter();
        let guides =
            guides.map(|(.., path)| Vec::from_iter(path.into_iter().map(|(x, y)| (x, y, y))));
        let mut strips = Vec::new();
        for path in lines.chain(guides) {
            strips.extend(path.first());
            for [from, to] in path.array_windows() {
                let steps = ((to.0 - from.0).abs().max((to.1 - from.1).abs()) / 4.0).ceil() as u32;
                strips.extend((1..=steps).map(|step| {
                    let between =
                        |from, to: f64| from + (to - from) * f64::from(step) / f64::from(steps);
                    (between(from.0, to.0), between(from.1, to.1), between(from.2, to.2))
                }));
            }
        }
        strips
    }

    fn frame<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let ((left, bottom), (right, top), (centre, middle)) =
            (self.inside(0.0, 0.0), self.inside(1.0, 1.0), self.inside(0.5, 0.5));
        for (value, label) in self.x_ticks() {
            let (x, _) = self.inside(self.x.fraction(value), 0.0);
            canvas.line(&[(x, top), (x, bottom)], GRID, 0.7)?;
            canvas.text(&label, (x, bottom + 15.0), SMALL, INK, HPos::Center)?;
        }
        let ticks = self.y.ticks();
        for (value, label) in &ticks {
            let (_, y) = self.inside(0.0, self.y.fraction(*value));
            canvas.line(&[(left, y), (right, y)], GRID, 0.7)?;
            canvas.text(label, (left - 5.0, y), SMALL, INK, HPos::Right)?;
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], INK, 1.0)?;

        let (west, east) = (left - self.margins.left, right + self.margins.right);
        let [title, x_label, y_label] = self.panel.texts(self.font, east - west, self.size.1);
        // Text is centred on the plot, unless it would then leave the panel.
        let centred = |lines: &[String], y| {
            let x = centre.min(east - 4.0 - self.font.widest(lines, LABEL_SIZE) / 2.0);
            canvas.paragraph(lines, (x, y), LABEL_SIZE, INK, HPos::Center)
        };
        let above = if self.panel.guide_origin().is_some() { GUIDE_ROOM.0 } else { 0.0 };
        centred(&title, top - above - 7.0 - (title.len() as f64 - 0.5) * LEADING)?;
        centred(&x_label, bottom + 36.0)?;
        let edge = left - 10.0 - self.font.widest(ticks.iter().map(|tick| &tick.1), SMALL);
        for (row, line) in y_label.iter().rev().enumerate() {
            canvas.upright_text(line, (edge - (row as f64 + 0.5) * LEADING, middle), LABEL_SIZE)?;
        }
        Ok(())
    }

    /// As many as fit side by side.
    fn x_ticks(&self) -> Vec<(f64, String)> {
        let mut xs = self.panel.points().map(|point| point.x);
        if let Some(only) = xs
            .next()
            .filter(|&first| first >= 1.0 && first.fract() == 0.0 && xs.all(|x| x == first))
        {
            return vec![(only, number::horizon(only as u64))];
        }
        self.x.ticks_within(self.size.0, |label| self.font.width(label, SMALL))
    }

    /// Each guide's label, the place of that, and its path. Guides start just under the lowest point. A
    /// label is outside the plot, and a guide whose label would lie on another's is left out.
    fn guides(&self) -> Vec<(&'static str, Position, Vec<Position>)> {
        let Some((start, lowest)) = self.panel.guide_origin() else { return Vec::new() };
        let ((right, top), from) = (self.inside(1.0, 1.0), self.x.fraction(start));
        let mut drawn: Vec<(_, Position, _)> = Vec::new();
        for guide in &self.panel.guides {
            let factor = self.y.value(self.y.fraction(lowest) - 0.09) / guide.shape(start);
            let xs =
                (0..=40).map(|step| self.x.value(from + (1.0 - from) * f64::from(step) / 40.0));
            let path = self.clip_at_top(xs.map(|x| self.at(x, factor * guide.shape(x)))).concat();
            let Some(&(x, y)) = path.last() else { continue };
            let at = if x < right - 1.0 { (x - 3.0, top - 10.0) } else { (right + 4.0, y) };
            if drawn
                .iter()
                .all(|(_, other, _)| (other.0 - at.0).abs() > 44.0 || (other.1 - at.1).abs() > 16.0)
            {
                drawn.push((guide.label, at, path));
            }
        }
        drawn
    }

    /// The parts of a path that do not leave the plot by its top.
    fn clip_at_top(&self, path: impl Iterator<Item = Position>) -> Vec<Vec<Position>> {
        let (top, mut parts, mut last) = (self.corner.1, vec![Vec::new()], None::<Position>);
        for (x, y) in path {
            let mut part = parts.pop().unwrap_or_default();
            if let Some((before, height)) = last.filter(|(_, height)| (*height < top) != (y < top))
            {
                part.push((before + (x - before) * (top - height) / (y - height), top));
                parts.extend((y < top).then(|| std::mem::take(&mut part)));
            }
            part.extend((y >= top).then_some((x, y)));
            parts.push(part);
            last = Some((x, y));
        }
        parts.retain(|part| !part.is_empty());
        parts
    }

    fn is_open(&self, point: &Point) -> bool {
        self.y.is_log() && self.y.shows(point.y) && point.is_open()
    }

    /// The band is broken where it would fall to the floor of a log axis. Such a point gets an arrow.
    fn band<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        place: usize,
        line: &Line,
    ) -> Rendered<()> {
        let (colour, at) = (line.style.colour, |x, y| self.within(x, y));
        let unfit = |point: &Point| {
            !self.y.shows(point.y) || self.is_open(point) || self.y.fraction(point.y) > 1.0
        };
        for stretch in line
            .points
            .split(unfit)
            .filter(|stretch| stretch.iter().any(|point| point.low < point.high))
        {
            let upper = stretch.iter().map(|point| at(point.x, point.high));
            let outline: Vec<Position> =
                upper.chain(stretch.iter().rev().map(|point| at(point.x, point.low))).collect();
            match stretch {
                [_] => canvas.line(&outline, colour, 1.3)?,
                _ => canvas.fill(&outline, colour, 0.2)?,
            }
        }
        for point in self.marked(place, line).filter(|point| self.is_open(point)) {
            let (x, y) = at(point.x, point.y);
            canvas.line(&[at(point.x, point.high), (x, y + 14.0)], colour, 1.0)?;
            canvas.fill(&[(x - 2.6, y + 11.0), (x + 2.6, y + 11.0), (x, y + 17.0)], colour, 1.0)?;
        }
        Ok(())
    }

    fn line<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        place: usize,
        line: &Line,
    ) -> Rendered<()> {
        for stretch in line.points.split(|point| !self.y.shows(point.y)) {
            for path in self.clip_at_top(stretch.iter().map(|point| self.at(point.x, point.y))) {
                match (line.is_bound, &path[..]) {
                    (true, &[(x, y)]) => canvas.stroke(&[(x - 32.0, y), (x, y)], line)?,
                    _ => canvas.stroke(&path, line)?,
                }
            }
        }
        let is_inside = |point: &&Point| self.y.shows(point.y) && self.y.fraction(point.y) <= 1.0;
        let mut marked = self.marked(place, line).filter(is_inside).filter(|_| line.has_markers());
        marked.try_for_each(|point| canvas.marker(self.at(point.x, point.y), line))
    }

    /// Marks on the floor the points that a log axis cannot show.
    fn hidden_points<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()> {
        let mut drawn: Vec<f64> = Vec::new();
        for (place, line) in self.panel.lines.iter().enumerate() {
            for point in self.marked(place, line).filter(|point| !self.y.shows(point.y)) {
                // Stacked, so that those at one place do not hide each other.
                let (x, y) = self.inside(self.x.fraction(point.x), 0.0);
                let level = drawn.iter().filter(|other| (*other - x).abs() < 5.0).count();
                canvas.marker((x, y - 7.0 * (level % 4) as f64), line)?;
                drawn.push(x);
            }
        }
        Ok(())
    }

    /// The points of the line at `place` that get a marker. On curves they are evenly spaced, and each
    /// line has its own places, so that lines that coincide still show their markers.
    fn marked<'p>(&self, place: usize, line: &'p Line) -> impl Iterator<Item = &'p Point> {
        let shift = (place + 1) as f64 / (self.panel.lines.len() + 1) as f64;
        let nearest = |step: usize| {
            let wanted = (step as f64 + shift) / MARKERS_ON_A_CURVE as f64;
            let distance = |point: &Point| (self.x.fraction(point.x) - wanted).abs();
            line.points.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        match self.panel.is_curve || line.points.len() > MOST_MARKERS {
            true => Vec::from_iter((0..MARKERS_ON_A_CURVE).filter_map(nearest)).into_iter(),
            false => Vec::from_iter(&line.points).into_iter(),
        }
    }
}
