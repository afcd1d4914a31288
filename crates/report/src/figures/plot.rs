//! A panel's plotting area: its frame, and the lines in it.

use plotters::prelude::DrawingBackend;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::{Canvas, GRID, INK, MUTED, Position, shortened, text_width};
use super::{Guide, Line, Panel, Point};
use crate::Rendered;
use crate::tables::number;

pub const PLOT_SIZE: (f64, f64) = (200.0, 180.0);

const MOST_MARKERS: usize = 12;
const TICK_SIZE: f64 = 17.0;
const LABEL_SIZE: f64 = 18.0;

pub struct Plot<'a, B: DrawingBackend> {
    pub canvas: &'a Canvas<B>,
    pub corner: Position,
    pub x: Axis,
    pub y: Axis,
}

impl<B: DrawingBackend> Plot<'_, B> {
    /// The position at these fractions of the width and height, from the lower left.
    fn inside(&self, across: f64, up: f64) -> Position {
        (self.corner.0 + across * PLOT_SIZE.0, self.corner.1 + (1.0 - up) * PLOT_SIZE.1)
    }

    fn at(&self, x: f64, y: f64) -> Position {
        self.inside(self.x.fraction(x), self.y.fraction(y))
    }

    pub fn frame(&self, panel: &Panel) -> Rendered<()> {
        let canvas = self.canvas;
        let ((left, bottom), (right, top), (centre, middle)) =
            (self.inside(0.0, 0.0), self.inside(1.0, 1.0), self.inside(0.5, 0.5));
        for (value, label) in self.x_ticks(panel) {
            let (x, _) = self.inside(self.x.fraction(value), 0.0);
            canvas.line(&[(x, top), (x, bottom)], GRID, 0.7)?;
            canvas.text(&label, (x, bottom + 15.0), TICK_SIZE, INK, HPos::Center)?;
        }
        let ticks = self.y.ticks();
        let widest =
            ticks.iter().map(|(_, label)| text_width(label, TICK_SIZE)).fold(1.0, f64::max);
        let size = TICK_SIZE * (52.0 / widest).min(1.0);
        for (value, label) in ticks {
            let (_, y) = self.inside(0.0, self.y.fraction(value));
            canvas.line(&[(left, y), (right, y)], GRID, 0.7)?;
            canvas.text(&label, (left - 4.0, y), size, INK, HPos::Right)?;
        }
        canvas.line(&[(left, top), (left, bottom), (right, bottom)], INK, 1.0)?;

        // Text that is too long is made smaller, and only then cut.
        let fitted = |text: &str, size: f64, room: f64| {
            let size = (size * 0.97 * room / text_width(text, size)).clamp(12.0, size);
            (shortened(text, size, room), size)
        };
        let (title, size) = fitted(&panel.title, 20.0, PLOT_SIZE.0 + 84.0);
        canvas.text(&title, (centre, top - 29.0), size, INK, HPos::Center)?;
        let (label, size) = fitted(&panel.x_label, LABEL_SIZE, PLOT_SIZE.0 + 60.0);
        canvas.text(&label, (centre, bottom + 37.0), size, INK, HPos::Center)?;
        let (label, size) = fitted(&panel.y_label, LABEL_SIZE, PLOT_SIZE.1 + 40.0);
        canvas.upright_text(&label, (left - 16.0 - widest.min(52.0), middle), size)
    }

    /// As many as fit side by side.
    fn x_ticks(&self, panel: &Panel) -> Vec<(f64, String)> {
        let mut xs = panel.points().map(|point| point.x);
        if let Some(only) = xs
            .next()
            .filter(|&first| first >= 1.0 && first.fract() == 0.0 && xs.all(|x| x == first))
        {
            return vec![(only, number::horizon(only as u64))];
        }
        self.x.ticks_within(PLOT_SIZE.0, TICK_SIZE)
    }

    /// Guides fan out from just under the lowest point. Each is labelled outside the plot, where it
    /// leaves it, and one whose label would lie on another's is left out.
    pub fn guides(&self, guides: &[Guide], (start, lowest): Position) -> Rendered<()> {
        let ((right, top), from) = (self.inside(1.0, 1.0), self.x.fraction(start));
        let mut labelled: Vec<Position> = Vec::new();
        for guide in guides {
            let factor = self.y.value(self.y.fraction(lowest) - 0.09) / guide.shape(start);
            let xs =
                (0..=40).map(|step| self.x.value(from + (1.0 - from) * f64::from(step) / 40.0));
            let path = self.clip_at_top(xs.map(|x| self.at(x, factor * guide.shape(x)))).concat();
            let Some(&(x, y)) = path.last() else { continue };
            let at = if x < right - 1.0 { (x - 3.0, top - 9.0) } else { (right + 4.0, y) };
            if labelled
                .iter()
                .all(|other| (other.0 - at.0).abs() > 40.0 || (other.1 - at.1).abs() > 15.0)
            {
                labelled.push(at);
                self.canvas.dashes(&path, MUTED, 1.0)?;
                self.canvas.text(guide.label, at, 16.0, MUTED, HPos::Left)?;
            }
        }
        Ok(())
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

    /// The intervals as a band, broken where one would fall to the floor: that one gets an arrow.
    pub fn band(&self, line: &Line) -> Rendered<()> {
        let colour = line.style.colour();
        let at = |x, y| self.inside(self.x.fraction(x), self.y.fraction(y).clamp(0.0, 1.0));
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
                [_] => self.canvas.line(&outline, colour, 1.3)?,
                _ => self.canvas.fill(&outline, colour, 0.2)?,
            }
        }
        for point in marked(line, &line.points).filter(|point| self.is_open(point)) {
            let (x, y) = at(point.x, point.y);
            self.canvas.line(&[at(point.x, point.high), (x, y + 14.0)], colour, 1.0)?;
            self.canvas.fill(
                &[(x - 2.6, y + 11.0), (x + 2.6, y + 11.0), (x, y + 17.0)],
                colour,
                1.0,
            )?;
        }
        Ok(())
    }

    pub fn line(&self, line: &Line) -> Rendered<()> {
        for stretch in line.points.split(|point| !self.y.shows(point.y)) {
            for path in self.clip_at_top(stretch.iter().map(|point| self.at(point.x, point.y))) {
                match (line.dashed, &path[..]) {
                    (true, &[(x, y)]) => {
                        self.canvas.stroke(&[(x - 16.0, y), (x + 16.0, y)], line)?
                    }
                    _ => self.canvas.stroke(&path, line)?,
                }
            }
            for point in marked(line, stretch)
                .filter(|point| !line.dashed && self.y.fraction(point.y) <= 1.0)
            {
                self.canvas.marker(self.at(point.x, point.y), line)?;
            }
        }
        Ok(())
    }

    /// Marks on the floor the points that a log axis cannot show.
    pub fn hidden_points(&self, lines: &[Line]) -> Rendered<()> {
        let hides = |line: &&Line| line.points.iter().any(|point| !self.y.shows(point.y));
        for (place, line) in lines.iter().filter(hides).enumerate() {
            for point in marked(line, &line.points).filter(|point| !self.y.shows(point.y)) {
                // Stacked, so that those at one place do not hide each other.
                let (x, y) = self.inside(self.x.fraction(point.x), 0.0);
                self.canvas.marker((x, y - 7.0 * (place % 4) as f64), line)?;
            }
        }
        Ok(())
    }
}

/// Those of `points` that get a marker. On dense curves, lines that coincide still show their own.
fn marked<'p>(line: &Line, points: &'p [Point]) -> impl Iterator<Item = &'p Point> {
    let stride = line.points.len().div_ceil(MOST_MARKERS).max(1);
    points
        .iter()
        .rev()
        .skip((line.style.0 % stride).min(points.len().saturating_sub(1)))
        .step_by(stride)
}
