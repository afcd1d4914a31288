//! The instances that the contract is checked on, and checked play on one.

use rand::{RngExt, SeedableRng};

use super::{Outcome, Rule, Violation, ensure};
use crate::kernels::fill_uniform;
use crate::linalg::least;
use crate::{Algorithm, Arms, Layout, Offer, Policy, Problem, Stream};

const NOISE: f64 = 0.2;
/// Arms that change are drawn from a cube of this half side.
const SIDE: f64 = 0.55;

pub struct Instance {
    pub name: &'static str,
    pub problem: Problem,
    theta: Vec<f64>,
}

/// One run's arms and their means.
pub struct Rounds<'a> {
    instance: &'a Instance,
    stream: Stream,
    pub offer: Option<Offer>,
    pub means: Vec<f64>,
}

impl Rounds<'_> {
    /// Draws the next round's arms, if they change, and shows them to `policy`.
    pub fn next_round(&mut self, policy: &mut dyn Policy) {
        let Some(offer) = &mut self.offer else { return };
        fill_uniform(offer.numbers_mut(), SIDE, &mut self.stream);
        self.means.clear();
        self.means.extend(offer.means(&self.instance.theta));
        policy.see_arms(offer);
    }

    pub fn loss(&mut self, arm: usize) -> f64 {
        self.means[arm] + self.stream.random_range(-NOISE..NOISE)
    }
}

/// What a run did.
#[derive(PartialEq)]
pub struct Played {
    pub arms: Vec<usize>,
    pub regret: f64,
    /// What uniform play would have had.
    pub uniform_regret: f64,
    /// The gap of the arm that it named at the end, if it names one.
    pub simple_regret: Option<f64>,
}

impl Instance {
    fn new(name: &'static str, entries: &[f64], theta: &[f64], horizon: u64) -> Self {
        let rows: Vec<_> = entries.chunks(theta.len()).map(<[_]>::to_vec).collect();
        let problem =
            Arms::new(&rows).and_then(|arms| Problem::new(arms, horizon)?.with_noise_bound(NOISE));
        let problem = problem.expect("the instances below are valid");
        Self { name, theta: theta.to_vec(), problem }
    }

    /// New arms in each round, and a new context with a θ for each arm.
    pub fn changing(horizon: u64) -> [Self; 2] {
        let new = |name, layout, theta: &[f64]| {
            let problem = Arms::each_round(layout, 1.0)
                .and_then(|arms| Problem::new(arms, horizon)?.with_noise_bound(NOISE));
            Self {
                name,
                theta: theta.to_vec(),
                problem: problem.expect("the layouts below are valid"),
            }
        };
        [
            new("arms that change each round", Layout::rows(7, 3), &[0.6, -0.5, 0.3]),
            new(
                "a context and a θ for each arm",
                Layout::context(3, 2),
                &[0.5, 0.1, -0.5, 0.2, 0.0, -0.6],
            ),
        ]
    }

    pub fn easy(horizon: u64) -> Self {
        Self::new(
            "four arms and wide gaps",
            &[0.0, 1.0, -0.8, 0.6, 1.0, 0.0, -0.6, -0.8],
            &[-0.8, 0.0],
            horizon,
        )
    }

