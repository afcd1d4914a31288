//! Rounds on fixed arms. The means are computed only when θ_t changes.

use triworld_core::kernels::{Lanes, Table};
use triworld_core::linalg::least;
use triworld_core::{Arms, Offer};

use super::feedback::Feedback;
use super::theta::ThetaProcess;
use super::{AttackState, Rounds, RunSetup, Sum, Totals, lowest};
use crate::world::{Environment, Instance, Offset};

pub struct FixedArms<'a, const N: usize> {
    runs: [Run<'a>; N],
    /// The factor that turns ⟨x, θ_t⟩ into a loss.
    sign: f64,
    /// Up to this round, no run changes its θ_t.
    until: u64,
}

struct Run<'a> {
    arms: &'a Arms,
    /// The arms times the sign.
    signed_arms: Table,
    theta: ThetaProcess<'a>,
    /// The offset of each arm, as a loss. It is empty if the environment has no offset.
    offsets: Vec<f64>,
    means: Vec<f64>,
    feedback: Feedback<'a>,
    /// Losses are summed relative to this arm's, so that playing the best arm adds exactly 0.
    baseline: usize,
    excess: Sum,
    /// The dynamic regret of the baseline arm before the current phase.
    baseline_regret: Sum,
}

impl<'a, const N: usize> FixedArms<'a, N> {
    pub fn new(environment: &'a Environment, setups: [RunSetup<'a>; N]) -> Self {
        let sign = environment.objective.sign();
        let run = |setup: RunSetup<'a>| {
            let Instance { arms, theta, repetition, .. } = setup.instance;
            let offsets = environment.settings.offset.as_ref().map_or(Vec::new(), |offset| {
                let key = Offset::key(environment.seed, *repetition);
                (0..arms.count())
                    .map(|k| sign * offset.of(key, k, arms.raw(k).iter().copied()))
                    .collect()
            });
            let mut means: Vec<f64> = arms.means(theta).map(|mean| sign * mean).collect();
            add_scaled(&mut means, 1.0, &offsets);
            Run {
                arms,
                signed_arms: Table::new(arms.count(), arms.features(), |k, i| {
                    sign * arms.raw(k)[i]
                }),
                theta: ThetaProcess::new(environment, &setup),
                feedback: Feedback::new(environment, &setup),
                baseline: lowest(&means),
                means,
                offsets,
                excess: Sum::default(),
                baseline_regret: Sum::default(),
            }
        };
        Self { runs: setups.map(run), sign, until: 0 }
    }

    #[inline(never)]
    fn begin_phases(&mut self, round: u64) {
        self.until = u64::MAX;
        for run in &mut self.runs {
            if round > run.theta.until {
                run.baseline_regret.add(run.baseline_regret_in_phase(round - 1));
                run.theta.begin_phase(round, None);
                run.signed_arms
                    .apply(Lanes::wrap(&run.theta.theta), Lanes::wrap_mut(&mut run.means));
                add_scaled(&mut run.means, 1.0, &run.offsets);
                run.feedback.check(&run.means);
                if let Some(attack) = &mut run.feedback.attack {
                    attack.plan(&run.means);
                }
            }
            self.until = self.until.min(run.theta.until);
        }
    }
}

impl Run<'_> {
    fn baseline_regret_in_phase(&self, round: u64) -> f64 {
        let gap = self.means[self.baseline] - least(self.means.iter().copied());
        self.theta.phase_length(round) * gap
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
        &self.runs[lane].means
    }

    #[inline(always)]
    fn observe(&mut self, round: u64, arms: [usize; N]) -> Lanes<N> {
        Lanes::from_fn(
            #[inline(always)]
            |lane| {
                let (run, arm) = (&mut self.runs[lane], arms[lane]);
                run.theta.record_play(arm);
                run.excess.add(run.means[arm] - run.means[run.baseline]);
                run.feedback.observe(round, arm, run.means[arm])
            },
        )
    }

    fn theta(&self, lane: usize) -> Option<Vec<f64>> {
        Some(self.runs[lane].theta.theta.clone())
    }

    fn attack(&self, lane: usize) -> Option<&AttackState<'_>> {
        self.runs[lane].feedback.attack.as_ref()
    }

    fn totals(&self, lane: usize, round: u64, estimate: &dyn Fn(usize) -> Option<f64>) -> Totals {
        let run = &self.runs[lane];
        let theta_sum = run.theta.sum(round);
        let signed_sum: Vec<f64> = theta_sum.iter().map(|sum| self.sign * sum).collect();
        let mut losses: Vec<f64> = run.arms.means(&signed_sum).collect();
        add_scaled(&mut losses, round as f64, &run.offsets);
        let baseline = losses[run.baseline];
        let regret_against = |best: f64| run.excess.total + (baseline - best);
        let best = least(losses.iter().copied());
        let fixed = regret_against(best);
        let corrupted = |attack: &AttackState| {
            let shifted = attack.totals()?.zip(&losses);
            Some(regret_against(least(
                shifted.map(|(shift, loss)| loss + (shift - attack.applied)),
            )))
        };
        let baseline_regret = run.baseline_regret.total + run.baseline_regret_in_phase(round);
        Totals {
            fixed,
            // Rounding must not take the dynamic regret below its lower bounds.
            dynamic: (run.excess.total + baseline_regret).max(fixed).max(0.0),
            corrupted: self.attack(lane).map_or(Some(fixed), corrupted),
            estimated: estimate(lowest(&losses)),
            best_policy: None,
            uniform: losses.iter().map(|loss| loss - best).sum::<f64>() / losses.len() as f64,
            theta_sum,
        }
    }
}

fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
