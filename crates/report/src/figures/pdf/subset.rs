//! The glyphs of one typeface that a page uses, embedded as a simple TrueType font.
//!
//! Some publishers refuse composite fonts (CID fonts, with the encoding Identity-H), and most refuse
//! fonts of Type 3. A simple font passes both checks, but it holds only 255 glyphs.

use std::collections::BTreeMap;

use pdf_writer::types::{FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::deflated;
use crate::Rendered;
use crate::figures::font::Typeface;

/// The number of objects that [`Subset::embed`] writes.
pub const OBJECTS: i32 = 4;

pub struct Subset {
    typeface: Typeface,
    /// A glyph's code on the page is its place in the subset.
    glyphs: GlyphRemapper,
    /// The character of each code, so that text can be searched and copied.
    characters: BTreeMap<u8, char>,
}

impl Subset {
    pub fn new(typeface: Typeface) -> Self {
        Self { typeface, glyphs: GlyphRemapper::new(), characters: BTreeMap::new() }
    }

    /// The codes of `text`. `None` if this subset is of another typeface, or has no room for them.
    pub fn encode(&mut self, typeface: Typeface, text: &str) -> Option<Vec<u8>> {
        let mut glyphs = Some(self.glyphs.clone()).filter(|_| typeface == self.typeface)?;
        let glyph = |character| typeface.face().glyph_index(character).unwrap_or_default().0;
        let codes = text.chars().map(|character| u8::try_from(glyphs.remap(glyph(character))).ok());
        let codes: Vec<u8> = codes.collect::<Option<_>>()?;
        self.characters.extend(codes.iter().copied().zip(text.chars()));
        self.glyphs = glyphs;
        Some(codes)
    }

    /// Writes the font as `font`, and its parts as the objects after it.
    pub fn embed(&self, pdf: &mut Pdf, font: Ref) -> Rendered<()> {
        let [descriptor, file, unicode] = [1, 2, 3].map(|step| Ref::new(font.get() + step));
        let face = self.typeface.face();
        let thousandths = |units: f32| 1000.0 * units / f32::from(face.units_per_em());
        let subset = subsetter::subset(self.typeface.file(), 0, &self.glyphs)
            .map_err(|error| error.to_string())?;
        let subset = with_table(&subset, *b"cmap", &character_map(self.glyphs.num_gids()))?;
        // In one document, different subsets of a font must have different tags of six capitals.
        let hash = triworld_arena::sha256(&subset);
        let digits = hash.chars().filter_map(|digit| digit.to_digit(16)).take(6);
        let tag = String::from_iter(digits.map(|digit| char::from(b'A' + digit as u8)));
        let name = format!("{tag}+{}", self.typeface.name());
        let name = Name(name.as_bytes());
        let advance = |glyph| face.glyph_hor_advance(GlyphId(glyph)).unwrap_or(0).into();
        pdf.indirect(font)
            .dict()
            .pair(Name(b"Type"), Name(b"Font"))
            .pair(Name(b"Subtype"), Name(b"TrueType"))
            .pair(Name(b"BaseFont"), name)
            .pair(Name(b"FontDescriptor"), descriptor)
            .pair(Name(b"ToUnicode"), unicode)
            .pair(Name(b"FirstChar"), 0)
            .pair(Name(b"LastChar"), i32::from(self.glyphs.num_gids()) - 1)
            .insert(Name(b"Widths"))
            .array()
            .items(self.glyphs.remapped_gids().map(|glyph| thousandths(advance(glyph))));
        let outline = face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] = [
            outline.x_min,
            outline.y_min,
            outline.x_max,
            outline.y_max,
            face.ascender(),
            face.descender(),
        ]
        .map(|units| thousandths(units.into()));
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(face.italic_angle())
            .ascent(ascent)
            .descent(descent)
            .cap_height(ascent)
            .stem_v(80.0)
            .font_file2(file);
        pdf.stream(file, &deflated(&subset)?)
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"UCS"), supplement: 0 };
        let mut map = UnicodeCmap::<u8>::new(Name(b"Subset"), system);
        self.characters.iter().for_each(|(&code, &character)| map.pair(code, character));
        pdf.cmap(unicode, &map.finish());
        Ok(())
    }
}

