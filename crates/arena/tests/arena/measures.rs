//! The four regrets, and the keys that go with them.

use serde::{Deserialize, Serialize};
use triworld_arena::input::Files;
use triworld_arena::world::Attack;
use triworld_arena::{Description, Record, Registry, load, restore};
use triworld_core::catalogue::{Kind, Parameter};

use crate::common::{d4_k12, experiment, experiments, load_with, mean_and_variance, play};

fn on_d4_k12(top: &str, keys: &str) -> String {
    format!("{top}\n[[environment]]\nname = 'w'\n{}{keys}", d4_k12())
}

#[test]
fn estimated_regret_has_the_mean_of_regret_over_many_short_runs() {
    let top = "horizons = [300]\nrepetitions = 4000\nalgorithm = [{ kind = 'ftrl' }, { kind = 'exp2' }, \
        { kind = 'geometric-hedge' }, { kind = 'tsallis-ftrl' }, { kind = 'tsallis-inf' }, \
        { kind = 'tsallis-inf', name = 'rv', estimator = 'reduced-variance' }]";
    // The second has no constant feature, without which ⟨p_t, ℓ̂_t⟩ is not just the loss.
    let second = "[[environment]]\nname = 'v'\narms = [[1, 0], [0, 1], [-0.3, 0.6]]\ntheta = [0.5, -0.4]\n\
        adversary = { kind = 'drift', trips = 0.7 }";
    let records =
        play(&experiment(&on_d4_k12(top, &format!("adversary = {{ kind = 'switch' }}\n{second}"))));
    for runs in records.chunks(4000) {
        let (regret, _) = mean_and_variance(runs.iter().map(|run| run.regret));
        let (gap, variance) =
            mean_and_variance(runs.iter().map(|run| run.estimated_regret.unwrap() - run.regret));
        let (margin, place) = (4.0 * variance.sqrt(), runs[0].place());
        assert!(gap.abs() < margin, "{place:?}: {gap} ± {margin} of {regret}");
        // It could tell a tenth of the regret, or two losses. On twelve arms Tsallis-INF's
        // estimates are too wild for that, so its check rests on the three.
        let is_wild = place.0 == "w" && ["tsallis-inf", "rv"].contains(&place.1);
        assert!(margin < (0.1 * regret).max(2.0) || is_wild, "{place:?}: ± {margin}");
    }
}

#[test]
fn detect_switchs_estimate_has_the_mean_of_its_regret_through_both_phases_and_restarts() {
    let text = "horizons = [4000]\nrepetitions = 4000\n\
        algorithm = [{ kind = 'detect-switch', test_scale = 1e-5, allocation_scale = 3 }]\n\
        [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1], [-0.3, 0.6]]\ntheta = [0.5, -0.4]\n\
        noise = { kind = 'rademacher', scale = 0.3 }\nadversary = { kind = 'switch', at = 0.1 }";
    let runs = play(&experiment(text));
    // The third change of phase begins phase 2 for the second time.
    assert!(runs.iter().filter(|run| run.switches.len() >= 3).count() > 3000);
    let (gap, variance) =
        mean_and_variance(runs.iter().map(|run| run.estimated_regret.unwrap() - run.regret));
    let margin = 4.0 * variance.sqrt();
    assert!(gap.abs() < margin && margin < 10.0, "{gap} ± {margin}");
}

#[test]
fn uniform_regret_is_what_uniform_play_has_in_every_kind_of_environment() {
    let sphere = "generate = 'sphere', dimension = 3";
    for keys in [
        format!("{}adversary = {{ kind = 'switch' }}\nobjective = 'reward'", d4_k12()),
        format!("arms = {{ {sphere}, count = 5, redraw = 'repetition' }}\ntheta = [0.5, 0, 0.2]"),
        format!("arms = {{ {sphere}, count = 5, redraw = 'round' }}\ntheta = [0.5, 0, 0.2]"),
        format!("contexts = {{ {sphere}, redraw = 'round' }}\ntheta = [[0.5, 0, 0], [0, 0.3, 0]]"),
        "contexts = { rows = [[1, 0], [0.2, 1], [0.9, 2]], label = -1 }".into(),
    ] {
        let runs = play(&experiment(&format!(
            "horizons = [2000]\nrepetitions = 200\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n{keys}"
        )));
        let ratios = runs.iter().map(|run| run.regret / run.uniform_regret.unwrap());
        let (ratio, variance) = mean_and_variance(ratios);
        assert!((ratio - 1.0).abs() < 4.0 * variance.sqrt() && variance < 1e-4, "{keys}: {ratio}");
    }
}

/// A separate C program gives 11,568, with a standard deviation of 196.
#[test]
fn under_a_switch_ftrls_estimated_regret_has_a_tenth_of_the_spread() {
    let top = "horizons = [1e6]\nalgorithm = [{ kind = 'ftrl' }]";
    let records = play(&experiment(&on_d4_k12(top, "adversary = { kind = 'switch' }")));
    let (_, plain) = mean_and_variance(records.iter().map(|run| run.regret));
    let (mean, variance) =
        mean_and_variance(records.iter().map(|run| run.estimated_regret.unwrap()));
    assert!(
        (mean - 11_568.0).abs() < 200.0 && variance < plain / 100.0,
        "{mean}, {variance}, {plain}"
    );
}

