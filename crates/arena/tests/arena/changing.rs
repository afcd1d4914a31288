//! Experiments with changing arms and redrawn instances, against figures from elsewhere.

use triworld_arena::input::Files;
use triworld_arena::{Description, Plan, Registry, load, restore};

use crate::common::{agrees, experiment, experiments, load_with, play, played};

/// The authors keep no errors. Theirs are taken as 1.2 times those of a separate program's 150 runs.
#[test]
fn he_et_als_regrets_under_corruption() {
    let records = played("published/corruption.toml");
    for (rounds, stored) in [
        (0, [(21.86, 0.13), (9.56, 0.08), (3.71, 0.12)]),
        (50, [(103.58, 0.6), (140.05, 0.9), (155.64, 1.2)]),
        (200, [(438.95, 1.5), (562.05, 2.4), (625.52, 2.5)]),
        (450, [(1110.87, 4.2), (1276.51, 6.0), (1413.78, 3.7)]),
    ] {
        for (algorithm, (mean, error)) in ["cw-oful", "linucb", "greedy"].into_iter().zip(stored) {
            agrees(
                &records,
                &format!("flip[corruption.rounds={rounds}]"),
                algorithm,
                (mean, 1.2 * error),
            );
        }
    }
}

#[test]
fn russac_et_als_regrets_when_theta_jumps() {
    let records = played("published/drift.toml");
    for (algorithm, checked) in [
        ("linucb", (4164.0, 13.0)),
        ("sw-linucb", (741.4, 3.3)),
        ("d-linucb", (1028.2, 4.3)),
        ("restart oracle", (150.1, 1.4)),
    ] {
        agrees(&records, "abrupt", algorithm, checked);
    }
    assert!((1..=200).all(|step| records[0].curve.iter().any(|point| point.round == 30 * step)));
}

#[test]
fn vaswani_et_als_regrets_over_random_instances() {
    let records = played("published/instances.toml");
    for (algorithm, figures) in [
        ("linucb", &[(316.6, 10.8), (302.7, 3.6)][..]),
        ("lints", &[(114.7, 5.3), (117.9, 2.0)]),
        ("epsilon-greedy", &[(475.6, 17.7), (498.5, 5.5)]),
        ("rand-linucb", &[(77.5, 5.3), (74.2, 2.1)]),
        ("linphe", &[(82.9, 4.1)]),
    ] {
        figures.iter().for_each(|&figure| agrees(&records, "d = 5", algorithm, figure));
    }
}

/// The figure is that of `benches/peers/labelled.py 200`.
#[test]
fn the_digits_agree_with_a_numpy_program() {
    let experiment =
        load(&experiments().join("comparisons/digits.toml"), Files::DISK, &Registry::default())
            .unwrap();
    let plan = Plan::new(&experiment)
        .only(|(_, algorithm, ..)| ["linucb", "uniform"].contains(&algorithm));
    let records = plan.play(None).unwrap().records;
    agrees(&records, "digits", "linucb", (349.8, 1.9));
    agrees(&records, "digits", "uniform", (0.9 * 1797.0, 0.0));
}

const WORLDS: &str = "horizons = [200]\nrepetitions = 9
algorithm = [{ kind = 'ftrl' }, { kind = 'oful' }, { kind = 'cw-oful' }, { kind = 'lints' }, { kind = 'greedy' },
    { kind = 'uniform' }, { kind = 'linucb' }, { kind = 'd-linucb' }, { kind = 'sw-linucb' },
    { kind = 'epsilon-greedy' }, { kind = 'rand-linucb' }, { kind = 'linphe' }, { kind = 'ids' }, { kind = 'linmed' }]
[[environment]]
name = 'rows'
objective = 'reward'
arms = { generate = 'ball', dimension = 3, count = 40, sample = 5, redraw = 'round', intercept = 0 }
theta = { generate = 'sphere', redraw = 'repetition', seed = 3 }
adversary = { kind = 'adaptive' }
noise = { kind = 'pareto', scale = 0.1, shape = 1.5 }
[[environment]]
name = 'contexts'
contexts = { rows = [[1, 0], [0.5, 0.5], [0, -2]], normalise = 'clip', order = 'random' }
theta = [[0.3, 0.1], [0, 0.5], [-0.4, 0]]
corruption = { kind = 'target', arm = 1, budget = 9 }
[[environment]]
name = 'one context'
contexts = { generate = 'sphere', dimension = 2, redraw = 'repetition' }
theta = { generate = 'ball', count = 3 }
[[environment]]
name = 'labels'
contexts = { rows = [[2, 1, 0], [7, 0.5, 1], [2, 1, 0.2], [4, 0, 1]], label = 0, sample = 3, redraw = 'repetition' }
[[environment]]
name = 'sets'
arms = [[[1, 0], [0, 1]], [[-1, 0], [0.5, 0.5]]]
theta = [0.5, 0.1]
curve_points = 0
curve_density = 2
[[environment]]
name = 'instances'
arms = { generate = 'cube', dimension = 2, count = 6, redraw = 'repetition' }
theta = { generate = 'sphere' }";

