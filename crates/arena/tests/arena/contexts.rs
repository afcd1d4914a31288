//! Regret against the best policy, and the contextual algorithms.

use triworld_arena::input::Files;
use triworld_arena::{Plan, Registry, load};

use crate::common::{experiment, experiments, load_with, mean_and_variance, play};

/// The figures are the means and standard errors of benches/peers/contextual.c, over 16 runs with T = 10⁵.
#[test]
fn the_contextual_algorithms_have_the_regrets_of_an_independent_program() {
    let kinds = [
        "contextual-ftrl",
        "fast",
        "real-linexp3",
        "squarecb",
        "linucb",
        "uniform",
        "robust-linexp3",
    ];
    let figures: [(&str, &[(f64, f64)]); 3] = [
        (
            "circle",
            &[
                (3374., 12.),
                (353., 2.),
                (3647., 12.),
                (134., 3.),
                (10., 1.),
                (29557., 0.),
                (5739., 12.),
            ],
        ),
        ("cube", &[(3958., 19.), (612., 3.), (3428., 14.), (526., 3.), (33., 2.), (15763., 0.)]),
        (
            "cube, trap",
            &[(3913., 40.), (678., 82.), (3026., 49.), (12357., 22.), (9786., 238.), (7883., 0.)],
        ),
    ];
    let study = load(
        &experiments().join("published/contexts-reference.toml"),
        Files::DISK,
        &Registry::default(),
    )
    .unwrap();
    let plan = Plan::new(&study).only(|(name, _, horizon, _)| {
        horizon == 100_000 && figures.iter().any(|metric| metric.0 == name)
    });
    let records = plan.play(None).unwrap().records;
    for (environment, figures) in figures {
        for (kind, &(figure, error)) in kinds.into_iter().zip(figures) {
            let runs = records
                .iter()
                .filter(|run| run.environment == environment && run.algorithm == kind);
            let (mean, variance) =
                mean_and_variance(runs.map(|run| run.best_policy_regret.unwrap()));
            let allowed = f64::max(0.1 * figure, 4.0 * (variance + error * error).sqrt());
            assert!(
                (mean - figure).abs() <= allowed,
                "{kind} in {environment}: {mean}, and not {figure}"
            );
        }
    }
}

#[test]
fn the_best_policy_is_that_of_the_sum_of_theta_over_the_whole_run() {
    // Each set has the arms 1 and −1 in some order, so the best arm of a round always gains ½.
    // The policy of Σθ has the worse arm for the first 25 rounds, and so loses 25 more than that.
    for objective in ["loss", "reward"] {
        let records = play(&experiment(&format!(
            "repetitions = 9\nhorizons = [100]\ncurve_points = 4\nalgorithm = [{{ kind = 'linucb' }}]\n[[environment]]\nname = 'w'\nobjective = '{objective}'\n\
             arms = {{ rows = [[1], [-1]], sample = 2, redraw = 'round' }}\ntheta = [0.5]\nadversary.kind = 'switch'"
        )));
        for record in records {
            assert_eq!(record.best_policy_regret, Some(record.regret - 25.0));
            assert!(
                record.curve.iter().all(|point| point.best_policy_regret
                    == Some(point.regret - point.round.min(25) as f32))
            );
        }
    }
}

#[test]
fn regret_against_the_best_policy_is_refused_and_not_recorded_where_it_is_not_defined() {
    let drawn =
        "arms = { generate = 'ball', dimension = 1, count = 3, redraw = 'round' }\ntheta = [0.5]";
    for (keys, said) in [
        ("arms = [[1], [-1]]\ntheta = [0.5]".into(), "the arms are fixed"),
        ("contexts = [[1], [-1]]\ntheta = [[0.5], [0]]".into(), "order = \"random\""),
        (
            "contexts = { rows = [[1, 0], [-1, 1]], label = 1, order = 'random' }".into(),
            "not linear in the context",
        ),
        (format!("{drawn}\nadversary.kind = 'adaptive'"), "react to the plays"),
        (format!("{drawn}\noffset.scale = 0.1"), "offset"),
    ] {
        let text = format!(
            "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n{keys}"
        );
        assert_eq!(play(&experiment(&text))[0].best_policy_regret, None);
        let error =
            load_with(text + "\nmeasure = 'best-policy'", &[], &Registry::default()).err().unwrap();
        assert!(error.to_string().contains(said) && error.line.is_some(), "{error}");
    }
}
