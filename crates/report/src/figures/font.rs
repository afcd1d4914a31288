//! The embedded fonts, and how much room text takes in them.

use std::sync::Once;

use plotters::style::{FontDesc, FontStyle, IntoFont};
use triworld_arena::report;

use super::canvas::SCALE;

/// The smallest text of a panel. It is printed at 7.1 points.
pub const SMALL: f64 = 17.0;
/// The distance between two lines of text.
pub const LEADING: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Font(pub report::Font);

impl Font {
    pub fn file(self) -> &'static [u8] {
        match self.0 {
            report::Font::Sans => dejavu::sans::regular(),
            report::Font::Serif => dejavu::serif_condensed::regular(),
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            report::Font::Sans => "DejaVuSans",
            report::Font::Serif => "DejaVuSerifCondensed",
        }
    }

    /// Its family in SVG, where the viewer chooses the font. The serif fonts that are named are no wider than ours.
    fn family(self) -> &'static str {
        match self.0 {
            report::Font::Sans => "sans-serif",
            report::Font::Serif => {
                "DejaVu Serif Condensed, Times New Roman, Liberation Serif, serif"
            }
        }
    }

    pub fn at(self, size: f64) -> FontDesc<'static> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            for font in [report::Font::Sans, report::Font::Serif].map(Self) {
                // Should it fail, drawing text reports the missing font.
                _ = plotters::style::register_font(font.family(), FontStyle::Normal, font.file());
            }
        });
        (self.family(), size * SCALE).into_font()
    }

    pub fn width(self, text: &str, size: f64) -> f64 {
        self.at(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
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
            let ends = rest.char_indices().map(|(start, letter)| start + letter.len_utf8());
            let ends = Vec::from_iter(ends);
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
        let characters: Vec<char> = text.chars().collect();
        let keeping = |kept: usize| {
            let (start, end) =
                (&characters[..kept / 2], &characters[characters.len() - kept.div_ceil(2)..]);
            start.iter().chain(&['…']).chain(end).collect::<String>()
        };
        let mut shorter =
            [text.to_owned()].into_iter().chain((0..characters.len().min(90)).rev().map(keeping));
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
