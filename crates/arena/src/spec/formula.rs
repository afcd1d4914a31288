//! The part of LaTeX mathematics that a user's bound may have.
//!
//! The bound is copied into .tex files, so anything that is not known to be harmless is refused.

use std::iter::Peekable;
use std::str::Chars;

const LONGEST: usize = 200;

/// Commands without an argument, each with its plain text.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 54] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("varepsilon", "ε"),
    ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"),
    ("xi", "ξ"), ("pi", "π"), ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("phi", "φ"), ("psi", "ψ"),
    ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"), ("Sigma", "Σ"),
    ("Omega", "Ω"), ("ell", "ℓ"), ("log", " log "), ("ln", " ln "), ("exp", " exp "), ("min", " min "),
    ("max", " max "), ("sum", "Σ"), ("cdot", "·"), ("times", "×"), ("wedge", " ∧ "), ("vee", " ∨ "),
    ("le", " ≤ "), ("leq", " ≤ "), ("ge", " ≥ "), ("geq", " ≥ "), ("infty", "∞"), ("star", "*"),
    ("ast", "*"), ("approx", " ≈ "), ("sim", " ~ "), ("pm", "±"), (",", " "), (";", " "), ("!", ""),
    ("{", "{"), ("}", "}"), ("|", "‖"),
];
/// Commands with one argument, each with what follows that in plain text.
#[rustfmt::skip]
const DECORATIONS: [(&str, &str); 8] = [
    ("tilde", "\u{303}"), ("widetilde", "\u{303}"), ("hat", "\u{302}"), ("bar", "\u{304}"),
    ("mathcal", ""), ("mathrm", ""), ("mathbf", ""), ("mathit", ""),
];

/// `latex` as plain text, or the reason why it cannot be used.
pub fn plain_text(latex: &str) -> Result<String, String> {
    if latex.trim().is_empty() || latex.len() > LONGEST {
        return Err(format!("a bound has 1 to {LONGEST} characters"));
    }
    let mut rest = latex.chars().peekable();
    let text = sequence(&mut rest)?;
    if rest.next().is_some() {
        return Err("a `}` has no `{` before it".into());
    }
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(text.replace("( ", "(").replace(" )", ")").replace(" (", "("))
}

type Rest<'a> = Peekable<Chars<'a>>;

/// Everything up to a closing brace or the end.
fn sequence(rest: &mut Rest) -> Result<String, String> {
    // TeX refuses a second superscript or subscript on one symbol.
    let (mut text, mut scripts, mut open_delimiters) = (String::new(), Vec::new(), 0);
    while let Some(&next) = rest.peek().filter(|&&next| next != '}') {
        let starts_with = |command: &str| rest.clone().take(command.len()).eq(command.chars());
        if matches!(next, '^' | '_') {
            if scripts.contains(&next) {
                return Err(format!("a symbol has `{next}` twice; use braces"));
            }
            scripts.extend(rest.next());
            text.truncate(text.trim_end().len());
            text += &script(next, &argument(rest)?);
        } else if let Some(command) =
            ["\\left", "\\right"].into_iter().find(|command| starts_with(command))
        {
            rest.nth(command.len() - 1);
            open_delimiters += if command == "\\left" { 1 } else { -1 };
            let delimiter = argument(rest)
                .ok()
                .filter(|bracket| bracket.len() == 1 && "()[]{}|".contains(bracket));
            text += &delimiter.filter(|_| open_delimiters >= 0).ok_or(UNPAIRED)?;
            scripts.clear();
        } else {
            scripts.retain(|_| next == ' ');
            text += &atom(rest)?;
        }
    }
    if open_delimiters == 0 { Ok(text) } else { Err(UNPAIRED.into()) }
}

const UNPAIRED: &str = "each `\\left` needs a `\\right` after it, and each needs a bracket";

fn argument(rest: &mut Rest) -> Result<String, String> {
    while rest.next_if_eq(&' ').is_some() {}
    let is_command = rest.peek() == Some(&'\\');
    let text = atom(rest)?;
    match is_command && text.chars().count() != 1 {
        true => Err("a command stands as an argument; put it in braces".into()),
        false => Ok(text.trim().to_owned()),
    }
}