#[test]
fn there_is_no_estimate_where_it_would_be_biased() {
    let has = |kind: &str, keys| {
        let top = format!("horizons = [20]\nrepetitions = 1\nalgorithm = [{{ kind = '{kind}' }}]");
        play(&experiment(&on_d4_k12(&top, keys)))[0].estimated_regret.is_some()
    };
    assert!(has("ftrl", "") && has("ftrl", "corruption = { kind = 'flip', budget = 0 }"));
    assert!(!has("oful", "") && !has("ftrl", "corruption = { kind = 'flip', budget = 1 }"));
    assert!(!has("ftrl", "adversary = { kind = 'adaptive' }"));
}

#[test]
fn the_counterexample_gives_an_eighth_of_the_horizon() {
    let mut experiment =
        load(&experiments().join("claims/counterexample.toml"), Files::DISK, &Registry::default())
            .unwrap();
    let linear: Vec<_> = experiment
        .environments
        .iter()
        .map(|environment| environment.facts.linear_corruption)
        .collect();
    assert_eq!(linear, [Some(false), Some(true)]);
    experiment.shorten(10);
    let records = play(&experiment);
    let regret = |environment: &str| {
        let wanted = |run: &&Record| {
            run.environment == environment && run.algorithm == "ftrl" && run.horizon == 1_000_000
        };
        mean_and_variance(records.iter().filter(wanted).map(|run| run.corrupted_regret.unwrap())).0
    };
    // It nears T/8 from above: a separate C program gives 127,627.
    assert!((125_000.0..129_000.0).contains(&regret("two arms")), "{}", regret("two arms"));
    assert!(regret("with a constant feature") < 5000.0);
}

#[test]
fn an_attack_is_linear_if_its_shifts_are() {
    let linear = |arms: &str, attack: &str| {
        let text = format!(
            "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\narms = {arms}\n\
             theta = [-0.4, -0.3]\ncorruption = {{ {attack}, budget = 9 }}"
        );
        experiment(&text).environments[0].facts.linear_corruption.unwrap()
    };
    let attacks = [
        "kind = 'flip'",
        "kind = 'target'",
        "kind = 'nudge'",
        "kind = 'demote'",
        "kind = 'shift', by = 0.1",
    ];
    assert_eq!(
        attacks.map(|attack| linear("[[1, 0], [0, 1], [0.9, 0.3]]", attack)),
        [true, false, false, false, false]
    );
    // On independent arms every function is linear.
    assert_eq!(attacks.map(|attack| linear("[[1, 0], [0, 1]]", attack)), [true; 5]);
}

#[test]
fn measure_family_and_figure_change_no_run_and_survive_a_manifest() {
    let top = "horizons = [50]\nalgorithm = [{ kind = 'ftrl' }]";
    for terms in ["rounds = 7", "budget = { scale = 2, power = 0.5 }", "budget = 3, rounds = 9"] {
        let attack = format!("corruption = {{ kind = 'shift', by = 0.1, {terms} }}\n");
        let dressed = on_d4_k12(
            &top.replace("' }", "', figure = false }"),
            &format!("{attack}measure = 'corrupted'\nfamily = 'f'"),
        );
        let (plain, dressed) = (experiment(&on_d4_k12(top, &attack)), experiment(&dressed));
        assert_eq!(play(&plain), play(&dressed));
        let description = Description::of(&dressed);
        assert_eq!(description.difference(&Description::of(&plain)), None);
        let read: Description =
            serde_json::from_str(&serde_json::to_string(&description).unwrap()).unwrap();
        assert_eq!(
            Description::of(&restore(&read, "manifest".as_ref(), &Registry::default()).unwrap()),
            description
        );
    }
}

#[test]
fn a_measure_or_family_that_makes_no_sense_is_refused() {
    let other = |keys: &str| {
        format!("family = 'f'\n[[environment]]\nname = 'v'\n{}family = 'f'\n{keys}", d4_k12())
    };
    for (keys, said) in [
        ("measure = 'dinamic'", "the nearest is `dynamic`"),
        (
            "measure = 'corrupted'\ncorruption = { kind = 'flip', budget = 1 }",
            "add `attacker = \"weak\"`",
        ),
        (
            "measure = 'estimated'\ncorruption = { kind = 'flip', budget = 1 }",
            "corruption changes the observed losses",
        ),
        ("measure = 'estimated'\nadversary = { kind = 'adaptive' }", "not known before the run"),
        ("corruption = { kind = 'flip' }", "`budget = 1000` or `rounds = 200`"),
        ("corruption = { kind = 'flip', budget = { power = 2 } }", "a fraction from 0 to 1"),
        ("family = 'w'", "an environment and of a family"),
        ("sweep = { family = ['a', 'b'] }", "cannot sweep `family`"),
        (&other("horizons = [7]"), "no horizon in common"),
        (&other("measure = 'dynamic'"), "give them the same `measure`"),
    ] {
        let text = on_d4_k12("horizons = [9]\nalgorithm = [{ kind = 'uniform' }]", keys);
        let error = load_with(text, &[], &Registry::default()).err().unwrap();
        assert!(error.message.contains(said) && error.line.is_some(), "{error}");
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Own {
    rounds: f64,
}

impl Kind for Own {
    const NAME: &'static str = "own";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[Parameter::required("rounds", "")];
}

impl Attack for Own {
    fn shifts(&self, _: &[f64], shifts: &mut [f64]) {
        shifts.fill(self.rounds);
    }
}

#[test]
fn a_users_attack_keeps_its_own_key_called_rounds() {
    let top = "horizons = [9]\nalgorithm = [{ kind = 'uniform' }]";
    let text = on_d4_k12(top, "corruption = { kind = 'own', rounds = 0.5, budget = 100 }");
    let experiment = load_with(text, &[], &Registry::default().with_attack::<Own>()).unwrap();
    assert_eq!(play(&experiment)[0].corruption_spent, 4.5);
}
