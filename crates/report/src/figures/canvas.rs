//! Drawing in points on a plotters backend, to SVG, PNG or PDF.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Line, Style, pdf};
use crate::Rendered;

/// plotters draws on whole pixels, so it gets this many to a point. A PNG is then halved, which
/// smooths its edges.
const SCALE: f64 = 4.0;
/// Three panels take the 6.5 inches of a paper's text, and their smallest print is then 7 points.
const PRINTED_SIZE: f64 = 6.5 * 72.0 / (3.0 * super::panel::PANEL_SIZE.0);
const FONT: &str = "sans-serif";

pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub const GRID: RGBColor = RGBColor(0xE8, 0xE8, 0xE8);
pub const MUTED: RGBColor = RGBColor(0x70, 0x70, 0x70);

pub type Position = (f64, f64);

/// What can be drawn, and so has all three forms.
pub trait Picture {
    /// In points.
    fn size(&self) -> (f64, f64);

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Rendered<()>;

    fn svg(&self) -> Rendered<String> {
        let ((width, height), (across, down)) = (self.size(), self.pixels());
        let mut svg = String::new();
        self.draw_on(SVGBackend::with_string(&mut svg, (across, down)))?;
        // The view box keeps the fine grid, and the picture is shown at its size in points.
        let drawn = format!("width=\"{across}\" height=\"{down}\"");
        Ok(svg.replacen(&drawn, &format!("width=\"{width}\" height=\"{height}\""), 1))
    }

    fn png(&self) -> Rendered<Vec<u8>> {
        let (across, down) = self.pixels();
        let mut fine = vec![0; across as usize * down as usize * 3];
        self.draw_on(BitMapBackend::with_buffer(&mut fine, (across, down)))?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, across / 2, down / 2);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header()?.write_image_data(&halved(&fine, across as usize))?;
        Ok(bytes)
    }

    fn pdf(&self) -> Rendered<Vec<u8>> {
        let mut page = pdf::Page::new(self.pixels(), PRINTED_SIZE / SCALE)?;
        self.draw_on(&mut page)?;
        page.finish()
    }

    /// Even in both directions.
    fn pixels(&self) -> (u32, u32) {
        let (width, height) = self.size();
        ((width * SCALE / 2.0).ceil() as u32 * 2, (height * SCALE / 2.0).ceil() as u32 * 2)
    }

    fn draw_on<B: DrawingBackend>(&self, backend: B) -> Rendered<()> {
        let area = backend.into_drawing_area();
        area.fill(&WHITE).map_err(|error| error.to_string())?;
        self.draw(&Canvas(area.clone()))?;
        Ok(area.present().map_err(|error| error.to_string())?)
    }
}

/// An RGB image with each square of four pixels averaged.
fn halved(image: &[u8], width: usize) -> Vec<u8> {
    let mut small = Vec::with_capacity(image.len() / 4);
    for rows in image.chunks_exact(6 * width) {
        let (upper, lower) = rows.split_at(3 * width);
        for (a, b) in upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0) {
            let mean = |i: usize| {
                ((u16::from(a[i]) + u16::from(a[i + 3]) + u16::from(b[i]) + u16::from(b[i + 3]))
                    / 4) as u8
            };
            small.extend_from_slice(&[mean(0), mean(1), mean(2)]);
        }
    }
    small
}

/// The embedded font at `size` points.
fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    // Should it fail, drawing text reports the missing font.
    REGISTER.call_once(|| {
        drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()))
    });
    (FONT, size * SCALE).into_font()
}

/// The width of `text` in points.
pub fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
}

/// `text`, with its middle left out if it is wider than `room`: swept names differ at the end.
pub fn shortened(text: &str, size: f64, room: f64) -> String {
    let characters: Vec<char> = text.chars().collect();
    let keeping = |kept: usize| {
        let (start, end) =
            (&characters[..kept / 2], &characters[characters.len() - kept.div_ceil(2)..]);
        start.iter().chain(&['…']).chain(end).collect::<String>()
    };
    let mut shorter =
        [text.to_owned()].into_iter().chain((0..characters.len().min(90)).rev().map(keeping));
    shorter.find(|candidate| text_width(candidate, size) <= room).unwrap_or_default()
}

pub struct Canvas<B: DrawingBackend>(DrawingArea<B, Shift>);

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

impl<B: DrawingBackend> Canvas<B> {
    pub fn line(&self, points: &[Position], colour: RGBColor, width: f64) -> Rendered<()> {
        Self::checked(self.0.draw(&PathElement::new(pixels(points), stroke(colour, width))))
    }

    pub fn dashes(&self, points: &[Position], colour: RGBColor, width: f64) -> Rendered<()> {
        let (dash, gap) = ((5.0 * SCALE) as i32, (4.0 * SCALE) as i32);
        Self::checked(self.0.draw(&DashedPathElement::new(
            pixels(points),
            dash,
            gap,
            stroke(colour, width),
        )))
    }

    pub fn fill(&self, points: &[Position], colour: RGBColor, opacity: f64) -> Rendered<()> {
        Self::checked(self.0.draw(&Polygon::new(pixels(points), colour.mix(opacity))))
    }

    /// A path in the manner of `line`.
    pub(super) fn stroke(&self, points: &[Position], line: &Line) -> Rendered<()> {
        match (line.dashed, line.leads) {
            (true, _) => self.dashes(points, line.style.colour(), 1.6),
            (_, leads) => self.line(points, line.style.colour(), if leads { 3.5 } else { 1.5 }),
        }
    }

    pub(super) fn marker(
        &self,
        centre: Position,
        &Line { style, leads, .. }: &Line,
    ) -> Rendered<()> {
        self.dot(centre, style, if leads { 4.2 } else { 3.1 }, style.colour(), !style.hollow())
    }

    /// A marker that is `filled`, or an outline.
    pub fn dot(
        &self,
        centre: Position,
        style: Style,
        size: f64,
        colour: RGBColor,
        filled: bool,
    ) -> Rendered<()> {
        self.fill(&style.marker(centre, size), colour, 1.0)?;
        if filled { Ok(()) } else { self.fill(&style.marker(centre, 0.55 * size), WHITE, 1.0) }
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
        let style = font(size).color(&colour).pos(Pos::new(align, VPos::Center));
        Self::checked(self.0.draw_text(text, &style, pixel(at)))
    }

    /// Text that reads upwards, centred on `at`.
    pub fn upright_text(&self, text: &str, at: Position, size: f64) -> Rendered<()> {
        let style = font(size).transform(FontTransform::Rotate270).color(&INK);
        Self::checked(self.0.draw_text(
            text,
            &style.pos(Pos::new(HPos::Center, VPos::Center)),
            pixel(at),
        ))
    }

    fn checked(result: Result<(), DrawingAreaErrorKind<B::ErrorType>>) -> Rendered<()> {
        Ok(result.map_err(|error| error.to_string())?)
    }
}
