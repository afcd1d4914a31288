//! The values that are tried for one parameter.

use toml::Value;

/// A choice this close to an end, as a share of the range, lies on its edge.
const EDGE: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Range {
    pub key: String,
    pub values: Values,
}

#[derive(Clone, Debug)]
pub enum Values {
    /// On a logarithmic scale if `low` is positive.
    Between {
        low: f64,
        high: f64,
        whole: bool,
    },
    Among(Vec<Value>),
}

impl Range {
    /// The value at `position`, from 0 to 1.
    pub fn at(&self, position: f64) -> Value {
        match self.values {
            Values::Among(ref choices) => {
                choices[((position * choices.len() as f64) as usize).min(choices.len() - 1)].clone()
            }
            Values::Between { low, high, whole } => {
                let value = if low > 0.0 {
                    libm::pow(low, 1.0 - position) * libm::pow(high, position)
                } else {
                    low + position * (high - low)
                };
                // A narrow range, such as a discount's, needs more than three digits.
                let short = Some(rounded(value))
                    .filter(|short| (short - value).abs() <= 0.005 * (high - low));
                if whole {
                    (value.round() as i64).into()
                } else {
                    short.unwrap_or(value).clamp(low, high).into()
                }
            }
        }
    }

    /// The values that a kind must accept for it to accept them all.
    pub fn extremes(&self) -> Vec<Value> {
        match &self.values {
            Values::Among(choices) => choices.clone(),
            Values::Between { .. } => vec![self.at(0.0), self.at(1.0)],
        }
    }

    /// "lower" or "upper" and that end, if `position` is on an edge.
    pub fn edge(&self, position: f64) -> Option<(&'static str, f64)> {
        match self.values {
            Values::Between { low, .. } if position <= EDGE => Some(("lower", low)),
            Values::Between { high, .. } if position >= 1.0 - EDGE => Some(("upper", high)),
            _ => None,
        }
    }
}

/// Whether a foreign kind's range is of real numbers, although the key's default is a whole number.
///
/// Python's `epsilon=0` does not say that only whole numbers will do. Ends that `are_floats` do say
/// the opposite, except in a long range, since `1e3` is a usual way to write a whole number.
#[doc(hidden)]
pub fn is_real_range(low: f64, high: f64, are_floats: bool) -> bool {
    are_floats && high - low < 50.0
}

/// Rounds to three significant digits, so that a written file is easy to read.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
