//! Rounds on fixed arms. The means are computed only when θ_t changes.

use triworld_core::Offer;
use triworld_core::kernels::{Lanes, Table};

use super::feedback::Feedback;
use super::regret::{ArmTotals, RegretCounter};
use super::theta::ThetaProcess;
use super::{AttackState, Rounds, RunSetup, Sum, Totals};
use crate::world::{Environment, Instance, MeanFunction, Offset};

pub struct FixedArms<'a, const N: usize> {
    runs: [Run<'a>; N],
    /// Up to this round, no run changes its θ_t.
    until: u64,
}

struct Run<'a> {
    /// The arms times the factor that turns a mean into a loss.
    signed_arms: Table,
    /// `None` if the means are linear.
    shape: Option<Shape<'a>>,
    theta: ThetaProcess<'a>,
    feedback: Feedback<'a>,
    regret: RegretCounter<'a>,
}

/// The mean function, the factor that turns a mean into a loss, and the offset of each arm.
struct Shape<'a>(&'a MeanFunction, f64, Vec<f64>);

impl Shape<'_> {
    /// Turns the losses that linear means would give into the true ones.
    fn apply(&self, losses: &mut [f64]) {
        let Self(function, sign, offsets) = self;
        for (loss, &offset) in losses.iter_mut().zip(offsets) {
            // Adding zero turns −0 into 0.
            *loss = sign * function.mean(Lanes([sign * *loss]), Lanes([offset]))[0] + 0.0;
        }
    }
}

impl<'a, const N: usize> FixedArms<'a, N> {
    pub fn new(environment: &'a Environment, setups: [RunSetup<'a>; N]) -> Self {
        let (sign, function) = (environment.objective.sign(), &environment.mean_function);
        let run = |setup: RunSetup<'a>| {
            let Instance { arms, theta, repetition, .. } = setup.instance;
            let offsets = function.offsets(arms, Offset::key(environment.seed, *repetition));
            let totals = match function.is_affine() {
                true => ArmTotals::Affine {
                    arms,
                    sign,
                    offsets: environment.objective.signed(&offsets),
                    regret: Sum::default(),
                },
                false => ArmTotals::Summed {
                    regrets: vec![Sum::default(); arms.count()],
                    are_fixed: true,
                },
            };
            let shape = function.linearity().is_err().then_some(Shape(function, sign, offsets));
            let mut means: Vec<f64> = arms.means(theta).map(|mean| sign * mean).collect();
            shape.iter().for_each(|shape| shape.apply(&mut means));
            Run {
                signed_arms: Table::new(arms.count(), arms.features(), |k, i| {
                    sign * arms.raw(k)[i]
                }),
                shape,
                theta: ThetaProcess::new(environment, &setup),
                feedback: Feedback::new(environment, &setup),
                regret: RegretCounter::new(means, totals),
            }
        };
        Self { runs: setups.map(run), until: 0 }
    }

    #[inline(never)]
    fn begin_phases(&mut self, round: u64) {
        self.until = u64::MAX;
        for Run { signed_arms, shape, theta, feedback, regret } in &mut self.runs {
            if round > theta.until {
                theta.begin_phase(round, None);
                regret.begin_phase(round, |means| {
                    signed_arms.apply(Lanes::wrap(&theta.theta), Lanes::wrap_mut(means));
                    shape.iter().for_each(|shape| shape.apply(means));
                });
                feedback.check(regret.means());
                feedback.attack.iter_mut().for_each(|attack| attack.plan(regret.means()));
            }
            self.until = self.until.min(theta.until);
        }
    }
}

impl<const N: usize> Rounds<N> for FixedArms<'_, N> {
    #[inline(always)]
    fn begin(&mut self, round: u64) -> Option<&Offer<N>> {
        if round > self.until {
            self.begin_phases(round);
        }
        None
    }

    fn means(&self, lane: usize) -> &[f64] {
        self.runs[lane].regret.means()
    }

    #[inline(always)]
    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(
            #[inline(always)]
            |lane| {
                let (run, arm) = (&mut self.runs[lane], arms[lane]);
                run.theta.record_play(arm);
                run.feedback.observe(round, arm, run.regret.play(arm))
            },
        )
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        Some(self.runs[lane].theta.theta.clone())
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64) -> Totals {
        let run = &self.runs[lane];
        run.regret.totals(round, run.theta.sum(round), self.attack(lane))
    }
}
