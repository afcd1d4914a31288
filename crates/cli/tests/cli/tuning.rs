//! `tune`, and the report on a tuned field.

use crate::common::{Desk, Row};

const STUDY: &str = r#"
repetitions = 8
horizons = [100, 600]
algorithm = [
  { kind = "ftrl" },
  { kind = "linucb", name = "=<wide>", alpha = 90, tune = { alpha = [5, 50] } },
  { kind = "oful", sweep = { ridge = [1, 2] } },
  { kind = "lints", tune = {} },
  { kind = "uniform" },
]

[[environment]]
name = "plain"
arms = { file = "arms.csv" }
theta = [0.3, -0.4]
noise = { kind = "uniform", scale = 0.3 }
sweep = { "noise.scale" = [0.1, 0.3] }

[[environment]]
name = "switch"
family = "adversarial"
arms = { file = "arms.csv" }
theta = [0.3, -0.4]
adversary = { kind = "switch" }

[[environment]]
name = "unseen"
arms = { file = "arms.csv" }
theta = [-0.1, 0.2]
tune = false
"#;

#[test]
fn it_resumes_and_gives_the_same_bytes_for_any_threads() {
    let desk = Desk::with(STUDY);
    let answer = desk
        .run("tune study.toml --out one --trials 9 --threads 1")
        .ends(0, "lower edge of its range, 5");
    assert!(
        answer.errors.contains("lints has no range") && answer.output.contains("c_multiplier = "),
        "{}",
        answer.errors
    );
    let journal = desk.read("one/tuning.jsonl");
    desk.write("cut/.triworld-lock", "");
    desk.write("cut/tuning.jsonl", &journal[..journal.len() / 2]);
    let resumed = desk.run("tune study.toml --out cut --trials 9 --threads 3").done().errors;
    assert!(!resumed.contains("reused 0 ") && !resumed.contains("computed 0 "), "{resumed}");
    desk.run("tune study.toml --out one --trials 9").ends(0, "computed 0 ");
    for name in ["tuned.toml", "tuning.csv"] {
        assert_eq!(desk.read(&format!("one/{name}")), desk.read(&format!("cut/{name}")));
    }

    let trials = desk.rows("one/tuning.csv");
    for name in ["ftrl", "'=<wide>", "oful[ridge=1]", "oful[ridge=2]"] {
        let own: Vec<_> = trials.iter().filter(|row| row.text("algorithm") == name).collect();
        let chosen: Vec<_> = own.iter().filter(|row| row.text("chosen") == "true").collect();
        assert_eq!((own.len(), chosen.len()), (9, 1), "{name}");
        let mut finalists = own.iter().filter(|row| !row.text("final_score").is_empty());
        assert!(finalists.all(|row| row.number("final_score") >= chosen[0].number("final_score")));
    }
    assert!(trials.len() == 36 && !desk.read("one/tuning.csv").contains("unseen"));
}

#[test]
fn the_tuned_file_runs_in_its_folder_with_the_same_environments() {
    let desk = Desk::with(STUDY);
    desk.run("run study.toml --out plain").done();
    for (file, out) in [("study.toml", "deep/er"), ("plain/manifest.json", "again")] {
        desk.run(&format!("tune {file} --out {out} --trials 9 --keep")).done();
        desk.run(&format!("run {out}/tuned.toml --out {out}")).done();
        let runs = desk.read(&format!("{out}/runs.csv"));
        // The tuned file may have a section for each copy of a sweep, and then no column for its key.
        let results = |folder: &str| {
            let columns = runs.lines().next().unwrap().split(',');
            let columns = columns.filter(|column| !["noise.scale", "ridge"].contains(column));
            let cells =
                |row: &Row| Vec::from_iter(columns.clone().map(|key| row.text(key).to_owned()));
            Vec::from_iter(desk.rows(&format!("{folder}/runs.csv")).iter().map(cells))
        };
        let tuned = results(out);
        assert!(results("plain").iter().all(|run| tuned.contains(run)));
        assert!(runs.contains("oful tuned[ridge=2]") && !runs.contains("lints tuned"));
    }
    assert_eq!(desk.read("deep/er/tuning.csv"), desk.read("again/tuning.csv"));
    assert!(desk.read("deep/er/tuned.toml").contains("../../arms.csv"));
    assert!(desk.read("deep/er/figures/ranking.svg").contains("=&lt;wide&gt;"));
    assert!(
        desk.read("deep/er/index.html").contains("id=the-field")
            && !desk.path("plain/figures/frontier.svg").exists()
    );
    assert_eq!(desk.row("deep/er/summary.csv", "unseen", "ftrl tuned").text("constants"), "tuned");
}

