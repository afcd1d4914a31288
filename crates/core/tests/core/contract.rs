//! What every algorithm in the registry must do, and that the contract catches those that do not.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{RngExt, SeedableRng};
use triworld_core::{Algorithm, Arms, Player, Policy, Problem, Stream, algorithms, contract};

use crate::allocations;
use crate::common::random_rows;

fn each_algorithm() -> Vec<(&'static str, Arc<dyn Algorithm>)> {
    let registry = algorithms::registry();
    let configure = |kind| (kind, registry.configure(kind, Default::default()).unwrap().value);
    registry.entries().iter().map(|entry| configure(entry.name)).collect()
}

#[test]
fn every_algorithm_keeps_the_contract_and_all_but_the_control_learn() {
    for (kind, algorithm) in each_algorithm() {
        if kind == "uniform" {
            contract::check_rules(&*algorithm).unwrap();
            assert!(contract::check(&*algorithm).unwrap_err().found.contains("its regret was"));
        } else {
            assert_eq!(contract::check(&*algorithm), Ok(()), "{kind}");
        }
    }
}

#[test]
fn the_other_forms_of_an_algorithm_keep_the_rules() {
    for (kind, parameters) in [
        ("ftrl", "batch = 7"),
        ("exp2", "batch = 64"),
        ("contextual-ftrl", "window = 1\nbatch = 3"),
        ("robust-phased-elimination", "budget = 10\nradius_multiplier = 0.001"),
        ("oful", "rarely_switching = 0.5"),
        ("oful", "radius = 'anytime'"),
        ("oful", "radius = 'logarithmic'"),
        ("linucb", "radius = 'closed-form'\nrestart_after = [7, 900]"),
        ("d-linucb", "discount = 1"),
        ("ids", "information = 'asymptotic'"),
        ("linphe", "perturbation = 'gaussian'"),
        ("epsilon-greedy", "epsilon = 5\ndecay = 0.5"),
        ("sw-linucb", "window = 1"),
        ("cw-oful", "ridge = 1\nalpha = 1.5\nthreshold = 0.2"),
        ("cw-oful", "budget = 0"),
        ("xy-static", "threshold = 'heuristic'"),
        ("lingape", "epsilon = 0.1"),
        ("cw-oful", "budget = 100"),
        ("tsallis-inf", "estimator = 'reduced-variance'"),
        ("detect-switch", "constants = 'theory'"),
        ("robust-allocation", "constants = 'theory'"),
        ("allocation-matching", "constants = 'theory'"),
    ] {
        let algorithm =
            algorithms::registry().configure(kind, parameters.parse().unwrap()).unwrap();
        assert_eq!(contract::check_rules(&*algorithm.value), Ok(()), "{kind} with {parameters}");
    }
}

/// The arms that `kind` plays with `parameters`, and its distributions, where θ changes sign once.
fn trace(kind: &str, parameters: toml::Table) -> Option<Vec<(usize, Vec<f64>)>> {
    let algorithm = algorithms::registry().configure(kind, parameters).ok()?.value;
    let arms = Arms::new(&random_rows(9, 3, 3)).unwrap();
    let means: Vec<f64> = arms.means(&[0.4, -0.2, 0.1]).collect();
    let mut player = Player::new(
        &*algorithm,
        &Problem::new(arms, 20_000).unwrap().with_noise_bound(0.3).unwrap(),
        1,
    )
    .unwrap();
    let mut noise = Stream::seed_from_u64(2);
    let round = |round| {
        let (arm, distribution) = (player.choose(), player.distribution());
        assert!(
            (distribution.iter().sum::<f64>() - 1.0).abs() < 1e-6 && distribution[arm] > 0.0,
            "{kind}: {distribution:?}"
        );
        player
            .observe(
                arm,
                if round < 15_000 { means[arm] } else { -means[arm] }
                    + noise.random_range(-0.3..0.3),
            )
            .unwrap();
        (arm, distribution)
    };
    Some((0..20_000).map(round).collect())
}

#[test]
fn every_range_can_be_played_at_both_ends_and_makes_a_difference() {
    for entry in algorithms::registry().entries() {
        let tuned = entry
            .parameters
            .iter()
            .filter_map(|parameter| Some((parameter.name, parameter.range?)));
        let ends = tuned.filter_map(|(key, (low, high))| {
            let at = |value: f64| {
                trace(entry.name, [(key.to_owned(), value.into())].into_iter().collect())
            };
            Some((key, at(low)?, at(high).unwrap()))
        });
        let ranges =
            ends.inspect(|(key, low, high)| assert!(low != high, "{}'s {key}", entry.name)).count();
        // The algorithms for identification have no constant that could be tuned without losing their guarantee.
        let untuned =
            ["uniform", "g-bai", "p1-rage", "peace", "od-linbai", "xy-static", "lingape", "rage"];
        assert_eq!(ranges == 0, untuned.contains(&entry.name), "{}", entry.name);
    }
}

#[test]
fn a_multiplier_of_one_is_no_change() {
    let registry = algorithms::registry();
    for entry in registry.entries() {
        let keys =
            entry.parameters.iter().filter(|parameter| parameter.name.ends_with("_multiplier"));
        let ones = registry
            .configure(entry.name, keys.map(|key| (key.name.to_owned(), 1.into())).collect())
            .unwrap();
        assert!(ones.changed.is_empty() && ones.parameters == entry.defaults, "{}", entry.name);
    }
    let refused = registry.configure("exp2", toml::toml! { rate_multiplier = 0 }).err().unwrap();
    assert!(refused.to_string().contains("from 1e-6 to 1e6"), "{refused}");
}

