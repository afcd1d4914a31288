//! Helpers for steps worked by hand.

use rand::SeedableRng;

use crate::{Algorithm, Arms, Layout, Player, Policy, Problem, Stream};

/// The standard basis: an ordinary K-armed bandit.
pub fn basis(count: usize, horizon: u64) -> Problem {
    let unit = |arm| (0..count).map(|i| f64::from(i == arm)).collect();
    Problem::new(Arms::new(&(0..count).map(unit).collect::<Vec<_>>()).unwrap(), horizon).unwrap()
}

pub fn problem(rows: &[&[f64]], horizon: u64) -> Problem {
    let rows: Vec<_> = rows.iter().map(|row| row.to_vec()).collect();
    Problem::new(Arms::new(&rows).unwrap(), horizon).unwrap()
}

/// The policy after `history`.
pub fn after(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    history: &[(usize, f64)],
) -> Box<dyn Policy> {
    let mut policy = algorithm.start(problem).unwrap();
    let mut stream = Stream::seed_from_u64(0);
    for &(arm, loss) in history {
        policy.choose(&mut stream);
        policy.observe(arm, loss);
    }
    policy
}

/// The round in which it stops and the arm that it then names, if each arm always has its one of `losses`.
pub fn stop_of(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    losses: &[f64],
) -> Option<(u64, usize)> {
    let (mut policy, mut stream) = (algorithm.start(problem).unwrap(), Stream::seed_from_u64(0));
    let round = (1..=problem.horizon()).find(|_| {
        let arm = policy.choose(&mut stream);
        policy.observe(arm, losses[arm]);
        policy.has_stopped()
    });
    round.zip(policy.recommend())
}

/// The distribution in the round after `history`.
pub fn distribution_after(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    history: &[(usize, f64)],
) -> Vec<f64> {
    let mut policy = after(algorithm, problem, history);
    policy.choose(&mut Stream::seed_from_u64(0));
    let mut distribution = vec![0.0; problem.arms().count()];
    policy.distribution(&mut distribution);
    distribution
}

/// The distribution over two arms in the context `last`, after a `history` of contexts, arms and losses.
pub fn distribution_in_contexts(
    algorithm: &dyn Algorithm,
    horizon: u64,
    history: &[(f64, usize, f64)],
    last: f64,
) -> Vec<f64> {
    let arms = Arms::each_round(Layout::context(2, 1), 3.0).unwrap();
    let mut player = Player::new(algorithm, &Problem::new(arms, horizon).unwrap(), 0).unwrap();
    for &(context, arm, loss) in history {
        player.see_arms(&[context]).unwrap();
        player.observe(arm, loss).unwrap();
    }
    player.see_arms(&[last]).unwrap();
    player.distribution()
}

/// How often arm 0 is chosen, in 200,000 tries of the round after `history`.
pub fn share_of_first_arm(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    history: &[(usize, f64)],
) -> f64 {
    let (mut policy, mut stream) = (algorithm.start(problem).unwrap(), Stream::seed_from_u64(1));
    history.iter().for_each(|&(arm, loss)| policy.observe(arm, loss));
    (0..200_000).filter(|_| policy.choose(&mut stream) == 0).count() as f64 / 2e5
}

/// The arms played in `rounds` rounds, when `loss(round, arm)` gives the losses.
pub fn plays(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    rounds: usize,
    loss: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    let mut policy = algorithm.start(problem).unwrap();
    let mut stream = Stream::seed_from_u64(0);
    let play = |round| {
        let arm = policy.choose(&mut stream);
        policy.observe(arm, loss(round, arm));
        arm
    };
    (0..rounds).map(play).collect()
}

/// How often each of `count` arms is among `plays`.
pub fn counts(plays: &[usize], count: usize) -> Vec<usize> {
    (0..count).map(|arm| plays.iter().filter(|&&played| played == arm).count()).collect()
}

/// The root of an increasing function.
pub fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "found {found:?}, expected {expected:?}");
}

/// The logistic function, from the standard library.
pub fn mu(z: f64) -> f64 {
    1.0 / (1.0 + (-z).exp())
}
