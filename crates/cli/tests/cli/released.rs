//! What has been released: folders of old formats, and the results in the repository.

use triworld::Registry;
use triworld::arena::input::Files;
use triworld::arena::{Description, Plan, load};
use triworld::report::{FORMAT, Results};

use crate::common::{Desk, fixture, in_repository};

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

/// If a correction makes this fail, raise the `REVISION` of what changed and leave that out here.
#[test]
fn every_algorithm_still_gives_the_runs_it_gave_in_format_1() {
    assert!(
        Desk::with("")
            .run_words(&["verify", &fixture("format-1")])
            .done()
            .output
            .contains("64 runs of 64")
    );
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
        .only(|(_, _, horizon, repetition)| horizon == 30_000 && repetition < 8)
        .play(None)
        .unwrap();
    assert_eq!(short.records.len(), 9 * 6 * 8);
    assert!(short.records.iter().all(|record| results.find(record.place()) == Some(record)));

    let desk = Desk::with("");
    desk.copy_in(in_repository("results"), "copy");
    let committed = desk.read("copy/table.md");
    desk.run("report copy").done();
    assert_eq!(desk.read("copy/table.md"), committed);
}

#[test]
fn the_packaged_copies_match_the_experiments() {
    for name in [
        "paper.toml",
        "data/d4-k12/arms.csv",
        "data/d4-k12/theta.csv",
        "data/wine.csv",
        "data/README.md",
    ] {
        let [original, copy] = ["experiments", "crates/cli/builtin"]
            .map(|folder| std::fs::read(in_repository(folder).join(name)).unwrap());
        assert!(original == copy, "copy experiments/{name} to crates/cli/builtin/");
    }
}