#[test]
fn a_run_is_the_same_alone_as_in_step_and_from_its_description() {
    let experiment = experiment(WORLDS);
    let (records, description) = (play(&experiment), Description::of(&experiment));
    assert_eq!(
        (records.len(), description.runs().count(), experiment.runs()),
        (9 * 80, 9 * 80, 9 * 80)
    );
    assert!(
        records.iter().all(|run| run.algorithm != "ftrl"
            || ["one context", "instances"].contains(&&*run.environment))
    );

    let written = serde_json::to_string(&description).unwrap();
    let restored = restore(
        &serde_json::from_str(&written).unwrap(),
        "manifest.json".as_ref(),
        &Registry::default(),
    )
    .unwrap();
    assert_eq!(Description::of(&restored).difference(&description), None);
    let alone =
        Plan::new(&restored).only(|(.., repetition)| repetition == 5).play(None).unwrap().records;
    let sparse = records.iter().find(|run| run.environment == "sets").unwrap();
    assert_eq!(Vec::from_iter(sparse.curve.iter().map(|point| point.round)), [10, 32, 100, 200]);
    assert!(alone.len() == 80 && alone.iter().all(|run| records.contains(run)));
}

#[test]
fn every_generator_draws_in_lanes_what_it_draws_alone() {
    for keys in [
        "'sphere'",
        "'ball', intercept = 1",
        "'cube', centre = 0.1, clamp = 0.5, first = [[1, 0, 0]]",
        "'gaussian', correlation = 0.5, arm_correlation = 0.3, normalise = 'clip'",
    ] {
        let experiment = experiment(&format!(
            "horizons = [60]\nrepetitions = 8\nalgorithm = [{{ kind = 'linucb' }}]\n[[environment]]\nname = 'w'\nunbounded = true
            arms = {{ dimension = 3, count = 13, redraw = 'round', generate = {keys} }}\ntheta = {{ generate = 'sphere', redraw = 'repetition' }}"
        ));
        for record in play(&experiment) {
            let alone = Plan::new(&experiment)
                .only(|place| place == record.place())
                .play(None)
                .unwrap()
                .records;
            assert!(record.regret > 0.0 && alone == [record], "{keys}");
        }
    }
}

#[test]
fn a_description_holds_keys_in_place_of_draws_and_a_large_table_once() {
    let digits = format!(
        "contexts = {{ file = {:?}, label = 'class', normalise = 'unit' }}",
        experiments().join("data/digits.csv")
    );
    let size = |environments: &[&str]| {
        let sections = environments
            .iter()
            .enumerate()
            .map(|(index, keys)| format!("[[environment]]\nname = 'w{index}'\n{keys}\n"));
        let text = format!(
            "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n{}",
            sections.collect::<String>()
        );
        serde_json::to_string(&Description::of(&experiment(&text))).unwrap().len()
    };
    assert!(
        size(&[
            "arms = { generate = 'sphere', dimension = 2048, count = 500, sample = 9, redraw = 'round' }\ntheta = { generate = 'ball', redraw = 'repetition' }"
        ]) < 2000
    );
    assert!(size(&[&digits, &digits, &digits]) < size(&[&digits]) + 3000);
}

#[test]
fn writing_a_default_or_asking_for_finer_curves_changes_no_regret() {
    let regrets = |arms: &str, keys: &str| {
        let text = format!(
            "horizons = [99]\nalgorithm = [{{ kind = 'lints' }}]\n[[environment]]\nname = 'w'\ntheta = [0.3, 0.4]\narms = {{ generate = 'sphere', dimension = 2, count = 4{arms} }}\n{keys}"
        );
        play(&experiment(&text)).iter().map(|run| run.regret).collect::<Vec<_>>()
    };
    let keys = "objective = 'loss'\nunbounded = true\ncurve_points = 7\ncurve_density = 1";
    assert_eq!(regrets("", ""), regrets(", scale = 1, redraw = 'never', centre = 0", keys));
    assert_eq!(
        regrets(", redraw = 'round'", ""),
        regrets(", redraw = 'round', scale = 1.0, shared = false", keys)
    );
}

