//! Metrics, traces and offsets.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use triworld::report::Results;
use triworld_core::Stream;

use crate::common::{Desk, STUDY};

const ALL: &str = "metrics = ['estimation_error', 'best_arm_share', 'arm_changes', 'reward']";

/// The keys of each kind of environment, and whether its arms are the same in every round.
const ENVIRONMENTS: [(&str, bool); 13] = [
    ("arms.file = 'arms.csv'\ntheta = [0.3, -0.4]", true),
    ("arms.file = 'arms.csv'\ntheta = [0.3, -0.4]\nadversary.kind = 'switch'", true),
    (
        "arms.file = 'arms.csv'\ntheta = [0.3, -0.4]\nadversary = { kind = 'adaptive', memory = 5 }",
        true,
    ),
    (
        "arms.file = 'arms.csv'\ntheta = [0.3, -0.4]\ncorruption = { kind = 'flip', budget = 9 }",
        true,
    ),
    ("arms.file = 'arms.csv'\ntheta = [0.3, -0.4]\noffset = [0.1, 0.4, -0.5]", true),
    ("arms.file = 'arms.csv'\ntheta = { generate = 'ball', redraw = 'round' }", true),
    (
        "arms = { generate = 'ball', dimension = 3, count = 6, redraw = 'repetition' }\ntheta = { generate = 'ball', scale = 0.5, redraw = 'repetition' }\noffset.scale = 0.2",
        true,
    ),
    (
        "arms = { generate = 'ball', dimension = 2, count = 4, redraw = 'round' }\ntheta = [0.3, -0.4]",
        false,
    ),
    (
        "arms = { generate = 'ball', dimension = 2, count = 4, redraw = 'round' }\ntheta = [0.3, -0.4]\nadversary.kind = 'drift'\ncorruption = { kind = 'flip', rounds = 20, attacker = 'weak' }",
        false,
    ),
    (
        "arms = { file = 'arms.csv', sample = 2, redraw = 'round' }\ntheta = [0.3, -0.4]\noffset.scale = 0.2",
        false,
    ),
    (
        "arms = { generate = 'ball', dimension = 2, count = 4, redraw = 'round' }\ntheta = { generate = 'ball', redraw = 'round' }",
        false,
    ),
    (
        "contexts = { generate = 'ball', dimension = 2, redraw = 'round' }\ntheta = [[0.3, -0.4], [0, 0.5]]\noffset = [0.1, 0]",
        false,
    ),
    (
        "contexts = { rows = [[0.1, 0, 1], [0.3, 0.1, 0], [0, 0.5, 2], [0.2, 0.2, 1]], label = 2 }",
        false,
    ),
];

