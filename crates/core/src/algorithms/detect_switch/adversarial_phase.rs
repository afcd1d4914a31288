//! Phase 1: the adversarial learner, and the test that ends it.

use crate::algorithms::Exp2;
use crate::blocks::ExponentialWeights;
use crate::kernels::{Buffer, Lanes};
use crate::{Arms, Result, Stream};

/// A lane that is in phase 2 learns nothing here, and its count of rounds does not advance.
pub struct AdversarialPhase<const N: usize> {
    pub learner: ExponentialWeights<N>,
    settings: Exp2,
    arms: Arms,
    log_count: f64,
    kappa: f64,
    /// How many arms are copies of an earlier one.
    copies: f64,
    /// L.
    shortest: Lanes<N>,
    /// t, within the epoch.
    rounds: Lanes<N>,
    /// Σ y_s.
    loss_sum: Lanes<N>,
    /// κ√t, and how many arms are within 25 times that of the learner.
    unit: Lanes<N>,
    contenders: Lanes<N>,
    totals: Vec<f64>,
    /// The learner's estimated regret against each arm, over the epochs before this one.
    earlier_regrets: Buffer<N>,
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

impl<const N: usize> AdversarialPhase<N> {
    pub fn new(arms: &Arms, settings: Exp2, kappa: f64, shortest: f64) -> Result<Self> {
        Ok(Self {
            learner: ExponentialWeights::new(arms.exploration()?),
            settings,
            arms: arms.clone(),
            log_count: arms.log_count(),
            kappa,
            copies: (arms.count() - arms.distinct().count()) as f64,
            shortest: shortest.into(),
            rounds: Lanes::ZERO,
            loss_sum: Lanes::ZERO,
            unit: Lanes::ZERO,
            contenders: Lanes::ZERO,
            totals: vec![0.0; arms.count()],
            earlier_regrets: Buffer::zeros(arms.count()),
        })
    }

    #[inline(always)]
    pub fn choose(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let (beta, gamma) =
            self.settings.tuning(self.arms.dimension() as f64, self.log_count, self.rounds + 1.0);
        self.learner.choose(beta, gamma, streams)
    }

    /// `active` is 1 in the lanes that are in this phase, and 0 in the rest.
    #[inline(always)]
    pub fn observe(&mut self, arms: [usize; N], losses: Lanes<N>, active: Lanes<N>) {
        self.learner.observe(arms, active * losses);
        self.rounds += active;
        self.loss_sum += active * losses;
        self.unit = self.kappa * self.rounds.sqrt();
        let (level, mut contenders) = (self.loss_sum + 25.0 * self.unit, Lanes::ZERO);
        for &total in self.learner.totals() {
            contenders += level.if_at_most(total, 0.0, 1.0);
        }
        self.contenders = contenders;
    }

    /// A detection, once exactly one arm has kept up with the learner.
    #[inline(always)]
    pub fn test(&mut self, lane: usize) -> Option<Detection<'_>> {
        let may_be_alone = (1.0..=1.0 + self.copies).contains(&self.contenders[lane]);
        if may_be_alone && self.rounds[lane] >= self.shortest[lane] {
            self.look_closer(lane)
        } else {
            None
        }
    }

    fn look_closer(&mut self, lane: usize) -> Option<Detection<'_>> {
        Lanes::extract(self.learner.totals(), lane, &mut self.totals);
        let (totals, loss_sum, unit) = (&self.totals, self.loss_sum[lane], self.unit[lane]);
        let mut contenders = (0..totals.len()).filter(|&arm| totals[arm] < loss_sum + 25.0 * unit);
        let leader = contenders.next()?;
        let alone = contenders.all(|arm| self.arms.first_copy(arm) == leader);
        let kept_up = totals[leader] <= loss_sum + 5.0 * unit;
        (alone && kept_up).then_some(Detection { leader, rounds: self.rounds[lane], totals })
    }

    /// Over this phase of every epoch.
    pub fn estimated_regret(&self, lane: usize, arm: usize) -> f64 {
        self.earlier_regrets[arm][lane] + self.learner.estimated_regret(lane, arm)
    }

    /// Begins the next epoch.
    pub fn restart(&mut self, lane: usize) {
        for arm in 0..self.arms.count() {
            self.earlier_regrets[arm][lane] = self.estimated_regret(lane, arm);
        }
        self.learner.clear_lane(lane);
        self.shortest[lane] = 2.0 * self.rounds[lane];
        (self.rounds[lane], self.loss_sum[lane]) = (0.0, 0.0);
    }
}
