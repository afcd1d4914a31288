//! The rounds of a user's world.

use triworld_core::kernels::Lanes;
use triworld_core::linalg::least;
use triworld_core::{Offer, Stream, fail};

use super::feedback::Feedback;
use super::{AttackState, Rounds, RunSetup, Sum, Totals, lowest};
use crate::world::Environment;
use crate::world::custom::CheckedRun;

pub struct CustomRounds<'a, const N: usize> {
    runs: [Run<'a>; N],
    /// The arms of the current round, unless they are fixed.
    offer: Option<Offer<N>>,
    /// The factor that turns the world's numbers into losses.
    sign: f64,
}

struct Run<'a> {
    world: CheckedRun,
    /// The stream of the world's own feedback.
    stream: Stream,
    has_own_feedback: bool,
    feedback: Feedback<'a>,
    means: Vec<f64>,
    best: usize,
    dynamic_regret: Sum,
    /// The dynamic regret that playing each arm in every round would have had.
    arm_regrets: Vec<Sum>,
}

impl<'a, const N: usize> CustomRounds<'a, N> {
    /// `worlds` have taken their first round.
    pub fn new(
        environment: &'a Environment,
        worlds: [CheckedRun; N],
        setups: &[RunSetup<'a>; N],
    ) -> Self {
        let mut lanes = setups.iter();
        let runs = worlds.map(|world| {
            let (setup, count) =
                (lanes.next().expect("there is one for each lane"), world.means.len());
            Run {
                world,
                stream: setup.noise_stream.clone(),
                has_own_feedback: false,
                feedback: Feedback::new(environment, setup),
                means: vec![0.0; count],
                best: 0,
                dynamic_regret: Sum::default(),
                arm_regrets: vec![Sum::default(); count],
            }
        });
        let offer = setups[0].instance.arms.changing().map(Offer::new);
        Self { runs, offer, sign: environment.objective.sign() }
    }
}

impl<const N: usize> Rounds<N> for CustomRounds<'_, N> {
    fn begin(&mut self, round: u64) -> Option<&Offer<N>> {
        for (lane, run) in self.runs.iter_mut().enumerate() {
            if round > 1 {
                run.world.next_round().unwrap_or_else(|reason| fail(reason));
            }
            // Adding zero turns −0 into 0.
            run.means
                .iter_mut()
                .zip(&run.world.means)
                .for_each(|(own, new)| *own = self.sign * new + 0.0);
            run.best = lowest(&run.means);
            for (regret, mean) in run.arm_regrets.iter_mut().zip(&run.means) {
                regret.add(mean - run.means[run.best]);
            }
            run.feedback.plan_round(round, &run.means);
            if let Some(offer) = &mut self.offer {
                offer.set(lane, &run.world.numbers);
            }
        }
        self.offer.as_ref()
    }

    fn means(&self, lane: usize) -> &[f64] {
        &self.runs[lane].means
    }

    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(|lane| {
            let (run, arm) = (&mut self.runs[lane], arms[lane]);
            run.dynamic_regret.add(run.means[arm] - run.means[run.best]);
            match run.world.feedback(arm, &mut run.stream).unwrap_or_else(|reason| fail(reason)) {
                Some(observed) => {
                    run.has_own_feedback = true;
                    self.sign * observed
                }
                None => run.feedback.observe_among(round, arm, &run.means, run.best),
            }
        })
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        self.runs[lane].world.theta().unwrap_or_else(|reason| fail(reason))
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, _: u64, _: &dyn Fn(usize) -> Option<f64>) -> Totals {
        let (run, dynamic) = (&self.runs[lane], self.runs[lane].dynamic_regret.total);
        let arms = || run.arm_regrets.iter().map(|regret| regret.total);
        let (best, corrupted) = match (&self.offer, self.attack(lane)) {
            (Some(_), _) => (0.0, run.feedback.corrupted_dynamic_regret(dynamic)),
            (None, None) => (least(arms()), Some(dynamic - least(arms()))),
            (None, Some(attack)) => {
                let shifted =
                    attack.totals().map(|shifts| least(arms().zip(shifts).map(|(a, c)| a + c)));
                (least(arms()), shifted.map(|best| dynamic + attack.applied - best))
            }
        };
        Totals {
            fixed: dynamic - best,
            dynamic,
            // Nobody but the world knows how much of its own feedback is corruption.
            corrupted: corrupted.filter(|_| !run.has_own_feedback),
            estimated: None,
            best_policy: None,
            uniform: arms().sum::<f64>() / run.means.len() as f64 - best,
            theta_sum: Vec::new(),
        }
    }
}
