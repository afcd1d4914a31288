//! Rounds whose arms change. The arms are drawn for all the runs of a group at once.

use triworld_core::kernels::{Buffer, Lanes, dispatch};
use triworld_core::{Layout, Offer};

use super::feedback::Feedback;
use super::regret::{ArmTotals, RegretCounter};
use super::theta::ThetaProcess;
use super::{AttackState, Rounds, RunSetup, Totals};
use crate::world::sampler::{Draws, Sampler};
use crate::world::{Environment, MeanFunction, Offset};

pub struct ChangingArms<'a, const N: usize> {
    runs: [Run<'a>; N],
    draws: Draws<'a, N>,
    offer: Offer<N>,
    /// The factor that turns ⟨x, θ_t⟩ into a loss.
    sign: f64,
    /// The mean function unless the means are linear, and the key of the offsets in each lane.
    shape: Option<(&'a MeanFunction, [u64; N])>,
    thetas: Buffer<N>,
    means: Buffer<N>,
    /// The arms that one lane had in the last round, for its adversary.
    last_arms: Offer,
    has_best_policy: bool,
    /// `None` if θ stays, since the best policy then plays the best arm of each round.
    best_policy: Option<BestPolicy<N>>,
}

/// The policy that plays the arm that is best under Σ θ_t.
struct BestPolicy<const N: usize> {
    /// Σ θ_t over the whole run, in losses.
    theta_sum: Buffer<N>,
    scores: Buffer<N>,
    /// How much more it has lost than the best arm of each round.
    dynamic_regret: Lanes<N>,
}

impl<const N: usize> BestPolicy<N> {
    fn new(environment: &Environment, layout: Layout, setups: &[RunSetup; N]) -> Self {
        let (mut theta_sum, sign) =
            (Buffer::zeros(layout.dimension()), environment.objective.sign());
        for (lane, setup) in setups.iter().enumerate() {
            let total = ThetaProcess::new(environment, setup).total(setup.horizon);
            theta_sum.iter_mut().zip(total).for_each(|(lanes, entry)| lanes[lane] = sign * entry);
        }
        Self { theta_sum, scores: Buffer::zeros(layout.count()), dynamic_regret: Lanes::ZERO }
    }

    #[inline(always)]
    fn play(&mut self, arms: &Offer<N>, means: &[Lanes<N>], lowest: Lanes<N>) {
        arms.products(&self.theta_sum, &mut self.scores);
        let (best, _) = Lanes::lowest(&self.scores);
        self.dynamic_regret +=
            Lanes::from_fn(|lane| means[best[lane] as i32 as usize][lane]) - lowest;
    }
}

struct Run<'a> {
    theta: ThetaProcess<'a>,
    feedback: Feedback<'a>,
    regret: RegretCounter<'a>,
}

impl<'a, const N: usize> ChangingArms<'a, N> {
    pub fn new(
        environment: &'a Environment,
        (sampler, layout): (&'a Sampler, Layout),
        setups: [RunSetup<'a>; N],
    ) -> Self {
        let repetitions = setups.each_ref().map(|setup| setup.instance.repetition);
        let keys = || repetitions.map(|repetition| Offset::key(environment.seed, repetition));
        let has_best_policy = environment.assumptions.best_policy().is_ok();
        let (function, moves) =
            (&environment.mean_function, environment.assumptions.fixed_theta.is_err());
        Self {
            has_best_policy,
            best_policy: (has_best_policy && moves)
                .then(|| BestPolicy::new(environment, layout, &setups)),
            draws: sampler.draws(repetitions),
            shape: function.linearity().is_err().then(|| (function, keys())),
            runs: setups.map(|setup| Run {
                theta: ThetaProcess::new(environment, &setup),
                feedback: Feedback::new(environment, &setup),
                regret: RegretCounter::new(vec![0.0; layout.count()], ArmTotals::Average(0.0)),
            }),
            offer: Offer::new(layout),
            sign: environment.objective.sign(),
            thetas: Buffer::zeros(layout.dimension()),
            means: Buffer::zeros(layout.count()),
            last_arms: Offer::new(layout),
        }
    }

    #[inline(never)]
    fn shape_means(&mut self, function: &MeanFunction, keys: [u64; N]) {
        for (arm, mean) in self.means.iter_mut().enumerate() {
            let features = self.offer.features(arm);
            // With contexts, an arm is known by its index, since all arms share the round's features.
            let offsets =
                Lanes::from_fn(|lane| match (&function.offset, self.offer.layout().is_context()) {
                    (Some(offset), true) => offset.of(keys[lane], arm, [arm as f64].into_iter()),
                    (Some(offset), false) => {
                        offset.of(keys[lane], arm, features.iter().map(|entry| entry[lane]))
                    }
                    (None, _) => 0.0,
                });
            *mean = function.mean(*mean, offsets);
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
        if let Some((function, keys)) = self.shape {
            self.shape_means(function, keys);
        }
        let mut total = Lanes::ZERO;
        for mean in self.means.iter_mut() {
            // Adding zero turns −0 into 0.
            *mean = *mean * self.sign + 0.0;
            total += *mean;
        }
        let (best, lowest) = Lanes::lowest(&self.means);
        if let Some(policy) = &mut self.best_policy {
            policy.play(&self.offer, &self.means, lowest);
        }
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
                    .for_each(|(lanes, &new)| lanes[lane] = new);
            }
        }
        let classes = self.draws.next(self.offer.lanes_mut());
        let (best, average_gap) = dispatch(
            #[inline(always)]
            |_| self.compute_means(classes),
        );
        for (lane, run) in self.runs.iter_mut().enumerate() {
            run.regret.begin_round(
                self.means.iter().map(|mean| mean[lane]),
                best[lane],
                average_gap[lane],
            );
            run.feedback.check(run.regret.means());
            run.feedback.plan_round(round, run.regret.means());
        }
        Some(&self.offer)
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
                run.regret.see_attack(run.feedback.attack.as_ref(), round, arm);
                run.feedback.observe(round, arm, run.regret.play(arm))
            },
        )
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        Some(self.runs[lane].theta.theta.clone()).filter(|theta| !theta.is_empty())
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64) -> Totals {
        let run = &self.runs[lane];
        let totals = run.regret.totals(round, run.theta.sum(round), self.attack(lane));
        let of_policy = self.best_policy.as_ref().map_or(0.0, |policy| policy.dynamic_regret[lane]);
        Totals { best_policy: self.has_best_policy.then_some(totals.dynamic - of_policy), ..totals }
    }
}
