//! The choice of vector instructions, made at run time.

use pulp::Simd;

use super::Lanes;
use crate::{Diagnostics, Lockstep, Offer, Stream};

/// Runs `work` compiled for the widest vectors this CPU has, and tells it whether they hold eight numbers.
/// Only what is inlined into it gains, so mark the closure `#[inline(always)]`.
///
/// The `FnOnce` bound makes the closure one itself. Any other kind would be called through a shim
/// that is not inlined.
#[inline(always)]
pub fn dispatch<R>(work: impl FnOnce(bool) -> R) -> R {
    pulp::Arch::new().dispatch(Work(work))
}

/// [`dispatch`] for work on `N` runs. A lone run is mostly scalar, and AVX-512 would only slow it.
#[inline(always)]
pub(crate) fn dispatch_runs<const N: usize, R>(work: impl FnOnce(bool) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if N == 1 {
        return match pulp::x86::V3::try_new() {
            Some(avx2) => Simd::vectorize(avx2, Work(work)),
            None => Simd::vectorize(pulp::Scalar::new(), Work(work)),
        };
    }
    dispatch(work)
}

struct Work<F>(F);

impl<R, F: FnOnce(bool) -> R> pulp::WithSimd for Work<F> {
    type Output = R;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> R {
        self.0(size_of::<S::f64s>() >= size_of::<[f64; 8]>())
    }
}

/// [`dispatch_runs`] for a block, with the `N` that is in scope; or [`dispatch`] for a closure.
macro_rules! kernel {
    ($body:block) => {
        $crate::kernels::dispatch_runs::<N, _>(
            #[inline(always)]
            |_| $body,
        )
    };
    (|$is_wide:pat_param| $body:block) => {
        $crate::kernels::dispatch(
            #[inline(always)]
            |$is_wide| $body,
        )
    };
}
pub(crate) use kernel;

/// A policy whose whole round is a kernel, so that values pass between its steps in wide registers.
pub(crate) struct Vectorised<P>(pub P);

#[deny(clippy::missing_trait_methods)]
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

    fn theta_estimate_of(&self, lane: usize) -> Option<Vec<f64>> {
        self.0.theta_estimate_of(lane)
    }

    fn recommendation_of(&self, lane: usize) -> Option<usize> {
        self.0.recommendation_of(lane)
    }

    fn lane_has_stopped(&self, lane: usize) -> bool {
        self.0.lane_has_stopped(lane)
    }
}
