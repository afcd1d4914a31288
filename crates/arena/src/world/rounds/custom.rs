//! The rounds of a user's world.

use triworld_core::kernels::Lanes;
use triworld_core::{Offer, Stream, fail};

use super::feedback::Feedback;
use super::regret::{ArmTotals, RegretCounter};
use super::{AttackState, Rounds, RunSetup, Sum, Totals};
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
    regret: RegretCounter<'a>,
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
            let (regrets, are_fixed) =
                (vec![Sum::default(); count], !environment.has_changing_arms());
            Run {
                world,
                stream: setup.noise_stream.clone(),
                has_own_feedback: false,
                feedback: Feedback::new(environment, setup),
                regret: RegretCounter::new(
                    vec![0.0; count],
                    ArmTotals::Summed { regrets, are_fixed },
                ),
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
            run.regret.begin_phase(round, |losses| {
                // Adding zero turns −0 into 0.
                losses
                    .iter_mut()
                    .zip(&run.world.means)
                    .for_each(|(loss, mean)| *loss = self.sign * mean + 0.0);
            });
            run.feedback.plan_round(round, run.regret.means());
            if let Some(offer) = &mut self.offer {
                offer.set(lane, &run.world.numbers);
            }
        }
        self.offer.as_ref()
    }

    fn means(&self, lane: usize) -> &[f64] {
        self.runs[lane].regret.means()
    }

    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(|lane| {
            let (run, arm) = (&mut self.runs[lane], arms[lane]);
            let mean = run.regret.play(arm);
            run.regret.see_attack(run.feedback.attack.as_ref(), round, arm);
            match run.world.feedback(arm, &mut run.stream).unwrap_or_else(|reason| fail(reason)) {
                Some(observed) => {
                    run.has_own_feedback = true;
                    self.sign * observed
                }
                None => run.feedback.observe(round, arm, mean),
            }
        })
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        self.runs[lane].world.theta().unwrap_or_else(|reason| fail(reason))
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64) -> Totals {
        let run = &self.runs[lane];
        let totals = run.regret.totals(round, Vec::new(), self.attack(lane));
        // Nobody but the world knows how much of its own feedback is corruption.
        Totals { corrupted: totals.corrupted.filter(|_| !run.has_own_feedback), ..totals }
    }
}
