//! A plotters backend that writes one page of PDF, with the font's used glyphs embedded.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::font::Font;
use crate::Rendered;

const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub struct Page {
    size: (u32, u32),
    /// Points to a pixel.
    scale: f32,
    content: Content,
    font: Font,
    face: Face<'static>,
    glyphs: GlyphRemapper,
    /// The character of each glyph of the subset, so that text can be searched and copied.
    characters: BTreeMap<u16, char>,
    /// The name of the graphics state for each opacity, in percent.
    opacities: BTreeMap<u8, String>,
}

impl Page {
    pub fn new(size: (u32, u32), scale: f64, font: Font) -> Rendered<Self> {
        let (mut content, scale) = (Content::new(), scale as f32);
        // plotters counts pixels from the top.
        content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * size.1 as f32]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        let face = Face::parse(font.file(), 0)?;
        Ok(Self {
            size,
            scale,
            content,
            font,
            face,
            glyphs: GlyphRemapper::new(),
            characters: BTreeMap::new(),
            opacities: BTreeMap::new(),
        })
    }

    pub fn finish(mut self) -> Rendered<Vec<u8>> {
        let [catalogue, pages, page, content, information, font] = [1, 2, 3, 4, 5, 6].map(Ref::new);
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
            resources.fonts().pair(FONT, font);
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
        self.embed_font(&mut pdf, font)?;
        Ok(pdf.finish())
    }

    /// Writes the font as `font` and the four objects after it.
    fn embed_font(&self, pdf: &mut Pdf, font: Ref) -> Rendered<()> {
        let [descendant, descriptor, file, unicode] =
            [1, 2, 3, 4].map(|step| Ref::new(font.get() + step));
        let thousandths = |units: f32| 1000.0 * units / f32::from(self.face.units_per_em());
        let subset = subsetter::subset(self.font.file(), 0, &self.glyphs)
            .map_err(|error| error.to_string())?;
        // In one document, different subsets of a font must have different tags of six capitals.
        let hash = triworld_arena::sha256(&subset);
        let digits = hash.chars().filter_map(|digit| digit.to_digit(16)).take(6);
        let tag = String::from_iter(digits.map(|digit| char::from(b'A' + digit as u8)));
        let name = format!("{tag}+{}", self.font.name());
        let name = Name(name.as_bytes());
        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(unicode);
        pdf.cid_font(descendant)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(
                0,
                self.glyphs.remapped_gids().map(|glyph| thousandths(self.advance(glyph))),
            );
        let outline = self.face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] = [
            outline.x_min,
            outline.y_min,
            outline.x_max,
            outline.y_max,
            self.face.ascender(),
            self.face.descender(),
        ]
        .map(|units| thousandths(units.into()));
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(ascent)
            .descent(descent)
            .cap_height(ascent)
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &deflated(&subset)?).filter(Filter::FlateDecode);
        let mut map = UnicodeCmap::new(Name(b"Subset"), IDENTITY);
        self.characters.iter().for_each(|(&glyph, &character)| map.pair(glyph, character));
        pdf.cmap(unicode, &map.finish());
        Ok(())
    }

    fn advance(&self, glyph: u16) -> f32 {
        self.face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0).into()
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
        // plotters' size is the height of a line.
        let unit = style.size() as f32 / f32::from(self.face.height());
        let (mut encoded, mut width) = (Vec::new(), 0.0);
        for character in text.chars() {
            let GlyphId(glyph) = self.face.glyph_index(character).unwrap_or_default();
            let in_subset = self.glyphs.remap(glyph);
            self.characters.insert(in_subset, character);
            encoded.extend(in_subset.to_be_bytes());
            width += unit * self.advance(glyph);
        }
        let back = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => width / 2.0,
            HPos::Right => width,
        };
        let size = unit * f32::from(self.face.units_per_em());
        let (x, y, down) = (x as f32, y as f32, 0.34 * size);
        let placement = match style.transform() {
            FontTransform::Rotate270 => [0.0, -1.0, -1.0, 0.0, x + down, y + back],
            _ => [1.0, 0.0, 0.0, -1.0, x - back, y + down],
        };
        self.paint_with(style.color());
        self.content
            .begin_text()
            .set_font(FONT, size)
            .set_text_matrix(placement)
            .show(Str(&encoded))
            .end_text();
        Ok(())
    }
}
