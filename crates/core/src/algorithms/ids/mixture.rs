//! The distribution with the least ratio of squared gap to information.

use crate::Stream;
use crate::blocks::Minimiser;

/// Two arms, and the chance of the second.
#[derive(Clone, Copy)]
pub struct Mixture {
    pub arms: [usize; 2],
    pub chance: f64,
}

impl Mixture {
    pub fn only(arm: usize) -> Self {
        Self { arms: [arm; 2], chance: 0.0 }
    }

    /// The ratio is convex, so this takes in the arm towards which it falls fastest until there is none.
    pub fn best(
        start: usize,
        gaps: &[f64],
        information: &[f64],
        minimiser: &mut Minimiser,
        stream: &mut Stream,
    ) -> Self {
        let ratio = |mixture: Self| {
            mixture.mean(gaps) * mixture.mean(gaps)
                / mixture.mean(information).max(f64::MIN_POSITIVE)
        };
        let mut best = Self::only(start);
        loop {
            let (gap, gain) = (best.mean(gaps), best.mean(information));
            for (slope, (own_gap, own_gain)) in
                minimiser.scores_mut().iter_mut().zip(gaps.iter().zip(information))
            {
                slope[0] = 2.0 * own_gap * gain - own_gain * gap;
            }
            let [entering] = minimiser.choose(std::array::from_mut(stream));
            let [first, second] =
                best.arms.map(|kept| Self::of_pair([kept, entering], gaps, information));
            let next = if ratio(second) < ratio(first) { second } else { first };
            if ratio(next) < (1.0 - 1e-12) * ratio(best) {
                best = next;
            } else {
                return best;
            }
        }
    }

    fn of_pair([one, other]: [usize; 2], gaps: &[f64], information: &[f64]) -> Self {
        let [cheap, dear] = if gaps[one] <= gaps[other] { [one, other] } else { [other, one] };
        let (cost, gain) = (gaps[dear] - gaps[cheap], information[dear] - information[cheap]);
        if gain <= 0.0 || gaps[cheap] <= 0.0 {
            return Self::only(cheap);
        }
        Self {
            arms: [cheap, dear],
            chance: (gaps[cheap] / cost - 2.0 * information[cheap] / gain).clamp(0.0, 1.0),
        }
    }

    fn mean(self, values: &[f64]) -> f64 {
        (1.0 - self.chance) * values[self.arms[0]] + self.chance * values[self.arms[1]]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_pair_on_a_fine_grid_has_a_lower_ratio() {
        let mut stream = Stream::seed_from_u64(1);
        for _ in 0..200 {
            let gaps: [f64; 9] = std::array::from_fn(|_| stream.random_range(0.05..1.0));
            let information = gaps.map(|gap| gap * gap * stream.random_range(0.5..1.0));
            let ratio = |mixture: Mixture| mixture.mean(&gaps).powi(2) / mixture.mean(&information);
            let found =
                ratio(Mixture::best(0, &gaps, &information, &mut Minimiser::new(9), &mut stream));
            for (pair, step) in (0..81).flat_map(|pair| (0..=100).map(move |step| (pair, step))) {
                assert!(
                    found
                        <= ratio(Mixture {
                            arms: [pair / 9, pair % 9],
                            chance: f64::from(step) / 100.0
                        }) + 1e-9
                );
            }
        }
    }
}
