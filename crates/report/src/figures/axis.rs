//! Ranges and ticks. plotters' own log axis accepts non-positive values and can be left unlabelled.

use triworld_core::linalg::{greatest, least};

use crate::tables::number;

/// Values below this are zero but for rounding, and would stretch a log axis over empty decades.
const SMALLEST_ON_LOG: f64 = 1e-9;

pub struct Axis {
    log: bool,
    /// The ends, as logarithms if `log`.
    low: f64,
    high: f64,
}

impl Axis {
    /// An axis that holds `values`, with `margins` below and above as fractions of their range.
    pub fn fit(values: &[f64], wants_log: bool, margins: (f64, f64)) -> Self {
        let log = wants_log && values.iter().any(|&value| value > SMALLEST_ON_LOG);
        let mut axis = Self { log, low: 0.0, high: 1.0 };
        let placed: Vec<f64> = values
            .iter()
            .filter(|&&value| axis.shows(value))
            .map(|&value| axis.scaled(value))
            .collect();
        if !placed.is_empty() {
            let (low, high) = (least(placed.iter().copied()), greatest(placed));
            let narrowest = if log { 0.3 } else { (0.1 * high.abs()).max(1e-3) };
            let widening = (narrowest - (high - low)).max(0.0) / 2.0;
            let range = high - low + 2.0 * widening;
            (axis.low, axis.high) =
                (low - widening - margins.0 * range, high + widening + margins.1 * range);
        }
        axis
    }

    pub fn is_log(&self) -> bool {
        self.log
    }

    pub fn shows(&self, value: f64) -> bool {
        value.is_finite() && (!self.log || value > SMALLEST_ON_LOG)
    }

    /// Where `value` lies, from 0 at one end to 1 at the other.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.scaled(value) - self.low) / (self.high - self.low)
    }

    /// The reverse of [`Axis::fraction`].
    pub fn value(&self, fraction: f64) -> f64 {
        let scaled = self.low + fraction * (self.high - self.low);
        if self.log { 10f64.powf(scaled) } else { scaled }
    }

    /// From two to about eight labelled values.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let range = self.high - self.low;
        if !self.log || range < 0.8 {
            return round_ticks(self.value(0.0), self.value(1.0));
        }
        let stride = (range / 7.0).ceil() as i32;
        let leads: &[f64] = match range {
            ..1.5 => &[1.0, 2.0, 5.0],
            ..2.1 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let mut ticks = Vec::new();
        for exponent in (self.low.floor() as i32..=self.high.ceil() as i32)
            .filter(|exponent| exponent % stride == 0)
        {
            for &lead in leads {
                let value = lead * 10f64.powi(exponent);
                let label =
                    match (leads.len() > 1 && -3.0 < self.low && self.high < 4.0, lead > 1.0) {
                        (true, _) => number::fixed(value, (-exponent).max(0) as usize),
                        (false, true) => format!("{lead}·{}", number::power_of_ten(exponent)),
                        (false, false) => number::power_of_ten(exponent),
                    };
                ticks.extend((0.0..=1.0).contains(&self.fraction(value)).then_some((value, label)));
            }
        }
        ticks
    }

    /// As many ticks as fit side by side along `length`, if their labels have this `width`.
    pub fn ticks_within(&self, length: f64, width: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let touch = |[(left, first), (right, second)]: &[(f64, String); 2]| {
            let room = (self.fraction(*right) - self.fraction(*left)) * length;
            (width(first) + width(second)) / 2.0 + 6.0 > room
        };
        let mut ticks = self.ticks();
        while ticks.array_windows().any(touch) {
            let powers: Vec<_> = ticks
                .iter()
                .filter(|(value, _)| (value.log10().round() - value.log10()).abs() < 1e-9)
                .cloned()
                .collect();
            ticks = match self.log && (2..ticks.len()).contains(&powers.len()) {
                true => powers,
                false => ticks.into_iter().step_by(2).collect(),
            };
        }
        ticks
    }

    /// [`Axis::fraction`], with whatever the axis cannot hold at its nearer end.
    pub fn place(&self, value: f64) -> f64 {
        self.fraction(value).clamp(0.0, 1.0)
    }

    fn scaled(&self, value: f64) -> f64 {
        if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }
}

/// The multiples in a range of 1, 2 or 5 times a power of ten.
fn round_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / 6.2;
    let exponent = rough.log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|lead| lead * 10f64.powf(exponent))
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(rough);
    let label = |value: f64| match low.abs().max(high.abs()) >= 1e6 && value != 0.0 {
        true => {
            let exponent = (value.abs() * 1.001).log10().floor() as i32;
            let lead = number::fixed(value / 10f64.powi(exponent), 2);
            format!(
                "{}·{}",
                lead.trim_end_matches('0').trim_end_matches('.'),
                number::power_of_ten(exponent)
            )
        }
        false => number::fixed(value, (-(step * 1.001).log10().floor()).max(0.0) as usize),
    };
    ((low / step - 1e-10).ceil() as i64..=(high / step + 1e-10).floor() as i64)
        .map(|index| index as f64 * step)
        .map(|value| (value, label(value)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_distinct_labels_inside_it() {
        let ranges: [&[f64]; 8] = [
            &[],
            &[0.0],
            &[-5.0, -4.0],
            &[200.0, 300.0],
            &[1e4],
            &[1.0, 1e12],
            &[12.0, 90.0],
            &[-3e6, 0.0],
        ];
        for (values, log) in ranges.iter().flat_map(|values| [(values, true), (values, false)]) {
            let axis = Axis::fit(values, log, (0.05, 0.05));
            let ticks = axis.ticks();
            assert!((2..=9).contains(&ticks.len()), "{values:?}: {ticks:?}");
            assert!(ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{ticks:?}");
            assert!(
                ticks
                    .iter()
                    .all(|(value, _)| (-1e-9..=1.0 + 1e-9).contains(&axis.fraction(*value)))
            );
        }
    }
}
