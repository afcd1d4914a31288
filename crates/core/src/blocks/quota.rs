use rand::RngExt;

use crate::Stream;

/// Far more plays than any horizon has, and few enough that a million such quotas can be summed.
const LARGEST: f64 = 1e13;

/// A number of plays owed to each arm, made in random order so that no position is favoured.
pub struct Quota {
    owed: Vec<u64>,
    total: u64,
}

impl Quota {
    /// Starts with `count` arms, none of which has to be played.
    pub fn new(count: usize) -> Self {
        Self { owed: vec![0; count], total: 0 }
    }

    /// Owes each arm `plays(arm)`, rounded up.
    pub fn set(&mut self, plays: impl Fn(usize) -> f64) {
        for (arm, owed) in self.owed.iter_mut().enumerate() {
            *owed = plays(arm).ceil().min(LARGEST) as u64;
        }
        self.total = self.owed.iter().sum();
    }

    /// Whether nothing is owed.
    pub fn is_met(&self) -> bool {
        self.total == 0
    }

    /// Draws one of the plays that are owed; arm 0 if there are none.
    pub fn draw(&self, stream: &mut Stream) -> usize {
        let (ticket, mut passed) = (stream.random_range(0..self.total.max(1)), 0);
        let holds_ticket = |owed: &u64| {
            passed += owed;
            ticket < passed
        };
        self.owed.iter().position(holds_ticket).unwrap_or(0)
    }

    /// Counts a play of `arm`.
    pub fn record(&mut self, arm: usize) {
        let paid = self.owed[arm].min(1);
        self.owed[arm] -= paid;
        self.total -= paid;
    }

    /// Writes the distribution of [`Quota::draw`].
    pub fn distribution(&self, probabilities: &mut [f64]) {
        for (probability, &owed) in probabilities.iter_mut().zip(&self.owed) {
            *probability = owed as f64 / self.total as f64;
        }
    }
}
