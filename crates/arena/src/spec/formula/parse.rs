//! From LaTeX to the terms of a formula.

use std::iter::Peekable;
use std::str::Chars;

use super::Term;
use super::symbols::{DECORATIONS, SYMBOLS};

const UNPAIRED: &str = "each `\\left` needs a `\\right` after it, and each needs a bracket";
const NEEDS_BRACES: &str = "a command stands as an argument; put it in braces";

type Rest<'a> = Peekable<Chars<'a>>;

pub fn whole(latex: &str) -> Result<Vec<Term>, String> {
    let mut rest = latex.chars().peekable();
    let terms = sequence(&mut rest)?;
    if rest.next().is_some() { Err("a `}` has no `{` before it".into()) } else { Ok(terms) }
}

/// Everything up to a closing brace or the end.
fn sequence(rest: &mut Rest) -> Result<Vec<Term>, String> {
    // TeX refuses a second superscript or subscript on one symbol.
    let (mut terms, mut scripts, mut open_delimiters) = (Vec::new(), Vec::new(), 0);
    while let Some(&next) = rest.peek().filter(|&&next| next != '}') {
        let starts_with = |command: &str| rest.clone().take(command.len()).eq(command.chars());
        if matches!(next, '^' | '_') {
            if scripts.contains(&next) {
                return Err(format!("a symbol has `{next}` twice; use braces"));
            }
            scripts.extend(rest.next());
            terms.push(Term::Script(next, argument(rest, true)?));
        } else if let Some(command) =
            ["\\left", "\\right"].into_iter().find(|command| starts_with(command))
        {
            rest.nth(command.len() - 1);
            open_delimiters += if command == "\\left" { 1 } else { -1 };
            skip_spaces(rest);
            match atom(rest) {
                Ok(Term::Symbol(latex, text)) if open_delimiters >= 0 && is_bracket(&text) => {
                    terms.push(Term::Symbol(format!("{command}{latex}"), text));
                }
                _ => return Err(UNPAIRED.into()),
            }
            scripts.clear();
        } else {
            scripts.retain(|_| next == ' ');
            terms.push(atom(rest)?);
        }
    }
    if open_delimiters == 0 { Ok(terms) } else { Err(UNPAIRED.into()) }
}

fn is_bracket(text: &str) -> bool {
    text.chars().count() == 1 && "()[]{}|‖⟨⟩".contains(text)
}

fn skip_spaces(rest: &mut Rest) {
    while rest.next_if_eq(&' ').is_some() {}
}

/// A font needs no braces after `^` or `_`, as in `x^\mathrm{T}`. After a command it does.
fn argument(rest: &mut Rest, is_script: bool) -> Result<Vec<Term>, String> {
    skip_spaces(rest);
    match atom(rest)? {
        Term::Group(terms) => Ok(terms),
        Term::Symbol(_, text) if text.chars().count() != 1 || text == " " => {
            Err(NEEDS_BRACES.into())
        }
        term @ Term::Symbol(..) => Ok(vec![term]),
        term @ Term::Decorated(_, None, _) if is_script => Ok(vec![term]),
        _ => Err(NEEDS_BRACES.into()),
    }
}

/// One character, one group in braces, or one command with its arguments.
fn atom(rest: &mut Rest) -> Result<Term, String> {
    match rest.next() {
        Some('{') => {
            let terms = sequence(rest)?;
            rest.next().map(|_| Term::Group(terms)).ok_or("a `{` has no `}` after it".into())
        }
        Some('\\') => command(rest),
        Some('-') => Ok(Term::Symbol("-".into(), "−".into())),
        Some(sign) if sign.is_ascii_alphanumeric() || " +*/()[]|,.=<>!:;".contains(sign) => {
            Ok(Term::Symbol(sign.into(), sign.into()))
        }
        None | Some('}' | '^' | '_') => Err("an argument is missing".into()),
        Some(sign) if sign.is_control() => Err(
            "it has a control character; put it in single quotes in TOML, or in a raw string in Python"
                .into(),
        ),
        Some('$') => Err("it has `$`; write a bound without that sign".into()),
        Some(sign) => Err(format!("it has `{sign}`; write mathematics with commands of LaTeX")),
    }
}

fn command(rest: &mut Rest) -> Result<Term, String> {
    let mut name: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_alphabetic)).collect();
    if name.is_empty() {
        name.extend(rest.next());
    }
    if let Some((_, text)) = SYMBOLS.iter().find(|entry| entry.0 == name) {
        return Ok(Term::Symbol(format!("\\{name}"), (*text).into()));
    }
    if let Some(&(command, mark)) = DECORATIONS.iter().find(|entry| entry.0 == name) {
        return Ok(Term::Decorated(command, mark, argument(rest, false)?));
    }
    skip_spaces(rest);
    match name.as_str() {
        "sqrt" if rest.peek() == Some(&'[') => Err("write a higher root as a power".into()),
        "sqrt" => Ok(Term::Root(argument(rest, false)?)),
        "frac" => Ok(Term::Fraction(argument(rest, false)?, argument(rest, false)?)),
        _ => {
            let known = DECORATIONS.iter().map(|entry| entry.0);
            let known = known.chain(SYMBOLS.iter().map(|entry| entry.0));
            let known = Vec::from_iter(["sqrt", "frac", "left", "right"].into_iter().chain(known));
            Err(format!("`\\{name}` is not one of the commands \\{}", known.join(" \\")))
        }
    }
}
