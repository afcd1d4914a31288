//! Rounds whose arms change. The arms are drawn for all the runs of a batch at once.

use triworld_core::kernels::{Buffer, Lanes, dispatch};
use triworld_core::linalg::least;
use triworld_core::{Layout, Offer};

use super::feedback::Feedback;
use super::theta::ThetaProcess;
use super::{AttackState, Rounds, RunSetup, Sum, Totals};
use crate::world::Environment;
use crate::world::sampler::{Draws, Sampler};

pub struct ChangingArms<'a, const N: usize> {
    runs: [Run<'a>; N],
    draws: Draws<'a, N>,
    offer: Offer<N>,
    /// The factor that turns ⟨x, θ_t⟩ into a loss.
    sign: f64,
    thetas: Buffer<N>,
    means: Buffer<N>,
    /// The arms that one lane had in the last round, for its adversary.
    last_arms: Offer,
}

struct Run<'a> {
    theta: ThetaProcess<'a>,
    feedback: Feedback<'a>,
    means: Vec<f64>,
    best: usize,
    regret: Sum,
    /// Σ_t (min (mean + c_t) − min mean), where c_t is the corruption.
    best_shift: Sum,
    uniform_regret: f64,
}

impl<'a, const N: usize> ChangingArms<'a, N> {
    pub fn new(
        environment: &'a Environment,
        (sampler, layout): (&'a Sampler, Layout),
        setups: [RunSetup<'a>; N],
    ) -> Self {
        Self {
            draws: sampler.draws(setups.each_ref().map(|setup| setup.instance.repetition)),
            runs: setups.map(|setup| Run {
                theta: ThetaProcess::new(environment, &setup),
                feedback: Feedback::new(environment, &setup),
                means: vec![0.0; layout.count()],
                best: 0,
                regret: Sum::default(),
                best_shift: Sum::default(),
                uniform_regret: 0.0,
            }),
            offer: Offer::new(layout),
            sign: environment.objective.sign(),
            thetas: Buffer::zeros(layout.dimension()),
            means: Buffer::zeros(layout.count()),
            last_arms: Offer::new(layout),
        }
    }

    /// Computes the mean losses, from the `classes` of labelled rows or else from θ_t. Returns the best
    /// arms, and how much more the average arm loses.
    #[inline(always)]
    fn compute_means(&mut self, classes: Option<[usize; N]>) -> ([usize; N], Lanes<N>) {
        match classes {
            Some(classes) => {
                self.means.fill(Lanes::ZERO);
                (0..N).for_each(|lane| self.means[classes[lane]][lane] = 1.0);
            }
            None => self.offer.products(&self.thetas, &mut self.means),
        }
        let mut total = Lanes::ZERO;
        for mean in self.means.iter_mut() {
            // Adding zero turns −0 into 0.
            *mean = *mean * self.sign + 0.0;
            total += *mean;
        }
        let (best, lowest) = Lanes::lowest(&self.means);
        (best.0.map(|best| best as i32 as usize), total / self.means.len() as f64 - lowest)
    }
}

impl<const N: usize> Rounds<N> for ChangingArms<'_, N> {
    fn begin(&mut self, round: u64) -> Option<&Offer<N>> {
        for (lane, run) in self.runs.iter_mut().enumerate() {
            if round > run.theta.until {
                self.offer.extract(lane, &mut self.last_arms);
                run.theta.begin_phase(round, Some(&self.last_arms));
                self.thetas
                    .iter_mut()
                    .zip(&run.theta.theta)
                    .for_each(|(own, &new)| own[lane] = new);
            }
        }
        let classes = self.draws.next(self.offer.lanes_mut());
        let (best, average_gap) = dispatch(
            #[inline(always)]
            |_| self.compute_means(classes),
        );
        for (lane, run) in self.runs.iter_mut().enumerate() {
            run.means.iter_mut().zip(self.means.iter()).for_each(|(own, mean)| *own = mean[lane]);
            run.feedback.check(&run.means);
            run.best = best[lane];
            run.uniform_regret += average_gap[lane];
            if let Some(attack) = run.feedback.attack.as_mut().filter(|own| own.is_active(round)) {
                attack.plan(&run.means);
            }
        }
        Some(&self.offer)
    }

    fn means(&self, lane: usize) -> &[f64] {
        &self.runs[lane].means
    }

    #[inline(always)]
    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(|lane| {
            let (run, arm) = (&mut self.runs[lane], arms[lane]);
            run.theta.record_play(arm);
            run.regret.add(run.means[arm] - run.means[run.best]);
            if let Some(attack) = &run.feedback.attack
                && attack.shift(arm, round, attack.spent).is_some()
            {
                let corrupted = run.means.iter().zip(&attack.shifts).map(|(mean, c)| mean + c);
                run.best_shift.add(least(corrupted) - run.means[run.best]);
            }
            run.feedback.observe(round, arm, run.means[arm])
        })
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64, _: &dyn Fn(usize) -> Option<f64>) -> Totals {
        let (run, regret) = (&self.runs[lane], self.runs[lane].regret.total);
        let corrupted = |attack: &AttackState| {
            attack.totals().map(|_| regret + attack.applied - run.best_shift.total)
        };
        Totals {
            fixed: regret,
            dynamic: regret,
            corrupted: self.attack(lane).map_or(Some(regret), corrupted),
            estimated: None,
            uniform: run.uniform_regret,
            theta_sum: run.theta.sum(round),
        }
    }
}
