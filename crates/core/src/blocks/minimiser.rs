use rand::RngExt;

use crate::Stream;
use crate::kernels::{Buffer, Lanes, kernel, per_lane};

/// Scores this close, relative to their size, differ by rounding alone.
const TIE: f64 = 1e-13;

/// Picks the arm with the lowest score, uniformly at random among ties.
pub struct Minimiser<const N: usize = 1> {
    scores: Buffer<N>,
    threshold: Lanes<N>,
    ties: Lanes<N>,
}

impl<const N: usize> Minimiser<N> {
    /// For `count` arms.
    pub fn new(count: usize) -> Self {
        Self {
            scores: Buffer::zeros(count),
            threshold: Lanes::ZERO,
            ties: Lanes::splat(count as f64),
        }
    }

    /// The scores, to be filled before each [`Self::choose`].
    pub fn scores_mut(&mut self) -> &mut [Lanes<N>] {
        &mut self.scores
    }

    /// Picks in each lane. The stream is used only when there is a tie.
    #[inline(always)]
    pub fn choose(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let scores = &self.scores[..];
        let (threshold, ties, index) = kernel!({
            let least = Lanes::least(scores);
            let threshold = least + TIE * least.abs();
            let (mut ties, mut index, mut position) = (Lanes::ZERO, Lanes::<N>::ZERO, Lanes::ZERO);
            for score in scores {
                ties += score.if_at_most(threshold, 1.0, 0.0);
                index += score.if_at_most(threshold, position, 0.0);
                position += 1.0;
            }
            (threshold, ties.copied(), index.copied())
        });
        (self.threshold, self.ties) = (threshold, ties);
        let mut arms = per_lane(|lane| index[lane] as i32 as usize);
        for lane in (0..N).filter(|&lane| ties[lane] > 1.0) {
            arms[lane] = self.break_tie(lane, &mut streams[lane]);
        }
        arms
    }

    /// How many arms the last pick was among.
    #[inline(always)]
    pub fn ties(&self) -> Lanes<N> {
        self.ties
    }

    #[cold]
    fn break_tie(&self, lane: usize, stream: &mut Stream) -> usize {
        let arms = 0..self.scores.len();
        let mut tied = arms.filter(|&arm| self.scores[arm][lane] <= self.threshold[lane]);
        tied.nth(stream.random_range(0..self.ties[lane] as u32) as usize).unwrap_or(0)
    }

    /// Writes the distribution that one lane's last pick came from.
    pub fn distribution(&self, lane: usize, probabilities: &mut [f64]) {
        for (probability, score) in probabilities.iter_mut().zip(self.scores.iter()) {
            *probability = score.if_at_most(self.threshold, 1.0 / self.ties, 0.0)[lane];
        }
    }
}
