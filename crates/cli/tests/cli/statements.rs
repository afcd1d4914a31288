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
fn the_headline_has_the_theorems_verdicts() {
    let desk = Desk::with("");
    desk.copy_in(in_repository("results"), ".");
    for (environment, algorithms, verdict) in [
        ("stochastic", "ftrl", "polylog"),
        ("corrupted", "ftrl", "polylog"),
        ("stochastic", "exp2", "√T"),
        ("adversarial", "ftrl exp2", "√T"),
        ("adversarial", "oful uniform", "linear"),
    ] {
        for algorithm in algorithms.split(' ') {
            assert_eq!(
                desk.row("growth.csv", environment, algorithm).text("verdict"),
                verdict,
                "{algorithm} in {environment}"
            );
        }
    }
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
    assert!(desk.read("out/table.md").contains(" of 40 fail"));
}

#[test]
fn the_audit_shows_the_counterexample_where_corruption_is_not_linear() {
    let desk = Desk::with(
        &std::fs::read_to_string(in_repository("experiments/counterexample.toml")).unwrap(),
    );
    let said = desk.run("audit study.toml --out out --horizon 1e4").done().output;
    assert!(
        said.contains("the paper's regret is 12")
            && said.ends_with("the paper's proof fails in two arms\n"),
        "{said}"
    );
}
