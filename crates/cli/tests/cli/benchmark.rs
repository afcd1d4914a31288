//! `benchmark`, its suite and its stored results.

use std::collections::{BTreeSet, HashMap};
use std::process::ExitCode;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use triworld::arena::input::Files;
use triworld::arena::{Description, Plan, load_table};
use triworld::prelude::*;

use crate::common::{Desk, Row, in_repository};
use crate::league_tables::{WORLDS, league};

/// If this changes, the suite has changed. A released suite must not: add another one instead.
const HASH: &str = "5ff781eac9af90c00b2efa23bce0b67419f419b889755f1a03653a9a066f9726";

fn stored() -> Vec<Value> {
    let text = std::fs::read_to_string(in_repository("crates/report/suites/v1.jsonl")).unwrap();
    assert!(text.len() < 2_000_000);
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn key(row: &Row) -> [String; 5] {
    ["track", "algorithm", "constants", "column", "dimension"].map(|name| row.text(name).to_owned())
}

fn entered(desk: &Desk, folder: &str) -> Vec<Row> {
    let mut rows = desk.rows(&format!("{folder}/leaderboard.csv"));
    rows.retain(|row| row.text("entered") == "true");
    rows
}

#[test]
fn the_suite_is_the_one_whose_results_are_stored() {
    let desk = Desk::with("");
    assert_eq!(stored()[0]["hash"], HASH);
    desk.run("benchmark uniform --quick").done();
    assert!(desk.read("benchmark/manifest.json").contains(HASH));
    let printed = desk.run("benchmark").done().output;
    assert!(printed.contains(&HASH[..12]));
    for kind in triworld::algorithms::registry().entries() {
        // The suite measures regret on linear means.
        let others =
            "glm-ucb ecolog logistic-ts g-bai p1-rage peace od-linbai xy-static lingape rage";
        let is_other = others.split(' ').any(|name| name == kind.name);
        assert_eq!(printed.contains(&format!("\n  {} ", kind.name)), !is_other, "{}", kind.name);
    }
}

#[test]
fn a_sample_of_the_stored_runs_of_every_row_repeats() {
    let file = in_repository("experiments/suite-v1.toml");
    let text = std::fs::read_to_string(in_repository("crates/cli/builtin/suite-v1.toml")).unwrap();
    let mut suite: toml::Table = text.parse().unwrap();
    let given = suite["algorithm"].as_array().unwrap().clone();
    let (mut sections, mut expected) = (Vec::new(), HashMap::new());
    for (place, entry) in stored()[1..].iter().enumerate() {
        let is_named = |known: &&toml::Value| {
            known.get("name").unwrap_or(&known["kind"]).as_str() == entry["algorithm"].as_str()
        };
        let parameters: toml::Value = entry["parameters"].as_str().unwrap().parse().unwrap();
        let mut section = parameters.as_table().unwrap().clone();
        // The real tables are slow, and each row takes another of the rest.
        let runs = entry["runs"].as_object().unwrap().iter();
        let runs = Vec::from_iter(
            runs.filter(|(name, _)| name.contains(", d=") || name.ends_with("arms")),
        );
        let (environment, runs) = runs[7 * place % runs.len()];
        section.insert("kind".into(), given.iter().find(is_named).unwrap()["kind"].clone());
        section.insert("name".into(), place.to_string().into());
        section.insert("environments".into(), vec![environment.clone()].into());
        sections.push(section);
        let bytes = BASE64_STANDARD.decode(runs["regrets"].as_str().unwrap()).unwrap();
        let regret = f64::from_le_bytes(bytes.as_chunks().0[place % 8]);
        expected
            .insert(place.to_string(), (place as u32 % 8, regret, entry["fingerprint"].clone()));
    }
    suite.insert("algorithm".into(), sections.into());
    let experiment = load_table(suite, &file, Files::DISK, &Registry::default()).unwrap();
    let description = Description::of(&experiment);
    let plan =
        Plan::new(&experiment).only(|(_, name, _, repetition)| expected[name].0 == repetition);
    let records = plan.play(None).unwrap().records;
    assert!(records.len() == expected.len() && records.len() > 90);
    for record in records {
        let measured = record.best_policy_regret.unwrap_or(record.regret);
        assert_eq!(measured, expected[&record.algorithm].1, "{:?}", record.place());
    }
    for algorithm in description.algorithms {
        assert_eq!(expected[&algorithm.name].2, algorithm.fingerprint, "run `just league`");
    }
}

/// This one is the cheapest that has a range to tune.
#[test]
fn a_built_in_algorithm_gets_exactly_its_stored_rows_also_in_shards() {
    let desk = Desk::with("");
    let first = desk.run("benchmark phased-elimination --out one --shard 1/2").done().errors;
    let rounds: f64 =
        first.split("up to ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((100.0..=150.0).contains(&rounds), "{first}");
    assert!(entered(&desk, "one").iter().all(|row| row.text("rank").is_empty()));
    assert!(!desk.read("one/leaderboard.md").contains("On the benchmark"));

    desk.run("run one/manifest.json --out two --shard 2/2").done();
    let printed = desk.run("merge one two --out one").done().output;
    assert!(
        printed.contains("> phased-elimination (tuned)")
            && printed.contains("On the benchmark Triworld v1")
    );
    let (league, rows) = (league(), desk.rows("one/leaderboard.csv"));
    let ours = entered(&desk, "one");
    assert_eq!((ours.len(), rows.len()), (20, league.len() + 20));
    for row in &rows {
        let stored = league.iter().find(|stored| key(stored) == key(row)).unwrap();
        for column in
            ["mean", "low", "high", "worst_environment", "failure_share", "rank", "parameters"]
        {
            assert_eq!(row.text(column), stored.text(column), "{:?}", key(row));
        }
    }

    // The leaderboard agrees with the folder's ordinary statistics.
    for row in ours.iter().filter(|row| WORLDS.contains(&row.text("column"))) {
        let family = format!("{} d={}", row.text("column"), row.text("dimension"));
        let name = format!("phased-elimination {}", row.text("constants"));
        let summary = desk.row("one/summary.csv", &family, name.trim());
        assert_eq!(
            (summary.text("mean"), summary.text("worst_member")),
            (row.text("mean"), row.text("worst_environment"))
        );
    }
    let differences = desk.rows("one/leaderboard-differences.csv");
    let against = |rival: &str| {
        let wanted = [
            ("constants", ""),
            ("column", "stochastic"),
            ("rival", rival),
            ("rival_constants", ""),
        ];
        let row = differences
            .iter()
            .find(|row| wanted.iter().all(|(name, text)| row.text(name) == *text));
        row.unwrap().text("verdict")
    };
    assert_eq!(
        ["uniform", "phased-elimination", "rand-linucb"].map(against),
        ["lower", "no clear winner", "higher"]
    );
    desk.run("benchmark phased-elimination --out one").ends(0, "; 0 to compute");
    desk.run("verify one --sample 20").done();
}

#[test]
fn a_rank_counts_the_distinct_rows_with_a_lower_mean() {
    let rows = league();
    for row in &rows {
        let is_lower = |other: &&Row| {
            ["track", "column", "dimension"].iter().all(|name| other.text(name) == row.text(name))
                && other.number("mean") < row.number("mean")
        };
        let lower = rows
            .iter()
            .filter(is_lower)
            .map(|other| (other.text("algorithm"), other.text("parameters")));
        assert_eq!(row.number("rank") as usize, 1 + BTreeSet::from_iter(lower).len());
    }
}

#[test]
fn a_quick_benchmark_says_that_it_cannot_be_cited_and_keeps_names_as_text() {
    let desk = Desk::with("");
    let words = [
        "benchmark",
        "linucb",
        "--quick",
        "--name",
        "=<b>_50%",
        "--set",
        "alpha=0.5",
        "--set",
        "radius=constant",
    ];
    let answer = desk.run_words(&words).ends(0, "cannot be cited");
    assert!(answer.output.contains("> =<b>_50%") && !answer.output.contains("On the benchmark"));
    let rows = entered(&desk, "benchmark");
    assert!(rows.len() == 7 && rows.iter().all(|row| row.text("algorithm") == "'=<b>_50%"));
    assert!(rows[0].text("parameters").contains("alpha = 0.5") && rows[0].number("rank") >= 1.0);
    assert!(
        desk.rows("benchmark/leaderboard.csv").iter().all(|row| row.text("repetitions") == "3")
    );
    for name in [
        "leaderboard.md",
        "index.html",
        "figures/leaderboard.svg",
        "figures/leaderboard-changing.svg",
    ] {
        let text = desk.read(&format!("benchmark/{name}"));
        assert!(
            text.contains("&lt;b&gt;") && !text.contains("<b>") && text.contains("cannot be cited"),
            "{name}"
        );
    }
    let latex = desk.read("benchmark/leaderboard.tex");
    assert!(
        latex.contains(r"\textless{}b\textgreater{}\_50\%") && latex.contains("cannot be cited")
    );
}

#[test]
fn an_algorithm_can_neither_pass_for_a_built_in_one_nor_choose_its_attacks() {
    let desk = Desk::with("");
    let printed = desk.run("benchmark uniform --name ftrl --quick").done().output;
    assert!(
        printed.contains("> ftrl (entered)") && printed.contains("\n  ftrl (tuned)"),
        "{printed}"
    );
    let limit = "environments=['stochastic d=4','corrupted d=4','minimax 10, d=4']";
    desk.run_words(&["benchmark", "uniform", "--quick", "--set", limit])
        .ends(0, "leave out a part of the column adversarial");
    assert!(entered(&desk, "benchmark").iter().all(|row| row.text("rank").is_empty()));
}

#[test]
fn runs_of_another_suite_get_no_rivals() {
    let desk = Desk::with("");
    desk.run("benchmark uniform --quick").done();
    desk.write(
        "other.json",
        desk.read("benchmark/manifest.json").replacen("\"seed\": 3102", "\"seed\": 1", 1),
    );
    desk.run("run other.json --out other").ends(0, "no rivals and no rank");
    let rows = desk.rows("other/leaderboard.csv");
    assert!(rows.len() == 7 && rows.iter().all(|row| row.text("rank").is_empty()));
}

#[test]
fn a_bad_request_is_refused_with_its_remedy() {
    let desk = Desk::with(crate::common::STUDY);
    desk.run("run study.toml --out study").done();
    for (line, said) in [
        ("benchmark ftlr", "the nearest is `ftrl`"),
        ("benchmark ftrl --suite v9", "v1"),
        ("benchmark ftrl --set c_multipler=2", "the nearest is `c_multiplier`"),
        ("benchmark ftrl --set c_multiplier", "such as alpha=0.5"),
        ("benchmark ftrl --set sweep={batch=[1,2]}", "remove `sweep`"),
        ("benchmark ftrl --set repetitions=2", "the suite's own numbers of runs"),
        ("benchmark ftrl --set kind=exp2", "the first argument"),
        ("benchmark --quick", "KIND"),
        ("benchmark ftrl --out study", "choose another folder"),
    ] {
        desk.run(line).ends(2, said);
        assert!(!desk.path("benchmark").exists(), "{line}");
    }
}

/// It takes a built-in name, and plays arm 0. If its first loss is very low, it then names no arm.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Fragile {
    idle: f64,
    #[serde(skip)]
    first_loss: Option<f64>,
}

impl Kind for Fragile {
    const NAME: &'static str = "detect-switch";
    const SUMMARY: &'static str = "crashes in some runs";
    const PARAMETERS: &'static [Parameter] = &[Parameter::optional("idle", "").tuned(0.0, 1.0)];
}

impl Algorithm for Fragile {
    fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(self.clone()))
    }
}

