//! What a report says: families, measures, bounds and standings.

use crate::common::{Desk, in_repository};

const RUN: &str = "run study.toml --out out";

/// Two arms, without noise, on which uniform play has half the gap a round.
fn two_arms(name: &str, gap: f64, keys: &str) -> String {
    format!(
        "[[environment]]\nname = '{name}'\narms = [[1, 0], [0, 1]]\ntheta = [{gap}, 0]\n{keys}\n"
    )
}

#[test]
fn reproduce_prints_the_headline_and_at_most_three_warnings() {
    let desk = Desk::with("");
    let answer = desk.run("reproduce --quick --out out").done();
    let table = desk.read("out/table.md");
    let short = table.split("\n\n").next().unwrap();
    for name in ["FTRL (tuned)", "EXP2 (tuned)", "OFUL (tuned)", "FTRL as printed"] {
        assert!(answer.output.contains(name) && short.contains(name), "{name}");
    }
    assert!(answer.errors.matches("warning:").count() <= 3, "{}", answer.errors);
    let (figure, latex) = (desk.read("out/figures/regret.svg"), desk.read("out/table.tex"));
    let full = table.split("\n\n").nth(1).unwrap();
    for text in [&*answer.output, short, full, &figure, latex.split("{table*}").nth(1).unwrap()] {
        assert!(!text.contains("arms.seed"), "{text}");
    }
    for row in short.lines().skip(2) {
        assert!(row.split(" | ").skip(1).all(|cell| cell.matches("<br>").count() == 1), "{row}");
        assert_eq!(row.contains('†'), row.contains("Detect-switch"), "{row}");
    }
}

#[test]
fn a_dagger_marks_only_the_constants_that_a_proof_does_not_cover() {
    let cases = [
        ("kind = 'ftrl', c_multiplier = 0.01", false),
        ("kind = 'ftrl', exploration_multiplier = 0.56", false),
        ("kind = 'ftrl', exploration_multiplier = 0.55", true),
        ("kind = 'exp2', rate_multiplier = 5, exploration_multiplier = 2", false),
        ("kind = 'exp2', exploration_multiplier = 0.55", true),
        ("kind = 'oful', ridge = 9, radius_multiplier = 2", false),
        ("kind = 'oful', radius_multiplier = 0.9", true),
    ];
    let entry = |(index, (keys, _))| format!("{{ name = 'a{index}', {keys} }}");
    let entries: Vec<_> = cases.into_iter().enumerate().map(entry).collect();
    let world = two_arms("w", 0.5, "");
    let desk =
        Desk::with(&format!("horizons = [9]\nalgorithm = [{}]\n{world}", entries.join(", ")));
    desk.run(RUN).done();
    let table = desk.read("out/table.md");
    for (row, (keys, is_marked)) in table.lines().skip(2).zip(cases) {
        assert!(row.contains("O(") && row.contains('†') == is_marked, "{keys}: {row}");
    }
}

