//! `trace`.

use std::io::Write;
use std::path::Path;

use triworld_arena::{InputError, Plan, Registry, Step, restore};
use triworld_core::catalogue::unknown;
use triworld_store::{Manifest, Results};

use crate::arguments::StoredRun;
use crate::failure::{Failure, Outcome};

pub fn trace(
    folder: &Path,
    run: &StoredRun,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let mut written = Ok(());
    let traced = trace_run(&Results::open(folder)?, folder, run, registry, &mut |step| {
        let Step { round, arm, observed, mean, best_mean, .. } = step;
        let header = if round == 1 { "round,arm,observed,mean,best_mean\n" } else { "" };
        written = writeln!(output, "{header}{round},{arm},{observed:?},{mean:?},{best_mean:?}");
        written.is_ok()
    });
    written.map_err(Failure::from).and(traced)
}

/// Plays one of the runs of `results` again, and gives `sink` each round until it returns false.
/// Fails if the run is not the one that was stored.
pub fn trace_run(
    results: &Results,
    folder: &Path,
    StoredRun { environment, algorithm, horizon, repetition }: &StoredRun,
    registry: &Registry,
    sink: &mut dyn FnMut(Step) -> bool,
) -> Outcome {
    let refuse = |message: String| Failure::from(InputError::new(folder, message));
    // Only the code of this one run has to be available.
    let mut description = results.manifest.experiment.clone();
    let environments = Vec::from_iter(description.environments.iter().map(|entry| &*entry.name));
    let algorithms = Vec::from_iter(description.algorithms.iter().map(|entry| &*entry.name));
    for (what, name, known) in
        [("environment", environment, environments), ("algorithm", algorithm, algorithms)]
    {
        if !known.contains(&name.as_str()) {
            return Err(refuse(unknown(what, name, &known)));
        }
    }
    description.algorithms.retain(|entry| entry.name == *algorithm);
    description.environments.retain(|entry| entry.name == *environment);
    let horizons = &description.environments[0].horizons;
    let horizon = horizon.unwrap_or(horizons[horizons.len() - 1]);
    let place = (environment.as_str(), algorithm.as_str(), horizon, *repetition);
    let stored = results.find(place).ok_or_else(|| {
        refuse(format!(
            "has no run of `{algorithm}` in `{environment}` with horizon {horizon} and repetition {repetition}; \
             the horizons are {horizons:?}, repetitions count from 0, and runs.csv lists all runs"
        ))
    })?;
    let experiment = restore(&description, &folder.join(Manifest::FILE), registry)?;
    let again = Plan::new(&experiment).only(|other| other == place).trace(sink)?;
    if stored.plays_like(&again) {
        return Ok(());
    }
    let difference = match stored.regret == again.regret {
        true => "which has the same regret but another curve".into(),
        false => format!("whose regret is {} and not {}", stored.regret, again.regret),
    };
    Err(Failure::Other(format!(
        "this trace is not the stored run, {difference}; the code or its inputs have changed, so run the experiment again"
    )))
}
