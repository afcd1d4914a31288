//! What a report says about growth and about runs with high regret, on real runs.

use triworld::Registry;
use triworld::arena::input::Files;
use triworld::arena::{Description, Plan, load};
use triworld::report::{Report, Results};

use crate::common::{Desk, Row, in_repository};

#[test]
fn the_headline_has_the_theorems_verdicts() {
    let desk = Desk::with("");
    desk.copy_in(in_repository("results"), ".");
    for (algorithm, verdicts) in [
        ("FTRL", ["polylog", "polylog", "√T"]),
        ("EXP2", ["√T"; 3]),
        ("OFUL", ["polylog", "linear", "linear"]),
    ] {
        let found = ["stochastic", "corrupted", "adversarial"]
            .map(|world| desk.row("growth.csv", world, algorithm).text("verdict").to_owned());
        assert_eq!(found, verdicts, "{algorithm}");
    }
}

#[test]
fn a_familys_cell_is_the_mean_of_the_member_that_it_names() {
    for folder in ["results", "results/experiments/contexts"] {
        let desk = Desk::with("");
        desk.copy_in(in_repository(folder), ".");
        let rows = desk.rows("summary.csv");
        let families: Vec<_> =
            rows.iter().filter(|row| !row.text("worst_member").is_empty()).collect();
        assert!(families.len() > 50);
        for family in families {
            let is_member = |row: &&Row| {
                row.text("environment") == family.text("worst_member")
                    && ["algorithm", "horizon"].iter().all(|key| row.text(key) == family.text(key))
            };
            assert_eq!(rows.iter().find(is_member).unwrap().text("mean"), family.text("mean"));
        }
    }
}

/// The attack adds a cost that depends on the horizon in many ways, and none may hide EXP2's √T.
#[test]
fn exp2_is_never_called_polylog_whatever_the_budget_and_the_horizons() {
    let budgets: Vec<_> = (0..=32).map(|step| 10f64.powf(2.0 + f64::from(step) / 8.0)).collect();
    let data = in_repository("experiments/data/d5-k20");
    let attack = format!(
        "noise = {{ kind = 'rademacher', scale = 0.3 }}\ncorruption = {{ kind = 'flip', budget = 0, attacker = 'weak' }}\n\
         sweep = {{ 'corruption.budget' = {budgets:?} }}"
    );
    let desk = Desk::with(&format!(
        "repetitions = 8\nhorizons = [1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6]\ncurve_density = 1\n\
         algorithm = [{{ kind = 'exp2' }}]\n\
         [[environment]]\nname = 'two arms'\narms = [[1], [-1]]\ntheta = [0.25]\n{attack}\n\
         [[environment]]\nname = 'twenty arms'\narms.file = {:?}\ntheta.file = {:?}\n{attack}",
        data.join("arms.csv"),
        data.join("theta.csv")
    ));
    let experiment = load(&desk.path("study.toml"), Files::DISK, &Registry::default()).unwrap();
    let (mut description, records) =
        (Description::of(&experiment), Plan::new(&experiment).play(None).unwrap().records);
    let all = description.environments[0].horizons.clone();

    let mut decided = 0;
    for measure in [triworld::arena::Measure::Static, triworld::arena::Measure::Corrupted] {
        description.environments.iter_mut().for_each(|environment| environment.measure = measure);
        // Each bit of `set` says whether one horizon is kept.
        for set in (0u32..1 << all.len()).filter(|set| set.count_ones() >= 2) {
            let horizons: Vec<_> = (0..all.len())
                .filter(|place| set >> place & 1 == 1)
                .map(|place| all[place])
                .collect();
            let kept = records.iter().filter(|record| horizons.contains(&record.horizon));
            let results = Results::new(description.clone(), kept.cloned().collect());
            desk.write("growth.csv", Report::new(&results).file("growth.csv").unwrap().unwrap());
            for row in desk.rows("growth.csv") {
                assert_ne!(row.text("verdict"), "polylog", "{horizons:?}: {row:?}");
                decided += usize::from(row.text("verdict") == "√T");
            }
        }
    }
    assert!(decided > 500, "{decided}");
}

