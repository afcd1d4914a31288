//! The two steps that fail as printed, each on two arms.

use super::statements::WEIGHTED_DECOMPOSITION;
use super::{Finding, Verdict, judge, play_and_sum};
use crate::input::Files;
use crate::load::load;
use crate::run::{Plan, RunError};
use crate::spec::{Cell, Experiment, Registry};

const FILES: Files = Files::embedded(&[
    (
        "switch",
        r#"
        horizons = [1]
        algorithm = [{ kind = "ftrl" }]
        [[environment]]
        name = "two arms"
        arms = [[1], [-1]]
        theta = [1]
        adversary = { kind = "switch" }
        sweep = { "adversary.at" = [0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.2, 0.3] }
        "#,
    ),
    (
        "shift",
        r#"
        horizons = [1e6]
        repetitions = 8
        algorithm = [{ kind = "ftrl" }]
        [[environment]]
        name = "two arms"
        arms = [[1], [-1]]
        theta = [0.25]
        corruption = { kind = "shift", by = 0.5, budget = 1e9 }
        "#,
    ),
]);

pub(super) fn example(name: &str) -> Result<Experiment, RunError> {
    load(name.as_ref(), FILES, &Registry::default())
        .map_err(|error| RunError::Policy(error.to_string()))
}

/// The smallest case, in a simple family, in which the weighted decomposition fails; and the
/// fraction of its horizon after which θ changes sign.
///
/// The arms are ±1, θ = 1 at first, and there is no noise. So ℓ̂_t is exact, and one run gives the
/// expectations.
pub fn smallest_counterexample() -> Result<Option<(Finding, f64)>, RunError> {
    let experiment = example("switch")?;
    for (horizon, environment) in (1..=1000).flat_map(|horizon| {
        experiment.environments.iter().map(move |environment| (horizon, environment))
    }) {
        let cell = Cell { environment, contender: &experiment.algorithms[0], horizon };
        let finding = judge(
            &WEIGHTED_DECOMPOSITION,
            cell,
            &[play_and_sum(cell, 0, 0)?],
            Verdict::FailsAsPrinted,
        );
        if finding.verdict != Verdict::Holds {
            return Ok(environment
                .sweep
                .values()
                .find_map(toml::Value::as_float)
                .map(|at| (finding, at)));
        }
    }
    Ok(None)
}

/// FTRL on the arms ±1, with θ = ¼, no noise and c_t = ½.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShiftExample {
    /// T.
    pub horizon: u64,
    /// C.
    pub corruption: f64,
    /// The mean regret on the corrupted means, which tends to T/8.
    pub regret: f64,
}

/// Plays the counterexample to the corrupted bound of Theorem 1.
pub fn shift_counterexample() -> Result<ShiftExample, RunError> {
    let experiment = example("shift")?;
    let records = Plan::new(&experiment).play(None)?.records;
    let count = records.len() as f64;
    Ok(ShiftExample {
        horizon: experiment.environments[0].horizons[0],
        corruption: records.iter().map(|record| record.corruption_spent).sum::<f64>() / count,
        regret: records.iter().filter_map(|record| record.corrupted_regret).sum::<f64>() / count,
    })
}
