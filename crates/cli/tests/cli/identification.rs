//! Best-arm identification, against published numbers and closed forms.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use triworld::arena::input::Files;
use triworld::arena::{Plan, load_table};
use triworld::prelude::*;
use triworld::report::Results;
use triworld_core::kernels::Lanes;
use triworld_core::{LANES, Lockstep};

use crate::common::{Desk, Row, in_repository};

const RUN: &str = "run study.toml --out out";
const FOUR: [&str; 4] = ["G-BAI", "P1-RAGE", "Peace", "OD-LinBAI"];

/// The folder of a published experiment, after these replacements in its file.
fn published(name: &str, changes: &[(&str, &str)]) -> Desk {
    let text =
        std::fs::read_to_string(in_repository(&format!("experiments/published/{name}.toml")))
            .unwrap();
    let desk = Desk::with(&changes.iter().fold(text, |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    }));
    desk.run(RUN).done();
    desk
}

/// The runs of Xiong et al. are not independent, so their standard error is widened.
#[track_caller]
fn assert_agrees(row: &Row, figure: f64, their_runs: f64) {
    let variance = |share: f64, runs: f64| share * (1.0 - share) / runs;
    let ours = row.number("mean");
    let error =
        (6.25 * variance(figure, their_runs) + variance(ours, row.number("repetitions"))).sqrt();
    assert!((ours - figure).abs() <= 4.0 * error, "{row:?} against {figure}");
}

#[test]
fn the_error_rates_are_those_of_xiong_et_al_when_theta_stays() {
    let desk = published("fixed-budget", &[("20000", "2000"), (", 2010, 3010, 4010, 5010", "")]);
    for (algorithm, figure) in FOUR.into_iter().zip([0.1624, 0.0533, 0.0851, 0.444]) {
        assert_agrees(&desk.row("out/summary.csv", "Soare", algorithm), figure, 2e4);
    }
}

#[test]
fn elimination_fails_when_theta_oscillates_slowly_as_in_xiong_et_al() {
    let periods = ("[300, 600, 900, 1200, 1500, 1800, 2100, 2400, 2700, 3000]", "[1500, 1800]");
    let desk = published("oscillation", &[("= 1000", "= 100"), ("[3, 5, 7, 9]", "[9]"), periods]);
    for (environment, figures) in [
        ("P = 200[adversary.amplitude=9]", [0.169, 0.099, 0.355, 0.623]),
        ("s = 2.5[adversary.period=1800]", [0.178, 0.128, 0.763, 1.0]),
    ] {
        for (algorithm, figure) in FOUR.into_iter().zip(figures) {
            assert_agrees(&desk.row("out/summary.csv", environment, algorithm), figure, 1e3);
        }
    }
    assert!(desk.path("out/figures/sweeps.pdf").exists());
}

#[test]
fn the_algorithms_that_stop_are_right_and_lingape_plays_the_informative_arm() {
    let desk = published("fixed-confidence", &[("= 2000", "= 20")]);
    let rows = desk.rows("out/summary.csv");
    assert!(
        rows.len() == 6
            && rows
                .iter()
                .all(|row| row.number("error_share") <= 0.05 && row.text("not_stopped") == "0")
    );
    // The instance of Xu et al., Table 1. There the second arm has 428,889 of 431,119 plays, and the first 2,133.
    let text = "horizons = [1e8]\nalgorithm = [{ kind = 'lingape', norm_bound = 2 }]\n[[environment]]\nname = 'e'\nmeasure = 'error'\n\
        arms = { generate = 'soare', dimension = 5, angle = 0.01 }\ntheta = [-2, 0, 0, 0, 0]\nunbounded = true\nnoise = { kind = 'gaussian', scale = 1 }";
    let experiment =
        load_table(text.parse().unwrap(), "e".as_ref(), Files::DISK, &Registry::default()).unwrap();
    let mut plays = [0.0; 6];
    let mut count = |step: triworld::arena::Step| {
        plays[step.arm] += 1.0;
        true
    };
    Plan::new(&experiment).trace(&mut count).unwrap();
    let total: f64 = plays.iter().sum();
    assert!(
        (plays[0] / total - 0.00495).abs() < 0.0005 && (plays[1] / total - 0.9948).abs() < 0.001,
        "{plays:?}"
    );
    assert!((1e5..1e7).contains(&total), "{total}");
}

