//! Numbers as people read them.

use crate::statistics::Interval;

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// With `decimals` places, thousands separated, and a true minus sign.
/// A value that is too large for all its digits to mean anything gets an exponent.
pub fn fixed(value: f64, decimals: usize) -> String {
    if value.abs() >= 1e15 {
        return scientific(value, 3);
    }
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    let mut text = String::from(if negative { "−" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// To the unit, or to about three digits if it is small.
pub fn regret(value: f64) -> String {
    if is_tiny(value) { scientific(value, 2) } else { fixed(value, decimals_of(value)) }
}

/// The half-width of an interval, to the places of the `regret` that it belongs to.
pub fn margin(half_width: f64, regret: f64) -> String {
    if is_tiny(regret) && half_width > 0.0 {
        return scientific(half_width, 1);
    }
    fixed(half_width, decimals_of(regret).max(usize::from(0.0 < half_width && half_width < 1.0)))
}

/// A metric may have any size, so it has three digits, or as many as its `margin` needs. Gives the form
/// for all numbers that are printed beside `value`.
pub(crate) fn form_of_metric(value: f64, margin: f64) -> impl Fn(f64) -> String + Copy {
    let places = |size: f64, digits: f64| (digits - 1.0 - libm::log10(size).floor()).max(0.0);
    let size = value.abs().max(margin);
    let of_margin = if margin > 1e-6 * size { places(margin, 1.0) } else { 0.0 };
    let of_value = if size > 0.0 { places(size, if size < 0.01 { 2.0 } else { 3.0 }) } else { 0.0 };
    let decimals = of_value.max(of_margin) as usize;
    move |number| match number {
        0.0 => "0".into(),
        _ if decimals > 7 => scientific(number, 2),
        _ => fixed(number, decimals),
    }
}

/// " ± margin" if `ends` lie alike on both sides of `estimate`, and otherwise " [low, high]".
pub(crate) fn interval(
    estimate: f64,
    ends: Option<Interval>,
    margin: impl Fn(f64) -> String,
    end: impl Fn(f64) -> String,
) -> String {
    let Some(Interval { low, high }) = ends else { return String::new() };
    let (below, above) = (margin(estimate - low), margin(high - estimate));
    if below == above { format!(" ± {above}") } else { format!(" [{}, {}]", end(low), end(high)) }
}

/// Too small for two places, and too large to be a zero with rounding in it.
fn is_tiny(regret: f64) -> bool {
    (1e-9..0.01).contains(&regret.abs())
}

fn scientific(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$e}").replace('-', "−")
}

fn decimals_of(regret: f64) -> usize {
    [100.0, 10.0].iter().filter(|&&limit| regret.abs() < limit).count()
}

/// To about four digits, however small it is.
pub fn significant(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-3 {
        return scientific(value, 1);
    }
    fixed(value, [1000.0, 100.0, 10.0, 1.0].iter().filter(|&&limit| value.abs() < limit).count())
}

/// 10⁷ or 3·10⁶ where that is exact, and otherwise in full.
pub fn horizon(rounds: u64) -> String {
    let exponent = rounds.checked_ilog10().unwrap_or(0);
    let unit = 10u64.pow(exponent);
    match (exponent >= 3 && rounds.is_multiple_of(unit), rounds / unit) {
        (true, 1) => power_of_ten(exponent.cast_signed()),
        (true, leading) => format!("{leading}·{}", power_of_ten(exponent.cast_signed())),
        (false, _) => fixed(rounds as f64, 0),
    }
}

/// "1 run" or "16 runs".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

pub(crate) fn power_of_ten(exponent: i32) -> String {
    let raised = |sign: char| sign.to_digit(10).map_or('⁻', |digit| SUPERSCRIPTS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_a_paper() {
        assert_eq!(
            [2_348_532.4, -1234.0, 75.14, -0.001, -1e-13, 1e300].map(regret),
            ["2,348,532", "−1,234", "75.1", "−1.00e−3", "0.00", "1.000e300"]
        );
        assert_eq!([10_000_000, 3000, 9990, 1].map(horizon), ["10⁷", "3·10³", "9,990", "1"]);
    }
}