#[test]
fn the_frontier_is_those_that_none_beats_in_both_and_the_search_can_take_them() {
    let desk = Desk::with(STUDY);
    desk.run("tune study.toml --out out --trials 9 --keep").done();
    desk.run("run out/tuned.toml --out out").done();
    let (rows, summary) = (desk.rows("out/frontier.csv"), desk.rows("out/summary.csv"));
    let means = |name: &str| {
        let own = summary
            .iter()
            .filter(|row| row.text("algorithm") == name && row.text("horizon") == "600");
        let worst = |hostile: bool| {
            let cells = own.clone().filter(|row| {
                ["adversarial", "switch"].contains(&row.text("environment")) == hostile
            });
            cells.map(|row| row.number("mean")).fold(f64::MIN, f64::max)
        };
        (worst(false), worst(true))
    };
    let mut leaders = Vec::new();
    for row in &rows {
        let own = means(row.text("algorithm"));
        let beaten = rows
            .iter()
            .map(|other| means(other.text("algorithm")))
            .any(|other| other != own && other.0 <= own.0 && other.1 <= own.1);
        assert_eq!(
            (own, !beaten),
            (
                (row.number("stochastic_mean"), row.number("worst_mean")),
                row.text("on_frontier") == "true"
            )
        );
        leaders.extend((!beaten).then_some(row.text("algorithm")));
    }
    assert!(rows.len() == 10 && !leaders.contains(&"uniform"));
    desk.run("worst-case out/manifest.json --out worst --leaders --environment unseen --trials 3")
        .done();
    let found = desk.rows("worst/worst-case.csv");
    let expected: std::collections::HashSet<String> =
        leaders.iter().flat_map(|name| [name.to_string(), name.replace(" tuned", "")]).collect();
    assert_eq!(
        found
            .iter()
            .map(|row| row.text("algorithm").to_owned())
            .collect::<std::collections::HashSet<_>>(),
        expected
    );
    assert!(found.iter().all(|row| row.text("searched_from") == "unseen"));
    desk.run("worst-case study.toml --out other --leaders")
        .ends(2, "name the folder's manifest.json");
    desk.run("worst-case study.toml --out other --environment plane")
        .ends(2, "unknown environment");
}

#[test]
fn per_environment_copies_play_only_where_they_were_tuned() {
    let desk = Desk::with(STUDY);
    desk.run("tune study.toml --out out --trials 3 --per-environment").done();
    let answer = desk.run("run out/tuned.toml --out out").done();
    assert!(
        answer.output.contains("left out") && !answer.errors.contains("missing"),
        "{}",
        answer.errors
    );
    let runs = desk.rows("out/runs.csv");
    let places = runs
        .iter()
        .filter(|run| run.text("algorithm") == "ftrl for adversarial")
        .map(|run| run.text("environment"));
    assert_eq!(places.collect::<Vec<_>>(), ["switch"; 16]);
    desk.run("verify out").done();
    desk.write("idle.toml", "horizons = [9]\nalgorithm = [{ kind = 'uniform' }]\n[[environment]]\nname = 'w'\narms = [[1]]\ntheta = [0]");
    desk.run("tune idle.toml --out idle").ends(2, "has nothing to tune");
}

#[test]
fn a_large_field_has_a_key_to_its_frontier_and_rankings_that_fit_on_a_page() {
    let alphas = Vec::from_iter(1..=30);
    let desk = Desk::with(&format!(
        "repetitions = 2\nhorizons = [50]\nalgorithm = [{{ kind = 'linucb', sweep.alpha = {alphas:?} }}]\n\
         [[environment]]\nname = 'w'\narms.file = 'arms.csv'\ntheta = [0.3, -0.4]\n\
         noise = {{ kind = 'uniform', scale = 0.3 }}\nsweep = {{ 'noise.scale' = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6] }}\n\
         [[environment]]\nname = 'switch'\narms.file = 'arms.csv'\ntheta = [0.3, -0.4]\nadversary.kind = 'switch'"
    ));
    desk.run("run study.toml --out out").done();
    let frontier = desk.read("out/figures/frontier.svg");
    assert!(alphas.iter().all(|alpha| frontier.contains(&format!("\nlinucb (alpha = {alpha})\n"))));
    for page in ["ranking", "ranking-2"] {
        let svg = desk.read(&format!("out/figures/{page}.svg"));
        let inches = svg.split("height=\"").nth(1).unwrap().split("in").next().unwrap();
        assert!(inches.parse::<f64>().unwrap() <= 8.25, "{inches}");
    }
}
