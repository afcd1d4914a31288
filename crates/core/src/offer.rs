use std::sync::Arc;

use crate::kernels::{AT_ONCE, Buffer, Lanes, per_lane, take};
use crate::{Arms, Error, Result};

/// The sizes of an arm set that changes each round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    count: usize,
    width: usize,
    is_context: bool,
}

impl Layout {
    /// `count` arms of `width` features, and one θ.
    pub fn rows(count: usize, width: usize) -> Self {
        Self { count, width, is_context: false }
    }

    /// One context of `width` features, and a θ for each of `count` arms. Arm k is the context in
    /// block k of a vector that is otherwise zero.
    pub fn context(count: usize, width: usize) -> Self {
        Self { count, width, is_context: true }
    }

    /// The number of arms, K.
    pub fn count(self) -> usize {
        self.count
    }

    /// The features of a row, or of the context.
    pub fn width(self) -> usize {
        self.width
    }

    /// Whether each arm has a θ of its own. Only then is arm k the same arm in every round.
    pub fn is_context(self) -> bool {
        self.is_context
    }

    /// K for a context, and otherwise 1.
    pub fn blocks(self) -> usize {
        if self.is_context { self.count } else { 1 }
    }

    /// The length of θ, and of an arm as a vector.
    pub fn dimension(self) -> usize {
        self.blocks() * self.width
    }

    /// How many numbers a round's arms take.
    pub fn numbers(self) -> usize {
        self.count / self.blocks() * self.width
    }

    /// The block that `arm` lies in, and the row that has its features.
    #[inline(always)]
    pub fn place(self, arm: usize) -> (usize, usize) {
        if self.is_context { (arm, 0) } else { (0, arm) }
    }
}

/// One round's arms, in each of `N` runs.
#[derive(Debug)]
pub struct Offer<const N: usize = 1> {
    layout: Layout,
    numbers: Arc<Buffer<N>>,
    /// The buffer of an earlier round. It is reused once no policy holds it.
    spare: Option<Arc<Buffer<N>>>,
}

impl<const N: usize> Offer<N> {
    /// Arms that are all zero.
    pub fn new(layout: Layout) -> Self {
        Self { layout, numbers: Arc::new(Buffer::zeros(layout.numbers())), spare: None }
    }

    /// Fixed arms, in their span; or room for those that change.
    pub fn of(arms: &Arms) -> Self {
        let fixed = Layout::rows(arms.count(), arms.dimension());
        let mut offer = Self::new(arms.changing().unwrap_or(fixed));
        offer
            .lanes_mut()
            .iter_mut()
            .zip(arms.in_span())
            .for_each(|(lanes, &entry)| *lanes = entry.into());
        offer
    }

    /// Its sizes.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The features of `arm`, within its block.
    #[inline(always)]
    pub fn features(&self, arm: usize) -> &[Lanes<N>] {
        &self.numbers[self.layout.place(arm).1 * self.layout.width..][..self.layout.width]
    }

