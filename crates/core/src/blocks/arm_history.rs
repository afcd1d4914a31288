use crate::kernels::{Buffer, Lanes, Symmetric};
use crate::{Arms, Error, Layout, Offer, Result};

/// The most numbers that the arm sets of a window may have, in one run.
const LARGEST_WINDOW: usize = 1 << 25;
/// This share of the diagonal is added to a covariance, which therefore need not have full rank.
const JITTER: f64 = 1e-9;

/// What the arm sets so far say about their distribution. Fixed arms are one set that always returns.
pub struct ArmHistory<const N: usize> {
    pub layout: Layout,
    /// The current set, and a window of those before it, in a ring.
    sets: Vec<Offer<N>>,
    current: usize,
    /// The number of rounds that have ended, and how many of them `max_leverage` has looked at.
    rounds: usize,
    examined: usize,
    /// Σ x xᵀ over all rows of all those rounds.
    total: Symmetric<N>,
    factors: Symmetric<N>,
    /// The row that had the largest leverage so far.
    extreme: Buffer<N>,
}

impl<const N: usize> ArmHistory<N> {
    pub fn new(arms: &Arms, window: usize) -> Result<Self> {
        let window = if arms.changing().is_some() { window } else { 1 };
        let layout = Offer::<N>::of(arms).layout();
        if window * layout.numbers() > LARGEST_WINDOW {
            let most = LARGEST_WINDOW / layout.numbers();
            return Err(Error::parameter(
                "window",
                format!("`window` needs too much memory; use at most {most}"),
            ));
        }
        Ok(Self {
            layout,
            sets: (0..=window).map(|_| Offer::of(arms)).collect(),
            current: 0,
            rounds: 0,
            examined: 0,
            total: Symmetric::new(layout.width()),
            factors: Symmetric::new(layout.width()),
            extreme: Buffer::zeros(layout.width()),
        })
    }

    #[inline(always)]
    pub fn see(&mut self, arms: &Offer<N>) {
        self.sets[self.current].lanes_mut().copy_from_slice(arms.lanes());
    }

    #[inline(always)]
    pub fn current(&self) -> &Offer<N> {
        &self.sets[self.current]
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.rounds >= self.window_length()
    }

    #[inline(always)]
    pub fn window_length(&self) -> usize {
        self.sets.len() - 1
    }

    /// The set that was shown `age` rounds before the current one.
    #[inline(always)]
    pub fn earlier(&self, age: usize) -> &Offer<N> {
        &self.sets[self.place(age)]
    }

    #[inline(always)]
    fn place(&self, age: usize) -> usize {
        if age <= self.current { self.current - age } else { self.current + self.sets.len() - age }
    }

    #[inline(always)]
    pub fn end_round(&mut self) {
        let set = &self.sets[self.current];
        for row in 0..self.layout.count() / self.layout.blocks() {
            self.total.fade_and_add(1.0, Lanes::splat(1.0), set.features(row));
        }
        self.rounds += 1;
        self.current = if self.current == self.window_length() { 0 } else { self.current + 1 };
    }

    /// Replaces `block` by the factors of `block` + `share` · U. U is a block of the covariance of uniform play on all sets so far.
    #[inline(always)]
    pub fn add_uniform_and_factor(&self, share: Lanes<N>, block: &mut Symmetric<N>) {
        add_and_factor(share / (self.rounds * self.layout.count()) as f64, &self.total, block);
    }

    /// The largest xᵀ U⁻¹ x among the rows in the window that are new since the last call, and the row that had it then.
    #[inline(always)]
    pub fn max_leverage(&mut self) -> Lanes<N> {
        let share = 1.0 / (self.rounds * self.layout.count()) as f64;
        self.factors.entries_mut().fill(Lanes::ZERO);
        add_and_factor(share.into(), &self.total, &mut self.factors);
        let [mut largest] = self.factors.inverse_quadratics([&self.extreme]);
        for age in 1..=self.window_length().min(self.rounds - self.examined) {
            let set = &self.sets[self.place(age)];
            for row in 0..self.layout.count() / self.layout.blocks() {
                let [leverage] = self.factors.inverse_quadratics([set.features(row)]);
                if leverage.if_at_most(largest, 0.0, 1.0).is_any() {
                    for (own, &new) in self.extreme.iter_mut().zip(set.features(row)) {
                        *own = leverage.if_at_most(largest, *own, new);
                    }
                    largest = largest.max(leverage);
                }
            }
        }
        self.examined = self.rounds;
        largest
    }
}

/// Replaces `block` by the factors of `block` + `scale` · `other`.
#[inline(always)]
fn add_and_factor<const N: usize>(scale: Lanes<N>, other: &Symmetric<N>, block: &mut Symmetric<N>) {
    Lanes::add_scaled(block.entries_mut(), scale, other.entries());
    for i in 0..block.dimension() {
        block.row_mut(i)[i] *= 1.0 + JITTER;
    }
    block.factor(Lanes::splat(1.0), Lanes::splat(1e-100));
}
