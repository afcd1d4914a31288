//! Reading a colour of `[report]`.

use crate::input::{Node, Result};

/// matplotlib's default colours, which it also calls `C0` to `C9`.
#[rustfmt::skip]
const TABLEAU: [(&str, &str); 10] = [
    ("blue", "1f77b4"), ("orange", "ff7f0e"), ("green", "2ca02c"), ("red", "d62728"), ("purple", "9467bd"),
    ("brown", "8c564b"), ("pink", "e377c2"), ("gray", "7f7f7f"), ("olive", "bcbd22"), ("cyan", "17becf"),
];

/// As `#rrggbb`.
pub fn read(node: &Node) -> Result<String> {
    node.value.as_str().and_then(digits).map(|digits| format!("#{digits}")).ok_or_else(|| {
        node.expected("a colour, such as \"#d62728\", \"navy\", \"tab:blue\" or \"C0\"")
    })
}

fn digits(text: &str) -> Option<String> {
    let name = text.to_ascii_lowercase();
    let is_named = |(place, (tableau, _)): &(usize, &(&str, &str))| {
        text == format!("C{place}") || name.replace("grey", "gray") == format!("tab:{tableau}")
    };
    if let Some((_, (_, digits))) = TABLEAU.iter().enumerate().find(is_named) {
        return Some((*digits).into());
    }
    match text.strip_prefix('#').filter(|rest| rest.chars().all(|digit| digit.is_ascii_hexdigit()))
    {
        Some(digits) if digits.len() == 6 => Some(digits.into()),
        Some(digits) if digits.len() == 3 => {
            Some(digits.chars().flat_map(|digit| [digit; 2]).collect())
        }
        _ => {
            let mut named = csscolorparser::NAMED_COLORS.entries();
            let (_, [red, green, blue]) = named.find(|(known, _)| known.as_str() == name)?;
            Some(format!("{red:02x}{green:02x}{blue:02x}"))
        }
    }
}
