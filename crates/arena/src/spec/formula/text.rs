//! A formula on one line. A fraction or a root gets brackets wherever a neighbour could be read as part of it.

use super::Term;

/// A neighbour that starts or ends with one of these cannot be part of a fraction or a root.
const BEFORE: &str = "([{⟨+−±=<>≤≥≠≈~∧∨∈→,;:";
const AFTER: &str = ")]}⟩+−±=<>≤≥≠≈~∧∨∈→,;:";

/// One character of a formula, as a figure prints it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Letter {
    /// It may be a combining accent.
    pub character: char,
    /// 1 in a superscript, −1 in a subscript, and otherwise 0.
    pub level: i8,
    /// Variables are.
    pub is_italic: bool,
}

/// Unless it `has_levels`, a script is written with `^` or `_`, or with small digits.
pub fn letters(terms: &[Term], has_levels: bool) -> Vec<Letter> {
    let mut line = Line { letters: Vec::new(), has_levels, is_upright: false };
    line.write(terms, true);
    line.drop_space();
    line.letters
}

/// An accent goes over every letter, because one over the last alone would mean something else.
fn decorated(letter: Letter, command: &str, mark: Option<char>) -> impl Iterator<Item = Letter> {
    let mut double_struck = "CENPQRZ".chars().zip("ℂ𝔼ℕℙℚℝℤ".chars());
    let letter = match double_struck.find(|pair| command == "mathbb" && pair.0 == letter.character)
    {
        Some((_, character)) => Letter { character, is_italic: false, ..letter },
        None => letter,
    };
    let mark = mark.filter(|_| letter.level == 0 && letter.character.is_alphanumeric());
    [letter].into_iter().chain(mark.map(|character| Letter { character, ..letter }))
}

struct Line {
    letters: Vec<Letter>,
    has_levels: bool,
    is_upright: bool,
}

impl Line {
    /// `is_enclosed` says that nothing stands next to the first and the last of `terms`.
    fn write(&mut self, terms: &[Term], is_enclosed: bool) {
        let is_apart = |neighbour: Option<&Term>, signs: &str| match neighbour {
            Some(Term::Symbol(_, text)) => signs.contains(text.trim()),
            Some(_) => false,
            None => is_enclosed,
        };
        let is_visible = |term: &&Term| match term {
            Term::Symbol(_, text) => !text.trim().is_empty(),
            Term::Group(inner) => !inner.is_empty(),
            _ => true,
        };
        for (place, term) in terms.iter().enumerate() {
            let next = terms[place + 1..].iter().find(is_visible);
            let (is_last, has_script) =
                (is_apart(next, AFTER), matches!(next, Some(Term::Script(..))));
            let is_alone = is_last && is_apart(terms[..place].iter().rfind(is_visible), BEFORE);
            match term {
                Term::Symbol(_, text) => self.push(text, text.chars().count() == 1),
                Term::Group(inner) if has_script && inner.len() > 1 => self.bracketed(inner),
                Term::Group(inner) => self.write(inner, is_alone),
                Term::Fraction(above, below) => {
                    self.push(if is_alone { "" } else { "(" }, false);
                    self.operand(above);
                    self.push("/", false);
                    self.operand(below);
                    self.push(if is_alone { "" } else { ")" }, false);
                }
                Term::Root(inner) => {
                    self.push("√", false);
                    if is_last {
                        self.operand(inner)
                    } else {
                        self.bracketed(inner)
                    }
                    self.push(if is_last { "" } else { " " }, false);
                }
                Term::Script(mark, inner) => self.script(*mark, inner, is_last || has_script),
                Term::Decorated(command, mark, inner) => {
                    let was_upright = self.is_upright;
                    self.is_upright |= matches!(*command, "mathrm" | "mathbf");
                    let start = self.letters.len();
                    self.write(inner, is_alone);
                    self.is_upright = was_upright;
                    let letters = self.letters.split_off(start).into_iter();
                    self.letters
                        .extend(letters.flat_map(|letter| decorated(letter, command, *mark)));
                }
            }
        }
    }

    fn script(&mut self, mark: char, inner: &[Term], is_last: bool) {
        self.drop_space();
        let written = letters(inner, false);
        if self.has_levels {
            let level = if mark == '^' { 1 } else { -1 };
            return self.letters.extend(written.iter().map(|&letter| Letter { level, ..letter }));
        }
        let digits = if mark == '^' {
            "⁰¹²³⁴⁵⁶⁷⁸⁹"
        } else {
            "₀₁₂₃₄₅₆₇₈₉"
        };
        let small = |letter: &Letter| digits.chars().nth(letter.character.to_digit(10)? as usize);
        match written.iter().map(small).collect::<Option<String>>() {
            Some(small) => self.push(&small, false),
            None => {
                self.push(&mark.to_string(), false);
                self.operand(inner);
                self.push(if is_last { "" } else { " " }, false);
            }
        }
    }

    /// In brackets, unless it is one symbol or one whole number.
    fn operand(&mut self, terms: &[Term]) {
        let written = letters(terms, false);
        let is_number = written.iter().all(|letter| letter.character.is_ascii_digit());
        if written.len() == 1 || is_number {
            self.write(terms, true)
        } else {
            self.bracketed(terms)
        }
    }

    fn bracketed(&mut self, terms: &[Term]) {
        self.push("(", false);
        self.write(terms, true);
        self.push(")", false);
    }

    fn push(&mut self, text: &str, is_variable: bool) {
        for character in text.chars() {
            let before = |back: usize| self.letters.iter().rev().nth(back);
            let is_after_function =
                before(1).is_some_and(|last| last.character.is_alphabetic() && !last.is_italic);
            match character {
                ' ' if before(0).is_none_or(|last| " (⟨".contains(last.character)) => continue,
                '(' if is_after_function => self.drop_space(),
                ')' | '⟩' => self.drop_space(),
                _ => {}
            }
            let is_letter = character.is_ascii_alphabetic() || character.is_lowercase();
            let is_italic = is_variable && is_letter && !self.is_upright;
            self.letters.push(Letter { character, level: 0, is_italic });
        }
    }

    fn drop_space(&mut self) {
        self.letters.pop_if(|last| last.character == ' ');
    }
}
