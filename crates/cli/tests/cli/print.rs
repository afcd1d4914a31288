//! Figures and tables for a paper, and the `[report]` table.

use serde_json::Value;
use triworld::report::{Report, Results};

use crate::common::{Desk, fixture};

const STUDY: &str = "repetitions = 5
horizons = [500]
algorithm = [{ kind = 'oful' }, { kind = 'lints' }, { kind = 'uniform', name = 'LOSAN (ours)', tuned = true }]
[[environment]]
name = 'w'
arms = { generate = 'sphere', dimension = 2, count = 6 }
theta = { generate = 'sphere', scale = 0.5 }
noise = { kind = 'gaussian', scale = 0.01 }
";
const SWEEP: &str = "sweep.arms.dimension = [2, 3]\n";

fn run(study: &str) -> Desk {
    let desk = Desk::with(study);
    desk.run("run study.toml --out out").done();
    desk
}

pub fn panel(desk: &Desk, kind: &str) -> Value {
    let results = Results::open(&desk.path("out")).unwrap();
    serde_json::from_str::<Value>(&Report::new(&results).panel(kind, None).unwrap()).unwrap()[0]
        .take()
}

fn points(panel: &Value, line: usize) -> Vec<[f64; 4]> {
    serde_json::from_value(panel["lines"][line]["points"].clone()).unwrap()
}

#[test]
fn one_horizon_gives_smooth_curves_in_one_column_under_every_released_name() {
    let desk = run(STUDY);
    for kind in ["regret", "regret-over-log2", "regret-over-sqrt", "cumulative", "curves"] {
        assert!(desk.read(&format!("out/figures/{kind}.svg")).contains("width=\"3.25in\""));
        let rounds = Vec::from_iter(points(&panel(&desk, kind), 0).iter().map(|point| point[0]));
        assert!(
            rounds.windows(2).all(|pair| pair[1] - pair[0] <= 12.0)
                && rounds.last() == Some(&500.0)
        );
    }
    let figure = panel(&desk, "regret");
    let colour = |line: usize| &figure["lines"][line]["style"]["colour"];
    assert!(colour(0) != colour(1) && figure["y_label"] == "cumulative regret");
    assert_eq!(figure["lines"][2]["label"], "LOSAN (ours, tuned)");
    let pdf = |name| String::from_utf8_lossy(&std::fs::read(desk.path(name)).unwrap()).into_owned();
    let [one, other] = ["out/figures/regret.pdf", "out/figures/distribution.pdf"].map(pdf);
    let tag = |pdf: &str| pdf.split("/BaseFont /").nth(1).unwrap()[..7].to_owned();
    assert!(
        one.starts_with("%PDF-1.4")
            && one.contains("/MediaBox [0 0 234 ")
            && tag(&one) != tag(&other)
    );
}

#[test]
fn each_band_is_the_statistic_that_it_names() {
    let desk = run(STUDY);
    let runs = desk.rows("out/runs.csv").into_iter().filter(|row| row.text("algorithm") == "lints");
    let mut regrets = Vec::from_iter(runs.map(|row| row.number("regret")));
    regrets.sort_by(f64::total_cmp);
    let mean = regrets.iter().sum::<f64>() / 5.0;
    let deviation = (regrets.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 4.0).sqrt();
    let around = |margin: f64| [mean, mean - margin, mean + margin];
    for (band, expected) in [
        ("sd", around(deviation)),
        ("se", around(deviation / 5f64.sqrt())),
        ("none", around(0.0)),
        ("quartiles", [regrets[2], regrets[1], regrets[3]]),
    ] {
        desk.write("study.toml", format!("{STUDY}[report]\nband = '{band}'"));
        desk.run("run study.toml --out out").ends(0, "reused 15 of 15");
        let figure = panel(&desk, "cumulative");
        let last = points(&figure, 1).pop().unwrap();
        assert!(
            last[1..].iter().zip(expected).all(|(one, other)| (one - other).abs() < 1e-4),
            "{band}"
        );
        assert_eq!(figure["y_label"] == "median cumulative regret", band == "quartiles");
        let median = format!("median {}", triworld::report::number::regret(regrets[2]));
        for table in ["results.md", "results.tex", "table.md", "table.tex"] {
            assert_eq!(desk.read(&format!("out/{table}")).contains(&median), band == "quartiles");
        }
    }
}

