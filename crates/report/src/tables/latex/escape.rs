//! Text as pdflatex prints it with its default fonts.

use triworld_arena::formula::{Piece, command_of};
use unicode_normalization::UnicodeNormalization;

use crate::label;

/// The characters that are neither letters with accents nor symbols of mathematics.
#[rustfmt::skip]
const COMMANDS: &[(char, &str)] = &[
    ('#', r"\#"), ('$', r"\$"), ('%', r"\%"), ('&', r"\&"), ('_', r"\_"), ('{', r"\{"), ('}', r"\}"),
    ('\\', r"\textbackslash{}"), ('^', r"\textasciicircum{}"), ('~', r"\textasciitilde{}"),
    ('<', r"\textless{}"), ('>', r"\textgreater{}"), ('|', r"\textbar{}"), ('"', "\\texttt{\"}"),
    ('`', r"\textasciigrave{}"), ('‘', "{`}"), ('’', "{'}"), ('“', "{``}"), ('”', "{''}"), ('…', r"\dots{}"),
    ('\u{A0}', "~"), ('¡', "{!`}"), ('¿', "{?`}"), ('§', r"\S{}"), ('−', "$-$"), ('√', r"$\surd$"),
    ('°', r"$^\circ$"), ('′', "$'$"), ('µ', r"$\mu$"), ('ϵ', r"$\epsilon$"), ('ϕ', r"$\phi$"),
    ('∆', r"$\Delta$"), ('←', r"$\leftarrow$"), ('½', r"$\frac{1}{2}$"), ('⅓', r"$\frac{1}{3}$"),
    ('⅔', r"$\frac{2}{3}$"), ('¼', r"$\frac{1}{4}$"), ('¾', r"$\frac{3}{4}$"), ('Ł', r"\L{}"),
    ('ł', r"\l{}"), ('Œ', r"\OE{}"), ('œ', r"\oe{}"), ('ı', r"\i{}"),
];
/// The default encoding lacks these, so they are taken from the encoding T1.
#[rustfmt::skip]
const OF_T1: &[(char, &str)] = &[
    ('Ð', r"\DH"), ('ð', r"\dh"), ('Þ', r"\TH"), ('þ', r"\th"), ('Đ', r"\DJ"), ('đ', r"\dj"),
    ('«', r"\guillemotleft"), ('»', r"\guillemotright"),
];
#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="), ('\u{306}', "u"),
    ('\u{307}', "."), ('\u{308}', "\""), ('\u{30A}', "r"), ('\u{30B}', "H"), ('\u{30C}', "v"), ('\u{323}', "d"),
    ('\u{326}', "textcommabelow"), ('\u{327}', "c"), ('\u{328}', "k"), ('\u{331}', "b"),
];
const MATH_ACCENTS: &[(char, &str)] =
    &[('\u{301}', "acute"), ('\u{302}', "hat"), ('\u{303}', "tilde"), ('\u{304}', "bar")];
/// The Greek letters that TeX prints as Latin ones, and those.
const GREEK_AS_LATIN: (&str, &str) = ("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo");
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵀ";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼ";

/// A character that cannot be printed becomes its code point.
pub fn escape(text: &str) -> String {
    let written = |piece| match piece {
        Piece::Math(formula) => math(&formula.latex()),
        Piece::Text(text) => {
            let letters = letters(&text).into_iter().map(|letter| {
                let points = letter.chars().map(|part| format!("U+{:04X}", u32::from(part)));
                command(&letter).unwrap_or(format!("\\texttt{{{}}}", String::from_iter(points)))
            });
            let text = String::from_iter(letters).replace("--", "-{}-").replace("--", "-{}-");
            text.replace(r"$\surd$T", r"$\sqrt{T}$").replace(r"$\surd$(dT)", r"$\sqrt{dT}$")
        }
    };
    label::split(text).into_iter().map(written).collect()
}

/// `\mathbb` needs a package. Without that, it is printed in bold.
pub fn math(latex: &str) -> String {
    let available = r"\csname\ifdefined\mathbb mathbb\else mathbf\fi\endcsname{";
    format!("${}$", latex.replace(r"\mathbb{", available))
}

/// The letters of `text`, which has no mathematics, that pdflatex cannot print.
pub fn unprintable(text: &str) -> Vec<String> {
    letters(text).into_iter().filter(|letter| command(letter).is_none()).collect()
}

/// Each character with the accents that follow it, and composed with them if possible.
fn letters(text: &str) -> Vec<String> {
    let mut letters: Vec<String> = Vec::new();
    for character in text.nfc() {
        match letters.last_mut().filter(|_| ('\u{300}'..='\u{36F}').contains(&character)) {
            Some(last) => last.push(character),
            None => letters.push(character.into()),
        }
    }
    letters
}

fn command(letter: &str) -> Option<String> {
    if let [character] = Vec::from_iter(letter.chars())[..]
        && let Some(command) = of_character(character)
    {
        return Some(command);
    }
    let [base, mark] = Vec::from_iter(letter.nfd())[..] else { return None };
    if !base.is_ascii_alphabetic() {
        return Some(format!("$\\{}{{{}}}$", find(MATH_ACCENTS, mark)?, in_math(base)?));
    }
    // An accent above i takes the place of its dot.
    let base = if base == 'i' && mark < '\u{316}' { "\\i".into() } else { base.to_string() };
    let accented = format!("\\{}{{{base}}}", find(ACCENTS, mark)?);
    Some(if mark == '\u{328}' { in_t1(&accented) } else { accented })
}

fn of_character(character: char) -> Option<String> {
    let lowered = || String::from_iter([character].into_iter().nfkd()).replace('−', "$-$");
    match character {
        _ if let Some(command) = find(COMMANDS, character) => Some(command.into()),
        _ if let Some(command) = find(OF_T1, character) => Some(in_t1(command)),
        _ if SUPERSCRIPTS.contains(character) => {
            Some(format!("\\textsuperscript{{{}}}", lowered()))
        }
        _ if SUBSCRIPTS.contains(character) => Some(format!("\\textsubscript{{{}}}", lowered())),
        '\n' | ' '..='~' | '–' | '—' => Some(character.into()),
        'À'..='ÿ' if character.is_alphabetic() => Some(character.into()),
        _ => Some(format!("${}$", in_math(character)?)),
    }
}

fn in_math(character: char) -> Option<String> {
    let (greek, latin) = GREEK_AS_LATIN;
    let latin = greek.chars().zip(latin.chars()).find(|pair| pair.0 == character);
    let latin = latin.map(|(_, letter)| format!("\\mathrm{{{letter}}}"));
    latin.or_else(|| Some(format!("\\{}", command_of(character)?)))
}

fn in_t1(command: &str) -> String {
    format!("{{\\fontencoding{{T1}}\\selectfont{command}}}")
}

fn find(table: &[(char, &'static str)], character: char) -> Option<&'static str> {
    table.iter().find(|entry| entry.0 == character).map(|entry| entry.1)
}
