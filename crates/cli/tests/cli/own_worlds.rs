//! A user's world, through the library's entry.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};
use triworld::arena::input::Files;
use triworld::arena::world::{World, WorldRun};
use triworld::arena::{Plan, load};
use triworld::prelude::*;
use triworld::report::Results;

use crate::common::Desk;

/// Two arms. Whichever was played last has the reward 0, and the other has `reward`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Spiteful {
    reward: f64,
    nan_in: u64,
    #[serde(skip)]
    arms: Vec<Vec<f64>>,
    #[serde(skip)]
    means: Vec<f64>,
}

impl Kind for Spiteful {
    const NAME: &'static str = "spiteful";
    const SUMMARY: &'static str = "";
    const PARAMETERS: &'static [Parameter] =
        &[Parameter::optional("reward", ""), Parameter::optional("nan_in", "")];
}

impl World for Spiteful {
    fn start(&self, _: u64, _: Stream) -> Box<dyn WorldRun> {
        let arms = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
        Box::new(Self { arms, means: vec![0.0; 2], ..*self })
    }

    fn has_fixed_arms(&self) -> bool {
        true
    }
}

impl WorldRun for Spiteful {
    fn round(&mut self, round: u64) -> (&[Vec<f64>], &[f64]) {
        triworld::record("round", round as f64);
        if round == self.nan_in {
            self.means[0] = f64::NAN;
        }
        (&self.arms, &self.means)
    }

    fn feedback(&mut self, arm: usize, mean: f64, _: &mut Stream) -> Option<f64> {
        (self.means[arm], self.means[1 - arm]) = (0.0, self.reward);
        Some(mean + 1.0)
    }
}

#[test]
fn a_rust_world_sees_the_plays_records_metrics_and_fails_alone() {
    let desk = Desk::with(
        "repetitions = 9\nhorizons = [100]\nmetrics = ['arm_changes', 'reward']\nalgorithm = [{ kind = 'ftrl' }, { kind = 'linucb' }]\n\
         environment = [{ name = 'good', world = { kind = 'spiteful', reward = 0.5 } }, { name = 'bad', world = { kind = 'spiteful', nan_in = 4 } }]",
    );
    let registry = Registry::default().with_world::<Spiteful>();
    let words =
        ["own".into(), "run".into(), desk.path("study.toml"), "--out".into(), desk.path("out")];
    assert_eq!(triworld::main_with(&registry, words), ExitCode::FAILURE);
    let results = Results::open(&desk.path("out")).unwrap();
    assert_eq!(results.records.len(), 18);
    assert!(desk.read("out/manifest.json").contains("the world Spiteful failed in round 4"));
    let experiment = load(&desk.path("study.toml"), Files::DISK, &registry).unwrap();
    for record in &results.records {
        // Only a change of arm is rewarded, and every round but the first offers that reward.
        let last = |name: &str| record.metrics[name].last().unwrap().1;
        assert_eq!((last("round"), last("reward")), (100.0, 0.5 * last("arm_changes")));
        assert_eq!(record.dynamic_regret, Some(49.5 - last("reward")));
        let (mut regret, mut totals, mut previous) = (0.0, [0.0; 2], None);
        let mut add = |step: triworld::arena::Step| {
            assert_eq!(step.observed, step.mean + 1.0);
            regret += step.best_mean - step.mean;
            if let Some(previous) = previous.replace(step.arm) {
                totals[1 - previous] += 0.5;
            }
            true
        };
        Plan::new(&experiment).only(|place| place == record.place()).trace(&mut add).unwrap();
        assert_eq!(Some(regret), record.dynamic_regret);
        assert_eq!(record.regret, f64::max(totals[0], totals[1]) - last("reward"));
    }
    // A program without the world can still report its runs.
    desk.run("report out").done();
    assert!(desk.read("out/table.md").contains("its bound does not apply"));
}
