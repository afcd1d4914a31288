//! What the perturbed history adds to Σ y x.

use rand::RngExt;

use super::Perturbation;
use crate::blocks::standard_normal;
use crate::kernels::{Lanes, Symmetric, fill_normal};
use crate::{Layout, Offer, Stream};

/// Up to this many coins are tossed one by one.
const MOST_TOSSED: f64 = 512.0;

pub enum Perturber {
    Bernoulli {
        a: f64,
        /// The middle of the losses' range, and half its width.
        middle: f64,
        reach: f64,
        /// n_x and m_x.
        plays: Vec<(f64, f64)>,
    },
    Gaussian {
        deviation: f64,
        /// The factors of Σ x xᵀ in each block.
        grams: Vec<Symmetric<1>>,
    },
}

impl Perturber {
    pub fn new(
        perturbation: Perturbation,
        a: f64,
        (low, high): (f64, f64),
        layout: Layout,
    ) -> Self {
        let reach = (high - low) / 2.0;
        match perturbation {
            Perturbation::Bernoulli => Self::Bernoulli {
                a,
                middle: low + reach,
                reach,
                plays: vec![(0.0, 0.0); layout.count()],
            },
            Perturbation::Gaussian => Self::Gaussian {
                deviation: a.sqrt() * reach,
                grams: (0..layout.blocks())
                    .map(|_| Symmetric::factored_ridge(layout.width(), 1e-30))
                    .collect(),
            },
        }
    }

    /// Counts a play of `arm`, and returns how many made-up losses it brings.
    pub fn record(&mut self, arm: usize, offer: &Offer, scratch: &mut [Lanes<1>]) -> f64 {
        match self {
            Self::Bernoulli { a, plays, .. } => {
                let (played, before) = plays[arm];
                plays[arm] = (played + 1.0, (*a * (played + 1.0)).ceil());
                plays[arm].1 - before
            }
            Self::Gaussian { grams, .. } => {
                let [block] = offer.pick([arm], scratch);
                grams[block].add_to_factors(1.0.into(), scratch);
                0.0
            }
        }
    }

    /// Writes a fresh Σ u_x x for `block`.
    pub fn draw(&self, block: usize, offer: &Offer, stream: &mut Stream, sum: &mut [Lanes<1>]) {
        match self {
            Self::Bernoulli { middle, reach, plays, .. } => {
                sum.fill(Lanes::ZERO);
                for (arm, &(_, coins)) in
                    plays.iter().enumerate().filter(|(_, plays)| plays.1 > 0.0)
                {
                    let total = coins * middle + reach * heads_less_tails(coins, stream);
                    Lanes::add_scaled(sum, total.into(), offer.features(arm));
                }
            }
            Self::Gaussian { deviation, grams } => {
                fill_normal(bytemuck::cast_slice_mut(sum), stream);
                sum.iter_mut().for_each(|entry| *entry *= *deviation);
                grams[block].multiply_by_root(sum);
            }
        }
    }
}

fn heads_less_tails(coins: f64, stream: &mut Stream) -> f64 {
    if coins > MOST_TOSSED {
        return coins.sqrt() * standard_normal(stream);
    }
    let (mut left, mut heads) = (coins as u32, 0);
    while left > 0 {
        let tossed = left.min(u64::BITS);
        heads += (stream.random::<u64>() >> (u64::BITS - tossed)).count_ones();
        left -= tossed;
    }
    2.0 * f64::from(heads) - coins
}
