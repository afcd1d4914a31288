//! Mean regrets against an independent implementation, and against published figures.

use triworld_arena::input::Files;
use triworld_arena::{Experiment, Record, Registry, load};

use crate::common::{d4_k12, experiment, experiments, mean_regret, play};

fn stored(name: &str) -> Experiment {
    load(&experiments().join(name), Files::DISK, &Registry::default()).unwrap()
}

/// The file was written by benches/peers/baseline.c.
#[test]
fn mean_regrets_agree_with_the_c_implementation() {
    let worlds = [
        ("stochastic", ""),
        ("corrupted", "corruption = { kind = 'flip', budget = 1000 }"),
        ("minimax", "adversary = { kind = 'minimax', scale = 3 }"),
        ("switch", "adversary = { kind = 'switch', at = 0.25 }"),
        ("alternating", "adversary = { kind = 'alternating', shift = [0.35, 0, 0, 0] }"),
    ];
    let worlds = worlds
        .map(|(name, keys)| format!("[[environment]]\nname = '{name}'\n{}{keys}\n", d4_k12()));
    let records = play(&experiment(&format!(
        "seed = 2023\nhorizons = [1e3, 1e4, 1e5]\nrepetitions = 64\n\
         algorithm = [{{ kind = 'ftrl' }}, {{ kind = 'exp2' }}, {{ kind = 'oful' }}]\n{}",
        worlds.concat()
    )));
    let mut squares = Vec::new();
    for line in include_str!("../fixtures/expected-regret.csv").lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let [horizon, runs, expected, deviation] =
            [2, 3, 4, 5].map(|column| cells[column].parse::<f64>().unwrap());
        if horizon <= 1e5 {
            let (mean, variance) = mean_regret(&records, |record| {
                record.environment == cells[0]
                    && record.algorithm == cells[1]
                    && record.horizon as f64 == horizon
            });
            let score = (mean - expected) / (variance + deviation * deviation / runs).sqrt();
            assert!(score.abs() < 4.0, "{line}: found {mean}, {score} standard errors away");
            squares.push(score * score);
        }
    }
    // The 99.9% point of χ² with 45 degrees of freedom.
    assert_eq!(squares.len(), 45);
    assert!(squares.iter().sum::<f64>() < 80.1, "{squares:?}");
}

#[track_caller]
fn assert_within_a_tenth(records: &[Record], wanted: impl Fn(&Record) -> bool, published: f64) {
    let (mean, _) = mean_regret(records, wanted);
    assert!((mean / published - 1.0).abs() < 0.1, "found {mean}, published {published}");
}

#[test]
fn tsallis_inf_gives_zimmert_and_seldins_figures() {
    let records = play(&stored("published/tsallis-inf.toml"));
    for (setting, published) in [
        ("K = 2, gap 0.25", [36.0, 34.0]),
        ("K = 8, gap 0.25", [220.0, 212.0]),
        ("K = 8, gap 0.125", [293.0, 286.0]),
    ] {
        for (world, published) in ["stochastic", "adversary"].into_iter().zip(published) {
            let name = format!("{world}, {setting}");
            assert_within_a_tenth(
                &records,
                |record| record.environment == name && record.algorithm == "tsallis-inf",
                published,
            );
        }
    }
    // A separate C program gives these for a baseline threshold of 4/t; the paper has 17, 109 and 164.
    for (setting, expected) in
        [("K = 2, gap 0.25", 18.3), ("K = 8, gap 0.25", 112.9), ("K = 8, gap 0.125", 165.2)]
    {
        let name = format!("stochastic, {setting}");
        assert_within_a_tenth(
            &records,
            |record| record.environment == name && record.algorithm == "tsallis-inf-rv-4",
            expected,
        );
    }
}

#[test]
fn linucb_gives_kirschner_et_als_figures() {
    let records = play(&stored("published/linucb.toml"));
    assert_within_a_tenth(&records, |record| record.horizon == 10_000, 28.0);
    assert!(mean_regret(&records, |record| record.horizon == 1_000_000).0 > 400.0);
}

#[test]
fn rarely_switching_oful_gives_ren_jin_and_xus_figure() {
    assert_within_a_tenth(&play(&stored("published/rarely-switching.toml")), |_| true, 1094.0);
}

#[test]
fn detect_switch_settles_in_a_stochastic_world_and_starts_again_after_a_switch() {
    let records = play(&experiment(&format!(
        "horizons = [1e5, 1e6]\nalgorithm = [{{ kind = 'detect-switch' }}]\n\
         [[environment]]\nname = 'stochastic'\n{0}[[environment]]\nname = 'switch'\n{0}adversary.kind = 'switch'",
        d4_k12()
    )));
    let mean = |horizon| {
        mean_regret(&records, |record| {
            record.environment == "stochastic" && record.horizon == horizon
        })
        .0
    };
    assert!((mean(1_000_000) / mean(100_000)).log10() < 0.35);
    for record in &records {
        if record.environment == "stochastic" {
            assert_eq!(record.curve.last().unwrap().phase, Some(2));
        } else {
            let mut restarts = record.switches.iter().skip(1).step_by(2);
            assert!(restarts.any(|&round| round > record.horizon / 4), "{:?}", record.switches);
        }
    }
}

#[test]
fn with_the_theorys_constants_detect_switch_never_leaves_phase_one() {
    let text = format!(
        "horizons = [1e5]\nrepetitions = 2\nalgorithm = [{{ kind = 'detect-switch', constants = 'theory' }}]\n[[environment]]\nname = 's'\n{}",
        d4_k12()
    );
    assert!(play(&experiment(&text)).iter().all(|record| record.switches.is_empty()));
}