/// Always plays arm 0. Each run stops after a random round up to `latest`, and names the arm `named`.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Stubborn {
    named: usize,
    latest: u64,
}

struct StubbornRuns<const N: usize>(Stubborn, [u64; N], u64);

impl Kind for Stubborn {
    const NAME: &'static str = "stubborn";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::required("named", ""), Parameter::required("latest", "")];
}

impl Algorithm for Stubborn {
    fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(StubbornRuns(self.clone(), [0], 0)))
    }

    fn start_lockstep(&self, _: &Problem) -> Result<Option<Box<dyn Lockstep<LANES>>>> {
        Ok(Some(Box::new(StubbornRuns(self.clone(), [0; LANES], 0))))
    }
}

impl<const N: usize> Lockstep<N> for StubbornRuns<N> {
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        if self.2 == 0 {
            self.1 = streams.each_mut().map(|stream| stream.random_range(1..=self.0.latest));
        }
        [0; N]
    }

    fn observe_each(&mut self, _: [usize; N], _: Lanes<N>) {
        self.2 += 1;
    }

    fn distribution_of(&self, _: usize, probabilities: &mut [f64]) {
        probabilities[0] = 1.0;
    }

    fn recommendation_of(&self, _: usize) -> Option<usize> {
        Some(self.0.named)
    }

    fn lane_has_stopped(&self, lane: usize) -> bool {
        self.2 >= self.1[lane]
    }
}

#[test]
fn a_run_that_stops_costs_nothing_more_and_one_that_does_not_is_counted() {
    let desk = Desk::with(
        "horizons = [40]\nrepetitions = 24\ncurve_points = 4\n\
         algorithm = [{ kind = 'stubborn', name = 'right', named = 1, latest = 60 }, { kind = 'stubborn', name = 'wrong', named = 2, latest = 5 }, { kind = 'uniform' }]\n\
         [[environment]]\nname = 'e'\nmeasure = 'stopping-time'\narms = [[1, 0], [0, 1], [0.5, 0.5]]\ntheta = [0.5, 0]",
    );
    let registry = Registry::default().with_algorithm::<Stubborn>();
    let words =
        ["own".into(), "run".into(), desk.path("study.toml"), "--out".into(), desk.path("out")];
    assert_eq!(triworld::main_with(&registry, words), ExitCode::SUCCESS);
    let experiment =
        triworld::arena::load(&desk.path("study.toml"), Files::DISK, &registry).unwrap();
    let (records, mut unstopped) = (Results::open(&desk.path("out")).unwrap().records, 0);
    for record in records.iter().filter(|record| record.algorithm != "uniform") {
        let mut rounds = 0.0;
        let mut count = |_| {
            rounds += 1.0;
            true
        };
        // A trace is played alone, and the stored run in lockstep.
        let alone =
            Plan::new(&experiment).only(|place| place == record.place()).trace(&mut count).unwrap();
        assert_eq!((&alone.metrics, alone.regret), (&record.metrics, 0.5 * rounds));
        let so_far = [10, 20, 30, 40].map(|round| (round, rounds.min(round as f64)));
        assert_eq!(
            (&record.metrics["stopping_time"][..], record.regret),
            (&so_far[..], 0.5 * rounds)
        );
        let gap = if record.algorithm == "wrong" { 0.25 } else { 0.0 };
        assert_eq!(record.metrics["simple_regret"][3], (40, gap));
        unstopped += usize::from(record.metrics["stopped"][3].1 == 0.0);
    }
    assert!((1..24).contains(&unstopped));
    for table in ["table.md", "results.md"].map(|name| desk.read(&format!("out/{name}"))) {
        for said in [
            &*format!("{unstopped} of 24 not stopped"),
            "24 of 24 not stopped",
            "100.0% wrong",
            "≥ 40",
            "is a lower bound",
        ] {
            assert!(table.contains(said), "{said}: {table}");
        }
    }
}

