use super::arm_history::ArmHistory;
use crate::catalogue::Length;
use crate::kernels::{Buffer, Lanes, Symmetric, draw, softmax};
use crate::{Arms, Diagnostics, Lockstep, Offer, Result, Stream};

/// What tells apart the algorithms that are built on [`ContextualWeights`].
pub trait Schedule<const N: usize>: Send {
    /// Whether a loss is divided by K p(a), and the covariance is that of uniform play.
    const IS_IMPORTANCE_WEIGHTED: bool = false;

    /// β and γ for the next batch. `history` can give the largest leverage g.
    fn rates(&mut self, history: &mut ArmHistory<N>) -> (Lanes<N>, Lanes<N>);

    /// Ends a round in which the leader had this entropy.
    #[inline(always)]
    fn add_round(&mut self, _entropy: Lanes<N>) {}
}

/// Exponential weights on arm sets that are drawn independently in each round.
///
/// ```text
/// q(a|A) ∝ exp(−⟨a, L⟩/β)      p = (1 − γ) q + γ/K      L ← L + Σ⁻¹ a y
/// ```
///
/// Σ = (1 − γ) W + γ U. W is the covariance of q on the window of sets before the batch, and U is that of
/// uniform play on all sets so far. So Σ spans every arm that was played, even if the window does not.
pub struct ContextualWeights<S, const N: usize> {
    schedule: S,
    history: ArmHistory<N>,
    batch_length: usize,
    played: usize,
    beta: Lanes<N>,
    gamma: Lanes<N>,
    entropy: Lanes<N>,
    /// L, and Σ y a over the rounds of this batch.
    total: Buffer<N>,
    pending: Buffer<N>,
    /// The blocks of (1 − γ) W.
    covariance: Vec<Symmetric<N>>,
    scores: Buffer<N>,
    chances: Buffer<N>,
    point: Buffer<N>,
}

impl<S: Schedule<N>, const N: usize> ContextualWeights<S, N> {
    pub fn new(schedule: S, arms: &Arms, window: Length, batch: Length) -> Result<Self> {
        let history = ArmHistory::new(arms, window.rounds())?;
        let layout = history.layout;
        Ok(Self {
            schedule,
            history,
            batch_length: batch.rounds(),
            played: 0,
            beta: Lanes::splat(1.0),
            gamma: Lanes::splat(1.0),
            entropy: Lanes::ZERO,
            total: Buffer::zeros(layout.dimension()),
            pending: Buffer::zeros(layout.dimension()),
            covariance: (0..layout.blocks()).map(|_| Symmetric::new(layout.width())).collect(),
            scores: Buffer::zeros(layout.count()),
            chances: Buffer::zeros(layout.count()),
            point: Buffer::zeros(layout.width()),
        })
    }

    #[inline(always)]
    fn begin_batch(&mut self) {
        (self.beta, self.gamma) = self.schedule.rates(&mut self.history);
        self.covariance.iter_mut().for_each(|block| block.entries_mut().fill(Lanes::ZERO));
        if S::IS_IMPORTANCE_WEIGHTED {
            return;
        }
        let share = (1.0 - self.gamma) / self.history.window_length() as f64;
        for age in 1..=self.history.window_length() {
            let set = self.history.earlier(age);
            set.products(&self.total, &mut self.scores);
            softmax(&self.scores, self.beta, &mut self.chances);
            for (arm, &chance) in self.chances.iter().enumerate() {
                self.covariance[set.layout().place(arm).0].fade_and_add(
                    1.0,
                    share * chance,
                    set.features(arm),
                );
            }
        }
    }

    #[inline(always)]
    fn end_batch(&mut self) {
        let share = if S::IS_IMPORTANCE_WEIGHTED { Lanes::splat(1.0) } else { self.gamma };
        for (block, sum) in
            self.covariance.iter_mut().zip(self.pending.chunks_mut(self.point.len()))
        {
            self.history.add_uniform_and_factor(share, block);
            block.solve(sum);
        }
        Lanes::add_scaled(&mut self.total, Lanes::splat(1.0), &self.pending);
        self.pending.fill(Lanes::ZERO);
        self.played = 0;
    }
}

impl<S: Schedule<N>, const N: usize> Lockstep<N> for ContextualWeights<S, N> {
    #[inline(always)]
    fn see_each(&mut self, arms: &Offer<N>) {
        self.history.see(arms);
    }

    /// Until the window is full, γ is 1.
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        if self.history.is_full() && self.played == 0 {
            self.begin_batch();
        }
        self.history.current().products(&self.total, &mut self.scores);
        self.entropy = softmax(&self.scores, self.beta, &mut self.chances);
        let uniform = self.gamma / self.chances.len() as f64;
        for chance in self.chances.iter_mut() {
            *chance = (1.0 - self.gamma) * *chance + uniform;
        }
        draw(&self.chances, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], mut losses: Lanes<N>) {
        if self.history.is_full() {
            if S::IS_IMPORTANCE_WEIGHTED {
                losses = losses
                    / Lanes::from_fn(|lane| {
                        self.chances[arms[lane]][lane] * self.chances.len() as f64
                    });
            }
            let blocks = self.history.current().pick(arms, &mut self.point);
            for (block, sum) in self.pending.chunks_mut(self.point.len()).enumerate() {
                let own =
                    Lanes::from_fn(|lane| if blocks[lane] == block { losses[lane] } else { 0.0 });
                Lanes::add_scaled(sum, own, &self.point);
            }
            self.schedule.add_round(self.entropy);
            self.played += 1;
        }
        self.history.end_round();
        if self.played == self.batch_length {
            self.end_batch();
        }
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        Lanes::extract(&self.chances, lane, probabilities);
    }

    fn diagnose_lane(&self, lane: usize, diagnostics: &mut Diagnostics) {
        if self.history.is_full() {
            (diagnostics.beta, diagnostics.gamma) = (Some(self.beta[lane]), Some(self.gamma[lane]));
            diagnostics.entropy = Some(self.entropy[lane]);
        }
    }
}

/// A constant β and γ.
pub struct Constant<const IS_IMPORTANCE_WEIGHTED: bool> {
    pub beta: f64,
    pub gamma: f64,
}

impl<const WEIGHTED: bool, const N: usize> Schedule<N> for Constant<WEIGHTED> {
    const IS_IMPORTANCE_WEIGHTED: bool = WEIGHTED;

    #[inline(always)]
    fn rates(&mut self, _: &mut ArmHistory<N>) -> (Lanes<N>, Lanes<N>) {
        (self.beta.into(), self.gamma.into())
    }
}
