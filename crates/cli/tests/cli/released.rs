//! What has been released: folders of old formats, and the results in the repository.

use std::collections::HashSet;

use triworld::Registry;
use triworld::arena::input::Files;
use triworld::arena::{Description, Plan, load};
use triworld::report::{FORMAT, Results};

use crate::common::{Desk, fixture, in_repository};

/// Their corrections happen to leave the runs of the fixture as they were.
const CORRECTED: [&str; 3] = ["allocation-matching", "geometric-hedge", "scrible-scaled"];

/// The fixture must never be regenerated: every later release has to open it as it is.
#[test]
fn a_format_1_folder_opens_whole() {
    let desk = Desk::with("");
    desk.copy_in(fixture("format-1"), "old");
    let results = Results::open(&desk.path("old")).unwrap();
    assert_eq!((results.records.len(), results.missing().count()), (64, 0));
    assert!(results.records.iter().all(|record| record.curve.len() == 18));
    assert!(desk.run("report old").done().output.contains("scrible-scaled"));

    std::fs::remove_file(desk.path("old/runs.csv")).unwrap();
    assert_eq!(Results::open(&desk.path("old")).unwrap().records, results.records);
}

/// If a correction makes this fail, raise the `REVISION` of what changed and except it here.
#[test]
fn every_algorithm_gives_the_runs_it_gave_in_format_1() {
    let said = Desk::with("").run_words(&["verify", &fixture("format-1")]).done().output;
    assert!(said.contains("64 runs of 64 checked; all match exactly"), "{said}");
}

#[test]
fn a_format_1_folder_is_resumed_and_only_what_the_measure_lacks_is_computed() {
    let desk = Desk::with("");
    desk.copy_in(fixture("format-1"), "old");
    let before = desk.rows("old/runs.csv");
    desk.run("run old/manifest.json --out old").ends(0, "reused 52 of 64");
    for (old, new) in before
        .iter()
        .zip(desk.rows("old/runs.csv"))
        .filter(|(old, _)| !CORRECTED.contains(&old.text("algorithm")))
    {
        assert_eq!((old.text("regret"), ""), (new.text("regret"), new.text("dynamic_regret")));
    }
    desk.run("verify old").done();
    // One environment of the four now needs a column that 13 of its records lack.
    desk.write(
        "dynamic.json",
        desk.read("old/manifest.json").replacen("\"static\"", "\"dynamic\"", 1),
    );
    desk.run("run dynamic.json --out old")
        .ends(0, "lack the regret to be shown: 13\nreused 51 of 64");
    desk.run("run dynamic.json --out old").ends(0, "reused 64 of 64");
}

#[test]
fn runs_that_only_tables_of_format_1_hold_are_reused_once_a_sample_matches() {
    for (regret, resumed) in [(None, "reused 52 of 64"), (Some("ftrl"), "reused 0 of 64")] {
        let desk = Desk::with("");
        desk.copy_in(fixture("format-1"), "old");
        std::fs::remove_file(desk.path("old/journal.jsonl")).unwrap();
        if let Some(algorithm) = regret {
            // Too slight a change for the curve to show.
            let row = desk
                .rows("old/runs.csv")
                .into_iter()
                .find(|row| row.text("algorithm") == algorithm)
                .unwrap();
            let changed = (row.number("regret") * (1.0 + 1e-13)).to_string();
            desk.write(
                "old/runs.csv",
                desk.read("old/runs.csv").replacen(row.text("regret"), &changed, 1),
            );
            desk.run("report old").ends(2, "does not have the runs of its manifest.json");
        }
        let errors = desk.run("run old/manifest.json --out old").ends(0, resumed).errors;
        assert!(errors.contains("only the tables of format 1 hold 52 runs"), "{errors}");
        assert!(
            !desk
                .run("run old/manifest.json --out old")
                .ends(0, "reused 64 of 64")
                .errors
                .contains("format 1")
        );
    }
}

#[test]
fn a_changed_digit_in_a_journal_of_format_1_does_not_reach_the_tables() {
    let desk = Desk::with("");
    desk.copy_in(fixture("format-1"), "old");
    let row =
        desk.rows("old/runs.csv").into_iter().find(|row| row.text("algorithm") == "ftrl").unwrap();
    let changed = (row.number("regret") * (1.0 + 1e-13)).to_string();
    desk.write(
        "old/journal.jsonl",
        desk.read("old/journal.jsonl").replacen(row.text("regret"), &changed, 1),
    );
    desk.run("run old/manifest.json --out old").ends(0, "give differently: 1\nreused 51 of 64");
    assert!(desk.read("old/runs.csv").contains(row.text("regret")));
}

/// Checks that the fixture `name` opens whole, also without its journal or its table of runs.
fn opened_and_verified(name: &str) -> Results {
    let desk = Desk::with("");
    desk.copy_in(fixture(name), "old");
    let results = Results::open(&desk.path("old")).unwrap();
    assert!(
        results.records.len() == results.manifest.experiment.runs().count()
            && results.notices.is_empty()
    );
    desk.run("verify old").done();
    desk.run("report old").done();
    for lost in ["journal.jsonl", "runs.csv"] {
        desk.copy_in(fixture(name), lost);
        std::fs::remove_file(desk.path(lost).join(lost)).unwrap();
        assert_eq!(Results::open(&desk.path(lost)).unwrap().records, results.records);
    }
    results
}

/// This fixture too must never be regenerated.
#[test]
fn a_format_2_folder_opens_whole_and_verifies() {
    let results = opened_and_verified("format-2");
    assert!(results.records.iter().any(|record| record.estimated_regret.is_some()));
}

