use super::base::Base;
use crate::kernels::{Buffer, Lanes, kernel, per_lane};
use crate::{Arms, Stream};

/// A streak that shrinks a variance by more than this has cancelled too many digits to keep.
const LARGEST_SAFE_GAIN: f64 = 1e4;

/// The regression on fixed arms.
///
/// A streak of plays of one arm is a single Sherman–Morrison update. So an observation costs O(K)
/// if it repeats the last arm, and O(Kd + d²) otherwise.
pub struct Fixed<const N: usize> {
    base: Base<N>,
    streak: Streak<N>,
    pub means: Buffer<N>,
    pub variances: Buffer<N>,
    pub log_determinant: Lanes<N>,
}

/// The latest plays, all of one arm z, with V and θ̂ as they were before them.
pub struct Streak<const N: usize> {
    pub arms: [usize; N],
    /// Σ w and Σ w y.
    pub weight: Lanes<N>,
    pub loss: Lanes<N>,
    /// ⟨z, θ̂⟩ and ‖z‖²_{V⁻¹}.
    pub mean: Lanes<N>,
    pub variance: Lanes<N>,
    /// V⁻¹z, and xᵀV⁻¹z for each arm x.
    pub direction: Buffer<N>,
    pub covariances: Buffer<N>,
}

impl<const N: usize> Streak<N> {
    /// The factor by which it has made det V grow.
    #[inline(always)]
    pub fn gain(&self) -> Lanes<N> {
        1.0 + self.weight * self.variance
    }
}

impl<const N: usize> Fixed<N> {
    /// Starts from V = `ridge` · I, for a positive `ridge`.
    pub fn new(arms: &Arms, ridge: f64) -> Self {
        let per_arm = || Buffer::zeros(arms.count());
        let mut regression = Self {
            base: Base::new(arms, ridge),
            streak: Streak {
                arms: [0; N],
                weight: Lanes::ZERO,
                loss: Lanes::ZERO,
                mean: Lanes::ZERO,
                variance: Lanes::ZERO,
                direction: Buffer::zeros(arms.dimension()),
                covariances: per_arm(),
            },
            means: per_arm(),
            variances: per_arm(),
            log_determinant: Lanes::ZERO,
        };
        regression.recompute([true; N]);
        regression
    }

    /// Writes ⟨x, θ̃⟩ for each arm, where θ̃ is drawn from N(θ̂, `scale`² V⁻¹). Costs O(Kd + d³).
    pub fn sample(&mut self, scale: Lanes<N>, streams: &mut [Stream; N], out: &mut [Lanes<N>]) {
        self.base.sample_deviations(&self.streak, streams, out);
        kernel!({
            for (value, &mean) in out.iter_mut().zip(self.means.iter()) {
                *value = mean + scale * *value;
            }
        });
    }

    pub fn arms(&self) -> &Arms {
        &self.base.arms
    }

    pub fn covariances(&mut self, arms: [usize; N], out: &mut [Lanes<N>]) {
        self.base.covariances(&self.streak, arms, out);
    }

    /// Adds an observation.
    #[inline(always)]
    pub fn observe_weighted(&mut self, arms: [usize; N], losses: Lanes<N>, weights: Lanes<N>) {
        let changed: [bool; N] = per_lane(|lane| arms[lane] != self.streak.arms[lane]);
        if changed != [false; N] {
            let stale = self.end_streaks(changed);
            self.begin_streaks(arms, stale);
        }
        self.streak.weight += weights;
        self.streak.loss += weights * losses;
        let gain = self.apply_streaks();
        let inexact: [bool; N] = per_lane(|lane| gain[lane] > LARGEST_SAFE_GAIN);
        if inexact != [false; N] {
            self.recompute(inexact);
        }
    }

    /// Brings the means, the variances and the determinant up to date, and returns the gain.
    #[inline(always)]
    fn apply_streaks(&mut self) -> Lanes<N> {
        let (streak, base) = (&self.streak, &self.base);
        let gain = streak.gain();
        let reciprocal = 1.0 / gain;
        let (shift, rate) =
            ((streak.loss - streak.weight * streak.mean) * reciprocal, streak.weight * reciprocal);
        let before = base.means.iter().zip(base.variances.iter());
        let after = self.means.iter_mut().zip(self.variances.iter_mut());
        for (((mean, variance), (&old_mean, &old_variance)), &covariance) in
            after.zip(before).zip(streak.covariances.iter())
        {
            *mean = old_mean + covariance * shift;
            *variance = (old_variance - covariance * covariance * rate).max(0.0);
        }
        self.log_determinant = base.log_determinant + gain.ln();
        gain
    }

    /// Ends the streaks of the `ending` lanes, and says which lanes are due to be recomputed.
    fn end_streaks(&mut self, ending: [bool; N]) -> [bool; N] {
        let (streak, base) = (&mut self.streak, &mut self.base);
        kernel!({
            let kept = Lanes::from_fn(|lane| f64::from(!ending[lane]));
            for (old, &new) in base.means.iter_mut().zip(self.means.iter()) {
                *old = kept.if_at_most(0.0, new, *old);
            }
            for (old, &new) in base.variances.iter_mut().zip(self.variances.iter()) {
                *old = kept.if_at_most(0.0, new, *old);
            }
            base.log_determinant = kept.if_at_most(0.0, self.log_determinant, base.log_determinant);
            let stale = base.absorb(streak, ending);
            streak.weight *= kept;
            streak.loss *= kept;
            stale
        })
    }

    /// A lane that keeps its arm, and is not `stale`, gets the same bits again.
    fn begin_streaks(&mut self, arms: [usize; N], stale: [bool; N]) {
        if stale != [false; N] {
            self.base.recompute(stale);
        }
        self.streak.arms = arms;
        self.base.measure(&mut self.streak);
    }

    #[cold]
    fn recompute(&mut self, stale: [bool; N]) {
        self.end_streaks(stale);
        self.begin_streaks(self.streak.arms, stale);
        self.apply_streaks();
    }
}
