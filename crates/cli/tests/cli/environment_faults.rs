//! Environments whose properties were once guessed wrongly from their keys.

use crate::common::{Desk, fixture};

fn stored(name: &str) -> Desk {
    let file = fixture(&format!("faults/environments/{name}.toml"));
    Desk::with(&std::fs::read_to_string(file).unwrap())
}

/// The folder after a run, and the run's warnings.
fn ran(name: &str) -> (Desk, String) {
    let desk = stored(name);
    let answer = desk.run("run study.toml --out out").done();
    (desk, answer.output + &answer.errors)
}

fn last_metric(name: &str) -> f64 {
    let results = triworld::report::Results::open(&ran(name).0.path("out")).unwrap();
    results.records[0].metric_values().last().unwrap().2
}

#[test]
fn a_bound_for_independent_contexts_holds_for_a_sampled_table_and_not_for_a_shuffled_pool() {
    let said = ran("bounds-on-pools").1;
    let denies =
        |name| said.lines().any(|line| line.contains(name) && line.contains("independently"));
    assert!(denies("In shuffled-pool") && !denies("In iid-table"), "{said}");
}

#[test]
fn the_metrics_ignore_rounding_and_what_no_arm_can_show() {
    assert!(last_metric("error-outside-the-span") < 0.03);
    assert_eq!(last_metric("ties-by-rounding"), 1.0);
}

#[test]
fn offsets_of_zero_change_nothing_and_one_offset_can_be_swept() {
    let (desk, said) = ran("zero-offset");
    let regrets = ["none", "zero", "zeros"]
        .map(|name| desk.row("out/runs.csv", name, "ftrl").number("regret"));
    assert!(regrets == [regrets[0]; 3] && !said.contains("other than linear"), "{said}");

    let (desk, said) = ran("offset-sweep");
    assert!(desk.path("out/figures/sweeps.pdf").exists());
    assert_eq!(said.matches("other than linear").count(), 2, "{said}");
    let by_position = "sweep = { 'offset.1' = [0, 0.1, 0.2] }";
    desk.write(
        "one.toml",
        desk.read("study.toml").split("sweep =").next().unwrap().to_owned() + by_position,
    );
    desk.run("run one.toml --out one").done();
    let regrets = |file| Vec::from_iter(desk.rows(file).iter().map(|row| row.number("regret")));
    assert_eq!(regrets("one/runs.csv"), regrets("out/runs.csv"));
}

#[test]
fn a_sample_of_one_keeps_the_order_that_was_asked_for() {
    let desk = ran("order-ignored").0;
    let best_means = |name: &str| {
        desk.write(
            "trace.csv",
            desk.run(&format!("trace out --environment {name} --algorithm uniform")).done().output,
        );
        Vec::from_iter(
            desk.rows("trace.csv")
                .iter()
                .map(|row| (-10.0 * row.number("best_mean")).round() as u8),
        )
    };
    let has_each_once = |pass: &[u8]| (1..=4).all(|row| pass.contains(&row));
    assert!(best_means("asked-shuffled").chunks(4).all(has_each_once));
    assert!(!best_means("random").chunks(4).all(has_each_once));
    assert_eq!(best_means("asked-turn"), [1, 2, 3].repeat(4));
}

#[test]
fn the_worst_case_stays_within_the_valid_means_or_says_that_there_is_nothing_to_search() {
    const SEARCH: &str = "worst-case study.toml --out worst --trials 40";
    stored("worst-case-with-labels").run(SEARCH).ends(2, "a labelled table has no θ");
    let desk = stored("worst-case-with-offset");
    desk.run(SEARCH).done();
    assert!(!desk.rows("worst/worst-case.csv").is_empty());
}