#[test]
fn an_algorithm_can_have_its_own_repetitions_in_some_cells() {
    let study = |rules: &str| {
        format!(
            "horizons = [10, 100]\nrepetitions = 3\nalgorithm = [{{ kind = 'uniform' }}, {{ kind = 'exp2', repetitions = {rules} }}]\n{}{}",
            two_arms("a", 0.5, "family = 'f'"),
            two_arms("b", 0.2, "")
        )
    };
    let desk =
        Desk::with(&study("[{ count = 2 }, { count = 9, environments = ['f'], up_to = 10 }]"));
    let answer = desk.run(RUN).ends(0, "reused 0 of 27 runs");
    assert!(answer.output.contains("2 to 3 runs") && !answer.errors.contains("missing"));
    assert!(!answer.output.contains("only"), "{}", answer.output);
    let summary = desk.rows("out/summary.csv");
    let own = summary.iter().filter(|row| row.text("algorithm") == "exp2").skip(2);
    assert_eq!(own.map(|row| row.text("repetitions")).collect::<Vec<_>>(), ["9", "2", "2", "2"]);
    desk.run("verify out").done();
    desk.run("run out/manifest.json --out out").ends(0, "reused 27 of 27 runs");
    desk.run("worst-case study.toml --out worst --environment b --trials 2").done();
    desk.run("tune study.toml --out tuned --trials 2").done();
    desk.run("run tuned/tuned.toml --out tuned").ends(0, "of 27 runs");

    desk.write("study.toml", study("4"));
    desk.run(RUN).ends(0, "reused 22 of 28 runs");
    for (rules, said) in [
        ("[{ count = 2, environments = ['c'] }]", "unknown environment"),
        ("[{ up_to = 10 }]", "count = 64"),
        ("0", "from 1"),
        ("900000", "over the limit"),
    ] {
        desk.write("study.toml", study(rules));
        desk.run("check study.toml").ends(2, said);
    }
    let redrawn = "{ generate = 'sphere', redraw = 'repetition' }";
    desk.write("study.toml", study("4").replace("[0.5, 0]", redrawn));
    desk.run("check study.toml").ends(2, "`a` draws only 3 values of theta");
}

#[test]
fn a_family_names_its_worst_member_at_each_horizon() {
    // Uniform play has T/20 in the first, and √(2T) · 3/2 in the second: more only at T = 100.
    let desk = Desk::with(&format!(
        "horizons = [100, 10000]\nalgorithm = [{{ kind = 'uniform' }}, {{ kind = 'oful', figure = false }}]\n{}{}",
        two_arms("fixed", 0.1, "family = 'both'"),
        two_arms("shrinking", 1.0, "family = 'both'\nadversary = { kind = 'minimax' }")
    ));
    assert!(
        desk.run(RUN)
            .done()
            .output
            .contains("both (adversarial world, T = 10⁴, 16 runs, worst of 2)")
    );
    let rows = desk.rows("out/summary.csv");
    let named: Vec<_> =
        rows[..2].iter().map(|row| (row.text("environment"), row.text("worst_member"))).collect();
    assert_eq!(named, [("both", "shrinking"), ("both", "fixed")]);
    assert_eq!(rows[1].text("mean"), desk.row("out/summary.csv", "fixed", "uniform").text("mean"));
    assert_eq!(desk.row("out/growth.csv", "both", "uniform").text("worst_member"), "fixed");
    assert!(
        desk.read("out/table.md").contains("<br>in fixed")
            && desk.read("out/table.md").contains("| oful |")
    );
    let figure = desk.read("out/figures/regret.svg");
    assert!(figure.contains("both") && figure.contains("uniform") && !figure.contains("oful"));
}

#[test]
fn the_report_shows_the_measure_and_computes_nothing_anew_for_it() {
    let study = |measure: &str| {
        let keys = format!("adversary = {{ kind = 'switch', at = 0.5 }}\nmeasure = '{measure}'");
        format!(
            "horizons = [1000]\nalgorithm = [{{ kind = 'uniform' }}, {{ kind = 'exp2' }}]\n{}",
            two_arms("w", 0.5, &keys)
        )
    };
    let desk = Desk::with(&study("dynamic"));
    desk.run(RUN).done();
    let uniform = desk.row("out/summary.csv", "w", "uniform");
    assert!(uniform.text("measure") == "dynamic" && (uniform.number("mean") - 250.0).abs() < 10.0);
    assert!(
        desk.read("out/table.md")
            .contains("each round's best arm, so the bounds of exp2 do not apply")
    );

    desk.write("study.toml", study("estimated"));
    desk.run(RUN).ends(0, "reused 32 of 32");
    assert_eq!(
        ["uniform", "exp2"]
            .map(|name| desk.row("out/growth.csv", "w", name).text("measure").to_owned()),
        ["static", "estimated"]
    );
    let estimates =
        desk.rows("out/runs.csv").into_iter().take(16).map(|row| row.number("estimated_regret"));
    assert!(
        (desk.row("out/summary.csv", "w", "exp2").number("mean") - estimates.sum::<f64>() / 16.0)
            .abs()
            < 1e-9
    );
}

