//! Experiment files, good and bad.

use rand::{RngExt, SeedableRng};
use triworld_arena::input::Files;
use triworld_arena::{Description, InputError, Registry, load};
use triworld_core::Stream;
use triworld_core::linalg::{greatest, norm};

use crate::common::{experiment, experiments, load_with, utf16};

pub const GOOD: &str = r#"seed = 1
horizons = [100, 1e3]
[[environment]]
name = "w"
arms = [[1, 0], [0, 1]]
theta = [0.1, -0.4]
noise = { kind = "gaussian", scale = 0.3 }
[[algorithm]]
kind = "oful"
delta = 0.1
"#;

fn refusal(old: &str, new: &str) -> InputError {
    assert!(GOOD.contains(old));
    load_with(GOOD.replace(old, new), &[("bad.csv", "1,0\n0,x\n")], &Registry::default())
        .err()
        .expect(new)
}

#[test]
fn an_error_names_the_line_and_the_remedy() {
    let cases = [
        ("seed = 1", "sead = 1", 1, "the nearest is `seed`"),
        ("seed = 1", "seed = ", 1, "not valid TOML"),
        ("1e3", "10.5", 2, "a whole number from 1"),
        ("1e3", "100", 2, "listed twice"),
        ("[0, 1]]", "[0]]", 5, "give each the same number"),
        ("[[1, 0], [0, 1]]", "{ file = 'none.csv' }", 5, "relative to this file"),
        ("[0.1, -0.4]", "[0.1]", 6, "give one for each"),
        ("[0.1, -0.4]", "[0.1, nan]", 6, "a finite number"),
        ("[0.1, -0.4]", "[0.1, -1.4]", 6, "must lie in [-1, 1]"),
        ("[0.1, -0.4]", "{ gap = 3 }", 6, "use at most"),
        ("gaussian", "gausian", 7, "the nearest is `gaussian`"),
        (", scale = 0.3", "", 7, "needs `scale`"),
        ("\"gaussian\", scale = 0.3", "'bernoulli'", 6, "must lie in [0, 1]"),
        (
            "name = \"w\"",
            "name = 'w'\ncorruption = { kind = 'target', arm = 2, budget = 1 }",
            5,
            "from 0 to 1",
        ),
        (
            "name = \"w\"",
            "name = 'w'\nadversary = { kind = 'replay', thetas = [[0, 0]] }",
            5,
            "add rows",
        ),
        ("delta = 0.1", "delta = 2", 10, "above 0 and below 1"),
        ("delta = 0.1", "detla = 0.1", 10, "the nearest is `delta`"),
        ("delta = 0.1", "[[algorithm]]\nkind = 'oful'", 10, "give each its own `name`"),
        ("delta = 0.1", "sweep = { delta = [0.1, 7] }", 8, "delta=7"),
    ];
    for (old, new, line, said) in cases {
        let error = refusal(old, new);
        assert!(
            error.file.ends_with("study.toml")
                && error.line == Some(line)
                && error.message.contains(said),
            "{new}: {error}"
        );
    }
    let error = refusal("[[1, 0], [0, 1]]", "{ file = 'bad.csv' }");
    assert!(error.file.ends_with("bad.csv") && error.line == Some(2), "{error}");
}

#[test]
fn input_past_a_limit_is_refused_by_that_limit() {
    let values = format!("{:?}", (1..=101).collect::<Vec<_>>());
    let cases = [
        ("[[1, 0], [0, 1]]", "{ generate = 'sphere', dimension = 2, count = 1e9 }", "to 100000"),
        ("[[1, 0], [0, 1]]", "{ generate = 'sphere', dimension = 1e6, count = 2 }", "to 2048"),
        ("[[1, 0], [0, 1]]", "{ generate = 'hypercube', dimension = 40 }", "to 16"),
        ("1e3", "1e15", "to 1000000000000"),
        ("seed = 1", "repetitions = 900_000", "limit of 1000000"),
        (
            "delta = 0.1",
            &format!("sweep = {{ ridge = {values}, norm_bound = {values} }}"),
            "limit of 10000",
        ),
        ("seed = 1", &"#".repeat(5 << 20), "limit of 4 MiB"),
    ];
    for (old, new, said) in cases {
        assert!(refusal(old, new).message.contains(said), "{said}");
    }
    assert!(
        crate::common::sheet("1\n".repeat(100_001))
            .unwrap_err()
            .message
            .contains("limit of 100000")
    );
    assert!(
        crate::common::sheet("1,".repeat(3000) + "1")
            .unwrap_err()
            .message
            .contains("limit of 2048")
    );
}

