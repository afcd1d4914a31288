//! The commands that a formula may have.

/// Commands without an argument, each with its plain text.
#[rustfmt::skip]
pub const SYMBOLS: &[(&str, &str)] = &[
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("varepsilon", "ε"), ("epsilon", "ε"),
    ("zeta", "ζ"), ("eta", "η"), ("theta", "θ"), ("vartheta", "ϑ"), ("iota", "ι"), ("kappa", "κ"),
    ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"), ("rho", "ρ"), ("sigma", "σ"),
    ("varsigma", "ς"), ("tau", "τ"), ("upsilon", "υ"), ("varphi", "φ"), ("phi", "φ"), ("chi", "χ"),
    ("psi", "ψ"), ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"),
    ("Xi", "Ξ"), ("Pi", "Π"), ("Sigma", "Σ"), ("Upsilon", "Υ"), ("Phi", "Φ"), ("Psi", "Ψ"), ("Omega", "Ω"),
    ("ell", "ℓ"), ("log", " log "), ("ln", " ln "), ("exp", " exp "), ("min", " min "), ("max", " max "),
    ("Pr", " Pr "), ("sum", "Σ"), ("cdot", "·"), ("times", "×"), ("wedge", " ∧ "), ("vee", " ∨ "), ("leq", " ≤ "),
    ("le", " ≤ "), ("geq", " ≥ "), ("ge", " ≥ "), ("neq", " ≠ "), ("in", " ∈ "), ("to", " → "),
    ("infty", "∞"), ("star", "*"), ("ast", "*"), ("top", "⊤"), ("dagger", "†"), ("approx", " ≈ "),
    ("sim", " ~ "), ("pm", "±"), ("langle", "⟨"), ("rangle", "⟩"), (",", " "), (";", " "), ("!", ""),
    ("{", "{"), ("}", "}"), ("|", "‖"), ("%", "%"),
];

/// Commands with one argument, each with its combining mark.
#[rustfmt::skip]
pub const DECORATIONS: &[(&str, Option<char>)] = &[
    ("tilde", Some('\u{303}')), ("widetilde", Some('\u{303}')), ("hat", Some('\u{302}')),
    ("widehat", Some('\u{302}')), ("bar", Some('\u{304}')),
    ("mathcal", None), ("mathbb", None), ("mathrm", None), ("mathbf", None), ("mathit", None),
];

/// The command that prints `character` in mathematics, without its backslash.
pub fn command_of(character: char) -> Option<&'static str> {
    SYMBOLS.iter().find(|(_, text)| text.trim().chars().eq([character])).map(|entry| entry.0)
}
