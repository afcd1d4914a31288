use triworld_core::kernels::Lanes;
use triworld_core::linalg::norm;
use triworld_core::{LANES, Stream};

/// Where arms, contexts or θ come from. A file names one with `generate`, beside `dimension` and `count`.
pub trait ArmSource: Send + Sync {
    /// Starts one run, on vectors of this `dimension`.
    fn start(&self, dimension: usize) -> Draw<'_>;

    /// Starts [`LANES`] runs in step, if it has that fast path. Each lane must get the bits of a run alone.
    fn start_lockstep(&self, _dimension: usize) -> Option<LockstepDraw<'_>> {
        None
    }

    /// The number of vectors in a draw and their dimension, if it decides those itself.
    #[doc(hidden)]
    fn own_shape(&self) -> Option<(usize, usize)> {
        None
    }

    /// The greatest length of a vector; infinite if there is none.
    fn longest(&self, _dimension: usize) -> f64 {
        f64::INFINITY
    }

    /// The lowest and highest ⟨x, `theta`⟩, so that means can be checked before any run.
    fn reach(&self, theta: &[f64]) -> (f64, f64) {
        let most = if norm(theta) > 0.0 { self.longest(theta.len()) * norm(theta) } else { 0.0 };
        (-most, most)
    }

    /// Fills `vectors`, end to end, where they are drawn once for the whole experiment.
    fn draw_once(&self, dimension: usize, vectors: &mut [f64], stream: &mut Stream) {
        self.start(dimension)(vectors, stream);
    }
}

super::catalogued!(ArmSource);

/// Fills the slice with the next vectors, end to end. All randomness must come from the stream.
pub type Draw<'a> = Box<dyn FnMut(&mut [f64], &mut Stream) + 'a>;

/// A [`Draw`] for every lane.
pub type LockstepDraw<'a> = Box<dyn FnMut(&mut [Lanes<LANES>], &mut [Stream; LANES]) + 'a>;
