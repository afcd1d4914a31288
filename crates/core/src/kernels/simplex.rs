//! Distributions over the arms.

use rand::RngExt;

use super::{Lanes, kernel, per_lane};
use crate::Stream;

/// A weight under e⁻⁵⁶ ≈ 5·10⁻²⁵ of the largest is far below the rounding of every sum it enters.
/// That much is taken from every weight, which makes those zero and keeps subnormal numbers out.
const NEGLIGIBLE_LOGIT: f64 = -56.0;

/// Sets `leader` ∝ exp(−losses/β) and returns its Shannon entropy.
pub fn softmax<const N: usize>(
    losses: &[Lanes<N>],
    beta: Lanes<N>,
    leader: &mut [Lanes<N>],
) -> Lanes<N> {
    kernel!({
        let (least, rate) = (Lanes::least(losses), 1.0 / beta);
        let (mut mass, mut weighted_losses) = (Lanes::ZERO, Lanes::ZERO);
        let negligible = Lanes([NEGLIGIBLE_LOGIT]).exp()[0];
        for (weight, &loss) in leader.iter_mut().zip(losses) {
            *weight = ((least - loss) * rate).max(NEGLIGIBLE_LOGIT).exp() - negligible;
            if N > 1 {
                (mass, weighted_losses) =
                    (mass + *weight, weighted_losses + *weight * (loss - least));
            }
        }
        // A lone run is vectorised across its arms, which a running sum would prevent.
        if N == 1 {
            for (&weight, &loss) in leader.iter().zip(losses) {
                (mass, weighted_losses) =
                    (mass + weight, weighted_losses + weight * (loss - least));
            }
        }
        let scale = 1.0 / mass;
        for weight in leader.iter_mut() {
            *weight *= scale;
        }
        mass.ln() + weighted_losses * rate * scale
    })
}

/// Sets `mixture` = γ · `base` + (1 − γ) · `leader`.
pub fn mix<const N: usize>(
    gamma: Lanes<N>,
    base: &[f64],
    leader: &[Lanes<N>],
    mixture: &mut [Lanes<N>],
) {
    kernel!({
        let rest = 1.0 - gamma;
        for ((mixed, &base), &leader) in mixture.iter_mut().zip(base).zip(leader) {
            *mixed = gamma * base + rest * leader;
        }
    });
}

/// Draws an index from `distribution` in each lane. An entry of zero is never drawn.
#[inline(always)]
pub fn draw<const N: usize>(distribution: &[Lanes<N>], streams: &mut [Stream; N]) -> [usize; N] {
    let uniform = Lanes::<N>::from_fn(|lane| streams[lane].random());
    let passed = kernel!({
        let (mut cumulative, mut passed) = (Lanes::ZERO, Lanes::<N>::ZERO);
        for &probability in distribution {
            cumulative += probability;
            passed += cumulative.if_at_most(uniform, 1.0, 0.0);
        }
        passed.copied()
    });
    per_lane(
        #[inline(always)]
        |lane| match passed[lane] as i32 as usize {
            index if index < distribution.len() => index,
            // Rounding left the total just under the draw.
            _ => distribution.iter().rposition(|p| p[lane] > 0.0).unwrap_or(0),
        },
    )
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn softmax_of_losses_a_log_apart_gives_thirds() {
        let mut leader = [Lanes::ZERO; 3];
        let losses = [Lanes([5.0]), Lanes([5.0 + 2.0 * 2f64.ln()]), Lanes([1e9])];
        let entropy = softmax(&losses, Lanes([2.0]), &mut leader)[0];
        assert!((leader[0][0] - 2.0 / 3.0).abs() < 1e-15);
        assert_eq!(leader[2][0], 0.0);
        assert!((entropy - (3f64.ln() - 2.0 / 3.0 * 2f64.ln())).abs() < 1e-15);
    }

    #[test]
    fn a_total_short_of_one_never_draws_an_impossible_arm() {
        let mut streams = [Stream::seed_from_u64(1)];
        for _ in 0..100 {
            assert_eq!(draw(Lanes::wrap(&[0.0, 0.5, 0.0]), &mut streams), [1]);
        }
    }
}