#[test]
fn a_small_multiple_of_the_root_is_not_called_slower_than_the_root() {
    let file = crate::common::fixture("faults/results/small-coefficient.toml");
    let desk = Desk::with("");
    desk.run_words(&["run", &file, "--out", "out"]).done();
    let said = |world, name| desk.row("out/growth.csv", world, name).text("conclusion").to_owned();
    assert_eq!(
        [said("clean", "T^0.5"), said("flip", "T^0.5")],
        ["√T", "slower than T"].map(String::from)
    );
    assert_eq!(said("clean", "T^0.3"), "slower than √T");
}

#[test]
fn ftrl_is_not_called_linear_before_it_has_had_time_to_learn() {
    let data = in_repository("experiments/data/d16-k256");
    for horizons in ["[10, 100]", "[10, 30, 100]", "[30, 100, 300]"] {
        let desk = Desk::with(&format!(
            "horizons = {horizons}\nrepetitions = 64\nalgorithm = [{{ kind = 'ftrl' }}]\n\
             [[environment]]\nname = 'w'\narms.file = {:?}\ntheta.file = {:?}",
            data.join("arms.csv"),
            data.join("theta.csv")
        ));
        desk.run("run study.toml --out out").done();
        let growth = desk.row("out/growth.csv", "w", "ftrl");
        assert!(
            growth.number("exponent") > 0.9 && growth.text("conclusion") == "undecided",
            "{growth:?}"
        );
    }
}

#[test]
fn an_attack_without_end_does_not_excuse_linear_regret() {
    let desk = Desk::with(
        "horizons = [1e3, 1e4, 1e5]\nalgorithm = [{ kind = 'ftrl' }]\n[[environment]]\nname = 'w'\n\
         arms = [[1], [-1]]\ntheta = [0.25]\ncorruption = { kind = 'shift', by = 0.5, budget = 1e9 }",
    );
    desk.run("run study.toml --out out").done();
    assert_eq!(desk.row("out/growth.csv", "w", "ftrl").text("verdict"), "linear");
}

#[test]
fn runs_fail_even_where_most_of_them_stay_on_a_wrong_arm() {
    // The attack hides the best arm from greedy play for good, unless the noise brings it back.
    let desk = Desk::with(
        "horizons = [2e4]\nrepetitions = 64\nalgorithm = [{ kind = 'greedy' }, { kind = 'exp2' }]\n\
         [[environment]]\nname = 'w'\narms = [[1, 0], [0, 1]]\ntheta = [-0.6, -0.2]\n\
         noise = { kind = 'gaussian', scale = 0.2 }\ncorruption = { kind = 'demote', loss = 0.1, rounds = 5 }",
    );
    desk.run("run study.toml --out out").done();
    let runs = desk.rows("out/runs.csv");
    // Uniform play loses 0.2 in a round, and the wrong arm 0.4.
    assert!(runs.iter().all(|run| (run.number("uniform_regret") - 4000.0).abs() < 1e-6));
    let stuck = runs.iter().filter(|run| run.number("regret") > 7000.0).count();
    assert!((48..64).contains(&stuck), "{stuck}");
    let share = |name| desk.row("out/summary.csv", "w", name).number("failure_share");
    assert_eq!([share("greedy") * 64.0, share("exp2")], [stuck as f64, 0.0]);
    assert!(desk.read("out/table.md").contains(&format!("high regret in {stuck} of 64 runs")));
    // No failure in 64 runs has the chance 5% at the rate 1 − 0.05^(1/64).
    assert!(
        (desk.row("out/summary.csv", "w", "exp2").number("failure_high") - 0.0457).abs() < 1e-3
    );
    assert!(desk.read("out/table.md").contains("may still be up to 5% with 64 runs"));
}
