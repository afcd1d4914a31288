//! Each command once, and bad input to it.

use crate::common::{Desk, STUDY, fixture, in_repository};

fn numbers(csv: &str, skipped: usize) -> Vec<Vec<f64>> {
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').skip(skipped).map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

/// The traces come from a NumPy program that follows the papers' formulas as printed.
#[test]
fn replay_matches_the_three_reference_traces() {
    let (desk, arms) = (Desk::with(""), in_repository("experiments/data/d4-k12/arms.csv"));
    for kind in ["ftrl", "exp2", "oful"] {
        let trace = fixture(&format!("reference/trace-{kind}.csv"));
        let words = [
            "replay",
            "--algorithm",
            kind,
            "--arms",
            arms.to_str().unwrap(),
            "--horizon",
            "1000",
            "--noise-bound",
            "0.3",
            &trace,
        ];
        let (found, expected) = (
            numbers(&desk.run_words(&words).done().output, 0).concat(),
            numbers(&desk.read(&trace), 2).concat(),
        );
        assert_eq!((found.len(), expected.len()), (4800, 4800));
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6),
            "{kind}"
        );
    }
}

#[test]
fn design_gives_known_weights_from_text_npy_and_parquet() {
    let desk = Desk::with("");
    desk.write("arms.csv", "1,0\n0,1\n0.95,0.4\n");
    let output = desk.run("design arms.csv").done().output;
    assert!(output.starts_with("arm,weight\n0,"));
    assert!(
        numbers(&output, 1)
            .concat()
            .iter()
            .zip([0.4051, 0.4860, 0.1089])
            .all(|(found, known)| (found - known).abs() < 1e-4)
    );
    // NumPy and pandas wrote these from the same three arms.
    for name in ["arms.npy", "arms.parquet", "labelled.parquet"] {
        assert_eq!(desk.run_words(&["design", &fixture(name)]).done().output, output, "{name}");
    }
    let whole = std::fs::read(fixture("arms.parquet")).unwrap();
    desk.write("cut.parquet", &whole[..whole.len() / 2]);
    desk.run("design cut.parquet").ends(2, "cut.parquet: cannot be decoded as Parquet");
}

#[test]
fn the_starter_runs_as_it_is_and_a_report_is_rebuilt_the_same() {
    let desk = Desk::with("");
    desk.run("init").done();
    desk.run("init").ends(2, "exists already");
    assert!(
        desk.run("check experiment.toml").done().output.contains("d = 3, K = 10, gap = 0.2000")
    );
    let answer = desk.run("run experiment.toml --out out").done();
    assert!(
        answer.output.contains("winner: oful") && !answer.errors.contains("outside [−1, 1]"),
        "{}",
        answer.errors
    );
    let files = [
        "summary.csv",
        "growth.csv",
        "comparisons.csv",
        "table.md",
        "table.tex",
        "index.html",
        "figures/regret.svg",
        "figures/adaptation.svg",
    ];
    let before = files.map(|name| desk.read(&format!("out/{name}")));
    files.iter().for_each(|name| std::fs::remove_file(desk.path("out").join(name)).unwrap());
    assert_eq!(desk.run("report out").done().output, answer.output);
    assert_eq!(files.map(|name| desk.read(&format!("out/{name}"))), before);
}

#[test]
fn bad_input_exits_2_before_anything_is_written() {
    let desk = Desk::with(&STUDY.replace("delta", "detla"));
    desk.write("log.csv", "arm,loss\n0,0.5\n3,0.5\n");
    for (line, said) in [
        (
            "run study.toml --out out",
            "study.toml, line 11: unknown key `detla`; the nearest is `delta`",
        ),
        ("audit study.toml --out out", "line 11"),
        ("worst-case study.toml --out out", "line 11"),
        ("slurm study.toml --out out --shards 2", "line 11"),
        ("run none.toml --out out", "none.toml: cannot be read"),
        ("run study.toml --out out --shard 0/2", "I from 1 to N"),
        ("run study.toml --out out --threads 0", "--threads"),
        ("report out", "name a folder that `triworld run` wrote"),
        ("verify out", "name a folder"),
        ("merge none --out out", "name a folder"),
        ("replay --algorithm ftlr --arms arms.csv --horizon 9 log.csv", "the nearest is `ftrl`"),
        (
            "replay --algorithm ftrl --arms arms.csv --horizon 9 log.csv",
            "log.csv, line 3: there is no arm 3",
        ),
    ] {
        assert_eq!(desk.run(line).ends(2, said).output, "");
        assert!(!desk.path("out").exists(), "{line}");
    }
}

#[test]
fn list_and_completions_cover_what_there_is() {
    let desk = Desk::with("");
    let list = desk.run("list").done().output;
    assert!(
        ["scrible-scaled", "delta = 0.01", "rademacher", "seesaw", "demote", "hypercube"]
            .iter()
            .all(|word| list.contains(word))
    );
    assert!(desk.run("completions bash").done().output.contains("worst-case"));
}

#[test]
fn the_audit_and_the_search_write_their_findings() {
    let desk = Desk::with(STUDY);
    assert!(desk.run("audit study.toml --out audit").done().output.contains("the audit passes"));
    assert_eq!(desk.read("audit/audit.csv").matches(",holds,").count(), 12);
    desk.write(
        "rash.toml",
        STUDY.replace(
            "kind = \"uniform\"\n",
            "kind = 'ftrl'\nexploration_multiplier = 0.01\nc_multiplier = 0.1\n",
        ),
    );
    desk.run("audit rash.toml --out audit")
        .ends(1, "the audit fails: exploration for ftrl in plain; estimate for ftrl in plain");

    desk.run("worst-case study.toml --out worst --trials 12").done();
    assert_eq!(desk.read("worst/worst-case.csv").lines().count(), 3);
    desk.run("run worst/worst-case.toml --out worst").ends(0, "; 0 to compute");
}

