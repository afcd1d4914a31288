use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::atomic::{Ordering, compiler_fence};

/// One number for each of `N` runs. Arithmetic acts on each lane alone, as it would on an `f64`.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Lanes<const N: usize>(pub [f64; N]);

impl<const N: usize> Lanes<N> {
    /// Zero in every lane.
    pub const ZERO: Self = Self([0.0; N]);

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; N])
    }

    /// `value(lane)` in each lane.
    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> f64) -> Self {
        // A fence emits no instruction. It stops the compiler from vectorising an enclosing loop
        // across its iterations, which would shuffle lanes that are already side by side.
        if N > 1 {
            compiler_fence(Ordering::Release);
        }
        Self(per_lane(value))
    }

    /// `function` of each lane.
    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| function(self.0[lane]),
        )
    }

    /// Itself. A loop's sum that is returned as it is would be kept in the caller's memory, and not in a register.
    #[inline(always)]
    pub(crate) fn copied(self) -> Self {
        Self::from_fn(|lane| self[lane])
    }

    /// Whether any lane has a bit set.
    #[inline(always)]
    pub(crate) fn is_any(self) -> bool {
        self.0.iter().fold(0, |bits, lane| bits | lane.to_bits()) != 0
    }

    /// The first place of the smallest of `values` in each lane, and that value.
    #[inline(always)]
    pub fn lowest(values: &[Self]) -> (Self, Self) {
        let (mut least, mut place, mut position) =
            (Self::splat(f64::INFINITY), Self::ZERO, Self::ZERO);
        for &value in values {
            place = least.if_at_most(value, place, position);
            (least, position) = (least.min(value), position + 1.0);
        }
        (place.copied(), least.copied())
    }

    /// `then` in the lanes where `self <= limit`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_at_most(
        self,
        limit: impl Into<Self>,
        then: impl Into<Self>,
        otherwise: impl Into<Self>,
    ) -> Self {
        let (limit, then, otherwise) = (limit.into(), then.into(), otherwise.into());
        Self::from_fn(|lane| if self[lane] <= limit[lane] { then[lane] } else { otherwise[lane] })
    }

    /// The smaller value in each lane.
    #[inline(always)]
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::from_fn(|lane| if self[lane] < other[lane] { self[lane] } else { other[lane] })
    }

    /// The larger value in each lane.
    #[inline(always)]
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::from_fn(|lane| if self[lane] > other[lane] { self[lane] } else { other[lane] })
    }

    /// The absolute value of each lane.
    #[inline(always)]
    #[must_use]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// The square root of each lane.
    #[inline(always)]
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// The smallest of `values` in each lane.
    #[inline(always)]
    pub fn least(values: &[Self]) -> Self {
        // Unlike a sum, this is the same in any order.
        let ((fours, rest), mut least) = (values.as_chunks::<4>(), Self::splat(f64::INFINITY));
        for &[a, b, c, d] in fours {
            least = least.min(a.min(b).min(c.min(d)));
        }
        for &value in rest {
            least = least.min(value);
        }
        least
    }

    /// ⟨a, b⟩ in each lane, over the length of the shorter.
    #[inline(always)]
    pub fn dot(a: &[Self], b: &[Self]) -> Self {
        let mut sum = Self::ZERO;
        for (&a, &b) in a.iter().zip(b) {
            sum += a * b;
        }
        sum
    }

    /// Adds `scale` · `values` to `sums`.
    #[inline(always)]
    pub fn add_scaled(sums: &mut [Self], scale: Self, values: &[Self]) {
        for (sum, &value) in sums.iter_mut().zip(values) {
            *sum += scale * value;
        }
    }

    /// Copies one lane of `values` into `out`.
    pub fn extract(values: &[Self], lane: usize, out: &mut [f64]) {
        out.iter_mut().zip(values).for_each(|(out, value)| *out = value[lane]);
    }
}

/// `array::from_fn`, but always inlined: a call would undo the vectorisation.
#[inline(always)]
pub fn per_lane<T: Copy + Default, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    let mut lane = 0;
    while lane < N {
        values[lane] = value(lane);
        lane += 1;
    }
    values
}

/// The next `COUNT` slices of `length` from `unread`. `chunks_exact` would cost an integer division.
#[inline(always)]
pub(crate) fn take<'a, T, const COUNT: usize>(
    unread: &mut &'a [T],
    length: usize,
) -> [&'a [T]; COUNT] {
    per_lane(
        #[inline(always)]
        |_| {
            let taken;
            (taken, *unread) = unread.split_at(length);
            taken
        },
    )
}

/// Puts row `rows[lane]` of `table`, whose rows are as long as `out`, into each lane of `out`.
#[inline(always)]
pub fn gather<const N: usize>(table: &[f64], rows: [usize; N], out: &mut [Lanes<N>]) {
    let width = out.len();
    let rows: [&[f64]; N] = per_lane(|lane| &table[rows[lane] * width..][..width]);
    for (i, entry) in out.iter_mut().enumerate() {
        *entry = Lanes::from_fn(|lane| rows[lane][i]);
    }
}

impl Lanes<1> {
    /// Plain numbers seen as one lane each.
    pub fn wrap(values: &[f64]) -> &[Self] {
        bytemuck::cast_slice(values)
    }

    /// The reverse of [`Lanes::wrap`].
    pub fn peel(values: &[Self]) -> &[f64] {
        bytemuck::cast_slice(values)
    }

    /// [`Lanes::wrap`], for writing.
    pub fn wrap_mut(values: &mut [f64]) -> &mut [Self] {
        bytemuck::cast_slice_mut(values)
    }
}

impl<const N: usize> From<f64> for Lanes<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::splat(value)
    }
}

impl<const N: usize> Index<usize> for Lanes<N> {
    type Output = f64;
    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl<const N: usize> IndexMut<usize> for Lanes<N> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

impl<const N: usize> Neg for Lanes<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $(, $assign_trait:ident $assign:ident)?;)*) => {$(
        impl<const N: usize, Other: Into<Self>> $trait<Other> for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                let other = other.into();
                Self::from_fn(|lane| self[lane].$method(other[lane]))
            }
        }

        impl<const N: usize> $trait<Lanes<N>> for f64 {
            type Output = Lanes<N>;
            #[inline(always)]
            fn $method(self, other: Lanes<N>) -> Lanes<N> {
                Lanes::splat(self).$method(other)
            }
        }

        $(impl<const N: usize, Other: Into<Self>> $assign_trait<Other> for Lanes<N> {
            #[inline(always)]
            fn $assign(&mut self, other: Other) {
                *self = self.$method(other);
            }
        })?
    )*};
}

operators! {
    Add add, AddAssign add_assign;
    Sub sub, SubAssign sub_assign;
    Mul mul, MulAssign mul_assign;
    Div div;
}
