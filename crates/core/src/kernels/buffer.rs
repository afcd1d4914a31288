use std::ops::{Deref, DerefMut};

use super::Lanes;

/// A cache line, in numbers.
const LINE: usize = 8;

/// A slice of lanes that starts on a cache line, so that no vector load is split between two.
#[derive(Debug)]
pub struct Buffer<const N: usize> {
    numbers: Vec<f64>,
    start: usize,
    length: usize,
}

impl<const N: usize> Buffer<N> {
    /// `length` zeros in each lane.
    pub fn zeros(length: usize) -> Self {
        let numbers = vec![0.0; length * N + LINE];
        let start = numbers.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        Self { numbers, start, length }
    }
}

impl<const N: usize> Deref for Buffer<N> {
    type Target = [Lanes<N>];

    #[inline(always)]
    fn deref(&self) -> &[Lanes<N>] {
        bytemuck::cast_slice(&self.numbers[self.start..].as_chunks::<N>().0[..self.length])
    }
}

impl<const N: usize> DerefMut for Buffer<N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lanes<N>] {
        let (chunks, _) = self.numbers[self.start..].as_chunks_mut::<N>();
        bytemuck::cast_slice_mut(&mut chunks[..self.length])
    }
}

impl<const N: usize> Clone for Buffer<N> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.length);
        copy.copy_from_slice(self);
        copy
    }
}
