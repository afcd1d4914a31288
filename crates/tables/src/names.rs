//! Cells as the names of nodes, categories and classes.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::Value;
use crate::error::excerpt;
use crate::value::has_thousands;
use crate::values::INEXACT;

/// The name that `text` gives, if no type is declared for it.
#[doc(hidden)]
pub fn name_of(text: &str) -> String {
    name_in_text(text.trim(), false).into_owned()
}

/// A name is its spelling, so `01` is not `1`, and `1.10` is not `1.1`. The exception is what programs
/// do to a plain number when they save it: `1.0`, `+1` and `1.000e+00` are all `1`.
pub(crate) fn name_in_text(cell: &str, decimal_comma: bool) -> Cow<'_, str> {
    let Value::Number(number) = Value::of(cell, decimal_comma) else { return cell.into() };
    let digits = cell.trim_start_matches(['-', '+', '−']).as_bytes();
    let is_plain = match digits {
        [b'0', b'0'..=b'9', ..] => false,
        [b'0'..=b'9', ..] => number.abs() < INEXACT,
        _ => false,
    };
    let (has_exponent, has_mark) = (cell.contains(['e', 'E']), cell.contains(['.', ',']));
    let ends_in_zeros = || {
        let mark = if decimal_comma && !has_thousands(cell) { ',' } else { '.' };
        cell.split_once(mark).is_none_or(|(_, rest)| rest.bytes().all(|digit| digit == b'0'))
    };
    if is_plain && if has_exponent { has_mark } else { ends_in_zeros() } {
        Value::Number(number + 0.0).to_string().into()
    } else if is_plain && decimal_comma {
        cell.replace(',', ".").into()
    } else {
        cell.into()
    }
}

/// A warning if two of `names`, which are all different, differ only in case, in blanks, or in how a
/// number is written. `what` they are is a plural noun.
#[doc(hidden)]
pub fn doubt_of_twins<'a>(names: impl IntoIterator<Item = &'a str>, what: &str) -> Option<String> {
    let mut folded = HashMap::new();
    let (one, other) = names.into_iter().find_map(|name| {
        let is_exact = |number: &f64| number.abs() < INEXACT;
        let number = Value::of_text(name).number().filter(is_exact);
        let key = number.map_or_else(|| name.trim().to_lowercase(), |number| number.to_string());
        Some((folded.insert(key, name)?, name))
    })?;
    let [one, other] = [one, other].map(|name| excerpt(name, 40));
    Some(format!(
        "{one:?} and {other:?} are taken as two {what}; if they are one, spell them alike"
    ))
}

#[test]
fn only_the_forms_of_a_plain_number_share_a_name() {
    for cell in ["7", "7.0", "7.00", "+7", "7.000000000000000000e+00"] {
        assert_eq!(name_in_text(cell, false), "7");
    }
    let codes = ["07", "7.10", "7e0", "7.000000000000000001", "700000000000000001", "TRUE", ".7"];
    for cell in codes {
        assert_eq!(name_in_text(cell, false), cell);
    }
    assert_eq!(["7,0", "7,10", "−7"].map(|cell| name_in_text(cell, true)), ["7", "7.10", "-7"]);
    assert_eq!(name_in_text("1,000,000", false), "1000000");
}
