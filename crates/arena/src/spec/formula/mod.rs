//! The part of LaTeX mathematics that a user's bound or label may have.
//!
//! A formula goes into .tex files, so anything that is not known to be harmless is refused.

mod parse;
mod symbols;
mod text;

pub use symbols::command_of;
pub use text::Letter;

const LONGEST: usize = 200;

/// Mathematics that has been checked.
pub struct Formula(Vec<Term>);

enum Term {
    /// One character or command, in LaTeX and as text.
    Symbol(String, String),
    Group(Vec<Term>),
    /// `^` or `_`, and its argument.
    Script(char, Vec<Term>),
    Fraction(Vec<Term>, Vec<Term>),
    Root(Vec<Term>),
    /// An accent or a font: its command, its combining mark if it has one, and its argument.
    Decorated(&'static str, Option<char>, Vec<Term>),
}

/// A part of a label.
pub enum Piece {
    /// Text that is printed as it is.
    Text(String),
    /// What stood between two `$`.
    Math(Formula),
}

impl Formula {
    /// Gives the reason if `latex` cannot be used.
    pub fn parse(latex: &str) -> Result<Self, String> {
        if latex.trim().is_empty() || latex.len() > LONGEST {
            return Err(format!("a formula has 1 to {LONGEST} characters"));
        }
        parse::whole(latex).map(Self)
    }

    /// Reads what [`Formula::latex`] has written, whose braces may have made it longer.
    pub fn parse_written(latex: &str) -> Result<Self, String> {
        let is_usable = !latex.trim().is_empty() && latex.len() <= 3 * LONGEST;
        if is_usable { parse::whole(latex).map(Self) } else { Self::parse(latex) }
    }

    /// With braces around every argument, so that TeX reads it as it was read here.
    pub fn latex(&self) -> String {
        latex(&self.0)
    }

    /// On one line, with the brackets that this needs.
    pub fn plain_text(&self) -> String {
        text::letters(&self.0, false).iter().map(|letter| letter.character).collect()
    }

    /// As [`Formula::plain_text`], but with raised and lowered letters.
    pub fn letters(&self) -> Vec<Letter> {
        text::letters(&self.0, true)
    }
}

fn latex(terms: &[Term]) -> String {
    let written = |term: &Term| match term {
        Term::Symbol(latex, _) => latex.clone(),
        // TeX drops the braces around a lone accent, and may then find two superscripts on it.
        Term::Group(inner) if inner.iter().any(|term| matches!(term, Term::Decorated(..))) => {
            format!("{{{}{{}}}}", latex(inner))
        }
        Term::Group(inner) => format!("{{{}}}", latex(inner)),
        Term::Script(mark, inner) => format!("{mark}{{{}}}", latex(inner)),
        Term::Fraction(above, below) => format!("\\frac{{{}}}{{{}}}", latex(above), latex(below)),
        Term::Root(inner) => format!("\\sqrt{{{}}}", latex(inner)),
        Term::Decorated(command, _, inner) => format!("\\{command}{{{}}}", latex(inner)),
    };
    terms.iter().map(written).collect()
}

/// Splits a label in which the text between two `$` is mathematics, and `\$` is a dollar sign.
pub fn pieces(label: &str) -> Result<Vec<Piece>, String> {
    let mut parts = vec![String::new()];
    for part in label.split('$') {
        let last = parts.last_mut().expect("there is a part");
        match part.strip_suffix('\\') {
            Some(start) => *last += &format!("{start}$"),
            None => {
                *last += part;
                parts.push(String::new());
            }
        }
    }
    // The end of the label is no dollar sign.
    if label.ends_with('\\') {
        let last = parts.last_mut().expect("there is a part");
        last.replace_range(last.len() - 1.., "\\");
    } else {
        parts.pop();
    }
    if parts.len() % 2 == 0 {
        return Err("a `$` has no second `$` after it; write `\\$` for a dollar sign".into());
    }
    let piece = |(place, part): (usize, String)| match place % 2 {
        0 => Ok(Piece::Text(part)),
        _ => Formula::parse(&part).map(Piece::Math),
    };
    parts.into_iter().enumerate().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_text_keeps_the_meaning() {
        for (latex, text) in [
            (r"O(d\sqrt{T})", "O(d√T)"),
            (r"\tilde{O}\left(\sqrt{dT\log K} + C\right)", "O\u{303}(√(dT log K) + C)"),
            (r"O(\frac{d\log^2 T}{\Delta})", "O((d log² T)/Δ)"),
            (r"B_T^{1/3} T^{2/3}", "B_T^(1/3) T^(2/3)"),
            (r"O(\frac{d}{\Delta}C)", "O((d/Δ)C)"),
            (r"O(\frac{1}{2}d\log T)", "O((1/2)d log T)"),
            (r"O(\sqrt{d}T^{2/3})", "O(√(d) T^(2/3))"),
            (r"2\frac12 + \frac{a}{b}^2 - 1/\frac{a}{b}", "2(1/2) + (a/b)² − 1/(a/b)"),
            (r"{\frac{a}{b}}c + \mathrm{\frac{a}{b}}c", "(a/b)c + (a/b)c"),
            (r"{T^2}^3 + T^aC + T^2 3", "(T²)³ + T^a C + T² 3"),
            (r"\left\|\chi\varphi\iota\right\|_2 \le \Phi\Psi\Pi", "‖χφι‖₂ ≤ ΦΨΠ"),
            (r"\mathbb{E}\langle \bar{xy}, a \rangle", "𝔼⟨x\u{304}y\u{304}, a⟩"),
            (r"\log\frac{1}{\delta} + \max(a, b)", "log(1/δ) + max(a, b)"),
        ] {
            assert_eq!(Formula::parse(latex).unwrap().plain_text(), text);
        }
    }

    #[test]
    fn what_tex_would_run_or_refuse_is_refused() {
        let commands =
            [r"\input{x}", r"T\\", r"^^5cinput", r"\", r"\sqrt", r"T^\log", r"\leftarrow"];
        let syntax = ["$T$", "T%", "a&b", "#1", "{T", "T}", "T^", "T^2^3", "T^2 ^3", "√T", " "];
        let brackets = [r"\left(T", r"\right)T\left(", r"\left{(}T\right{)}", r"\left x\right)"];
        let arguments = [r"\tilde\mathcal{O}(T)", r"T^\,", r"T^\left(x\right)"];
        for latex in commands.iter().chain(&syntax).chain(&brackets).chain(&arguments) {
            assert!(Formula::parse(latex).is_err(), "{latex}");
        }
    }

    #[test]
    fn a_label_is_split_at_each_dollar_sign_that_has_no_backslash() {
        let shown = |label| {
            let pieces = pieces(label)?.into_iter().map(|piece| match piece {
                Piece::Text(text) => text,
                Piece::Math(formula) => format!("<{}>", formula.latex()),
            });
            Ok::<String, String>(pieces.collect())
        };
        assert_eq!(shown(r"\$5 for $R_t$, $x$").as_deref(), Ok("$5 for <R_{t}>, <x>"));
        assert_eq!(shown(r"a\").as_deref(), Ok(r"a\"));
        assert!([r"$5", "$$", r"$a\$"].into_iter().all(|label| shown(label).is_err()));
    }
}
