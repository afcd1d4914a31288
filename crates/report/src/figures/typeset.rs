//! One line of text, as spans that each have one typeface, size and height.

use triworld_arena::formula::{Letter, Piece};
use unicode_normalization::UnicodeNormalization;

use super::font::{Font, Typeface};
use crate::label;

/// The size of a script, and how far a superscript rises and a subscript falls, as shares of the text's size.
const SCRIPT: f64 = 0.72;
const RISE: f64 = 0.27;
const FALL: f64 = 0.19;
/// A subset of a font in a PDF file can hold this many glyphs and more.
const LONGEST_SPAN: usize = 200;
/// The accents of mathematics, each with the character that shows it alone.
const ACCENTS: [(char, char); 3] = [('\u{302}', 'ˆ'), ('\u{303}', '˜'), ('\u{304}', 'ˉ')];

pub struct Span {
    pub text: String,
    pub typeface: Typeface,
    pub size: f64,
    /// From the start of the line.
    pub left: f64,
    /// Of its centre, above that of the line.
    pub rise: f64,
    level: i8,
}

impl Span {
    pub fn width(&self) -> f64 {
        self.typeface.width(&self.text, self.size)
    }
}

/// The spans of `text`, which may hold mathematics, and their whole width.
pub fn typeset(font: Font, text: &str, size: f64) -> (Vec<Span>, f64) {
    let (mut spans, mut accents) = (Vec::<Span>::new(), Vec::new());
    let end =
        |spans: &[Span]| spans.iter().map(|span| span.left + span.width()).fold(0.0, f64::max);
    for (Letter { character, level, is_italic }, is_math) in letters(text) {
        let accent = ACCENTS.iter().find(|accent| is_math && accent.0 == character);
        if let Some((&(_, accent), base)) = accent.zip(spans.last()) {
            accents.push(above(base, font.typeface(accent, false), accent));
            continue;
        }
        let typeface = font.typeface(character, is_italic);
        match spans.last_mut() {
            Some(last)
                if (last.typeface, last.level) == (typeface, level)
                    && last.text.len() < LONGEST_SPAN =>
            {
                last.text.push(character)
            }
            _ => {
                // A superscript stands over the subscript before it.
                let script = spans.iter().rev().take_while(|span| level * span.level < 0).last();
                let left = script.map_or_else(|| end(&spans), |script| script.left);
                let rise = size * [-FALL, 0.0, RISE][(level + 1) as usize];
                let size = if level == 0 { size } else { SCRIPT * size };
                spans.push(Span { text: character.into(), typeface, size, left, rise, level });
            }
        }
    }
    let width = end(&spans);
    spans.extend(accents);
    (spans, width)
}

/// Each with whether it is part of a formula.
fn letters(text: &str) -> Vec<(Letter, bool)> {
    let upright = |character| (Letter { character, level: 0, is_italic: false }, false);
    let letters = label::split(text).into_iter().flat_map(|piece| match piece {
        Piece::Text(text) => Vec::from_iter(text.nfc().map(upright)),
        Piece::Math(formula) => {
            formula.letters().into_iter().map(|letter| (letter, true)).collect()
        }
    });
    letters.collect()
}

/// `accent` over the last letter of `base`. The font places it for a letter as high as x.
fn above(base: &Span, typeface: Typeface, accent: char) -> Span {
    let (face, last) = (base.typeface.face(), base.text.chars().last().unwrap_or(' '));
    let top = |character| Some(face.glyph_bounding_box(face.glyph_index(character)?)?.y_max);
    let height = top(last).zip(top('x')).map_or(0, |(top, usual)| (top - usual).max(0));
    let raised = base.size * f64::from(height) / f64::from(face.height());
    let centre = base.left + base.width() - base.typeface.width(&last.to_string(), base.size) / 2.0;
    let slant = if face.is_italic() { 0.06 * base.size + 0.2 * raised } else { 0.0 };
    let left = centre + slant - typeface.width(&accent.to_string(), base.size) / 2.0;
    Span { text: accent.into(), typeface, left, rise: base.rise + raised, ..*base }
}
