//! exp and ln from basic arithmetic alone: branch-free, and within 2 ulp.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use super::Lanes;

/// ln 2 in two parts. The first ends in zero bits, so its product with an exponent is exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Adding this rounds to a whole number and leaves it in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

impl<const N: usize> Lanes<N> {
    /// eˣ in each lane, for |x| ≤ 700.
    #[inline(always)]
    #[must_use]
    pub fn exp(self) -> Self {
        let rounded = self * LOG2_E + ROUNDER;
        let exponent = rounded - ROUNDER;
        let r = self - exponent * LN_2_HIGH - exponent * LN_2_LOW;
        // The [6/6] Padé approximant is (even + odd)/(even − odd).
        let square = r * r;
        let even = ((square + 840.0) * square + 75_600.0) * square + 665_280.0;
        let odd = ((square * 42.0 + 10_080.0) * square + 332_640.0) * r;
        let mantissa = 1.0 + (odd + odd) / (even - odd);
        Self::from_fn(|lane| {
            f64::from_bits(mantissa[lane].to_bits().wrapping_add(rounded[lane].to_bits() << 52))
        })
    }

    /// 1/(1 + e⁻ˣ) in each lane.
    #[doc(hidden)]
    #[inline(always)]
    #[must_use]
    pub fn logistic(self) -> Self {
        1.0 / ((0.0 - self).max(-700.0).min(700.0).exp() + 1.0)
    }

    /// ln x in each lane, for positive, normal x.
    #[inline(always)]
    #[must_use]
    pub fn ln(self) -> Self {
        // x = 2^exponent · m, with m in [√½, √2).
        let offset = 1f64.to_bits() - FRAC_1_SQRT_2.to_bits();
        let biased = |x: f64| x.to_bits().wrapping_add(offset) >> 52;
        let exponent =
            self.map(|x| f64::from_bits(ROUNDER.to_bits() + biased(x))) - (ROUNDER + 1023.0);
        let m = self
            .map(|x| f64::from_bits(x.to_bits().wrapping_sub(biased(x).wrapping_sub(1023) << 52)));

        // ln m = 2 atanh s = f − s (f − tail), where f = m − 1 and tail = Σ 2 s²ᵏ/(2k + 1).
        let f = m - 1.0;
        let s = f / (m + 1.0);
        let s2 = s * s;
        let s4 = s2 * s2;
        let odd = (((s4 * (2.0 / 19.0) + 2.0 / 15.0) * s4 + 2.0 / 11.0) * s4 + 2.0 / 7.0) * s4
            + 2.0 / 3.0;
        let even = (((s4 * (2.0 / 21.0) + 2.0 / 17.0) * s4 + 2.0 / 13.0) * s4 + 2.0 / 9.0) * s4
            + 2.0 / 5.0;
        let tail = odd * s2 + even * s4;
        exponent * LN_2_HIGH + (f - (s * (f - tail) - exponent * LN_2_LOW))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Stream;

    fn ulps_apart(a: f64, b: f64) -> u64 {
        a.to_bits().abs_diff(b.to_bits())
    }

    #[test]
    fn exp_and_ln_are_within_two_ulp_of_libm() {
        let mut stream = Stream::seed_from_u64(1);
        for reach in [1e-9, 0.4, 3.0, 700.0] {
            for _ in 0..50_000 {
                let x = stream.random_range(-reach..reach);
                let y = libm::exp(x);
                assert!(ulps_apart(Lanes([x]).exp()[0], y) <= 2, "exp({x})");
                assert!(ulps_apart(Lanes([y]).ln()[0], libm::log(y)) <= 2, "ln({y})");
            }
        }
    }

    #[test]
    fn exp_of_zero_and_ln_of_one_are_exact() {
        assert_eq!(Lanes([0.0, -0.0]).exp(), Lanes([1.0, 1.0]));
        assert_eq!(Lanes([1.0]).ln(), Lanes([0.0]));
    }
}