/// The release 287a4cf has this format, so this fixture too must never be regenerated.
#[test]
fn a_format_3_folder_opens_whole_with_its_metrics_and_its_large_table() {
    let results = opened_and_verified("format-3");
    assert!(results.records.iter().all(|record| record.metrics.contains_key("reward")));
    assert!(results.records.iter().any(|record| record.best_policy_regret.is_some()));
    assert_eq!(results.manifest.experiment.environments[1].rows.len(), 48 * 47 / 2);
}

/// The release b7b63a7 wrote this folder, so it must never be regenerated.
#[test]
fn all_25_algorithms_give_their_released_runs_on_fixed_arms_changing_arms_and_contexts() {
    let folder = fixture("runs-b7b63a7");
    let said = Desk::with("").run_words(&["verify", &folder]).done().output;
    assert!(said.contains("252 runs of 252 checked; all match exactly"), "{said}");

    // The file must also lead to the same stored keys, or users' folders would be computed again.
    let recorded = Results::open(folder.as_ref()).unwrap().manifest.experiment;
    let file = load(format!("{folder}.toml").as_ref(), Files::DISK, &Registry::default()).unwrap();
    assert_eq!(Description::of(&file).difference(&recorded), None);
    let kinds: HashSet<_> = recorded.algorithms.iter().map(|entry| &entry.algorithm.kind).collect();
    assert_eq!(kinds.len(), 25);
}

#[test]
fn the_later_algorithms_and_batches_give_their_pinned_runs() {
    for name in ["pinned", "pinned-logistic", "pinned-identification"] {
        let desk = Desk::with("");
        desk.run_words(&["run", &fixture(&format!("{name}.toml")), "--out", "out"]).done();
        let pinned = std::fs::read_to_string(fixture(&format!("{name}.csv"))).unwrap();
        assert_eq!(desk.read("out/runs.csv"), pinned);
        desk.run("verify out").done();
    }
}

#[test]
fn a_format_2_folder_is_resumed_and_gains_the_estimates_of_detect_switch_when_they_are_shown() {
    let desk = Desk::with("");
    desk.copy_in(fixture("runs-b7b63a7"), "old");
    let file = std::fs::read_to_string(fixture("runs-b7b63a7.toml")).unwrap();
    desk.write("study.toml", &file);
    desk.run("run study.toml --out old").ends(0, "reused 252 of 252");
    desk.write("study.toml", file.replace("theta = { gap", "measure = 'estimated'\ntheta = { gap"));
    desk.run("run study.toml --out old")
        .ends(0, "lack the regret to be shown: 6\nreused 246 of 252");
    desk.run("verify old").done();
}

#[test]
fn every_released_command_flag_kind_and_key_is_still_there() {
    let desk = Desk::with("");
    let flags = [
        include_str!("../interface/b7b63a7.flags.txt"),
        include_str!("../interface/287a4cf.flags.txt"),
    ];
    for line in flags.into_iter().flat_map(str::lines) {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = desk.run_words(&[command, "--help"]).done().output;
        let known: HashSet<_> = help.split([' ', '[', '\n']).collect();
        assert!(flags.split(' ').all(|flag| known.contains(flag)), "{line}\n{help}");
    }

    // `list` indents a kind under its heading, and a key under its kind.
    let (listed, mut path, mut known) = (desk.run("list").done().output, vec![], HashSet::new());
    for line in listed.lines().filter(|line| !line.is_empty()) {
        path.truncate(["  ", "      "].iter().filter(|indent| line.starts_with(**indent)).count());
        path.extend(line.split_whitespace().next());
        known.insert(path.join(" "));
    }
    let keys = [
        include_str!("../interface/b7b63a7.keys.txt"),
        include_str!("../interface/287a4cf.keys.txt"),
    ];
    for line in keys.into_iter().flat_map(str::lines) {
        assert!(known.contains(line), "{line}");
    }
}

#[test]
fn a_newer_format_is_refused() {
    let desk = Desk::with(crate::common::STUDY);
    desk.write("new/manifest.json", format!("{{\"format\": {}}}", FORMAT + 1));
    for line in ["report new", "run study.toml --out new", "verify new", "merge new --out out"] {
        desk.run(line).ends(2, "upgrade Triworld");
    }
}

#[test]
fn the_committed_results_are_those_of_this_code() {
    let results = Results::open(&in_repository("results")).unwrap();
    let experiment =
        load(&in_repository("experiments/paper.toml"), Files::DISK, &Registry::default()).unwrap();
    assert_eq!(Description::of(&experiment).difference(&results.manifest.experiment), None);
    assert_eq!(results.missing().count(), 0);
    let short = Plan::new(&experiment)
        .only(|(_, _, horizon, repetition)| horizon == 10_000 && repetition < 8)
        .play(None)
        .unwrap();
    assert_eq!(short.records.len(), 14 * 6 * 8);
    assert!(short.records.iter().all(|record| results.find(record.place()) == Some(record)));

    let desk = Desk::with("");
    desk.copy_in(in_repository("results"), "copy");
    let committed = desk.read("copy/table.md");
    desk.run("report copy").done();
    assert_eq!(desk.read("copy/table.md"), committed);
}

#[test]
fn the_packaged_copies_match_the_experiments() {
    for name in ["paper.toml", "data/digits.csv", "data/wine.csv", "data/README.md"] {
        let [original, copy] = ["experiments", "crates/cli/builtin"]
            .map(|folder| std::fs::read(in_repository(folder).join(name)).unwrap());
        assert!(original == copy, "copy experiments/{name} to crates/cli/builtin/");
    }
}
