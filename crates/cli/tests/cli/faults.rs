//! Algorithms, limits and messages that were once wrong.

use crate::common::{Desk, STUDY, fixture};

const RUN: &str = "run study.toml --out out";

fn stored(name: &str) -> Desk {
    Desk::with(&std::fs::read_to_string(fixture(&format!("faults/{name}.toml"))).unwrap())
}

#[test]
fn units_and_the_order_of_the_arms_change_no_regret() {
    for (file, environments, algorithms) in [
        ("long-arms", ["unit", "times-10"], "scrible-scaled"),
        ("column-scale", ["unit", "column-1e7"], "allocation-matching"),
        ("row-order", ["order-1", "order-2"], "allocation-matching geometric-hedge"),
    ] {
        let desk = stored(&format!("algorithms/{file}"));
        desk.run(RUN).done();
        for algorithm in algorithms.split(' ') {
            let [first, second] = environments.map(|environment| {
                desk.row("out/summary.csv", environment, algorithm).number("mean")
            });
            assert!((first / second - 1.0).abs() < 0.08, "{algorithm}: {first} and {second}");
        }
    }
}

#[test]
fn a_ridge_that_is_lost_is_named_and_a_bound_for_short_arms_is_withdrawn() {
    let desk = stored("algorithms/huge-features");
    desk.run("check study.toml")
        .ends(0, "lints in times-1e15: its ridge of 1.0e0 is lost in rounding");
    assert!(desk.run(RUN).errors.contains(
        "In unit, the longest arm has length 3.742, so the bounds of lints do not apply"
    ));
}

#[test]
fn corruption_that_is_not_linear_voids_the_bound_and_fails_the_audit_of_the_paper() {
    let desk = stored("results/nonlinear-corruption");
    desk.run(RUN)
        .ends(0, "the corruption is not linear in the arm, so the bounds of ftrl do not apply");
    desk.run("audit study.toml --out out --horizon 1e4").done();
    assert!(
        desk.rows("out/audit.csv")
            .iter()
            .any(|row| row.text("check") == "bias" && row.text("verdict") == "fails as printed")
    );
}

#[test]
fn a_long_table_is_split_into_floats() {
    let desk = stored("results/thirty-algorithms");
    desk.run(RUN).done();
    let table = desk.read("out/table.tex");
    assert!(
        table.matches("{}oful (").count() == 30
            && table.split("\\begin{table*}").all(|float| float.matches("\\\\\n").count() <= 38)
    );
}

#[test]
fn suggestions_are_close_or_synonyms_and_numbers_have_few_digits() {
    let said = |old: &str, new: &str| {
        let answer = Desk::with(&STUDY.replace(old, new)).run("check study.toml");
        answer.errors + &answer.output
    };
    assert!(said("\"uniform\", scale", "'normal', scale").contains("the nearest is `gaussian`"));
    assert!(!said("\"uniform\", scale", "'cauchy', scale").contains("nearest"));
    assert!(said("[0.3, -0.4]", "[0.3, 0.30004]").contains("gap = 4.000e-5"));
    assert!(said("delta = 0.1", "delta = 1e300").contains("`delta` is 1e300,"));
    assert!(said("[0.3, -0.4]", "[1e300, 0]").contains("mean loss 1e300,"));

    let desk = Desk::with("");
    desk.write("log.csv", "action,reward\n0,1\n");
    desk.run("replay --algorithm ftrl --arms arms.csv --horizon 9 log.csv")
        .ends(2, "unknown column `arm`; the nearest is `action`");
}

#[test]
fn the_limit_on_cells_is_true() {
    let desk = Desk::with("");
    let row = ["1"; 51].join(",") + "\n";
    desk.write("wide.csv", row.repeat(98_040));
    desk.run("design wide.csv").ends(2, "more cells than the limit of 5000000");
}

/// Without sharing, each of these needs several gigabytes.
#[cfg(target_os = "linux")]
#[test]
fn the_copies_of_a_sweep_share_their_tables() {
    let entry =
        |index: u32| format!("{:.4}", f64::from(index.wrapping_mul(2_654_435_761) >> 20) / 1e5);
    let table = |rows: u32, width: u32| {
        (0..rows).map(move |row| {
            (0..width).map(|i| entry(row * width + i)).collect::<Vec<_>>().join(",")
        })
    };
    let values = format!("{:?}", (1..=100).map(|value| f64::from(value) / 1e3).collect::<Vec<_>>());
    let top = "horizons = [1]\nrepetitions = 1\nalgorithm = [{ kind = 'uniform' }]\n[[environment]]\nname = 'w'\nnoise.kind = 'uniform'";
    let desk = Desk::with(&format!(
        "{top}\narms = [[{}]]\ntheta = {:?}\nadversary.kind = 'switch'\nsweep = {{ noise.scale = {values}, adversary.at = {values} }}",
        table(1000, 20).collect::<Vec<_>>().join("],["),
        [0.1; 20]
    ));
    desk.write("thetas.csv", table(200_000, 2).collect::<Vec<_>>().join("\n"));
    desk.write("replay.toml", format!("{top}\narms.file = 'arms.csv'\nadversary = {{ kind = 'replay', thetas.file = 'thetas.csv' }}\nsweep.noise.scale = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]"));
    let limited = |line: &str| {
        let script = format!("ulimit -d 1000000; exec \"$0\" {line}");
        crate::common::Answer::from(
            desk.command("sh").args(["-c", &script, crate::common::PROGRAM]).output().unwrap(),
        )
        .done()
    };
    assert!(limited("check study.toml").output.contains("10,000 runs"));
    limited("run replay.toml --out out");
    limited("verify out");
    assert_eq!(std::fs::read_dir(desk.path("out/tables")).unwrap().count(), 1);
    // A small table stays in the manifest, once.
    desk.write("thetas.csv", table(20_000, 2).collect::<Vec<_>>().join("\n"));
    limited("run replay.toml --out small");
    assert_eq!(desk.read("small/manifest.json").matches("as_in_environment").count(), 5);
}

#[test]
fn a_shared_table_gives_the_runs_that_a_copied_one_gave() {
    // The fingerprint and the regret are those of the first release.
    let rows: String =
        (0..6000).map(|row| format!("{},0.25\n", f64::from(row % 7) / 8.0)).collect();
    let desk = Desk::with(&STUDY.replace(
        "theta = [0.3, -0.4]",
        "adversary = { kind = 'replay', thetas.file = 'thetas.csv' }",
    ));
    desk.write("thetas.csv", rows);
    desk.run(RUN).done();
    assert!(
        desk.read("out/manifest.json")
            .contains("1d9124275f074ddf0cd061f3228fc53c845e78fb9ea7341394739fa607d69b7f")
    );
    assert_eq!(desk.rows("out/runs.csv")[0].text("regret"), "5.25");
}

#[test]
fn a_slow_design_is_announced_before_it_starts() {
    let arms = "arms = { generate = 'sphere', dimension = 50, count = 20000 }";
    let study = STUDY.replace("arms = { file = \"arms.csv\" }", arms);
    let desk = Desk::with(&study.replace("[0.3, -0.4]", "{ generate = 'sphere', scale = 9 }"));
    // The means are out of range, so it stops right after.
    desk.run("check study.toml").ends(
        2,
        "preparing 20000 arms of 50 features; if an algorithm needs their G-optimal design",
    );
}
