//! The embedded fonts, and how much room text takes in them.

use std::sync::{LazyLock, Once};

use plotters::style::{FontDesc, FontStyle, IntoFont};
use triworld_arena::report;
use ttf_parser::Face;

use super::canvas::SCALE;
use super::typeset::typeset;
use crate::label;

/// The smallest text of a panel. It is printed at 7.1 points.
pub const SMALL: f64 = 17.0;
/// The distance between two lines of text.
pub const LEADING: f64 = 20.0;

/// One of the embedded font files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Typeface {
    font: report::Font,
    is_italic: bool,
}

impl Typeface {
    pub const ALL: [Self; 4] = [
        Self { font: report::Font::Sans, is_italic: false },
        Self { font: report::Font::Sans, is_italic: true },
        Self { font: report::Font::Serif, is_italic: false },
        Self { font: report::Font::Serif, is_italic: true },
    ];

    fn place(self) -> usize {
        2 * usize::from(self.font == report::Font::Serif) + usize::from(self.is_italic)
    }

    pub fn file(self) -> &'static [u8] {
        use dejavu::{sans, serif_condensed as serif};
        [sans::regular, sans::oblique, serif::regular, serif::italic][self.place()]()
    }

    pub fn name(self) -> &'static str {
        ["DejaVuSans", "DejaVuSans-Oblique", "DejaVuSerifCondensed", "DejaVuSerifCondensed-Italic"]
            [self.place()]
    }

    pub fn face(self) -> &'static Face<'static> {
        static FACES: LazyLock<[Face<'static>; 4]> = LazyLock::new(|| {
            Typeface::ALL.map(|one| Face::parse(one.file(), 0).expect("the embedded font is valid"))
        });
        &FACES[self.place()]
    }

    /// Its family in SVG, where the viewer chooses the font. The serif fonts that are named are no wider than ours.
    pub fn family(self) -> &'static str {
        match self.font {
            report::Font::Sans => "sans-serif",
            report::Font::Serif => {
                "DejaVu Serif Condensed, Times New Roman, Liberation Serif, serif"
            }
        }
    }

    pub fn style(self) -> FontStyle {
        if self.is_italic { FontStyle::Italic } else { FontStyle::Normal }
    }

    pub fn at(self, size: f64) -> FontDesc<'static> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            for one in Self::ALL {
                // Should it fail, drawing text reports the missing font.
                _ = plotters::style::register_font(one.family(), one.style(), one.file());
            }
        });
        (self.family(), size * SCALE, self.style()).into_font()
    }

    pub fn width(self, text: &str, size: f64) -> f64 {
        self.at(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
    }

    fn has(self, character: char) -> bool {
        character.is_ascii() || self.face().glyph_index(character).is_some()
    }
}

pub fn has_glyph(character: char) -> bool {
    Typeface::ALL[0].has(character)
}

#[derive(Clone, Copy)]
pub struct Font(pub report::Font);

impl Font {
    /// The upright sans-serif typeface has the most characters, so it stands in for the others.
    pub fn typeface(self, character: char, is_italic: bool) -> Typeface {
        let wanted = Typeface { font: self.0, is_italic };
        if wanted.has(character) { wanted } else { Typeface::ALL[0] }
    }

    pub fn width(self, text: &str, size: f64) -> f64 {
        typeset(self, text, size).1
    }

    pub fn widest(self, texts: impl IntoIterator<Item = impl AsRef<str>>, size: f64) -> f64 {
        texts.into_iter().map(|text| self.width(text.as_ref(), size)).fold(0.0, f64::max)
    }

    /// `text` in lines that fit into `room`. A word is broken only if it is too long for a line.
    pub fn wrapped(self, text: &str, size: f64, room: f64) -> Vec<String> {
        let (mut lines, mut rest) = (Vec::new(), text.trim());
        while !rest.is_empty() {
            if self.width(rest, size) <= room {
                lines.push(rest.to_owned());
                break;
            }
            let ends = label::ends(rest);
            let fitting = ends.partition_point(|&end| self.width(&rest[..end], size) <= room);
            let end = ends[fitting.saturating_sub(1)];
            let is_break = |&at: &usize| rest[at..].starts_with(' ');
            let end = ends.iter().copied().filter(|&at| at <= end).rfind(is_break).unwrap_or(end);
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines
    }

    /// `text`, with its middle left out if it is wider than `room`: swept names differ at the end.
    pub fn shortened(self, text: &str, size: f64, room: f64) -> String {
        let ends = [vec![0], label::ends(text)].concat();
        let count = ends.len() - 1;
        let keeping = |kept: usize| {
            format!("{}…{}", &text[..ends[kept / 2]], &text[ends[count - kept.div_ceil(2)]..])
        };
        let mut shorter =
            [text.to_owned()].into_iter().chain((0..count.min(90)).rev().map(keeping));
        shorter.find(|candidate| self.width(candidate, size) <= room).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_loses_no_character_and_leaves_no_line_too_wide() {
        let font = Font(report::Font::Serif);
        for text in ["a long name of several words", "θθθθθθθθθθθθθθθθθθθθθθθθθ x", "short"]
        {
            let lines = font.wrapped(text, SMALL, 90.0);
            assert!(font.widest(&lines, SMALL) <= 90.0, "{lines:?}");
            assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
        }
        assert_eq!(font.wrapped("several words", SMALL, 90.0), ["several", "words"]);
    }
}
