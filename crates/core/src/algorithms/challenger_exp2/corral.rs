//! The two-armed learner that decides between the candidate and EXP2.

/// The chances u_s that EXP2 has had, this round's included.
#[derive(Clone, Copy)]
pub struct Chances {
    pub now: f64,
    pub least: f64,
    /// Σ 1/u_s.
    pub inverse_sum: f64,
}

pub struct Corral {
    c1: f64,
    c2: f64,
    /// t, within the epoch.
    pub round: f64,
    pub chances: Chances,
    /// Σ (z_{s,2} − z_{s,1}).
    deficit: f64,
    /// The smaller entry of q̄_t, from which the next round's search starts.
    smaller: f64,
}

impl Corral {
    /// Ready for the first round, in which both sides have the chance ½.
    pub fn new(c1: f64, c2: f64) -> Self {
        Self {
            c1,
            c2,
            round: 1.0,
            chances: Chances { now: 0.5, least: 0.5, inverse_sum: 2.0 },
            deficit: 0.0,
            smaller: 0.5,
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.c1, self.c2);
    }

    /// Ends a round, and finds the next one's chance.
    pub fn observe(&mut self, is_challenge: bool, loss: f64) {
        let Chances { now, least, inverse_sum } = self.chances;
        self.deficit += (loss + 1.0) / if is_challenge { now } else { now - 1.0 };
        self.round += 1.0;
        let excess = self.deficit - (self.c1 * inverse_sum).sqrt() - self.c2 / least;
        self.solve(excess.abs());
        let (leader, floor) = (
            if excess > 0.0 { self.smaller } else { 1.0 - self.smaller },
            0.25 / (self.round * self.round),
        );
        let now = ((1.0 - 2.0 * floor) * leader + floor).min(1.0 - f64::EPSILON);
        self.chances = Chances { now, least: least.min(now), inverse_sum: inverse_sum + 1.0 / now };
    }

    /// Finds the q ≤ ½ with h(q) − h(1 − q) = `excess`, where h(q) = 1/(η_t √q) + 8c₂/q.
    fn solve(&mut self, excess: f64) {
        let (tsallis, barrier) = (self.round.sqrt() + 8.0 * self.c1.sqrt(), 8.0 * self.c2);
        let pull = |q: f64| {
            let inverse = 1.0 / q;
            let (first, second) = (tsallis * inverse.sqrt(), barrier * inverse);
            (first + second, (0.5 * first + second) * inverse)
        };
        // The left side is convex and falls, so Newton's method climbs to the root from below.
        for _ in 0..200 {
            let ((own, own_slope), (other, other_slope)) =
                (pull(self.smaller), pull(1.0 - self.smaller));
            let step = (own - other - excess) / (own_slope + other_slope);
            self.smaller = (self.smaller + step).clamp(self.smaller / 4.0, 0.5);
            if step.abs() <= 1e-5 * self.smaller {
                break;
            }
        }
    }
}
