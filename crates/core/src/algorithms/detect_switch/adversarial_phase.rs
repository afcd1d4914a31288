//! Phase 1: the adversarial learner, and the test that ends it.

use crate::algorithms::Exp2;
use crate::blocks::ExponentialWeights;
use crate::kernels::Lanes;
use crate::{Arms, Result, Stream};

pub struct AdversarialPhase {
    pub learner: ExponentialWeights,
    settings: Exp2,
    arms: Arms,
    log_count: f64,
    kappa: f64,
    /// L.
    shortest: f64,
    /// t, within the epoch.
    rounds: f64,
    /// Σ y_s.
    loss_sum: f64,
}

/// What phase 1 hands to phase 2.
pub struct Detection<'a> {
    /// x̂.
    pub leader: usize,
    /// t₀.
    pub rounds: f64,
    /// Σ_{s≤t₀} ℓ̂_s(x), for each arm x.
    pub totals: &'a [f64],
}

impl AdversarialPhase {
    pub fn new(arms: &Arms, settings: Exp2, kappa: f64, shortest: f64) -> Result<Self> {
        Ok(Self {
            learner: ExponentialWeights::new(arms.exploration()?),
            settings,
            arms: arms.clone(),
            log_count: arms.log_count(),
            kappa,
            shortest,
            rounds: 0.0,
            loss_sum: 0.0,
        })
    }

    pub fn choose(&mut self, stream: &mut Stream) -> usize {
        let (beta, gamma) =
            self.settings.tuning(self.arms.dimension() as f64, self.log_count, self.rounds + 1.0);
        self.learner.pick(beta, gamma, stream)
    }

    /// Returns a detection once exactly one arm has kept up with the learner.
    pub fn observe(&mut self, arm: usize, loss: f64) -> Option<Detection<'_>> {
        self.learner.add(arm, loss);
        self.rounds += 1.0;
        self.loss_sum += loss;
        if self.rounds < self.shortest {
            return None;
        }
        let totals = Lanes::peel(self.learner.totals());
        let unit = self.kappa * self.rounds.sqrt();
        let mut contenders =
            (0..totals.len()).filter(|&arm| totals[arm] < self.loss_sum + 25.0 * unit);
        let leader = contenders.next()?;
        let alone = contenders.all(|arm| self.arms.first_copy(arm) == leader);
        let kept_up = totals[leader] <= self.loss_sum + 5.0 * unit;
        (alone && kept_up).then_some(Detection { leader, rounds: self.rounds, totals })
    }

    /// Begins the next epoch.
    pub fn restart(&mut self) {
        self.learner.clear();
        self.shortest = 2.0 * self.rounds;
        (self.rounds, self.loss_sum) = (0.0, 0.0);
    }
}
