use rand::RngExt;

use super::Exploration;
use crate::Stream;
use crate::kernels::{Buffer, Lanes, gather, per_lane};

/// Rounds that share one distribution over fixed arms. Each costs a binary search and O(d).
pub struct Batch<const N: usize> {
    length: usize,
    played: usize,
    /// The running sums of the distribution.
    pub cumulative: Buffer<N>,
    /// Σ y x over the rounds so far.
    pub sum: Buffer<N>,
    point: Buffer<N>,
}

impl<const N: usize> Batch<N> {
    pub fn new(length: usize, exploration: &Exploration) -> Self {
        let vector = || Buffer::zeros(exploration.dimension());
        let cumulative = Buffer::zeros(exploration.count());
        Self { length, played: 0, cumulative, sum: vector(), point: vector() }
    }

    /// Whether no round of it has been played.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.played == 0
    }

    #[inline(always)]
    pub fn begin(&mut self, distribution: &[Lanes<N>]) {
        let mut total = Lanes::ZERO;
        for (cumulative, &probability) in self.cumulative.iter_mut().zip(distribution) {
            total += probability;
            *cumulative = total;
        }
    }

    /// An arm whose probability is zero is never drawn.
    #[inline(always)]
    pub fn draw(&self, streams: &mut [Stream; N]) -> [usize; N] {
        let (cumulative, last) = (&self.cumulative[..], self.cumulative.len() - 1);
        per_lane(|lane| {
            let drawn = streams[lane].random::<f64>() * cumulative[last][lane];
            cumulative[..last].partition_point(|total| total[lane] <= drawn)
        })
    }

    /// Adds a round, and says whether it was the last.
    #[inline(always)]
    pub fn add(&mut self, exploration: &Exploration, arms: [usize; N], losses: Lanes<N>) -> bool {
        gather(&exploration.points, arms, &mut self.point);
        Lanes::add_scaled(&mut self.sum, losses, &self.point);
        self.played += 1;
        self.played == self.length
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.played = 0;
        self.sum.fill(Lanes::ZERO);
    }
}
