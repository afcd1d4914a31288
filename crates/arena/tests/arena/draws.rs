//! What policies are shown, where arms and θ are drawn.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use rand::SeedableRng;
use serde::{Deserialize, Serialize};
use triworld_arena::world::{ArmSource, Draw};
use triworld_arena::{Plan, Record, Registry};
use triworld_core::catalogue::{Kind, Parameter};
use triworld_core::linalg::{dot, greatest, norm};
use triworld_core::{Algorithm, Offer, Policy, Problem, Result, Stream};

use crate::common::{load_with, mean_and_variance};

/// Each round's arms as whole vectors, and the loss of the last arm, which is always played.
type Log = Vec<(Vec<Vec<f64>>, f64)>;
static LOGS: Mutex<BTreeMap<u64, Vec<Log>>> = Mutex::new(BTreeMap::new());

#[derive(Default, Serialize, Deserialize)]
struct Spy {
    tag: u64,
}

struct Spying {
    tag: u64,
    arms: Vec<Vec<f64>>,
    log: Log,
}

impl Kind for Spy {
    const NAME: &'static str = "spy";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[Parameter::required("tag", "")];
}

impl Algorithm for Spy {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let arms = problem.arms();
        let arm = |arm| {
            arms.changing().map_or_else(|| arms.raw(arm).to_vec(), |_| vec![0.0; arms.dimension()])
        };
        Ok(Box::new(Spying {
            tag: self.tag,
            arms: (0..arms.count()).map(arm).collect(),
            log: Vec::new(),
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        true
    }
}

impl Policy for Spying {
    fn see_arms(&mut self, arms: &Offer) {
        self.arms.iter_mut().enumerate().for_each(|(arm, vector)| arms.write_arm(arm, vector));
    }

    fn choose(&mut self, _: &mut Stream) -> usize {
        self.arms.len() - 1
    }

    fn observe(&mut self, _: usize, loss: f64) {
        self.log.push((self.arms.clone(), loss));
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[self.arms.len() - 1] = 1.0;
    }
}

impl Drop for Spying {
    fn drop(&mut self) {
        let log = Some(std::mem::take(&mut self.log)).filter(|log| !log.is_empty());
        LOGS.lock().unwrap().entry(self.tag).or_default().extend(log);
    }
}

/// Counts 1, 2, 3, … through its vectors and rounds.
#[derive(Default, Serialize, Deserialize)]
struct Counter {}

impl Kind for Counter {
    const NAME: &'static str = "counter";
    const SUMMARY: &'static str = "";
}

impl ArmSource for Counter {
    fn start(&self, _: usize) -> Draw<'_> {
        let mut counts = (1..).map(f64::from);
        Box::new(move |vectors, _| vectors.fill_with(|| counts.next().unwrap()))
    }
}

/// The logs and records of an environment with these `keys`, in the order of the repetitions. Each
/// call has a policy with other parameters, and so another stream.
fn watch(horizon: u64, repetitions: u32, keys: &str) -> (Vec<Log>, Vec<Record>) {
    let tag = {
        let mut logs = LOGS.lock().unwrap();
        let tag = logs.len() as u64;
        logs.insert(tag, Vec::new());
        tag
    };
    let text = format!(
        "horizons = [{horizon}]\nrepetitions = {repetitions}\nalgorithm = [{{ kind = 'spy', tag = {tag} }}]\n\
         [[environment]]\nname = 'w'\nunbounded = true\n{keys}"
    );
    let registry = Registry::default().with_algorithm::<Spy>().with_arm_source::<Counter>();
    let experiment = load_with(text, &[], &registry).unwrap();
    let played = Plan::new(&experiment).play(1.try_into().ok()).unwrap();
    assert_eq!(played.failures, []);
    (std::mem::take(LOGS.lock().unwrap().get_mut(&tag).unwrap()), played.records)
}

/// The two arms of three features in each of many rounds.
fn pairs(keys: &str) -> Vec<Vec<Vec<f64>>> {
    let keys = format!(
        "arms = {{ {keys}, dimension = 3, count = 2, redraw = 'round' }}\ntheta = [0, 0, 0]"
    );
    watch(20_000, 1, &keys).0.remove(0).into_iter().map(|(arms, _)| arms).collect()
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
    let (mean, variance) = mean_and_variance(values);
    assert!((mean - expected).abs() <= 4.0 * variance.sqrt() + 1e-12, "{mean} against {expected}");
    assert!(variance.sqrt() < 0.03 * expected.abs().max(1.0));
}

#[test]
fn each_generator_has_its_moments() {
    // E x₀², E x₀⁴, E x₀x₁, E x₀x₂, and E x₀y₀ between two arms.
    for (keys, moments) in [
        ("generate = 'sphere', scale = 2", [4.0 / 3.0, 16.0 / 5.0, 0.0, 0.0, 0.0]),
        ("generate = 'ball'", [1.0 / 5.0, 3.0 / 35.0, 0.0, 0.0, 0.0]),
        ("generate = 'cube'", [1.0 / 9.0, 1.0 / 45.0, 0.0, 0.0, 0.0]),
        ("generate = 'cube', scale = 1", [1.0 / 3.0, 1.0 / 5.0, 0.0, 0.0, 0.0]),
        ("generate = 'gaussian', scale = 2", [4.0, 48.0, 0.0, 0.0, 0.0]),
        (
            "generate = 'gaussian', correlation = -0.5, arm_correlation = 0.7",
            [1.0, 3.0, -0.5, 0.25, 0.7],
        ),
        ("generate = 'gaussian', normalise = 'unit'", [1.0 / 3.0, 1.0 / 5.0, 0.0, 0.0, 0.0]),
    ] {
        let rounds = pairs(keys);
        assert_mean(rounds.windows(2).map(|two| two[0][0][0] * two[1][0][0]), 0.0);
        for (own, other, far) in [(0, 1, 2), (2, 1, 0)] {
            let of = |[x, y]: [&[f64]; 2]| {
                [
                    x[own].powi(2),
                    x[own].powi(4),
                    x[own] * x[other],
                    x[own] * x[far],
                    x[own] * y[own],
                ]
            };
            assert_mean(rounds.iter().map(|arms| arms[1][own]), 0.0);
            for (index, moment) in moments.into_iter().enumerate() {
                assert_mean(rounds.iter().map(|arms| of([&arms[0], &arms[1]])[index]), moment);
            }
        }
    }
}

#[test]
fn vectors_are_finished_in_order() {
    let first = |keys: &str| {
        let keys = format!(
            "arms = {{ generate = 'counter', dimension = 2, count = 2, redraw = 'round', {keys} }}\ntheta.generate = 'sphere'"
        );
        watch(2, 1, &keys).0[0][0].0.clone()
    };
    assert_eq!(first("centre = -2, clamp = 1.5"), [[-1.0, 0.0], [1.0, 1.5]]);
    assert_eq!(
        first("normalise = 'clip', length = 2.5, intercept = 7"),
        [[1.0, 2.0, 7.0], [1.5, 2.0, 7.0]]
    );
    assert_eq!(first("normalise = 'unit', first = [[9, 9]]"), [[9.0, 9.0], [0.6, 0.8]]);
}

#[test]
fn a_sparse_theta_has_each_coordinate_equally_often() {
    let keys = "arms = [[1, 0, 0, 0, 0]]\ntheta = { generate = 'cube', scale = 0, centre = 1, nonzero = 2, redraw = 'repetition' }";
    let records = watch(1, 2000, keys).1;
    assert!(records.iter().all(|record| record.theta_sum.iter().sum::<f64>() == 2.0));
    (0..5).for_each(|i| assert_mean(records.iter().map(|record| record.theta_sum[i]), 0.4));
}

#[test]
fn heavy_tailed_noise_has_its_tails() {
    let draws = |keys: &str| {
        let mut keys: toml::Table = keys.parse().unwrap();
        let kind = keys.remove("kind").unwrap();
        let noise =
            Registry::default().noises.configure(kind.as_str().unwrap(), keys).unwrap().value;
        let mut stream = Stream::seed_from_u64(1);
        ((0..200_000).map(|_| noise.loss(0.0, &mut stream)).collect::<Vec<_>>(), noise.bound())
    };
    let share_over = |draws: &[f64], level: f64, chance: f64| {
        assert_mean(draws.iter().map(|&draw| f64::from(draw > level) / chance), 1.0)
    };
    // The quantiles of Student's t with 3 degrees of freedom, from the tables.
    let (student, size) = draws("kind = 'student'\nscale = 2\nfreedom = 3");
    [(0.0, 0.5), (0.765, 0.25), (2.353, 0.05), (4.541, 0.01)]
        .into_iter()
        .for_each(|(level, chance)| share_over(&student, 2.0 * level, chance));
    assert_eq!(size, 12f64.sqrt());
    let (pareto, _) = draws("kind = 'pareto'\nscale = 1\nshape = 3\ntwo_sided = false");
    share_over(&pareto, 4.0 - 1.5, 1.0 / 64.0);
    assert_mean(pareto.into_iter(), 0.0);
    share_over(&draws("kind = 'pareto'\nscale = 1\nshape = 3").0, 4.0 - 1.5, 1.0 / 128.0);
}

#[test]
fn all_algorithms_horizons_and_worlds_meet_the_same_draws_in_a_repetition() {
    for redraw in ["round", "repetition"] {
        let keys = format!(
            "arms = {{ generate = 'ball', dimension = 2, count = 3, redraw = '{redraw}' }}\ntheta = {{ generate = 'sphere', redraw = 'repetition' }}\n"
        );
        let (short, plain) = watch(10, 3, &keys);
        let (long, noisy) = watch(
            40,
            4,
            &(keys
                + "noise = { kind = 'gaussian', scale = 1 }\ncorruption = { kind = 'flip', rounds = 5 }"),
        );
        for repetition in 0..3 {
            assert!(
                short[repetition]
                    .iter()
                    .zip(&long[repetition])
                    .all(|(one, other)| one.0 == other.0)
            );
            assert_eq!(4.0 * plain[repetition].theta_sum[0], noisy[repetition].theta_sum[0]);
        }
        assert!(short[0][0].0 != short[1][0].0 && plain[0].theta_sum != plain[1].theta_sum);
        assert_eq!(short[0][0].0 == short[0][1].0, redraw == "repetition");
    }
    let (logs, _) = watch(
        5,
        2,
        "arms = { generate = 'cube', dimension = 1, count = 2, redraw = 'round', shared = true }\ntheta = [1]",
    );
    assert_eq!(logs[0], logs[1]);
}

/// The first feature of each arm, in each round of each run.
fn firsts(logs: Vec<Log>) -> Vec<Vec<Vec<u32>>> {
    let round = |(arms, _): (Vec<Vec<f64>>, f64)| arms.iter().map(|arm| arm[0] as u32).collect();
    logs.into_iter().map(|log| log.into_iter().map(round).collect()).collect()
}

#[test]
fn a_pool_gives_distinct_rows_and_every_ordered_pair_equally_often() {
    let keys = "arms = { generate = 'counter', dimension = 1, count = 4, sample = 2, redraw = 'round' }\ntheta = [1]";
    let rounds = firsts(watch(24_000, 1, keys).0).remove(0);
    assert!(rounds.iter().all(|arms| arms[0] != arms[1]));
    for pair in [[1, 2], [2, 1], [4, 3], [1, 4]] {
        assert_mean(rounds.iter().map(|arms| 12.0 * f64::from(*arms == pair)), 1.0);
    }
}

#[test]
fn stored_sets_come_in_turn_or_at_random() {
    let sets = "[[[1], [2]], [[3], [4]], [[5], [6]]]";
    let played = |horizon, runs, arms: &str| {
        firsts(watch(horizon, runs, &format!("arms = {arms}\ntheta = [1]")).0)
    };
    assert_eq!(played(4, 1, sets), [[[1, 2], [3, 4], [5, 6], [1, 2]]]);
    assert_eq!(
        played(2, 2, &format!("{{ rows = {sets}, redraw = 'repetition' }}")),
        [[[1, 2]; 2], [[3, 4]; 2]]
    );
    let random =
        played(9000, 1, "{ rows = [[1], [2], [3], [4], [5], [6]], count = 2, order = 'random' }")
            .remove(0);
    assert_mean(random.windows(2).map(|two| 9.0 * f64::from(two == [[5, 6]; 2])), 1.0);
}

#[test]
fn labelled_rows_come_once_in_each_pass_and_a_right_guess_pays_one() {
    let rows: Vec<_> = (1..=12).map(|row| [row, if row <= 3 { 70 } else { -5 }]).collect();
    let (logs, records) = watch(24, 2, &format!("contexts = {{ rows = {rows:?}, label = 1 }}"));
    for (arms, loss) in logs.iter().flatten() {
        let row = arms[0][0];
        assert_eq!(
            (&arms[..], *loss),
            (&[vec![row, 0.0], vec![0.0, row]][..], if row <= 3.0 { -1.0 } else { 0.0 })
        );
    }
    assert!(records.iter().all(|record| record.regret == 18.0));
    let passes: HashSet<Vec<_>> = firsts(logs).concat().chunks(12).map(<[_]>::to_vec).collect();
    assert!(
        passes.len() == 4
            && passes.iter().all(|pass| pass.iter().collect::<HashSet<_>>().len() == 12)
    );
}

#[test]
fn regret_is_counted_against_each_rounds_best_arm_in_the_terms_of_the_objective() {
    for (objective, sign) in [("reward", 1.0), ("loss", -1.0)] {
        let (logs, records) = watch(
            50,
            1,
            &format!(
                "objective = '{objective}'\ncontexts = {{ generate = 'gaussian', dimension = 2, redraw = 'round' }}\n\
             theta = [[1, 2], [0, -1], [-3, 1]]\nadversary = {{ kind = 'switch', at = 0.4 }}\n\
             corruption = {{ kind = 'flip', rounds = 10, attacker = 'weak' }}"
            ),
        );
        let (mut regret, mut corrupted) = (0.0, 0.0);
        for (round, (arms, loss)) in (1..).zip(&logs[0]) {
            let reward = |arm: &Vec<f64>| {
                sign * dot(arm, &[1.0, 2.0, 0.0, -1.0, -3.0, 1.0])
                    * if round <= 20 { 1.0 } else { -1.0 }
            };
            let seen = |arm: &Vec<f64>| if round <= 10 { -reward(arm) } else { reward(arm) };
            assert!((loss + seen(&arms[2])).abs() < 1e-12 && norm(&arms[0]) == norm(&arms[2]));
            regret += greatest(arms.iter().map(reward)) - reward(&arms[2]);
            corrupted += greatest(arms.iter().map(seen)) - seen(&arms[2]);
        }
        let record = &records[0];
        assert!(
            (record.regret - regret).abs() < 1e-9 && record.dynamic_regret == Some(record.regret)
        );
        assert!((record.corrupted_regret.unwrap() - corrupted).abs() < 1e-9);
    }
}

#[test]
fn noise_attacks_and_gaps_speak_of_rewards() {
    let losses = |keys: &str| {
        let (logs, _) =
            watch(4000, 1, &format!("objective = 'reward'\narms = [[1, 0], [0, 1]]\n{keys}"));
        logs[0].iter().map(|(_, loss)| *loss).collect::<Vec<_>>()
    };
    let drawn = losses("theta = [0.2, 0.7]\nnoise.kind = 'bernoulli'");
    assert!(drawn.iter().all(|&loss| loss == 0.0 || loss == -1.0));
    assert_mean(drawn.into_iter(), -0.7);
    assert_eq!(
        losses("theta = [0, 0.5]\ncorruption = { kind = 'shift', by = 0.25, rounds = 1 }")[..2],
        [-0.75, -0.5]
    );
    assert_eq!(
        losses("theta = [0, 0.5]\ncorruption = { kind = 'demote', reward = 0.25, rounds = 1 }")
            [..2],
        [-0.25, -0.5]
    );
    // The adaptive adversary turns against the arm that is played, and stays there.
    assert_eq!(losses("theta = [0, 0.5]\nadversary.kind = 'adaptive'")[..3], [-0.5, 0.5, 0.5]);
    let (_, records) =
        watch(1, 1, "objective = 'reward'\narms = [[1], [0.9], [-0.2]]\ntheta.gap = 0.11");
    assert!((records[0].theta_sum[0] + 0.1).abs() < 1e-12 && records[0].regret == 0.0);
}