/// Reports uniform play, and chooses as it is told.
#[derive(Clone, Copy)]
struct Faulty(fn(usize, &mut Stream) -> usize, usize);

impl Algorithm for Faulty {
    fn start(&self, problem: &Problem) -> triworld_core::Result<Box<dyn Policy>> {
        Ok(Box::new(Self(self.0, problem.arms().count())))
    }
}

impl Policy for Faulty {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.0(self.1, stream)
    }

    fn observe(&mut self, _: usize, _: f64) {}

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.fill(1.0 / self.1 as f64);
    }
}

#[test]
fn a_violation_says_what_to_mend() {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let said = |choose| contract::check_rules(&Faulty(choose, 0)).unwrap_err().to_string();
    assert!(said(|count, _| count).contains("count arms from 0"));
    assert!(said(|_, _| 0).contains("use the same probabilities"));
    let shared = said(|count, stream| {
        (stream.random_range(0..count) + CALLS.fetch_add(1, Ordering::Relaxed) / 5000) % count
    });
    assert!(shared.contains("keep no state outside"));
    let panicked = said(|count, stream| {
        stream.random_range(0..count) + stream.random_range(1..count) * (count / 100)
    });
    assert!(panicked.contains("With one arm and T = 1, it panicked"), "{panicked}");
}

#[test]
fn rounds_do_not_allocate() {
    let arms = Arms::new(&random_rows(6, 2, 3)).unwrap();
    let means: Vec<f64> = arms.means(&[0.5, -0.3]).collect();
    let problem = Problem::new(arms, 100_000).unwrap().with_noise_bound(0.2).unwrap();
    for (kind, algorithm) in each_algorithm() {
        let allocations_of_a_run = || {
            let mut policy = algorithm.start(&problem).unwrap();
            let mut stream = Stream::seed_from_u64(1);
            let before = allocations::on_this_thread();
            for round in 0..100_000 {
                let arm = policy.choose(&mut stream);
                let sign = if round < 30_000 { 1.0 } else { -1.0 };
                policy.observe(arm, sign * means[arm] + stream.random_range(-0.2..0.2));
            }
            allocations::on_this_thread() - before
        };
        // These compute the design of a subset of the arms when the first run meets it.
        if ["p1-rage", "peace", "od-linbai", "rage"].contains(&kind) {
            allocations_of_a_run();
        }
        assert_eq!(allocations_of_a_run(), 0, "{kind}");
    }
}

#[test]
fn every_default_is_a_listed_parameter() {
    for entry in algorithms::registry().entries() {
        for key in entry.defaults.keys() {
            assert!(entry.parameters.iter().any(|parameter| parameter.name == key), "{key}");
        }
    }
}

/// Plays each arm with a chance in proportion to `weight(index, arm)`.
#[derive(Clone)]
struct Weighted(fn(usize, &[f64]) -> f64, Vec<f64>);

impl Algorithm for Weighted {
    fn start(&self, problem: &Problem) -> triworld_core::Result<Box<dyn Policy>> {
        let arms = problem.arms();
        let weights = || (0..arms.count()).map(|arm| self.0(arm, arms.raw(arm)));
        Ok(Box::new(Self(
            self.0,
            weights().map(|weight| weight / weights().sum::<f64>()).collect(),
        )))
    }

    fn is_unit_free(&self) -> bool {
        true
    }
}

impl Policy for Weighted {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        triworld_core::blocks::sample(&self.1, stream)
    }

    fn observe(&mut self, _: usize, _: f64) {}

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities.copy_from_slice(&self.1);
    }
}

#[test]
fn a_law_that_rests_on_order_or_units_is_caught() {
    let said =
        |weight| contract::check_rules(&Weighted(weight, Vec::new())).unwrap_err().to_string();
    assert!(said(|index, _| if index == 3 { 3.0 } else { 1.0 }).contains("in another order"));
    assert!(said(|_, arm| 1.0 + arm.iter().map(|x| x * x).sum::<f64>()).contains("in other units"));
}

#[test]
fn the_spanner_is_the_same_arms_in_any_order_and_units() {
    let mut stream = Stream::seed_from_u64(2);
    for case in 0..60 {
        // Small whole numbers give many spanners that tie.
        let (count, dimension) = (4 + case % 9, 2 + case % 3);
        let entry = |stream: &mut Stream| f64::from(stream.random_range(-1..=2));
        let rows: Vec<Vec<f64>> =
            (0..count).map(|_| (0..dimension).map(|_| entry(&mut stream)).collect()).collect();
        let units: Vec<f64> =
            (0..dimension).map(|_| stream.random_range(-12.0f64..12.0).exp()).collect();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|_| stream.random::<u32>());
        let disguise =
            |&arm: &usize| rows[arm].iter().zip(&units).map(|(x, unit)| x * unit).collect();
        let [plain, disguised] = [rows.clone(), order.iter().map(disguise).collect()]
            .map(|rows| Arms::new(&rows).unwrap().spanner().unwrap());
        let expected: Vec<f64> = order.iter().map(|&arm| plain.weights()[arm]).collect();
        assert_eq!(disguised.weights(), expected, "{rows:?}");
        assert!(plain.max_leverage() <= (dimension * dimension) as f64 + 1e-4);
    }
}