#[test]
fn a_cell_has_a_bound_only_where_it_holds() {
    let cells = |corruption: &str| {
        let desk = Desk::with(&format!(
            "horizons = [100]\nalgorithm = [{{ kind = 'ftrl' }}, {{ kind = 'tsallis-inf' }}, {{ kind = 'exp2' }}, {{ kind = 'detect-switch' }}]\n\
             [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1], [0.9, 0.3]]\ntheta = [-0.4, -0.3]\n{corruption}"
        ));
        let errors = desk.run(RUN).done().errors;
        let claim =
            |line: &str| line.split(" | ").nth(1).unwrap().split("<br>").next().unwrap().to_owned();
        (desk.read("out/table.md").lines().skip(2).take(4).map(claim).collect::<Vec<_>>(), errors)
    };
    let (claims, _) = cells("");
    assert_eq!(claims[2..], ["O(√(dT log K))", "O(c(D, θ) log²T) †"]);
    let flip = "corruption = { kind = 'flip', budget = 9, attacker = 'weak' }";
    assert!(
        cells(flip).0[0].ends_with("/ Δ)) + 2C")
            && cells(&format!("{flip}\nmeasure = 'corrupted'")).0[0].ends_with("/ Δ))")
    );

    let (claims, errors) =
        cells("corruption = { kind = 'target', arm = 2, budget = 1e9, attacker = 'weak' }");
    assert_eq!(
        claims.iter().map(|claim| claim.contains("does not apply")).collect::<Vec<_>>(),
        [true, false, true, true]
    );
    assert!(
        errors.contains(
            "not linear in the arm, so the bounds of ftrl, exp2 and detect-switch do not apply"
        ),
        "{errors}"
    );
}

#[test]
fn standings_compare_at_a_common_horizon() {
    // By regret per round at its own longest horizon, `short` would be the worse.
    let desk = Desk::with(&format!(
        "algorithm = [{{ kind = 'uniform' }}]\n{}{}",
        two_arms("short", 0.1, "horizons = [100]"),
        two_arms("long", 1.0, "horizons = [100, 10000]\nadversary = { kind = 'minimax' }")
    ));
    desk.run(RUN).done();
    let row = desk.rows("out/standings.csv").remove(0);
    assert_eq!((row.text("worst_environment"), row.text("horizon")), ("long", "100"));
}

#[test]
fn runs_that_fail_are_counted_and_no_interval_goes_under_zero() {
    // Greedy play keeps to the wrong arm in the runs whose first losses mislead it.
    let keys = "noise = { kind = 'gaussian', scale = 0.4 }";
    let desk = Desk::with(&format!(
        "horizons = [2e4]\nrepetitions = 40\nalgorithm = [{{ kind = 'greedy' }}]\n{}",
        two_arms("w", 0.0, keys).replace("[0, 0]", "[-0.7, -0.3]")
    ));
    desk.run(RUN).done();
    let failed =
        desk.rows("out/runs.csv").iter().filter(|run| run.number("regret") > 100.0).count();
    let row = desk.row("out/summary.csv", "w", "greedy");
    assert!(
        failed > 0
            && row.number("low") >= 0.0
            && row.number("failure_share") * 40.0 >= failed as f64,
        "{row:?}"
    );
    let counted = (row.number("failure_share") * 40.0).round();
    assert!(desk.read("out/table.md").contains(&format!("high regret in {counted} of 40 runs")));
}

#[test]
fn the_audit_shows_the_counterexample_where_corruption_is_not_linear() {
    let desk = Desk::with(
        &std::fs::read_to_string(in_repository("experiments/claims/counterexample.toml")).unwrap(),
    );
    let said = desk.run("audit study.toml --out out --horizon 1e4").done().output;
    assert!(
        said.contains("the paper's regret is 12")
            && said.ends_with("the paper's proof fails in two arms\n"),
        "{said}"
    );
}
