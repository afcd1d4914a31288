//! The choice of vector instructions, made at run time.

use super::Lanes;
use crate::{Diagnostics, Lockstep, Offer, Stream};

/// The `FnOnce` bound makes the closure one itself. Any other kind would be called through a shim
/// that is not inlined.
#[inline(always)]
pub(crate) fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Runs a block compiled for the widest vectors this CPU has. Only what is inlined into it gains.
macro_rules! kernel {
    ($body:block) => {
        $crate::kernels::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use kernel;

/// A policy whose whole round is a kernel, so that values pass between its steps in wide registers.
pub(crate) struct Vectorised<P>(pub P);

impl<const N: usize, P: Lockstep<N>> Lockstep<N> for Vectorised<P> {
    fn see_each(&mut self, arms: &Offer<N>) {
        kernel!({ self.0.see_each(arms) });
    }
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        kernel!({ self.0.choose_each(streams) })
    }

    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        kernel!({ self.0.observe_each(arms, losses) });
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        self.0.distribution_of(lane, probabilities);
    }

    fn diagnose_lane(&self, lane: usize, diagnostics: &mut Diagnostics) {
        self.0.diagnose_lane(lane, diagnostics);
    }

    fn switches_of(&self, lane: usize) -> &[u64] {
        self.0.switches_of(lane)
    }

    fn estimated_regret_of(&self, lane: usize, arm: usize) -> Option<f64> {
        self.0.estimated_regret_of(lane, arm)
    }
}
