//! Whole runs, by the fastest path that each algorithm has. Throughput is in rounds.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use rand::{RngExt, SeedableRng};
use triworld_core::kernels::{Lanes, fill_uniform_each};
use triworld_core::{Algorithm, Arms, LANES, Layout, Lockstep, Offer, Problem, Stream, algorithms};

struct World {
    problem: Problem,
    /// The mean losses of fixed arms; or θ, where the arms change.
    means: Vec<f64>,
}

pub fn over_sizes(criterion: &mut Criterion) {
    for (dimension, count) in [(3, 8), (5, 20), (5, 200), (16, 20), (16, 256)] {
        every_algorithm(
            criterion.benchmark_group(format!("round/d{dimension}-k{count}")),
            &fixed(dimension, count, 10_000),
        );
    }
}

/// The arms are drawn from a cube in each round, and that is timed too.
pub fn on_changing_arms(criterion: &mut Criterion) {
    for (dimension, count) in [(5, 20), (20, 100)] {
        let arms = Arms::each_round(Layout::rows(count, dimension), 1.0).unwrap();
        let world = World::new(arms, 2000, crate::sphere(1, dimension).concat());
        every_algorithm(
            criterion.benchmark_group(format!("changing/d{dimension}-k{count}")),
            &world,
        );
    }
}

/// The algorithms that can keep a distribution for several rounds.
pub fn in_batches(criterion: &mut Criterion) {
    let (mut group, world) = (criterion.benchmark_group("batch/d16-k256"), fixed(16, 256, 10_000));
    group
        .sample_size(10)
        .sampling_mode(SamplingMode::Flat)
        .measurement_time(Duration::from_secs(1));
    group
        .warm_up_time(Duration::from_millis(200))
        .throughput(Throughput::Elements(10_000 * LANES as u64));
    for (kind, length) in [("ftrl", 1), ("ftrl", 64), ("exp2", 64)] {
        let parameters = format!("batch = {length}").parse().unwrap();
        let algorithm = algorithms::registry().configure(kind, parameters).unwrap().value;
        group.bench_function(format!("{kind}-{length}"), |bencher| {
            bencher.iter(|| run(&*algorithm, &world))
        });
    }
}

/// A cost that grew with t would show as a throughput that falls with the horizon.
pub fn over_horizons(criterion: &mut Criterion) {
    for horizon in [10_000, 1_000_000] {
        every_algorithm(
            criterion.benchmark_group(format!("horizon/{horizon}")),
            &fixed(3, 8, horizon),
        );
    }
}

impl World {
    fn new(arms: Arms, horizon: u64, means: Vec<f64>) -> Self {
        Self { problem: Problem::new(arms, horizon).unwrap().with_noise_bound(0.3).unwrap(), means }
    }
}

fn fixed(dimension: usize, count: usize, horizon: u64) -> World {
    let mut rows = crate::sphere(count + 1, dimension);
    let theta = rows.pop().unwrap();
    let arms = Arms::new(&rows).unwrap();
    let means = arms.means(&theta).map(|mean| 0.7 * mean).collect();
    World::new(arms, horizon, means)
}

fn every_algorithm(mut group: BenchmarkGroup<WallTime>, world: &World) {
    let problem = &world.problem;
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    let registry = algorithms::registry();
    for entry in registry.entries() {
        let algorithm = registry.configure(entry.name, Default::default()).unwrap().value;
        let is_suited = problem.arms().changing().is_none() || algorithm.takes_changing_arms();
        // The SCRiBLes refuse large hulls.
        if is_suited && algorithm.start(problem).is_ok() {
            let runs = if algorithm.start_lockstep(problem).unwrap().is_some() { LANES } else { 1 };
            group.throughput(Throughput::Elements(problem.horizon() * runs as u64));
            group.bench_function(entry.name, |bencher| bencher.iter(|| run(&*algorithm, world)));
        }
    }
}

fn run(algorithm: &dyn Algorithm, world: &World) {
    match algorithm.start_lockstep(&world.problem).unwrap() {
        Some(mut together) => play(together.as_mut(), world),
        None => play(&mut algorithm.start(&world.problem).unwrap(), world),
    }
}

fn play<const N: usize>(policy: &mut dyn Lockstep<N>, World { problem, means }: &World) {
    let mut streams = std::array::from_fn(|lane| Stream::seed_from_u64(lane as u64));
    let mut offer = problem.arms().changing().map(Offer::<N>::new);
    for _ in 0..problem.horizon() {
        if let Some(offer) = &mut offer {
            fill_uniform_each(offer.lanes_mut(), (means.len() as f64).sqrt().recip(), &mut streams);
            policy.see_each(offer);
        }
        let arms = policy.choose_each(&mut streams);
        let mean = |lane: usize| match &offer {
            Some(offer) => offer
                .features(arms[lane])
                .iter()
                .zip(means)
                .map(|(feature, entry)| feature[lane] * entry)
                .sum(),
            None => means[arms[lane]],
        };
        let losses = Lanes::from_fn(|lane| mean(lane) + 0.6 * streams[lane].random::<f64>() - 0.3);
        policy.observe_each(arms, losses);
    }
}