#[test]
fn scrible_refuses_a_hull_that_is_too_large() {
    let text = GOOD
        .replace("[[1, 0], [0, 1]]", "{ generate = 'sphere', dimension = 8, count = 90 }")
        .replace("[0.1, -0.4]", "{ gap = 0.1 }");
    let error =
        load_with(text.replace("\"oful\"\ndelta = 0.1", "'scrible'"), &[], &Registry::default())
            .err()
            .unwrap();
    assert!(error.message.contains("250000 ways"), "{error}");
}

#[test]
fn encodings_and_letter_case_change_nothing() {
    let marked = format!("\u{feff}{}", GOOD.replace('\n', "\r\n"));
    let shouted = GOOD.replace("oful", "OFUL").replace("gaussian", "Gaussian");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into_bytes(),
        shouted.into_bytes(),
    ] {
        let found = Description::of(&load_with(bytes, &[], &Registry::default()).unwrap());
        assert_eq!(found.difference(&Description::of(&experiment(GOOD))), None);
    }
}

#[test]
fn a_random_sweep_has_every_combination_and_the_gap_it_asked_for() {
    let mut stream = Stream::seed_from_u64(1);
    for seed in 0..40 {
        let gaps: Vec<f64> =
            (0..stream.random_range(1..4)).map(|_| stream.random_range(0.001..0.05)).collect();
        let dimensions: Vec<usize> = (2..stream.random_range(3..6)).collect();
        let loaded = experiment(&format!(
            "seed = {seed}\nhorizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n\
             arms = {{ generate = 'sphere', count = 7 }}\ntheta = {{}}\nsweep = {{ 'arms.dimension' = {dimensions:?}, theta.gap = {gaps:?} }}"
        ));
        assert_eq!(loaded.environments.len(), gaps.len() * dimensions.len());
        for environment in &loaded.environments {
            let mut means: Vec<f64> = environment.arms.means(&environment.theta).collect();
            means.sort_by(f64::total_cmp);
            assert!(
                (means[1] - means[0] - environment.sweep["theta.gap"].as_float().unwrap()).abs()
                    < 1e-12
            );
            assert_eq!(
                environment.sweep["arms.dimension"].as_integer(),
                Some(environment.arms.dimension() as i64)
            );
        }
    }
}

#[test]
fn a_fit_recovers_a_linear_column_and_scales_it_into_range() {
    // y = 2a + b/100.
    let table = "name,a,y,b\nw,1,3,100\nx,2,7,300\ny,5,11,100\nz,7,14,0\n";
    let text = GOOD
        .replace("[[1, 0], [0, 1]]", "{ file = 't.csv' }")
        .replace("[0.1, -0.4]", "{ fit = 'y' }");
    let loaded = load_with(text, &[("t.csv", table)], &Registry::default()).unwrap();
    let environment = &loaded.environments[0];
    let means: Vec<f64> = environment.arms.means(&environment.theta).collect();
    let slopes: Vec<f64> =
        means.iter().zip([3.0, 7.0, 11.0, 14.0]).map(|(mean, y)| mean / (y - 8.75)).collect();
    assert!(
        slopes.iter().all(|slope| *slope > 0.0 && (slope - slopes[0]).abs() < 1e-12),
        "{slopes:?}"
    );
    assert!(
        norm(&environment.theta) <= 1.0 + 1e-12
            && greatest(means.iter().map(|mean| mean.abs())) <= 0.7 + 1e-12
    );
}

#[test]
fn every_stored_experiment_loads() {
    let folders = [".", "claims", "comparisons", "published", "tuning"];
    let files = folders.iter().flat_map(|folder| experiments().join(folder).read_dir().unwrap());
    let files: Vec<_> = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "toml"))
        .collect();
    assert!(files.len() > 30);
    for file in files {
        assert_eq!(load(&file, Files::DISK, &Registry::default()).err(), None);
    }
}
