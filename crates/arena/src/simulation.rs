//! The one simulation loop.

use std::array;

use triworld_core::kernels::Lanes;
use triworld_core::{Diagnostics, Lockstep};

use crate::identity::Identity;
use crate::world::{Deal, World};
use crate::{Cell, CurvePoint, Instance, Measure, Record};

/// Looks on as runs are played.
pub trait Watcher<const N: usize> {
    /// The most rounds between two calls of `advance`.
    fn stride(&self) -> u64 {
        1 << 14
    }

    /// Each lane has played this many more rounds.
    fn advance(&mut self, _rounds: u64) {}

    /// Whether to end the runs after round `played`, with a part of their curves, and not go on to `next`.
    fn has_seen_enough(&self, _played: u64, _next: u64) -> bool {
        false
    }

    /// A round has been played, and the policy is about to observe it.
    #[inline(always)]
    fn see(
        &mut self,
        _policy: &dyn Lockstep<N>,
        _worlds: &[World; N],
        _arms: &[usize; N],
        _losses: &Lanes<N>,
    ) {
    }
}

/// Plays `instances` of `cell`, one in each of the policy's lanes.
///
/// `seeded` identifies the environment and the seed. An error says which rule the policy broke.
pub fn simulate<const N: usize>(
    cell: Cell,
    seeded: &Identity,
    instances: [&Instance; N],
    policy: &mut dyn Lockstep<N>,
    watcher: &mut impl Watcher<N>,
) -> Result<[Record; N], String> {
    let Cell { environment, contender, horizon } = cell;
    let repetitions = instances.map(|instance| instance.repetition);
    let runs = repetitions.map(|repetition| seeded.clone().count(horizon).count(repetition.into()));
    let algorithm = Identity::of_contender(contender);
    let mut streams = runs.clone().map(|run| run.and(&algorithm).stream());
    let mut worlds: [_; N] = array::from_fn(|lane| {
        let stream = |part| runs[lane].clone().text(part).stream();
        World::new(environment, instances[lane], horizon, stream("noise"), stream("adversary"))
    });

    let (count, checkpoints) = (
        environment.arms.count(),
        checkpoints(horizon, environment.curve_density, environment.curve_points),
    );
    let mut deal = Deal::new(environment, repetitions);
    let mut curves: [_; N] = array::from_fn(|_| Vec::with_capacity(checkpoints.len()));
    let (mut diagnostics, mut distribution) = ([Diagnostics::default(); N], vec![0.0; count]);
    let mut played = 0;
    for checkpoint in checkpoints {
        if played > 0 && watcher.has_seen_enough(played, checkpoint) {
            break;
        }
        while played < checkpoint {
            let stop = checkpoint.min(played + watcher.stride());
            for round in played + 1..stop + 1 {
                if let Some(deal) = &mut deal {
                    policy.see_each(deal.next_round(&mut worlds));
                }
                let arms = policy.choose_each(&mut streams);
                if let Some(arm) = arms.iter().find(|&&arm| arm >= count) {
                    return Err(format!("it chose arm {arm} of {count} in round {round}"));
                }
                if round == checkpoint {
                    for (lane, state) in diagnostics.iter_mut().enumerate() {
                        *state = inspect(policy, lane, &mut distribution)
                            .map_err(|fault| format!("{fault} in round {round}"))?;
                    }
                }
                let losses = Lanes::from_fn(|lane| worlds[lane].play(arms[lane]));
                watcher.see(policy, &worlds, &arms, &losses);
                policy.observe_each(arms, losses);
            }
            watcher.advance(stop - played);
            played = stop;
        }
        for (lane, (curve, world)) in curves.iter_mut().zip(&worlds).enumerate() {
            let regrets = world.regrets(|arm| policy.estimated_regret_of(lane, arm));
            let point = CurvePoint::new(checkpoint, regrets, diagnostics[lane]);
            if !point.regret.is_finite() {
                return Err(format!(
                    "the environment gave a mean that is not a number by round {checkpoint}"
                ));
            }
            curve.push(point);
        }
    }

    let regrets: [_; N] =
        array::from_fn(|lane| worlds[lane].regrets(|arm| policy.estimated_regret_of(lane, arm)));
    let measure = environment.measure.for_policy(contender.estimates);
    if measure == Measure::Estimated && regrets.iter().any(|regrets| regrets.estimated.is_none()) {
        return Err("its estimated regret is not a number".into());
    }
    Ok(array::from_fn(|lane| Record {
        environment: environment.name.clone(),
        algorithm: contender.name.clone(),
        horizon,
        repetition: repetitions[lane],
        regret: regrets[lane].fixed,
        dynamic_regret: Some(regrets[lane].dynamic),
        corrupted_regret: regrets[lane].corrupted,
        estimated_regret: regrets[lane].estimated,
        uniform_regret: Some(regrets[lane].uniform),
        corruption_spent: worlds[lane].corruption_spent(),
        switches: policy.switches_of(lane).to_vec(),
        theta_sum: worlds[lane].theta_sum(),
        curve: std::mem::take(&mut curves[lane]),
    }))
}

/// A lane's diagnostics, unless its distribution is not one.
#[cold]
fn inspect<const N: usize>(
    policy: &dyn Lockstep<N>,
    lane: usize,
    distribution: &mut [f64],
) -> Result<Diagnostics, String> {
    distribution.fill(0.0);
    policy.distribution_of(lane, distribution);
    let total: f64 = distribution.iter().sum();
    if let Some(bad) = distribution.iter().find(|p| p.is_nan() || **p < -1e-9) {
        return Err(format!("it gave a probability of {bad}"));
    }
    if (total - 1.0).abs() > 1e-6 {
        return Err(format!("its probabilities summed to {total}"));
    }
    let mut diagnostics = Diagnostics::default();
    policy.diagnose_lane(lane, &mut diagnostics);
    Ok(diagnostics)
}

/// `density` rounds in each decade from 10, `even` evenly spaced ones, and the horizon.
fn checkpoints(horizon: u64, density: u32, even: u64) -> Vec<u64> {
    let spaced =
        (0..).map(|step| libm::exp10(1.0 + f64::from(step) / f64::from(density)).round() as u64);
    let even = (1..even).map(|step| (step * horizon).div_ceil(even));
    let mut rounds: Vec<u64> =
        spaced.take_while(|&round| round < horizon).chain(even).chain([horizon]).collect();
    rounds.sort_unstable();
    rounds.dedup();
    rounds
}