#[test]
fn stopping_early_does_not_win_where_the_answer_is_wrong() {
    let world = "measure = 'stopping-time'\narms = [[1, 0], [0, 1]]\nnoise = { kind = 'gaussian', scale = 0.2 }\n";
    let desk = Desk::with(&format!(
        "horizons = [1e5]\nrepetitions = 30\nalgorithm = [{{ kind = 'lingape' }}, {{ kind = 'rage' }}]\n\
         [[environment]]\nname = 'slow'\nfamily = 'both'\n{world}theta = [0.05, 0]\n\
         [[environment]]\nname = 'fooled'\nfamily = 'both'\n{world}theta = [0.5, 0]\ncorruption = {{ kind = 'flip', budget = 1e4 }}\n\
         [[environment]]\nname = 'moving'\n{}theta = [0.5, 0]\nadversary = {{ kind = 'sine', direction = [1, 0], amplitude = 0.1, period = 1e4 }}",
        world.replace("stopping-time", "error")
    ));
    let printed = desk.run(RUN).done().output;
    assert!(printed.contains("no winner is named, since rage is wrong too often"), "{printed}");
    let table = desk.read("out/table.md");
    for said in [
        "In fooled, the share of wrong answers is clearly above δ for lingape and rage",
        "In moving, θ moves, and runs of lingape and rage have stopped",
    ] {
        assert!(table.contains(said), "{said}: {table}");
    }
    // The family shows the stopping time of `slow`, and the errors of `fooled`.
    assert_eq!(table.matches("100.0% wrong").count(), 4, "{table}");
    assert_eq!(table.matches("**").count(), 2, "only `slow` has a winner: {table}");
}

#[test]
fn a_stop_is_reported_where_theta_is_drawn_in_each_round() {
    let desk = Desk::with(
        "horizons = [1e4]\nrepetitions = 4\nalgorithm = [{ kind = 'lingape' }]\n\
         [[environment]]\nname = 'e'\nmeasure = 'error'\narms = [[1, 0], [0, 1]]\n\
         theta = { generate = 'sphere', scale = 0.5, redraw = 'round' }",
    );
    desk.run(RUN).ends(0, "In e, θ moves, and runs of lingape have stopped");
}

#[test]
fn an_error_rate_of_zero_has_wilsons_interval_and_ties_of_plays_favour_no_arm() {
    let desk = Desk::with(
        "horizons = [2]\nrepetitions = 400\nalgorithm = [{ kind = 'lingape' }, { kind = 'uniform' }]\n\
         [[environment]]\nname = 'e'\nmeasure = 'error'\narms = [[1, 0], [0, 1]]\ntheta = [0, 0.5]",
    );
    desk.run(RUN).done();
    let sure = desk.row("out/summary.csv", "e", "lingape");
    assert_eq!(
        (sure.number("mean"), sure.number("low"), sure.text("measure")),
        (0.0, 0.0, "error")
    );
    assert!((sure.number("high") - 3.841_459 / 403.841_459).abs() < 1e-8);
    assert!(
        desk.read("out/results.md").contains("**0** \\[0, 0.0095\\]"),
        "{}",
        desk.read("out/results.md")
    );
    // If a tie named the first or the last arm, the rate would be ¼ or ¾.
    assert!((desk.row("out/summary.csv", "e", "uniform").number("mean") - 0.5).abs() < 0.1);
}