#[test]
fn a_style_changes_a_finished_folder_but_none_of_its_records_and_labels_stay_text() {
    let desk = run(&format!("{STUDY}{SWEEP}"));
    assert!(desk.read("out/figures/sweeps.svg").contains("dimension d"));
    assert!(desk.read("out/results.md").starts_with("| Algorithm | w (d = 2) | w (d = 3) |"));
    let records = || {
        ["runs.csv", "summary.csv", "manifest.json"].map(|name| desk.read(&format!("out/{name}")))
    };
    let before = records();
    desk.write(
        "style.toml",
        r##"[report]
        width = 5.5
        font = "serif"
        x_label = "Round"
        labels = { "arms.dimension" = "n", oful = '<b>$5_\x</b>', w = "Cube" }
        colors = { lints = "#d62728" }
        lines = { lints = "dash-dot" }
        bounds = { "LOSAN (ours)" = 'O(d\sqrt{T})', oful = { adversarial = "T" } }"##,
    );
    desk.run("report out --style style.toml").done();
    assert_eq!(records(), before);
    let figure = desk.read("out/figures/regret.svg");
    for part in ["width=\"5.50in\"", "serif", "Round", "Cube (n = 3)", "&lt;b&gt;$5_\\x", "#D62728"]
    {
        assert!(figure.contains(part), "{part}");
    }
    for name in ["table.tex", "results.tex"] {
        assert!(
            desk.read(&format!("out/{name}"))
                .contains(r"\textless{}b\textgreater{}\$5\_\textbackslash{}x")
        );
    }
    assert!(
        !desk.read("out/index.html").contains("<b>")
            && !desk.read("out/results.md").contains("<b>")
    );
    assert!(desk.read("out/table.tex").contains(r"{}LOSAN (ours, tuned) & $O(d\sqrt{T})$"));
    assert!(
        desk.read("out/table.md").contains("O(d√T)<br>")
            && !desk.read("out/table.tex").contains("$T$")
    );
}

