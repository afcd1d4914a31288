//! What a scripted policy is shown, against sequences worked by hand.

use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use triworld_arena::{Record, Registry};
use triworld_core::catalogue::{Kind, Parameter};
use triworld_core::{Algorithm, Policy, Problem, Stream};

use crate::common::{load_with, play};

static SEEN: Mutex<Vec<f64>> = Mutex::new(Vec::new());

/// Plays `arms` in turn, and adds what it observes to [`SEEN`].
#[derive(Clone, Default, Serialize, Deserialize)]
struct Scripted {
    arms: Vec<usize>,
}

impl Kind for Scripted {
    const NAME: &'static str = "scripted";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[Parameter::required("arms", "")];
}

impl Algorithm for Scripted {
    fn start(&self, _: &Problem) -> triworld_core::Result<Box<dyn Policy>> {
        Ok(Box::new(self.clone()))
    }
}

impl Policy for Scripted {
    fn choose(&mut self, _: &mut Stream) -> usize {
        self.arms[0]
    }

    fn observe(&mut self, _: usize, loss: f64) {
        self.arms.rotate_left(1);
        SEEN.lock().unwrap().push(loss);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[self.arms[0]] = 1.0;
    }
}

/// One run on three arms whose means are −0.5, 0.25 and 0.5, unless `keys` has a `theta`.
fn observe(keys: &str, arms: &[usize], horizon: u64) -> (Vec<f64>, Record) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let theta = if keys.contains("theta") { "" } else { "theta = [-0.5, 0.25, 0.5]" };
    let text = format!(
        "horizons = [{horizon}]\nrepetitions = 1\nalgorithm = [{{ kind = 'scripted', arms = {arms:?} }}]\n\
         [[environment]]\nname = 'w'\narms = {{ generate = 'basis', dimension = 3 }}\n{theta}\n{keys}"
    );
    let files = [("thetas.csv", "a,b,c\n0.5,0,0\n-0.25,0,1\n")];
    let record =
        play(&load_with(text, &files, &Registry::default().with_algorithm::<Scripted>()).unwrap())
            .remove(0);
    (std::mem::take(&mut SEEN.lock().unwrap()), record)
}

#[test]
fn each_adversary_gives_its_sequence() {
    let cases: [(&str, &[f64]); 10] = [
        ("kind = 'switch', at = 0.5", &[-0.5, -0.5, 0.5, 0.5, 0.5]),
        ("kind = 'minimax', scale = 0.5", &[-0.25; 3]),
        (
            "kind = 'alternating', shift = [0.25, 0, 0], growth = 2",
            &[-0.75, -0.25, -0.25, -0.75, -0.75, -0.75, -0.75, -0.25],
        ),
        ("kind = 'adaptive', memory = 1", &[-0.5, 0.5, 0.5]),
        ("kind = 'drift'", &[-0.5, -0.25, 0.0, 0.25, 0.5]),
        ("kind = 'drift', to = [0, 0, 0], trips = 2", &[-0.5, -0.25, 0.0, -0.25, -0.5]),
        ("kind = 'seesaw', scale = 0.5, first = 0.25, growth = 2", &[-0.25, 0.25, 0.25, -0.25]),
        ("kind = 'replay', thetas.file = 'thetas.csv'", &[0.5, -0.25]),
        ("kind = 'replay', thetas.file = 'thetas.csv', extend = 'repeat'", &[0.5, -0.25, 0.5]),
        (
            "kind = 'replay', thetas.file = 'thetas.csv', extend = 'stretch'",
            &[0.5, 0.5, 0.5, -0.25, -0.25],
        ),
    ];
    for (adversary, expected) in cases {
        assert_eq!(
            observe(&format!("adversary = {{ {adversary} }}"), &[0], expected.len() as u64).0,
            expected,
            "{adversary}"
        );
    }
}

#[test]
fn regret_is_against_the_best_arm_in_hindsight() {
    // Σθ = −2θ, so arm 2 is best with −1, and arm 0 lost 1.
    let (_, record) = observe("adversary = { kind = 'switch', at = 0.25 }", &[0], 4);
    assert_eq!((record.regret, record.theta_sum), (2.0, vec![1.0, -0.5, -1.0]));
}