impl Policy for Fragile {
    fn choose(&mut self, _: &mut Stream) -> usize {
        if self.first_loss.is_some_and(|loss| loss < -0.95) { usize::MAX } else { 0 }
    }

    fn observe(&mut self, _: usize, loss: f64) {
        self.first_loss.get_or_insert(loss);
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[0] = 1.0;
    }
}

#[test]
fn an_algorithm_of_ones_own_that_crashes_in_some_runs_gets_no_rank() {
    let (desk, registry) = (Desk::with(""), Registry::default().with_algorithm::<Fragile>());
    let out = desk.path("out");
    let words = ["triworld", "benchmark", "detect-switch", "--out", out.to_str().unwrap()];
    assert_eq!(triworld::main_with(&registry, words), ExitCode::FAILURE);
    let rows = entered(&desk, "out");
    assert!(rows.len() == 10 && rows.iter().all(|row| row.text("rank").is_empty()));
    assert!(rows.iter().any(|row| row.text("mean").is_empty()));
    let text = desk.read("out/leaderboard.md");
    assert!(
        text.contains("gets no rank on fixed arms, because it crashed in")
            && !text.contains("On the benchmark")
    );
    // The stored rows of its namesake keep their ranks.
    let stored =
        desk.rows("out/leaderboard.csv").into_iter().filter(|row| row.text("entered") == "false");
    assert!(
        stored
            .map(|row| row.text("rank").to_owned())
            .eq(league().iter().map(|row| row.text("rank").to_owned()))
    );
}
