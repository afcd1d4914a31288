//! Checks on a parameter's value.

use crate::{Error, Result};

/// Fails unless `value` is finite and `holds`. `rule` completes "it must be …".
pub fn require(name: &str, value: f64, holds: bool, rule: &str) -> Result<()> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Error::parameter(name, format!("`{name}` is {}, but it must be {rule}", short(value))))
}

/// Fails unless `value` is strictly between 0 and 1.
pub fn require_probability(name: &str, value: f64) -> Result<()> {
    require(name, value, (1e-100..1.0).contains(&value), "above 0 and below 1")
}

/// Fails unless `value` is positive, and far enough from 0 and ∞ to compute with.
pub fn require_positive(name: &str, value: f64) -> Result<()> {
    require(name, value, (1e-12..=1e12).contains(&value), "positive, from 1e-12 to 1e12")
}

/// Fails unless `value` is at least 0, and small enough to compute with.
pub fn require_bound(name: &str, value: f64) -> Result<()> {
    require(name, value, (0.0..=1e12).contains(&value), "from 0 to 1e12")
}

/// A number for a message, with an exponent if it is very large or small.
pub fn short(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