#[test]
fn each_attack_acts_while_its_budget_lasts_and_leaves_the_regret_alone() {
    let cases = [
        ("kind = 'flip', budget = 3", [0.5, -0.25, -0.5, -0.5, -0.25, 0.5], 3.0),
        ("kind = 'flip', budget = 2.5, attacker = 'weak'", [0.5, -0.25, 0.5, -0.5, 0.25, 0.5], 2.0),
        ("kind = 'flip', budget = 1, start = 0.5", [-0.5, 0.25, 0.5, 0.5, 0.25, 0.5], 1.0),
        ("kind = 'target', arm = 1, budget = 2", [1.0, 0.25, 1.0, -0.5, 0.25, 0.5], 2.0),
        ("kind = 'nudge', margin = 0.25, budget = 2", [0.75, 0.75, 0.5, -0.5, 0.25, 0.5], 1.75),
        ("kind = 'demote', count = 2, budget = 9", [1.0, 1.0, 0.5, 1.0, 1.0, 0.5], 4.5),
        ("kind = 'flip', budget = 0", [-0.5, 0.25, 0.5, -0.5, 0.25, 0.5], 0.0),
    ];
    for (attack, expected, spent) in cases {
        let (seen, record) = observe(&format!("corruption = {{ {attack} }}"), &[0, 1, 2], 6);
        assert_eq!(
            (&seen[..], record.corruption_spent, record.regret),
            (&expected[..], spent, 3.5),
            "{attack}"
        );
    }
}

#[test]
fn each_noise_has_its_mean_and_variance() {
    let cases = [
        ("'rademacher', scale = 0.3", 0.09),
        ("'gaussian', scale = 2", 4.0),
        ("'uniform', scale = 0.3", 0.03),
        ("'bernoulli'", 0.1875),
        ("'none'", 0.0),
    ];
    for (noise, variance) in cases {
        let (seen, record) = observe(
            &format!("theta = [0.25, 0.5, 1]\nnoise = {{ kind = {noise} }}"),
            &[0],
            100_000,
        );
        let moment = |order| seen.iter().map(|loss| (loss - 0.25).powi(order)).sum::<f64>() / 1e5;
        assert!(moment(1).abs() <= 4.0 * f64::sqrt(variance / 1e5), "{noise}");
        assert!((moment(2) - variance).abs() <= 0.02 * variance, "{noise}");
        assert_eq!(record.regret, 0.0);
    }
}

#[test]
fn the_regrets_of_a_corrupted_switch_worked_by_hand() {
    // The means are (−½, ¼, ½) for two rounds and then their negatives. Rounds 2 and 3 are flipped.
    let keys = "adversary = { kind = 'switch', at = 0.4 }\n\
        corruption = { kind = 'flip', rounds = 2, start = 0.2, attacker = 'weak' }";
    let (seen, record) = observe(keys, &[0, 1, 0, 2, 1], 5);
    assert_eq!(seen, [-0.5, -0.25, -0.5, -0.5, -0.25]);
    // It lost −½ on the true means, as the best arm did, and each round's best arm lost −½.
    assert_eq!((record.regret, record.dynamic_regret), (0.0, Some(2.0)));
    // It saw −2 in all, and on the corrupted means the arms have ½, −¼ and −½.
    assert_eq!((record.corrupted_regret, record.estimated_regret), (Some(-1.5), None));
    assert_eq!(
        (record.corruption_spent, record.curve.last().unwrap().corrupted_regret),
        (2.0, Some(-1.5))
    );
    assert_eq!(observe(&keys.replace("weak", "strong"), &[0], 5).1.corrupted_regret, None);
}

#[test]
fn a_shift_moves_every_arm_until_a_budget_that_grows_with_t_is_spent() {
    let keys = "corruption = { kind = 'shift', by = 0.25, budget = { scale = 0.25, power = 0.5 } }";
    for (horizon, rounds) in [(4, 2), (9, 3)] {
        let (seen, record) = observe(keys, &[1], horizon);
        assert_eq!(seen.iter().position(|&loss| loss != 0.5), Some(rounds));
        assert_eq!(record.corrupted_regret, Some(0.75 * horizon as f64));
    }
    let both = "corruption = { kind = 'shift', by = 0.25, budget = 0.5, rounds = 3 }";
    assert_eq!(observe(both, &[1], 9).1.corruption_spent, 0.5);
}

#[test]
fn a_level_is_added_to_every_mean_and_needs_a_constant_feature() {
    let loaded = |arms: &str| {
        let text = format!(
            "horizons = [10]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\narms = {arms}\n\
             theta = [0.2, 0]\nadversary = {{ kind = 'seesaw', first = 0.3, growth = 9, level = -0.4 }}"
        );
        load_with(text, &[], &Registry::default())
    };
    // Three rounds of θ and seven of −θ, each with −0.4/0.5 on the constant feature.
    let sum = &play(&loaded("[[1, 0.5], [-1, 0.5], [0, 0.5]]").unwrap())[0].theta_sum;
    assert!((sum[0] + 0.8).abs() < 1e-12 && (sum[1] + 8.0).abs() < 1e-12, "{sum:?}");
    for arms in [
        "[[1, 0], [-1, 0], [0, 1]]",
        "{ generate = 'cube', dimension = 2, count = 2, redraw = 'round' }",
    ] {
        assert!(loaded(arms).err().unwrap().message.contains("give them an `intercept`"));
    }
}