    pub fn degenerate(horizon: u64) -> [Self; 8] {
        let new = |name, entries: &[f64], theta: &[f64]| Self::new(name, entries, theta, horizon);
        [
            new("one arm", &[0.6, 0.8], &[0.5, 0.1]),
            new("two arms", &[1.0, 0.0, 0.0, 1.0], &[0.5, -0.5]),
            new("one dimension", &[1.0, -0.5, 0.2], &[0.7]),
            new("a duplicate arm", &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0], &[-0.7, 0.7]),
            new("two equal arms", &[0.5; 4], &[-0.7, 0.2]),
            new("a zero arm", &[0.0, 0.0, 1.0, 0.0, 0.0, 1.0], &[0.7, 0.6]),
            new("tied best arms", &[1.0, 0.0, 0.0, 1.0, -0.6, -0.6], &[-0.5, -0.5]),
            new(
                "arms in a plane",
                &[0.5, 0.5, 0.0, 0.0, 0.5, 0.5, 0.5, 0.0, -0.5],
                &[0.5, -0.2, 0.3],
            ),
        ]
    }

    /// Three arms, of which the first and the last are alike.
    pub fn tied() -> [Self; 2] {
        [
            Self::new("a duplicate arm", &[1.0, 0.0, 0.0, 1.0, 1.0, 0.0], &[-0.5, 0.5], 40),
            Self::new("mirrored best arms", &[1.0, 0.0, -0.6, -0.6, 0.0, 1.0], &[-0.5, -0.5], 40),
        ]
    }

    /// Four arms that have two equally good spanners, then the same in another order, and then in
    /// other units.
    pub fn equivalent() -> [Self; 3] {
        let new = |name, entries: &[f64], theta: &[f64]| Self::new(name, entries, theta, 2000);
        [
            new("four arms", &[1.0, 0.0, 0.0, 1.0, 0.6, 0.8, -0.8, 0.6], &[-0.5, 0.1]),
            new(
                "four arms in another order",
                &[0.6, 0.8, -0.8, 0.6, 1.0, 0.0, 0.0, 1.0],
                &[-0.5, 0.1],
            ),
            new(
                "four arms in other units",
                &[1e7, 0.0, 0.0, 0.1, 6e6, 0.08, -8e6, 0.06],
                &[-5e-8, 1.0],
            ),
        ]
    }

    /// Odd sizes, one of them with an arm far longer than the rest.
    pub fn irregular() -> [Self; 3] {
        [(13, 3, 1.0), (30, 7, 1.0), (9, 4, 300.0)].map(|(count, dimension, scale)| {
            let mut stream = Stream::seed_from_u64(5);
            let entry = |index| {
                stream.random_range(-1.0..1.0) * if index / dimension == 2 { scale } else { 1.0 }
            };
            let entries: Vec<f64> = (0..count * dimension).map(entry).collect();
            Self::new("random arms", &entries, &vec![0.1 / scale; dimension], 9000)
        })
    }

    pub fn rounds(&self, seed: u64) -> Rounds<'_> {
        let (arms, stream) = (self.problem.arms(), Stream::seed_from_u64(!seed));
        let offer = arms.changing().map(Offer::new);
        let means = if offer.is_some() { Vec::new() } else { arms.means(&self.theta).collect() };
        Rounds { instance: self, stream, offer, means }
    }

    pub fn start(&self, algorithm: &dyn Algorithm) -> Outcome<Box<dyn Policy>> {
        let refused = |error| Violation::of(Rule::Starts, format!("it would not start: {error}"));
        algorithm.start(&self.problem).map_err(refused)
    }

    /// Plays up to `rounds` rounds, each checked against its distribution.
    pub fn play(&self, algorithm: &dyn Algorithm, seed: u64, rounds: u64) -> Outcome<Played> {
        let mut policy = self.start(algorithm)?;
        let (mut stream, mut world) = (Stream::seed_from_u64(seed), self.rounds(seed));
        let count = self.problem.arms().count();
        let mut played =
            Played { arms: Vec::new(), regret: 0.0, uniform_regret: 0.0, simple_regret: None };
        let mut distribution = vec![0.0; count];
        // For each arm, its plays less their expected number, and the variance of that.
        let mut surplus = vec![(0.0, 0.0); count];
        for round in 1..=rounds.min(self.problem.horizon()) {
            world.next_round(policy.as_mut());
            let arm = policy.choose(&mut stream);
            ensure(
                arm < count,
                || format!("it chose arm {arm} of {count} in round {round}"),
                Rule::CountsFromZero,
            )?;
            distribution.fill(f64::NAN);
            policy.distribution(&mut distribution);
            let total: f64 = distribution.iter().sum();
            ensure(
                distribution.iter().all(|&p| p >= 0.0)
                    && (total - 1.0).abs() < 1e-9
                    && distribution[arm] > 0.0,
                || format!("it drew arm {arm} from {distribution:?} in round {round}"),
                Rule::GivesDistribution,
            )?;
            for (index, ((excess, variance), p)) in
                surplus.iter_mut().zip(&distribution).enumerate()
            {
                *excess += f64::from(index == arm) - p;
                *variance += p * (1.0 - p).max(0.0);
            }
            policy.observe(arm, world.loss(arm));
            let best = least(world.means.iter().copied());
            played.arms.push(arm);
            played.regret += world.means[arm] - best;
            played.uniform_regret += world.means.iter().sum::<f64>() / count as f64 - best;
            if policy.has_stopped() {
                break;
            }
        }
        if let Some(arm) = policy.recommend() {
            ensure(arm < count, || format!("it named arm {arm} of {count}"), Rule::CountsFromZero)?;
            played.simple_regret = Some(world.means[arm] - least(world.means.iter().copied()));
        }
        ensure(
            surplus.iter().all(|&(excess, variance): &(f64, f64)| {
                excess.abs() <= 6.0 * variance.sqrt() + 6.0
            }),
            || "its plays did not follow the distributions it reported".into(),
            Rule::FollowsDistribution,
        )?;
        Ok(played)
    }
}