/// One character, one group in braces, or one command with its arguments.
fn atom(rest: &mut Rest) -> Result<String, String> {
    match rest.next() {
        Some('{') => {
            let text = sequence(rest)?;
            rest.next().map(|_| text).ok_or("a `{` has no `}` after it".into())
        }
        Some('\\') => command(rest),
        Some('-') => Ok("−".into()),
        Some(own) if own.is_ascii_alphanumeric() || " +*/()[]|,.=<>!:;".contains(own) => {
            Ok(own.into())
        }
        None | Some('}' | '^' | '_') => Err("an argument is missing".into()),
        Some(own) if own.is_control() => {
            Err("it has a control character; in TOML, put it in single quotes".into())
        }
        Some(own) => {
            Err(format!("it has `{own}`; write mathematics with commands, and without `$`"))
        }
    }
}

fn command(rest: &mut Rest) -> Result<String, String> {
    let mut name: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_alphabetic)).collect();
    if name.is_empty() {
        name.extend(rest.next());
    }
    let find = |list: &[(&str, &'static str)]| {
        list.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    };
    match (name.as_str(), find(&SYMBOLS), find(&DECORATIONS)) {
        (_, Some(text), _) => Ok(text.into()),
        (_, _, Some(accent)) => Ok(argument(rest)? + accent),
        ("sqrt", ..) if rest.peek() == Some(&'[') => Err("write a higher root as a power".into()),
        ("sqrt", ..) => Ok(format!("√{}", bracketed(&argument(rest)?))),
        ("frac", ..) => {
            Ok(format!("{}/{}", bracketed(&argument(rest)?), bracketed(&argument(rest)?)))
        }
        _ => {
            let known = DECORATIONS.iter().chain(&SYMBOLS).map(|entry| entry.0);
            let known = Vec::from_iter(["sqrt", "frac", "left", "right"].into_iter().chain(known));
            Err(format!("`\\{name}` is not one of the commands \\{}", known.join(" \\")))
        }
    }
}

fn bracketed(text: &str) -> String {
    if text.chars().count() == 1 { text.into() } else { format!("({text})") }
}

fn script(mark: char, text: &str) -> String {
    let digits =
        if mark == '^' { "⁰¹²³⁴⁵⁶⁷⁸⁹" } else { "₀₁₂₃₄₅₆₇₈₉" };
    let small = text.chars().map(|digit| digits.chars().nth(digit.to_digit(10)? as usize));
    small.collect::<Option<_>>().unwrap_or_else(|| format!("{mark}{}", bracketed(text)))
}

#[cfg(test)]
mod tests {
    use super::plain_text;

    #[test]
    fn usual_bounds_become_text() {
        for (latex, text) in [
            (r"O(d\sqrt{T})", "O(d√T)"),
            (r"\tilde{O}\left(\sqrt{dT\log K} + C\right)", "O\u{303}(√(dT log K) + C)"),
            (r"O(\frac{d\log^2 T}{\Delta})", "O((d log² T)/Δ)"),
            (r"B_T^{1/3} T^{2/3}", "B_T^(1/3) T^(2/3)"),
        ] {
            assert_eq!(plain_text(latex).as_deref(), Ok(text));
        }
    }

    #[test]
    fn what_tex_would_run_or_refuse_is_refused() {
        let commands =
            [r"\input{x}", r"T\\", r"^^5cinput", r"\", r"\sqrt", r"T^\log", r"\leftarrow"];
        let syntax = ["$T$", "T%", "a&b", "#1", "{T", "T}", "T^", "T^2^3", "T^2 ^3", "√T", " "];
        let brackets = [r"\left(T", r"\right)T\left(", r"\left{(}T\right)x\right)"];
        for latex in commands.iter().chain(&syntax).chain(&brackets) {
            assert!(plain_text(latex).is_err(), "{latex}");
        }
    }
}
