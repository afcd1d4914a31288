//! Many random numbers at once.
//!
//! A call takes one number from the stream. The rest are SplitMix64's from there, each a function of
//! its position alone, so they can be made in any order and at any vector width.

use std::array::from_mut;
use std::f64::consts::FRAC_PI_2;

use rand::RngExt;

use super::{Lanes, kernel, per_lane};
use crate::Stream;

const WIDTH: usize = 8;

/// Uniform on (0, 1), and symmetric about ½.
#[inline(always)]
fn uniform(key: u64, position: usize) -> f64 {
    let mut bits = key.wrapping_add((position as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    f64::from_bits(1f64.to_bits() | (bits ^ bits >> 31) >> 12) - (1.0 - f64::EPSILON / 2.0)
}

/// Fills `numbers` with draws that are uniform on (−`size`, `size`).
pub fn fill_uniform(numbers: &mut [f64], size: f64, stream: &mut Stream) {
    fill_uniform_each(Lanes::wrap_mut(numbers), size, from_mut(stream));
}

/// [`fill_uniform`] for every lane.
pub fn fill_uniform_each<const N: usize>(
    numbers: &mut [Lanes<N>],
    size: f64,
    streams: &mut [Stream; N],
) {
    let keys: [u64; N] = per_lane(|lane| streams[lane].random());
    kernel!(|_| {
        let (keys, side) = (keys, 2.0 * size);
        for (position, number) in numbers.iter_mut().enumerate() {
            *number = side * (Lanes::from_fn(|lane| uniform(keys[lane], position)) - 0.5);
        }
    });
}

/// Fills `numbers` with draws from N(0, 1), by Box and Muller's method.
pub fn fill_normal(numbers: &mut [f64], stream: &mut Stream) {
    let key = stream.random();
    kernel!(|_| {
        for (index, chunk) in numbers.chunks_mut(2 * WIDTH).enumerate() {
            let both = normal_pair::<WIDTH>([key; WIDTH], per_lane(|pair| WIDTH * index + pair));
            for (position, number) in chunk.iter_mut().enumerate() {
                *number = both[position % 2][position / 2];
            }
        }
    });
}

/// [`fill_normal`] for every lane.
pub fn fill_normal_each<const N: usize>(numbers: &mut [Lanes<N>], streams: &mut [Stream; N]) {
    if let [stream] = &mut streams[..] {
        return fill_normal(bytemuck::cast_slice_mut(numbers), stream);
    }
    let keys: [u64; N] = per_lane(|lane| streams[lane].random());
    kernel!(|_| {
        for (index, pair) in numbers.chunks_mut(2).enumerate() {
            let [first, second] = normal_pair(keys, [index; N]);
            pair[pair.len() - 1] = second;
            pair[0] = first;
        }
    });
}

#[inline(always)]
fn normal_pair<const N: usize>(keys: [u64; N], pairs: [usize; N]) -> [Lanes<N>; 2] {
    let lengths = Lanes::from_fn(|lane| uniform(keys[lane], 2 * pairs[lane]));
    let turns = Lanes::from_fn(|lane| uniform(keys[lane], 2 * pairs[lane] + 1));
    let (radius, (sine, cosine)) = ((-2.0 * lengths.ln()).sqrt(), sine_and_cosine(turns - 0.5));
    [radius * cosine, radius * sine]
}

/// Of 2π · `turns`, for |turns| ≤ ½: Taylor's series at a quarter of the angle, doubled twice.
#[inline(always)]
fn sine_and_cosine<const N: usize>(turns: Lanes<N>) -> (Lanes<N>, Lanes<N>) {
    let angle = turns * FRAC_PI_2;
    let (square, mut sine, mut cosine) = (angle * angle, Lanes::splat(1.0), Lanes::splat(1.0));
    for even in [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        sine = 1.0 - square * (1.0 / (even * (even + 1.0))) * sine;
        cosine = 1.0 - square * (1.0 / (even * (even - 1.0))) * cosine;
    }
    sine *= angle;
    for _ in 0..2 {
        (sine, cosine) = (2.0 * sine * cosine, (cosine - sine) * (cosine + sine));
    }
    (sine, cosine)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_sine_and_cosine_are_those_of_the_library() {
        for step in -500..=500 {
            let turns = f64::from(step) / 1000.0;
            let ((sine, cosine), expected) =
                (sine_and_cosine(Lanes([turns])), libm::sincos(std::f64::consts::TAU * turns));
            assert!((sine[0] - expected.0).abs() < 1e-14 && (cosine[0] - expected.1).abs() < 1e-14);
        }
    }

    #[test]
    fn normal_draws_have_the_normal_tails_and_do_not_depend_on_how_many_there_are() {
        let (mut many, mut few) = (vec![0.0; 1_000_000], vec![0.0; 21]);
        fill_normal(&mut many, &mut Stream::seed_from_u64(1));
        fill_normal(&mut few, &mut Stream::seed_from_u64(1));
        assert_eq!(few, many[..21]);
        for level in [-3.5, -2.0, -0.5, 0.0, 1.0, 3.0] {
            let expected = 1e6 * libm::erfc(level / 2f64.sqrt()) / 2.0;
            let found = many.iter().filter(|&&draw| draw > level).count() as f64;
            assert!(
                (found - expected).abs() < 4.0 * (expected * (1.0 - expected / 1e6)).sqrt(),
                "{level}: {found}"
            );
        }
    }
}
