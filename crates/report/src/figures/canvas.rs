//! Drawing on a plotters backend, to SVG, PNG or PDF. Lengths are in units of 1/[`INCH`] inches.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use triworld_arena::report::LinePattern;

use super::font::{Font, LEADING};
use super::typeset::typeset;
use super::{Line, Style, pdf};
use crate::Rendered;

/// plotters draws on whole pixels, so it gets this many to a unit. A PNG is then halved, which
/// smooths its edges.
pub const SCALE: f64 = 4.0;
pub const INCH: f64 = 960.0 / super::layout::TEXT_WIDTH;

/// On a bitmap, plotters draws centred text too high by this share of its size.
const BITMAP_TEXT_SHIFT: f64 = 0.19;

pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub const GRID: RGBColor = RGBColor(0xE8, 0xE8, 0xE8);
pub const MUTED: RGBColor = RGBColor(0x70, 0x70, 0x70);

pub type Position = (f64, f64);

/// What can be drawn, and so has all three forms.
pub trait Picture {
    fn font(&self) -> Font;

    fn size(&self) -> (f64, f64);

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()>;

    /// At its printed size, times `zoom`.
    fn svg(&self, zoom: f64) -> Rendered<String> {
        let ((across, down), mut svg) = (self.pixels(), String::new());
        self.draw_on(SVGBackend::with_string(&mut svg, (across, down)), 0.0)?;
        // The view box keeps the fine grid.
        let [width, height] = [across, down].map(|pixels| zoom * f64::from(pixels) / SCALE / INCH);
        let drawn = format!("width=\"{across}\" height=\"{down}\"");
        Ok(svg.replacen(&drawn, &format!("width=\"{width:.2}in\" height=\"{height:.2}in\""), 1))
    }

    fn png(&self) -> Rendered<Vec<u8>> {
        let (across, down) = self.pixels();
        let mut fine = vec![0; across as usize * down as usize * 3];
        self.draw_on(BitMapBackend::with_buffer(&mut fine, (across, down)), BITMAP_TEXT_SHIFT)?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, across / 2, down / 2);
        let per_metre = (INCH * SCALE / 2.0 / 0.0254).ceil() as u32;
        let density =
            png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter };
        encoder.set_pixel_dims(Some(density));
        // Trying every filter on every row takes much longer, and gains little on a drawing.
        encoder.set_filter(png::Filter::Up);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&halved(&fine, across as usize))?;
        Ok(bytes)
    }

    fn pdf(&self) -> Rendered<Vec<u8>> {
        let mut page = pdf::Page::new(self.pixels(), 72.0 / INCH / SCALE);
        self.draw_on(&mut page, 0.0)?;
        page.finish()
    }

    /// Even in both directions.
    fn pixels(&self) -> (u32, u32) {
        let (width, height) = self.size();
        // The width is rounded down, so that a figure is never wider than its column.
        ((width * SCALE / 2.0 + 1e-6) as u32 * 2, (height * SCALE / 2.0).ceil() as u32 * 2)
    }

    fn draw_on<B: DrawingBackend>(&self, backend: B, text_shift: f64) -> Rendered<()> {
        let area = backend.into_drawing_area();
        area.fill(&WHITE).map_err(|error| error.to_string())?;
        self.draw(&Canvas { area: area.clone(), font: self.font(), text_shift })?;
        Ok(area.present().map_err(|error| error.to_string())?)
    }
}

/// An RGB image with each square of four pixels averaged.
fn halved(image: &[u8], width: usize) -> Vec<u8> {
    let mut small = vec![0; image.len() / 4];
    for (rows, small) in image.chunks_exact(6 * width).zip(small.chunks_exact_mut(3 * width / 2)) {
        let (upper, lower) = rows.split_at(3 * width);
        let squares = upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0);
        for ((a, b), small) in squares.zip(small.as_chunks_mut::<3>().0) {
            let mean = |i: usize| {
                ((u16::from(a[i]) + u16::from(a[i + 3]) + u16::from(b[i]) + u16::from(b[i + 3]))
                    / 4) as u8
            };
            *small = [mean(0), mean(1), mean(2)];
        }
    }
    small
}

pub struct Canvas<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    font: Font,
    /// Text is moved towards its baseline by this share of its size.
    text_shift: f64,
}

fn pixel((x, y): Position) -> (i32, i32) {
    ((x * SCALE).round() as i32, (y * SCALE).round() as i32)
}

fn pixels(points: &[Position]) -> Vec<(i32, i32)> {
    let mut pixels: Vec<_> = points.iter().copied().map(pixel).collect();
    pixels.dedup();
    pixels
}

fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width((width * SCALE).round() as u32)
}

