use std::cmp::Ordering;

use rand::RngExt;

use crate::Stream;

/// Orders arms by their estimated losses. Ties go by an order that is drawn once in each run.
pub struct Ranking {
    tie_breakers: Vec<u64>,
    is_drawn: bool,
}

impl Ranking {
    pub fn new(count: usize) -> Self {
        Self { tie_breakers: vec![0; count], is_drawn: false }
    }

    #[inline]
    pub fn draw_once(&mut self, stream: &mut Stream) {
        if !std::mem::replace(&mut self.is_drawn, true) {
            self.tie_breakers.fill_with(|| stream.random());
        }
    }

    #[inline]
    fn compare(&self, losses: &[f64], first: usize, second: usize) -> Ordering {
        let by_loss = losses[first].partial_cmp(&losses[second]).unwrap_or(Ordering::Equal);
        by_loss.then(self.tie_breakers[first].cmp(&self.tie_breakers[second]))
    }

    /// Keeps the `count` of `arms` with the lowest losses, in ascending order of their indices.
    pub fn keep_best(&self, losses: &[f64], count: usize, arms: &mut Vec<usize>) {
        arms.sort_unstable_by(|&first, &second| self.compare(losses, first, second));
        arms.truncate(count);
        arms.sort_unstable();
    }

    /// The one of `arms` with the lowest loss.
    #[inline]
    pub fn best(&self, losses: &[f64], arms: impl Iterator<Item = usize>) -> usize {
        arms.min_by(|&first, &second| self.compare(losses, first, second)).unwrap_or(0)
    }
}