#[test]
fn one_figure_can_have_scales_markers_colours_and_labels_of_its_own() {
    let sweep = "sweep.noise.scale = [0, 0.001, 0.01, 1]\n";
    let lines = |figure: &Value| points(figure, 0).len();
    let usual = panel(&run(&format!("{STUDY}{sweep}")), "sweeps");
    assert!(usual["x_log"] == true && usual["y_log"] == true && lines(&usual) == 3);
    let desk = run(&format!(
        "{STUDY}{sweep}[report]
        markers = false
        y_scale = 'log'
        colors = {{ oful = 'RebeccaPurple', lints = 'tab:grey' }}
        [report.figures.sweeps]
        x_scale = 'linear'
        y_scale = 'linear'
        markers = true
        y_label = 'Regret'
        colors = {{ oful = 'C1' }}
        labels = {{ lints = 'TS' }}"
    ));
    let (own, other) = (panel(&desk, "sweeps"), panel(&desk, "cumulative"));
    assert!(own["x_log"] == false && own["y_log"] == false && lines(&own) == 4);
    assert!(own["y_label"] == "Regret" && other["y_label"] == "cumulative regret");
    assert!(other["x_log"] == false && other["y_log"] == true);
    let looks = |figure: &Value, line: usize| {
        let line = &figure["lines"][line];
        format!("{} {} {}", line["label"], line["style"]["colour"], line["hides_markers"])
    };
    assert_eq!(looks(&own, 0), r##""oful" "#ff7f0e" null"##);
    assert_eq!(looks(&own, 1), r##""TS" "#7f7f7f" null"##);
    assert_eq!(looks(&other, 0), r##""oful" "#663399" true"##);
    assert!(!desk.read("out/results.md").contains("TS"));

    desk.write("style.toml", "report.x_scale = 'log'");
    desk.run("report out --style style.toml").done();
    assert!(desk.read("out/figures/sweeps.svg").contains("The x axis cannot show"));
}

#[test]
fn a_bad_report_table_is_refused_with_its_line() {
    let desk = run(&format!("{STUDY}{SWEEP}"));
    for (line, said) in [
        ("width = 0", "inches"),
        ("width = '3in'", "inches"),
        ("colors = { oful = 'reddish' }", "#d62728"),
        ("colors = { oful = '#12345' }", "#d62728"),
        ("colors = { w = '#123' }", "unknown algorithm `w`"),
        ("labels = { ofull = 'x' }", "oful"),
        ("labels = { arms.dimension = 'd' }", "needs quotes"),
        ("lines = { oful = 'wavy' }", "dash-dot"),
        ("band = 'ci'", "quartiles"),
        ("x_label = ''", "one line"),
        (r"bounds = { oful = '\input{x}' }", r"`\input`"),
        ("bounds = { oful = { stochastc = 'T' } }", "stochastic"),
        ("colours = {}", "colors"),
        ("colors = { oful = 'C10' }", "tab:blue"),
        ("x_scale = 'ln'", "linear"),
        ("markers = 'no'", "true"),
        ("figures.sweep.markers = false", "`sweeps`"),
        ("figures.metric-x.markers = false", "unknown figure"),
        ("figures.sweeps.bounds = {}", "y_scale"),
        ("figures.sweeps = { math = true, x_label = 'in $' }", "second `$`"),
        (r"figures.sweeps = { math = true, x_label = '$\input{x}$' }", r"`\input`"),
    ] {
        desk.write("style.toml", format!("[report]\n{line}"));
        desk.run("report out --style style.toml").ends(2, "style.toml, line 2:").ends(2, said);
        desk.write("bad.toml", format!("{STUDY}{SWEEP}[report]\n{line}"));
        desk.run("check bad.toml").ends(2, "bad.toml, line 11:").ends(2, said);
    }
    desk.run("report out --style study.toml").ends(2, "`report` is missing");
}

#[test]
fn captions_explain_only_the_marks_that_appear() {
    let desk = run(&STUDY.replace("{ kind = 'oful' }, { kind = 'lints' }, ", ""));
    for name in ["table.tex", "results.tex", "results.md"] {
        let text = desk.read(&format!("out/{name}"));
        assert!(
            ["dagger", "old", "exponent", "unbounded", "A dash"]
                .iter()
                .all(|mark| !text.contains(mark)),
            "{text}"
        );
    }
    let desk = run(STUDY);
    let (table, row) = (desk.read("out/results.md"), desk.row("out/summary.csv", "w", "oful"));
    let cell = format!(
        "| oful | **{:.2}** ± {:.2} |",
        row.number("mean"),
        row.number("high") - row.number("mean")
    );
    assert!(table.contains(&cell) && table.matches("**").count() == 2, "{table}\n{cell}");
    assert!(table.contains(
        "Mean regret after T = 500 rounds over 5 runs, with its 95% interval. The lowest"
    ));
}

#[test]
fn a_users_own_results_file_stays_and_runs_with_sparser_curves_are_reused() {
    let desk = Desk::with(&std::fs::read_to_string(fixture("format-2.toml")).unwrap());
    desk.copy_in(fixture("format-2"), "out");
    desk.write("out/results.md", "mine");
    desk.run("report out").ends(0, "did not write what is now in results.md");
    assert_eq!(desk.read("out/results.md"), "mine");

    desk.write("study.toml", STUDY.replace("repetitions = 5", "repetitions = 2\ncurve_points = 0"));
    desk.run("run study.toml --out mixed").done();
    desk.write("study.toml", STUDY);
    desk.run("run study.toml --out mixed").ends(0, "reused 6 of 15");
    desk.run("verify mixed").done();
    desk.run("run study.toml --out fresh").done();
    assert_eq!(desk.read("mixed/summary.csv"), desk.read("fresh/summary.csv"));
    let curve = |folder| {
        let results = Results::open(&desk.path(folder)).unwrap();
        points(
            &serde_json::from_str::<Value>(&Report::new(&results).panel("curves", None).unwrap())
                .unwrap()[0],
            1,
        )
    };
    let (mixed, fresh) = (curve("mixed"), curve("fresh"));
    assert!(mixed.len() == 15 && mixed.iter().all(|point| fresh.contains(point)));
}

#[test]
fn a_tie_is_marked_only_after_a_comparison() {
    let world = "environment = [{ name = 'e', arms = [[1, 0], [0, 1]], theta = [0.1, 0.3], noise = { kind = 'gaussian', scale = 0.5 } }]";
    let few = run(&format!(
        "horizons = [1000]\nrepetitions = 5\n{world}\nalgorithm = [{{ kind = 'linucb' }}, {{ kind = 'uniform' }}]"
    ));
    let table = few.read("out/results.tex");
    assert!(
        !table.contains("underline") && table.contains("not compared, since that needs 6 runs")
    );
    assert!(few.read("out/index.html").contains("a comparison needs 6 runs"));

    let ridges = Vec::from_iter((1..=24).map(|step| 1.0 + f64::from(step) / 100.0));
    let many = run(&format!(
        "horizons = [200]\nrepetitions = 8\n{world}\nalgorithm = [{{ kind = 'lints', sweep.ridge = {ridges:?} }}, {{ kind = 'uniform', repetitions = 3 }}]"
    ));
    let (table, pairs) = (many.read("out/results.md"), many.rows("out/comparisons.csv"));
    let with_lowest =
        || pairs.iter().filter(|pair| pair.text("algorithm") == pairs[0].text("algorithm"));
    let clear = with_lowest().filter(|pair| pair.text("verdict") == "lower").count();
    let unmarked = table.lines().filter(|line| line.starts_with("| lints") && !line.contains('*'));
    assert_eq!((with_lowest().count(), unmarked.count()), (24, clear));
    assert!(
        table.lines().any(|line| line.starts_with("| uniform") && line.ends_with(" ? |")),
        "{table}"
    );
}
