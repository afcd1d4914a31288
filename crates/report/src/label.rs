//! Labels that may hold mathematics.
//!
//! A label is joined with other text on its way to a table or a figure. So it stays a string, in
//! which two characters for private use enclose each formula. A formula is checked again when it is
//! taken out, and so a name that has those characters can do no harm.

use triworld_arena::formula::{Formula, Piece, pieces};

const OPEN: char = '\u{E000}';
const CLOSE: char = '\u{E001}';
/// In a formula it stands for a space, so that no line is broken there.
const SPACE: &str = "\u{E002}";

/// A label of the user's, in which `$` encloses mathematics.
pub fn marked(label: &str) -> String {
    let written = |piece| match piece {
        Piece::Text(text) => text,
        Piece::Math(formula) => format!("{OPEN}{}{CLOSE}", formula.latex().replace(' ', SPACE)),
    };
    pieces(label).map_or_else(|_| label.into(), |pieces| pieces.into_iter().map(written).collect())
}

/// The text and the formulas of a string that may hold [`marked`] labels.
pub fn split(mut rest: &str) -> Vec<Piece> {
    let mut found = Vec::new();
    while let Some((before, after)) = rest.split_once(OPEN)
        && let Some((latex, after)) = after.split_once(CLOSE)
    {
        let formula = Formula::parse_written(&latex.replace(SPACE, " "));
        found.push(Piece::Text(before.into()));
        found.push(formula.map_or_else(|_| Piece::Text(latex.into()), Piece::Math));
        rest = after;
    }
    found.push(Piece::Text(rest.into()));
    found
}

/// With each formula as plain text.
pub fn plain(text: &str) -> String {
    let written = |piece| match piece {
        Piece::Text(text) => text,
        Piece::Math(formula) => formula.plain_text(),
    };
    split(text).into_iter().map(written).collect()
}

/// For matplotlib: each formula between two `$`, and any other dollar sign as `\$`.
pub fn with_dollars(text: &str) -> String {
    let written = |piece| match piece {
        Piece::Text(text) => text.replace('$', "\\$"),
        Piece::Math(formula) => format!("${}$", formula.latex()),
    };
    split(text).into_iter().map(written).collect()
}

/// The places after a character or a formula, at which `text` can be cut.
pub fn ends(text: &str) -> Vec<usize> {
    let mut is_in_formula = false;
    let ends = text.char_indices().filter_map(|(start, character)| {
        is_in_formula = character == OPEN || is_in_formula && character != CLOSE;
        let end = start + character.len_utf8();
        (!is_in_formula || end == text.len()).then_some(end)
    });
    ends.collect()
}