#[test]
fn names_stay_text_in_every_output() {
    let study = STUDY
        .replace("\"plain\"", "'<b>_50%&'")
        .replace("delta = 0.1", "name = '=1+1'")
        .replace("kind = \"uniform\"\n", "kind = 'uniform'\nname = '</script>,\"|'\n");
    let desk = Desk::with(&format!("name = '</title>'\n{study}[[algorithm]]\nkind = 'ftrl'"));
    desk.run("run study.toml --out out").done();
    for name in ["runs.csv", "summary.csv", "growth.csv", "comparisons.csv"] {
        assert!(desk.read(&format!("out/{name}")).contains("<b>_50%&,'=1+1,"), "{name}");
    }
    for name in ["index.html", "table.md", "results.md", "figures/adaptation.svg"] {
        let text = desk.read(&format!("out/{name}"));
        assert!(
            text.contains("&lt;b&gt;") && !text.contains("<b>") && !text.contains("</script>,"),
            "{name}"
        );
    }
    assert_eq!(desk.read("out/index.html").matches("</title>").count(), 1);
    assert!(desk.read("out/table.tex").contains(r"\textless{}b\textgreater{}\_50\%\&"));
    desk.run("verify out").done();
}

#[test]
fn a_sweep_gives_its_exponent_and_one_repetition_gives_no_interval() {
    // Without noise, uniform play on two arms has about T · gap/2.
    let desk = Desk::with(
        "horizons = [1e5]\nrepetitions = 1\nalgorithm = [{ kind = 'uniform' }]\n[[environment]]\nname = 'w'\n\
         arms = [[1, 0], [0, 1]]\ntheta = {}\nsweep = { 'theta.gap' = [0.01, 0.1, 1] }",
    );
    desk.run("run study.toml --out out").done();
    assert!(
        desk.read("out/summary.csv").lines().skip(1).all(|line| line
            .split(',')
            .skip(5)
            .take(3)
            .all(str::is_empty))
    );
    let sweeps = desk.read("out/sweeps.csv");
    let last: Vec<&str> = sweeps.lines().nth(3).unwrap().split(',').collect();
    assert_eq!(last[..4], ["w", "uniform", "theta.gap", "1.0"]);
    assert!((last[8].parse::<f64>().unwrap() - 1.0).abs() < 0.01);
    assert!(desk.path("out/figures/sweeps.png").exists());
}

#[test]
fn parameters_are_read_and_quoted_as_the_user_wrote_them() {
    let desk = Desk::with(&STUDY.replace("delta = 0.1", "radius = 'invariant'"));
    desk.run("check study.toml").ends(2, "unknown value `invariant`");
    desk.write(
        "study.toml",
        format!("{STUDY}[[algorithm]]\nkind = 'linucb'\nrestart_after = [1e2]"),
    );
    desk.run("run study.toml --out out").done();
    desk.write("study.toml", desk.read("study.toml").replace("[1e2]", "[100]"));
    desk.run("run study.toml --out out").ends(0, "reused 60 of 60");
    desk.write("study.toml", desk.read("study.toml").replace("[100]", "[1.5]"));
    desk.run("check study.toml").ends(2, "expected a whole number");
}

#[test]
fn a_renamed_algorithm_keeps_its_timing() {
    let desk = Desk::with(STUDY);
    let timings = || {
        desk.run("run study.toml --out out").done();
        triworld::report::Results::open(&desk.path("out")).unwrap().manifest.timings
    };
    let mut expected = timings();
    desk.write("study.toml", STUDY.replace("delta = 0.1", "delta = 0.1\nname = 'mine'"));
    for timing in expected.iter_mut().filter(|timing| timing.algorithm == "oful") {
        timing.algorithm = "mine".into();
    }
    assert_eq!(timings(), expected);
}

#[test]
fn the_tuned_file_keeps_its_comments_and_the_order_of_its_keys() {
    let study = STUDY
        .replace("theta =", "# Why this θ.\ntheta =")
        .replace("delta = 0.1", "delta = 0.1 # Why this δ.");
    let desk = Desk::with(&study);
    desk.run("tune study.toml --out out --trials 4 --runs 2 --keep").done();
    let tuned = desk.read("out/tuned.toml");
    let parts = [
        "repetitions",
        "horizons",
        "name = \"plain\"",
        "arms =",
        "# Why this θ.",
        "noise",
        "# Why this δ.",
        "tuned = true",
    ];
    let mut rest = tuned.as_str();
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part}: {tuned}")).1;
    }
    desk.run("check out/tuned.toml").done();
}

#[cfg(unix)]
#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let desk = Desk::with(&STUDY.replace("[100, 1000]", "[100, 1e12]"));
    // The first line about the runs is printed after the handler has been set.
    let script = r#"nohup "$0" run study.toml --out out 2>log &
        until grep -qs reused log; do sleep 0.05; done
        kill -HUP $!; sleep 0.5; grep stopped log; kill $! && wait; cat log >&2"#;
    let answer = desk.command("sh").args(["-c", script, crate::common::PROGRAM]).output().unwrap();
    assert_eq!(crate::common::Answer::from(answer).ends(0, "stopped").output, "");
}