/// The parts of a path that are drawn, if dashes and gaps have these `lengths` in turn.
fn dashes(path: &[Position], lengths: &[f64]) -> Vec<Vec<Position>> {
    let (mut parts, mut left) = (vec![Vec::from_iter(path.first().copied())], lengths[0]);
    for &[mut from, to] in path.array_windows() {
        let mut length = f64::hypot(to.0 - from.0, to.1 - from.1);
        while length.is_finite() && length > left {
            from = (
                from.0 + (to.0 - from.0) * left / length,
                from.1 + (to.1 - from.1) * left / length,
            );
            parts.last_mut().into_iter().for_each(|part| part.push(from));
            (length, left) = (length - left, lengths[parts.len() % lengths.len()]);
            parts.push(vec![from]);
        }
        left -= length;
        parts.last_mut().into_iter().for_each(|part| part.push(to));
    }
    parts.into_iter().step_by(2).collect()
}

impl<B: DrawingBackend> Canvas<B> {
    pub fn font(&self) -> Font {
        self.font
    }

    pub fn line(&self, points: &[Position], colour: RGBColor, width: f64) -> Rendered<()> {
        Self::checked(self.area.draw(&PathElement::new(pixels(points), stroke(colour, width))))
    }

    pub fn patterned(
        &self,
        points: &[Position],
        pattern: LinePattern,
        colour: RGBColor,
        width: f64,
    ) -> Rendered<()> {
        let lengths: &[f64] = match pattern {
            LinePattern::Solid => return self.line(points, colour, width),
            LinePattern::Dashed => &[7.0, 4.0],
            LinePattern::Dotted => &[2.0, 3.0],
            LinePattern::DashDot => &[8.0, 3.0, 2.0, 3.0],
        };
        dashes(points, lengths).iter().try_for_each(|dash| self.line(dash, colour, width))
    }

    pub fn fill(&self, points: &[Position], colour: RGBColor, opacity: f64) -> Rendered<()> {
        Self::checked(self.area.draw(&Polygon::new(pixels(points), colour.mix(opacity))))
    }

    /// A path in the manner of `line`.
    pub(super) fn stroke(&self, points: &[Position], line: &Line) -> Rendered<()> {
        self.patterned(
            points,
            line.style.pattern,
            line.style.colour,
            if line.leads { 3.4 } else { 2.0 },
        )
    }

    pub(super) fn marker(&self, centre: Position, line: &Line) -> Rendered<()> {
        self.dot(centre, line.style, if line.leads { 4.6 } else { 3.9 })
    }

    pub fn dot(&self, centre: Position, style: Style, size: f64) -> Rendered<()> {
        self.fill(&style.marker(centre, size), style.colour, 1.0)?;
        if style.hollow {
            self.fill(&style.marker(centre, 0.58 * size), WHITE, 1.0)
        } else {
            Ok(())
        }
    }

    /// Lines of text, of which the first is centred vertically on `at`.
    pub fn paragraph(
        &self,
        lines: &[String],
        (x, y): Position,
        size: f64,
        colour: RGBColor,
        align: HPos,
    ) -> Rendered<()> {
        let mut lines = lines.iter().enumerate();
        lines.try_for_each(|(row, line)| {
            self.text(line, (x, y + row as f64 * LEADING), size, colour, align)
        })
    }

    /// Text centred vertically on `at`.
    pub fn text(
        &self,
        text: &str,
        at: Position,
        size: f64,
        colour: RGBColor,
        align: HPos,
    ) -> Rendered<()> {
        self.spans(text, (size, colour), align, |along, up| (at.0 + along, at.1 - up), false)
    }

    /// Text that reads upwards, centred on `at`.
    pub fn upright_text(&self, text: &str, at: Position, size: f64) -> Rendered<()> {
        self.spans(text, (size, INK), HPos::Center, |along, up| (at.0 - up, at.1 - along), true)
    }

    /// `position` turns distances along the line and above it into a place on the canvas.
    fn spans(
        &self,
        text: &str,
        (size, colour): (f64, RGBColor),
        align: HPos,
        position: impl Fn(f64, f64) -> Position,
        is_turned: bool,
    ) -> Rendered<()> {
        let (spans, width) = typeset(self.font, text, size);
        let share = match align {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let turn = if is_turned { FontTransform::Rotate270 } else { FontTransform::None };
        spans.iter().try_for_each(|span| {
            // A lone span keeps its anchor, since the font of a viewer of SVG may have other widths.
            let (along, align) = match spans.len() {
                1 => (0.0, align),
                // SVG drops the spaces at the start of a text.
                _ => {
                    let visible = span.typeface.width(span.text.trim_start(), span.size);
                    (span.left + span.width() - visible - share * width, HPos::Left)
                }
            };
            let style = span.typeface.at(span.size).transform(turn.clone()).color(&colour);
            let at = position(along, span.rise - self.text_shift * span.size);
            let text = if spans.len() == 1 { &span.text } else { span.text.trim_start() };
            Self::checked(self.area.draw_text(
                text,
                &style.pos(Pos::new(align, VPos::Center)),
                pixel(at),
            ))
        })
    }

    fn checked(result: Result<(), DrawingAreaErrorKind<B::ErrorType>>) -> Rendered<()> {
        Ok(result.map_err(|error| error.to_string())?)
    }
}
