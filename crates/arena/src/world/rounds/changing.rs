//! Rounds whose arms change. The arms are drawn for all the runs of a batch at once.

use triworld_core::kernels::{Buffer, Lanes, dispatch};
use triworld_core::{Layout, Offer};

use super::feedback::Feedback;
use super::theta::ThetaProcess;
use super::{AttackState, Rounds, RunSetup, Sum, Totals};
use crate::world::sampler::{Draws, Sampler};
use crate::world::{Environment, Offset};

pub struct ChangingArms<'a, const N: usize> {
    runs: [Run<'a>; N],
    draws: Draws<'a, N>,
    offer: Offer<N>,
    /// The factor that turns ⟨x, θ_t⟩ into a loss.
    sign: f64,
    /// The offset, and its key in each lane.
    offset: Option<(&'a Offset, [u64; N])>,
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
            theta_sum.iter_mut().zip(total).for_each(|(own, entry)| own[lane] = sign * entry);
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
    means: Vec<f64>,
    best: usize,
    regret: Sum,
    uniform_regret: f64,
}

impl<'a, const N: usize> ChangingArms<'a, N> {
    pub fn new(
        environment: &'a Environment,
        (sampler, layout): (&'a Sampler, Layout),
        setups: [RunSetup<'a>; N],
    ) -> Self {
        let repetitions = setups.each_ref().map(|setup| setup.instance.repetition);
        let keys = || repetitions.map(|repetition| Offset::key(environment.seed, repetition));
        let has_best_policy = environment.obstacle_to_best_policy().is_none();
        let moves = environment.adversary.is_some() || environment.theta_in_each_round().is_some();
        Self {
            has_best_policy,
            best_policy: (has_best_policy && moves)
                .then(|| BestPolicy::new(environment, layout, &setups)),
            draws: sampler.draws(repetitions),
            offset: environment.settings.offset.as_ref().map(|offset| (offset, keys())),
            runs: setups.map(|setup| Run {
                theta: ThetaProcess::new(environment, &setup),
                feedback: Feedback::new(environment, &setup),
                means: vec![0.0; layout.count()],
                best: 0,
                regret: Sum::default(),
                uniform_regret: 0.0,
            }),
            offer: Offer::new(layout),
            sign: environment.objective.sign(),
            thetas: Buffer::zeros(layout.dimension()),
            means: Buffer::zeros(layout.count()),
            last_arms: Offer::new(layout),
        }
    }

    #[inline(never)]
    fn add_offsets(&mut self, offset: &Offset, keys: [u64; N]) {
        for (arm, mean) in self.means.iter_mut().enumerate() {
            let features = self.offer.features(arm);
            // With contexts, an arm is known by its index, since all arms share the round's features.
            *mean += Lanes::from_fn(|lane| match self.offer.layout().is_context() {
                true => offset.of(keys[lane], arm, [arm as f64].into_iter()),
                false => offset.of(keys[lane], arm, features.iter().map(|own| own[lane])),
            });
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
        if let Some((offset, keys)) = self.offset {
            self.add_offsets(offset, keys);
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
            run.feedback.plan_round(round, &run.means);
        }
        Some(&self.offer)
    }

    fn means(&self, lane: usize) -> &[f64] {
        &self.runs[lane].means
    }

    #[inline(always)]
    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(
            #[inline(always)]
            |lane| {
                let (run, arm) = (&mut self.runs[lane], arms[lane]);
                run.theta.record_play(arm);
                run.regret.add(run.means[arm] - run.means[run.best]);
                run.feedback.observe_among(round, arm, &run.means, run.best)
            },
        )
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        Some(self.runs[lane].theta.theta.clone()).filter(|theta| !theta.is_empty())
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64, _: &dyn Fn(usize) -> Option<f64>) -> Totals {
        let (run, regret) = (&self.runs[lane], self.runs[lane].regret.total);
        Totals {
            fixed: regret,
            dynamic: regret,
            corrupted: run.feedback.corrupted_dynamic_regret(regret),
            estimated: None,
            best_policy: self.has_best_policy.then(|| {
                regret - self.best_policy.as_ref().map_or(0.0, |own| own.dynamic_regret[lane])
            }),
            uniform: run.uniform_regret,
            theta_sum: run.theta.sum(round),
        }
    }
}
