//! A user's algorithm, through the library's entry.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use triworld::arena::input::Files;
use triworld::arena::{Experiment, InputError, Plan, load};
use triworld::prelude::*;
use triworld::report::Results;
use triworld_core::{LANES, Lockstep};

use crate::common::{Desk, STUDY};

/// Plays arm 0, and in about half of its runs commits `fault`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Faulty {
    fault: String,
    #[serde(skip)]
    doomed: Option<bool>,
}

impl Kind for Faulty {
    const NAME: &'static str = "faulty";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] = &[Parameter::optional("fault", "")];
}

impl Algorithm for Faulty {
    fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
        assert!(self.fault != "start", "no start");
        Ok(Box::new(self.clone()))
    }
}

impl Faulty {
    fn commits(&self, fault: &str) -> bool {
        self.doomed == Some(true) && self.fault == fault
    }
}

impl Policy for Faulty {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        self.doomed.get_or_insert_with(|| stream.random());
        if self.commits("arm") { 3 } else { 0 }
    }

    fn observe(&mut self, _: usize, _: f64) {
        assert!(!self.commits("panic"), "out of ideas");
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        probabilities[0] = if self.commits("nan") { f64::NAN } else { 1.0 };
    }
}

fn run(desk: &Desk) -> ExitCode {
    let words =
        ["own".into(), "run".into(), desk.path("study.toml"), "--out".into(), desk.path("out")];
    triworld::main_with(&Registry::default().with_algorithm::<Faulty>(), words)
}

#[test]
fn a_faulty_policy_fails_its_own_runs_and_no_others() {
    let desk = Desk::with(&format!(
        "{STUDY}[[algorithm]]\nkind = 'faulty'\nsweep.fault = ['panic', 'nan', 'arm', 'start']"
    ));
    assert_eq!(run(&desk), ExitCode::from(1));
    let results = Results::open(&desk.path("out")).unwrap();
    let runs = |name: &str| {
        results.records.iter().filter(|record| record.algorithm == name).count() as u64
    };
    assert_eq!((runs("oful"), runs("uniform"), results.manifest.failures.len()), (20, 20, 4));
    let table = desk.read("out/table.md");
    let reasons = [
        "it chose arm 3 of 3 in round 1",
        "it gave a probability of NaN",
        "it panicked: out of ideas",
        "it panicked: no start",
    ];
    for (failure, reason) in results.manifest.failures.iter().zip(reasons) {
        assert_eq!(runs(&failure.algorithm) + failure.count, 20);
        assert_eq!(failure.count == 20, reason.contains("no start"));
        assert!(table.contains(reason), "{table}");
    }
    assert!(table.contains("no runs") && table.contains("(only "));
}

#[test]
fn a_report_needs_no_code_of_the_users_but_a_run_does() {
    let desk = Desk::with(&format!("{STUDY}[[algorithm]]\nkind = 'faulty'"));
    assert_eq!(run(&desk), ExitCode::SUCCESS);
    assert!(desk.run("report out").done().output.contains("faulty"));
    desk.run("verify out").ends(2, "unknown kind `faulty`");
}

/// Always plays arm 0, under the name of a built-in kind. Its lockstep path is broken.
#[derive(Default, Serialize, Deserialize)]
struct Namesake {}

impl Kind for Namesake {
    const NAME: &'static str = "LinUCB";
    const SUMMARY: &'static str = "";
}

impl Algorithm for Namesake {
    fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(Faulty::default()))
    }

    fn start_lockstep(&self, _: &Problem) -> Result<Option<Box<dyn Lockstep<LANES>>>> {
        Ok(Some(Box::new(Self {})))
    }
}

impl Lockstep<LANES> for Namesake {
    fn choose_each(&mut self, _: &mut [Stream; LANES]) -> [usize; LANES] {
        [7; LANES]
    }

    fn observe_each(&mut self, _: [usize; LANES], _: Lanes<LANES>) {}

    fn distribution_of(&self, _: usize, _: &mut [f64]) {}
}

/// Looks at the arms' means before the run.
#[derive(Default, Serialize, Deserialize)]
struct Curious {}

impl Kind for Curious {
    const NAME: &'static str = "curious";
    const SUMMARY: &'static str = "";
}

impl Adversary for Curious {
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>> {
        Ok(vec![scene.arms.means(scene.theta).collect()])
    }

    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a> {
        Box::new(move |_| scene.horizon)
    }
}

fn loaded(keys: &str) -> std::result::Result<Experiment, InputError> {
    let desk = Desk::with(&format!(
        "horizons = [100]\nalgorithm = [{{ kind = 'linucb' }}]\n[[environment]]\nname = 'w'\ntheta = [0.5, 0]\n{keys}"
    ));
    let registry = Registry::default().with_algorithm::<Namesake>().with_adversary::<Curious>();
    load(&desk.path("study.toml"), Files::DISK, &registry)
}

#[test]
fn a_users_kind_replaces_a_built_in_one_in_any_letter_case_and_a_broken_lockstep_path_warns() {
    let experiment = loaded("arms = [[1, 0], [0, 1]]").unwrap();
    let played = Plan::new(&experiment).play(None).unwrap();
    assert!(played.records.len() == 16 && played.records.iter().all(|run| run.regret == 50.0));
    assert!(matches!(&played.warnings[..], [warning] if warning.contains("arm 7 of 2")));
}

#[test]
fn an_adversary_that_needs_fixed_arms_is_named_where_they_change() {
    let keys = "arms = { generate = 'cube', dimension = 2, count = 3, redraw = 'round' }\nadversary.kind = 'curious'";
    let error = loaded(keys).err().unwrap().to_string();
    assert!(error.contains("`curious`") && error.contains("the arms change"), "{error}");
}