/// A `cmap` table that gives each code the glyph of that number. Readers of PDF look for the codes
/// of a symbolic font either in the Macintosh encoding, or from 0xF000 in that of Windows.
fn character_map(count: u16) -> Vec<u8> {
    let length = 10 + 2 * count;
    let header = [0, 2, 1, 0, 0, 20, 3, 0, 0, 20 + length];
    let encoding = |first| [6, length, 0, first, count].into_iter().chain(0..count);
    header
        .into_iter()
        .chain(encoding(0))
        .chain(encoding(0xF000))
        .flat_map(u16::to_be_bytes)
        .collect()
}

/// The file of `font` with one more table. The subsetter writes no `cmap`, since composite fonts need none.
fn with_table(font: &[u8], tag: [u8; 4], table: &[u8]) -> Rendered<Vec<u8>> {
    let records = ttf_parser::RawFace::parse(font, 0)?.table_records.into_iter();
    let tables = records.map(|record| {
        (record.tag.to_bytes(), font[record.offset as usize..][..record.length as usize].to_vec())
    });
    let mut tables = BTreeMap::from_iter(tables.chain([(tag, table.to_vec())]));
    tables.get_mut(b"head").ok_or("the font has no header")?[8..12].fill(0);
    let sum = |bytes: &[u8]| {
        let words = bytes.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word));
        words.fold(0, u32::wrapping_add)
    };
    let count = tables.len() as u16;
    let power = count.ilog2() as u16;
    let header = [1, 0, count, 16 << power, power, 16 * count - (16 << power)];
    let mut file = Vec::from_iter(header.into_iter().flat_map(u16::to_be_bytes));
    let (start, mut body, mut head) = (12 + 16 * tables.len(), Vec::new(), 0);
    for (tag, mut table) in tables {
        let (offset, length) = (start + body.len(), table.len());
        table.resize(length.next_multiple_of(4), 0);
        file.extend(tag);
        file.extend(
            [sum(&table), offset as u32, length as u32].map(u32::to_be_bytes).as_flattened(),
        );
        body.extend(table);
        head = if &tag == b"head" { offset } else { head };
    }
    file.extend(body);
    // The format asks that the whole file have this sum.
    let adjustment = 0xB1B0_AFBA_u32.wrapping_sub(sum(&file));
    file[head + 8..head + 12].copy_from_slice(&adjustment.to_be_bytes());
    Ok(file)
}

#[test]
fn the_embedded_font_gives_each_code_the_outline_of_its_character() {
    let typeface = Typeface::ALL[0];
    let mut subset = Subset::new(typeface);
    let codes = subset.encode(typeface, "Erdős").unwrap();
    let file = subsetter::subset(typeface.file(), 0, &subset.glyphs).unwrap();
    let file = with_table(&file, *b"cmap", &character_map(subset.glyphs.num_gids())).unwrap();
    let (embedded, whole) = (ttf_parser::Face::parse(&file, 0).unwrap(), typeface.face());
    let maps = embedded.tables().cmap.unwrap().subtables;
    for (code, character) in codes.into_iter().zip("Erdős".chars()) {
        for (map, first) in maps.into_iter().zip([0, 0xF000]) {
            let glyph = map.glyph_index(first + u32::from(code)).unwrap();
            let outline = whole.glyph_bounding_box(whole.glyph_index(character).unwrap());
            assert!(outline.is_some() && embedded.glyph_bounding_box(glyph) == outline);
        }
    }
    assert!(subset.encode(typeface, &String::from_iter('\u{100}'..'\u{240}')).is_none());
}
