//! A plotters backend that writes one page of PDF, with the font's used glyphs embedded.

mod subset;

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

use super::font::Typeface;
use crate::Rendered;
use subset::Subset;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub struct Page {
    size: (u32, u32),
    /// Points to a pixel.
    scale: f32,
    content: Content,
    fonts: Vec<Subset>,
    /// The name of the graphics state for each opacity, in percent.
    opacities: BTreeMap<u8, String>,
}

impl Page {
    pub fn new(size: (u32, u32), scale: f64) -> Self {
        let (mut content, scale) = (Content::new(), scale as f32);
        // plotters counts pixels from the top.
        content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * size.1 as f32]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        Self { size, scale, content, fonts: Vec::new(), opacities: BTreeMap::new() }
    }

    pub fn finish(mut self) -> Rendered<Vec<u8>> {
        let [catalogue, pages, page, content, information] = [1, 2, 3, 4, 5].map(Ref::new);
        let font = |place: usize| Ref::new(6 + subset::OBJECTS * place as i32);
        let mut pdf = Pdf::new();
        // pdfTeX warns of a version above its own.
        pdf.set_version(1, 4);
        pdf.document_info(information).producer(TextStr(triworld_store::MARK));
        pdf.catalog(catalogue).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        {
            let (width, height) =
                (self.size.0 as f32 * self.scale, self.size.1 as f32 * self.scale);
            let mut page = pdf.page(page);
            page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
            let mut resources = page.resources();
            let mut fonts = resources.fonts();
            for place in 0..self.fonts.len() {
                fonts.pair(Name(format!("F{place}").as_bytes()), font(place));
            }
            drop(fonts);
            let mut states = resources.ext_g_states();
            for (&percent, name) in &self.opacities {
                states
                    .insert(Name(name.as_bytes()))
                    .dict()
                    .pair(Name(b"ca"), f32::from(percent) / 100.0);
            }
        }
        let drawing = std::mem::replace(&mut self.content, Content::new()).finish();
        pdf.stream(content, &deflated(&drawing)?).filter(Filter::FlateDecode);
        for (place, subset) in self.fonts.iter().enumerate() {
            subset.embed(&mut pdf, font(place))?;
        }
        Ok(pdf.finish())
    }

    /// The place of a font that has `text`, and its codes there.
    fn encode(&mut self, typeface: Typeface, text: &str) -> (usize, Vec<u8>) {
        let mut fonts = self.fonts.iter_mut().enumerate();
        let known = fonts.find_map(|(place, font)| Some((place, font.encode(typeface, text)?)));
        known.unwrap_or_else(|| {
            let mut font = Subset::new(typeface);
            let codes = font.encode(typeface, text).expect("a span fits into an empty subset");
            self.fonts.push(font);
            (self.fonts.len() - 1, codes)
        })
    }

    fn paint_with(&mut self, BackendColor { alpha, rgb: (red, green, blue) }: BackendColor) {
        let [red, green, blue] = [red, green, blue].map(|part| f32::from(part) / 255.0);
        let percent = (100.0 * alpha).round() as u8;
        let state = self.opacities.entry(percent).or_insert_with(|| format!("O{percent}"));
        self.content
            .set_parameters(Name(state.as_bytes()))
            .set_fill_rgb(red, green, blue)
            .set_stroke_rgb(red, green, blue);
    }

    /// Starts a path; `None` if it has no points.
    fn trace(
        &mut self,
        points: impl IntoIterator<Item = BackendCoord>,
        colour: BackendColor,
    ) -> Option<&mut Content> {
        let mut points = points.into_iter().map(|(x, y)| (x as f32, y as f32));
        let (x, y) = points.next()?;
        self.paint_with(colour);
        Some(points.fold(self.content.move_to(x, y), |path, (x, y)| path.line_to(x, y)))
    }
}

fn deflated(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

impl DrawingBackend for &mut Page {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        if fill { self.fill_polygon(corners, style) } else { self.draw_path(corners, style) }
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.content.set_line_width(style.stroke_width() as f32);
        self.trace(path, style.color()).map(Content::stroke);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.trace(corners, style.color()).map(Content::fill_nonzero);
        Ok(())
    }

    /// Text is centred on its line, and is level or reads upwards: all that a canvas asks for.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let is_asked = |typeface: &Typeface| {
            typeface.family() == style.family().as_str()
                && typeface.style().as_str() == style.style().as_str()
        };
        let typeface = Typeface::ALL.into_iter().find(is_asked).unwrap_or(Typeface::ALL[0]);
        let ((font, encoded), face) = (self.encode(typeface, text), typeface.face());
        // plotters' size is the height of a line.
        let unit = style.size() as f32 / f32::from(face.height());
        let glyphs = text.chars().map(|character| face.glyph_index(character).unwrap_or_default());
        let advances = glyphs.filter_map(|glyph| face.glyph_hor_advance(glyph));
        let width = unit * advances.map(f32::from).sum::<f32>();
        let back = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => width / 2.0,
            HPos::Right => width,
        };
        let size = unit * f32::from(face.units_per_em());
        let (x, y, down) = (x as f32, y as f32, 0.34 * size);
        let placement = match style.transform() {
            FontTransform::Rotate270 => [0.0, -1.0, -1.0, 0.0, x + down, y + back],
            _ => [1.0, 0.0, 0.0, -1.0, x - back, y + down],
        };
        self.paint_with(style.color());
        self.content
            .begin_text()
            .set_font(Name(format!("F{font}").as_bytes()), size)
            .set_text_matrix(placement)
            .show(Str(&encoded))
            .end_text();
        Ok(())
    }
}