    /// The rows end to end, or the context.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> &[Lanes<N>] {
        &self.numbers
    }

    /// Replaces one lane's arms by `numbers`: the rows end to end, or the context.
    #[inline]
    pub fn set(&mut self, lane: usize, numbers: &[f64]) {
        self.unshared(true)
            .iter_mut()
            .zip(numbers)
            .for_each(|(lanes, &number)| lanes[lane] = number);
    }

    /// Room for every lane's next arms, all of which must be written: the rows end to end, or the context.
    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [Lanes<N>] {
        self.unshared(false)
    }

    /// The numbers, in a buffer that no copy shares. Their values are lost unless `kept` is true.
    fn unshared(&mut self, kept: bool) -> &mut [Lanes<N>] {
        if Arc::strong_count(&self.numbers) > 1 {
            let mut own =
                self.spare.take().unwrap_or_else(|| Arc::new(Buffer::zeros(self.numbers.len())));
            if kept {
                Arc::make_mut(&mut own).copy_from_slice(&self.numbers);
            }
            self.spare = Some(std::mem::replace(&mut self.numbers, own));
        }
        &mut Arc::make_mut(&mut self.numbers)[..]
    }

    /// Writes one lane's arms to `own`.
    pub fn extract(&self, lane: usize, own: &mut Offer) {
        Lanes::extract(&self.numbers, lane, own.numbers_mut());
    }

    /// The features of each of `arms`.
    #[inline(always)]
    pub(crate) fn several(&self, arms: [usize; AT_ONCE]) -> [&[Lanes<N>]; AT_ONCE] {
        per_lane(
            #[inline(always)]
            |place| self.features(arms[place]),
        )
    }

    /// Writes ⟨x, θ⟩ for each arm x.
    #[inline(always)]
    pub fn products(&self, theta: &[Lanes<N>], products: &mut [Lanes<N>]) {
        self.products_and_squares(theta, products, None);
    }

    /// [`Self::products`], and ‖x‖² in the same pass over the arms.
    #[inline(always)]
    pub(crate) fn products_and_squares(
        &self,
        theta: &[Lanes<N>],
        products: &mut [Lanes<N>],
        mut squares: Option<&mut [Lanes<N>]>,
    ) {
        let Layout { width, is_context, count } = self.layout;
        let grouped = if is_context { 0 } else { count / AT_ONCE * AT_ONCE };
        let mut unread = &self.numbers[..];
        for first in (0..grouped).step_by(AT_ONCE) {
            let rows: [_; AT_ONCE] = take(&mut unread, width);
            let (mut sums, mut own) = ([Lanes::ZERO; AT_ONCE], [Lanes::ZERO; AT_ONCE]);
            for (i, &entry) in theta[..width].iter().enumerate() {
                for place in 0..AT_ONCE {
                    sums[place] += entry * rows[place][i];
                    own[place] += rows[place][i] * rows[place][i];
                }
            }
            products[first..][..AT_ONCE].copy_from_slice(&sums);
            if let Some(squares) = &mut squares {
                squares[first..][..AT_ONCE].copy_from_slice(&own);
            }
        }
        for arm in grouped..count {
            let features = self.features(arm);
            products[arm] = Lanes::dot(features, &theta[self.layout.place(arm).0 * width..]);
            if let Some(squares) = &mut squares {
                squares[arm] = Lanes::dot(features, features);
            }
        }
    }

    /// Becomes a copy of `other`, which has the same layout. They share their numbers until one is written to.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.numbers = Arc::clone(&other.numbers);
    }

    /// Writes the features of each lane's arm to `point`, and returns the arms' blocks.
    #[inline(always)]
    pub fn pick(&self, arms: [usize; N], point: &mut [Lanes<N>]) -> [usize; N] {
        let rows: [&[Lanes<N>]; N] = per_lane(|lane| self.features(arms[lane]));
        for (i, entry) in point.iter_mut().enumerate() {
            *entry = Lanes::from_fn(|lane| rows[lane][i][lane]);
        }
        per_lane(|lane| self.layout.place(arms[lane]).0)
    }
}

impl Offer {
    /// The rows end to end, or the context.
    pub fn numbers(&self) -> &[f64] {
        Lanes::peel(&self.numbers)
    }

    /// [`Offer::numbers`], for writing.
    pub fn numbers_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(self.unshared(true))
    }

    /// Writes `arm` as a whole vector, as long as θ.
    pub fn write_arm(&self, arm: usize, vector: &mut [f64]) {
        vector.fill(0.0);
        let Layout { width, .. } = self.layout;
        vector[self.layout.place(arm).0 * width..][..width]
            .copy_from_slice(Lanes::peel(self.features(arm)));
    }

    /// ⟨x, θ⟩ for each arm x.
    #[inline]
    pub fn means(&self, theta: &[f64]) -> impl Iterator<Item = f64> {
        let (layout, numbers) = (self.layout, self.numbers());
        (0..layout.count).map(move |arm| {
            let (block, row) = layout.place(arm);
            crate::linalg::dot(
                &numbers[row * layout.width..][..layout.width],
                &theta[block * layout.width..],
            )
        })
    }

    /// [`Offer::set`], unless there are too few or too many numbers, or one is out of range.
    pub(crate) fn set_checked(&mut self, numbers: &[f64]) -> Result<()> {
        let (given, needed) = (numbers.len(), self.numbers.len());
        if given != needed || !numbers.iter().all(|number| number.abs() <= Arms::LARGEST_ENTRY) {
            return Err(Error::Arms(format!(
                "a round's arms are {needed} finite numbers; these are {given}, or one is not finite"
            )));
        }
        self.set(0, numbers);
        Ok(())
    }
}
