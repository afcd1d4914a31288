//! A first row that has numbers in it, and may yet be a header: pandas names columns 0, 1, 2, ….

use super::Remarks;
use super::roles::counts_up;
use crate::Value;
use crate::lines::{Line, Lines};

/// Whether the first of `rows` is taken as a header. If it could be either, a warning says so.
pub fn is_first_of(lines: &Lines, rows: &[Line], remarks: &mut Remarks) -> bool {
    let Some((is_header, is_sure)) = judge(lines, rows) else { return false };
    if !is_sure {
        let (taken, other) = if is_header { ("a header", "data") } else { ("data", "a header") };
        remarks.warnings.push(format!(
            "line {} is taken as {taken}, but could be {other}; settle it with `header = true` or `header = false`",
            rows[0].number
        ));
    }
    is_header
}

/// If there is any sign of a header: whether that is the likelier reading, and whether it is sure.
fn judge(lines: &Lines, rows: &[Line]) -> Option<(bool, bool)> {
    let (top, rest @ [.., last]) = rows.split_first()? else { return None };
    let (own, model): (Vec<Value>, Vec<Value>) =
        (lines.values(top).collect(), lines.values(last).collect());
    let numbers: Vec<f64> = own.iter().filter_map(Value::number).collect();
    // A program that writes 1.0 or True in its rows writes names as 1.
    let is_plain = |cell: &str| cell.parse::<u64>().is_ok();
    let are_whole = lines.cells(top).filter(|cell| is_plain(cell)).count() == numbers.len();
    let counts = are_whole && !numbers.is_empty() && counts_up(numbers.iter().copied());
    let from_zero = counts && numbers[0] == 0.0;
    if own.len() != model.len() {
        return (own.len() + 1 == model.len() && from_zero).then_some((true, true));
    }

    let lacks_index_name = lines.cells(top).next() == Some("") && !model[0].is_missing();
    let names_numbers = own.iter().zip(&model).any(|(name, below)| {
        name.number().is_none() && !name.is_missing() && below.number().is_some()
    });
    if lacks_index_name || names_numbers && are_whole {
        return Some((true, counts));
    }
    if !are_whole || numbers.is_empty() {
        return None;
    }
    let below = || {
        rest.iter().flat_map(|line| {
            lines
                .cells(line)
                .zip(&own)
                .filter(|(_, name)| name.number().is_some())
                .map(|(cell, _)| cell)
        })
    };
    let is_spelled_out = |cell: &str| cell.parse::<i64>().is_err();
    let sizes =
        || below().filter_map(|cell| Value::of(cell, lines.decimal_comma).number()).map(f64::abs);
    match numbers.len() {
        1 if from_zero => Some((false, false)),
        1 => None,
        2 if counts => Some((from_zero && below().all(is_spelled_out), false)),
        _ if counts => Some((from_zero || below().any(is_spelled_out), false)),
        // Names such as years, wavelengths, or what is left of 0, 1, 2, … after a selection.
        _ => {
            let ascends = numbers.is_sorted_by(|a, b| a < b);
            let stands_out = below().all(is_spelled_out)
                && (ascends || numbers.iter().any(|&name| name > 1.0))
                || sizes().all(|size| numbers.iter().all(|&name| size < name));
            stands_out.then_some((false, false))
        }
    }
}