#[test]
fn a_count_of_contexts_is_not_silently_taken_for_the_number_of_arms() {
    let warnings = |keys: &str| {
        let contexts = format!(
            "contexts = {{ generate = 'cube', dimension = 1, count = 2, redraw = 'round'{keys} }}"
        );
        experiment(&format!("horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\ntheta = [[1], [0]]\n{contexts}")).warnings
    };
    assert!(warnings("")[0].contains("a pool") && warnings(", sample = 1").is_empty());
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_remedy() {
    let round = "arms = { generate = 'cube', dimension = 2, count = 3, redraw = 'round' }\n";
    for (keys, said) in [
        ("arms = [[2]]\ntheta = [1]".into(), "`unbounded = true`"),
        ("arms = { generate = 'gaussian', dimension = 1, count = 2, redraw = 'round' }\ntheta = [0.01]".into(), "has no bound"),
        (format!("{round}theta = [1, 1]"), "can have mean loss -1.414"),
        (format!("{round}theta = [0.1, 0]\nunbounded = true\nnoise.kind = 'bernoulli'"), "must lie in [0, 1]"),
        (format!("{round}theta = [0, 0]\ncorruption = {{ kind = 'target', arm = 1, budget = 1 }}"), "every round has new ones"),
        (format!("{round}theta = [0, 0]\nmeasure = 'estimated'"), "the arms change each round"),
        (format!("{round}theta.gap = 0.1"), "never redrawn"),
        (format!("{round}theta = {{ generate = 'sphere', redraw = 'round' }}\nadversary.kind = 'switch'"), "no adversary can set it"),
        (format!("{round}theta = {{ generate = 'sphere', dimension = 3 }}"), "remove `dimension`"),
        (format!("{round}theta = [0, 0]\ncontexts = [[1]]"), "remove one"),
        ("arms = { rows = [[1], [0]], redraw = 'round' }\ntheta = [0]".into(), "`sample = 20`"),
        ("arms = { rows = [[1], [0]], redraw = 'round', sample = 3 }\ntheta = [0]".into(), "only 2 to draw from"),
        ("arms = { rows = [[1], [0], [1]], count = 2 }\ntheta = [0]".into(), "not arm sets of 2"),
        ("arms = [[[1], [0]], [[1]]]\ntheta = [0]".into(), "set 1 has 1 arms"),
        ("arms = { rows = [[1], [0]], order = 'random' }\ntheta = [0]".into(), "there are none"),
        ("arms = { rows = [[1], [0]], first = [[1, 1]] }\ntheta = [0]".into(), "rows of 1 numbers"),
        ("contexts = [[1, 0], [0, 1]]\ntheta = [0.1, 0.2]".into(), "two or more arms"),
        ("contexts = [[1, 0], [0, 1]]\ntheta = [[0, 0, 0], [0, 0, 0]]".into(), "rows of 3"),
        ("contexts = { generate = 'cube', dimension = 2 }\ntheta.generate = 'sphere'".into(), "`count` is missing"),
        ("contexts = { generate = 'cube', dimension = 2000, redraw = 'round' }\ntheta = { generate = 'ball', count = 99 }".into(), "pass the limits"),
        ("contexts = { rows = [[1, 0], [0, 1]], label = 1 }\ntheta = [0]".into(), "remove `theta`"),
        ("contexts = { rows = [[1, 0.5], [0, 1]], label = 1 }".into(), "no class"),
        ("contexts = { rows = [[1, 1], [0, 1]], label = 1 }".into(), "one class"),
        ("contexts = { rows = [[1, 0], [0, 1]], label = 2 }".into(), "use 0 to 1"),
    ] {
        let text = format!("horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n{keys}");
        let error = load_with(text, &[], &Registry::default()).err().unwrap_or_else(|| panic!("{keys} was accepted"));
        assert!(error.to_string().contains(said) && error.line.is_some(), "{keys}: {error}");
    }
}