/// The columns round, arm, observed, mean and best_mean.
fn trace(desk: &Desk, flags: &str) -> Vec<[f64; 5]> {
    let output = desk.run(&format!("trace out {flags}")).done().output;
    assert!(output.starts_with("round,arm,observed,mean,best_mean\n"));
    csv::Reader::from_reader(output.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn a_traces_sums_equal_the_stored_regrets_and_metrics_in_every_kind_of_environment() {
    let mut stream = Stream::seed_from_u64(7);
    for (keys, is_fixed) in ENVIRONMENTS {
        let objectives: &[_] = if keys.contains("label") {
            &[("reward", 1.0)]
        } else {
            &[("reward", 1.0), ("loss", -1.0)]
        };
        for (objective, sign) in objectives {
            let kinds = ["linucb", "lints", "uniform", "d-linucb", "ftrl", "tsallis-inf"];
            let kind = kinds[..if is_fixed { 6 } else { 4 }].choose(&mut stream).unwrap();
            let (seed, horizon) = (stream.random::<u16>(), stream.random_range(30..300));
            let desk = Desk::with(&format!(
                "seed = {seed}\nrepetitions = 9\nhorizons = [{horizon}]\n{ALL}\nalgorithm = [{{ kind = '{kind}' }}]\n\
                 [[environment]]\nname = 'w'\nobjective = '{objective}'\nnoise = {{ kind = 'uniform', scale = 0.2 }}\n{keys}"
            ));
            desk.run("run study.toml --out out").done();
            let (results, repetition) =
                (Results::open(&desk.path("out")).unwrap(), stream.random_range(0..9));
            let record = results.find(("w", kind, horizon, repetition)).unwrap();
            let rounds = trace(
                &desk,
                &format!("--environment w --algorithm {kind} --repetition {repetition}"),
            );
            assert_eq!(rounds.len() as u64, horizon);
            let regret = rounds.iter().map(|[.., mean, best]| sign * (best - mean)).sum();
            assert_close(regret, record.dynamic_regret.unwrap());
            if !keys.contains("adversary")
                && !keys.contains("theta = { generate = 'ball', redraw = 'round'")
            {
                assert_close(regret, record.regret);
            }
            assert!(
                ["reward", "best_arm_share", "arm_changes"]
                    .iter()
                    .all(|name| record.metrics.contains_key(*name))
            );
            for (name, round, value) in record.metric_values() {
                let so_far = &rounds[..round as usize];
                let count = |count: usize| count as f64;
                match name {
                    "reward" => assert_close(value, so_far.iter().map(|step| sign * step[3]).sum()),
                    "best_arm_share" => assert_close(
                        value * round as f64,
                        count(so_far.iter().filter(|step| step[3] == step[4]).count()),
                    ),
                    "arm_changes" => assert_close(
                        value,
                        count(so_far.windows(2).filter(|pair| pair[0][1] != pair[1][1]).count()),
                    ),
                    _ => {}
                }
            }
        }
    }
}

#[test]
fn the_estimation_error_is_that_of_a_ridge_regression_on_the_trace() {
    for (objective, arms) in [
        ("loss", "[[1, 0], [0, 1]]"),
        ("reward", "[[1, 0], [0, 1]]"),
        ("reward", "{ rows = [[1, 0], [0, 1]], count = 2 }"),
    ] {
        let desk = Desk::with(&format!(
            "repetitions = 8\nhorizons = [50]\n{ALL}\nalgorithm = [{{ kind = 'linucb' }}, {{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n\
             objective = '{objective}'\narms = {arms}\ntheta = [0.3, -0.4]\nnoise = {{ kind = 'uniform', scale = 0.2 }}"
        ));
        desk.run("run study.toml --out out").done();
        let (mut sums, mut plays) = ([0.0; 2], [1.0; 2]);
        for [_, arm, observed, ..] in
            trace(&desk, "--environment w --algorithm linucb --repetition 5")
        {
            sums[arm as usize] += observed;
            plays[arm as usize] += 1.0;
        }
        let results = Results::open(&desk.path("out")).unwrap();
        let errors =
            |kind| results.find(("w", kind, 50, 5)).unwrap().metrics.get("estimation_error");
        let expected = f64::hypot(sums[0] / plays[0] - 0.3, sums[1] / plays[1] + 0.4);
        assert_close(errors("linucb").unwrap().last().unwrap().1, expected);
        assert_eq!(errors("uniform"), None);
    }
}

#[test]
fn metrics_change_no_run_and_are_merged_reused_and_checked_as_regrets_are() {
    let desk = Desk::with(&format!("{ALL}\n{STUDY}"));
    desk.write("plain.toml", STUDY);
    desk.run("run plain.toml --out plain").done();
    assert!(!desk.path("plain/metrics.parquet").exists());
    desk.run("run study.toml --out out").done();
    assert_eq!(desk.read("out/runs.csv"), desk.read("plain/runs.csv"));
    assert!(desk.path("out/figures/metric-reward.pdf").exists());
    desk.run("run study.toml --out a --shard 1/2").done();
    desk.run("run study.toml --out b --shard 2/2").done();
    desk.run("merge a b --out merged").done();
    let bytes = |folder: &str| std::fs::read(desk.path(folder).join("metrics.parquet")).unwrap();
    assert_eq!(bytes("merged"), bytes("out"));
    desk.run("verify merged").done();
    desk.run("run study.toml --out out").ends(0, "reused 40 of 40");
    // Runs that were stored without the metrics are played again.
    desk.run("run study.toml --out plain").ends(0, "reused 0 of 40");
    desk.write("other.toml", format!("seed = 1\n{ALL}\n{STUDY}"));
    desk.run("run other.toml --out other").done();
    desk.write("merged/metrics.parquet", bytes("other"));
    assert_ne!(desk.run("verify merged").status, Some(0));
    desk.run("trace out --environment plain --algorithm ofull").ends(2, "oful");
    desk.run("trace out --environment plain --algorithm oful --horizon 5").ends(2, "[100, 1000]");
}

#[test]
fn an_offset_counts_in_the_regret_and_withdraws_the_linear_bounds() {
    let study = |offset: &str| {
        format!(
            "repetitions = 4\nhorizons = [300]\nalgorithm = [{{ kind = 'uniform' }}, {{ kind = 'oful' }}, {{ kind = 'tsallis-inf' }}]\n\
             [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1]]\ntheta = [0.1, 0.2]\n{offset}"
        )
    };
    let means = |desk: &Desk, flags: &str| {
        let rounds = trace(desk, &format!("--environment w {flags}"));
        [0.0, 1.0].map(|arm| rounds.iter().find(|step| step[1] == arm).unwrap()[3])
    };
    let run = |offset| {
        let desk = Desk::with(&study(offset));
        desk.run("run study.toml --out out").done();
        desk
    };
    for (offset, expected) in [("offset = 0.5", [0.6, 0.7]), ("offset = [0.4, 0]", [0.5, 0.2])] {
        let desk = run(offset);
        let found = means(&desk, "--algorithm uniform");
        (0..2).for_each(|arm| assert_close(found[arm], expected[arm]));
        let uniform = desk.row("out/runs.csv", "w", "uniform").number("uniform_regret");
        assert_close(uniform, 150.0 * (expected[0] - expected[1]).abs());
        let row = |name| {
            desk.read("out/table.md")
                .lines()
                .find(|line| line.starts_with(name))
                .unwrap()
                .to_owned()
        };
        assert!(row("| oful").contains("does not apply") && row("| tsallis-inf").contains("O("));
    }
    let desk = run("offset.scale = 0.05");
    let first = means(&desk, "--algorithm uniform");
    assert!((first[0] - 0.1).abs() <= 0.05 && (first[1] - 0.2).abs() <= 0.05);
    assert_eq!(first, means(&desk, "--algorithm tsallis-inf"));
    assert_ne!(first, means(&desk, "--algorithm uniform --repetition 1"));
    assert_eq!(run("offset = 0").read("out/runs.csv"), run("").read("out/runs.csv"));
    for (offset, said) in [
        ("offset = [1, 2, 3]", "give one for each"),
        ("offset = 0.9", "unbounded"),
        ("metrics = ['rewards']", "reward"),
    ] {
        Desk::with(&study(offset))
            .run("check study.toml")
            .ends(2, said)
            .ends(2, "study.toml, line");
    }
}
