//! A search for the environment in which an algorithm's regret is largest.

mod family;
mod trials;

use std::num::NonZeroUsize;

use triworld_core::LANES;

use crate::run::RunError;
use crate::spec::Registry;
use crate::spec::description::{Description, EnvironmentDescription};
use crate::studies::side_tables::SideTables;
use trials::Searcher;

const FEWEST_FRESH_RUNS: u32 = 32;

/// The same budget for every algorithm.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// How many environments are tried. The first half are the family's corners and then random
    /// points, and are the same for all.
    pub trials: NonZeroUsize,
    /// The horizon of a trial; by default the longest of the environment that is searched from.
    pub horizon: Option<u64>,
}

impl Budget {
    /// The runs in a trial.
    pub const REPETITIONS: u32 = LANES as u32;
}

/// The environment that was worst for one algorithm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Winner {
    /// The algorithm's name.
    pub algorithm: String,
    /// The name of the environment whose arms, θ, noise and corruption budget it has.
    pub base: String,
    /// Its own name in [`Found::file`].
    pub environment: String,
    /// T.
    pub horizon: u64,
    /// Its mean regret among the finalists, which is biased upwards because the highest was chosen.
    pub searched_regret: f64,
}

/// What a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// One for each algorithm and each distinct instance of the experiment.
    pub winners: Vec<Winner>,
    /// An experiment file that runs every algorithm in those environments, with a fresh seed.
    pub file: String,
    /// The name and the contents of each large table that it needs beside it.
    pub tables: Vec<(String, String)>,
}

/// Searches around each environment of `experiment`. `progress` is told the fraction that is done.
pub fn search(
    experiment: &Description,
    registry: &Registry,
    budget: Budget,
    threads: Option<NonZeroUsize>,
    progress: &dyn Fn(f64),
) -> Result<Found, RunError> {
    let (bases, search) = (
        bases(experiment),
        Searcher { experiment, registry, threads, trials: budget.trials.get() },
    );
    let (mut winners, mut environments) = (Vec::new(), Vec::new());
    for base in &bases {
        let horizon = budget.horizon.or(base.horizons.last().copied()).unwrap_or(1);
        let family = search.family(base, horizon);
        for algorithm in experiment.algorithms.iter().filter(|algorithm| base.admits(algorithm)) {
            let (done, searches) =
                (winners.len() as f64, (bases.len() * experiment.algorithms.len()) as f64);
            let (candidate, searched_regret) =
                search.worst(family, algorithm, &|part| progress((done + part) / searches))?;
            let start = |name: &str| name.chars().take(80).collect::<String>();
            let mut name = format!("worst for {}", start(&algorithm.name));
            if bases.len() > 1 {
                name += &format!(" from {}", start(&base.name));
            }
            if winners.iter().any(|winner: &Winner| winner.environment == name) {
                name += &format!(" ({})", winners.len() + 1);
            }
            let mut horizons = vec![horizon / 100, horizon / 10, horizon];
            horizons.retain(|&horizon| horizon > 0);
            environments.push(EnvironmentDescription {
                name: name.clone(),
                horizons,
                repetitions: base.repetitions.max(FEWEST_FRESH_RUNS),
                ..family.member(candidate)
            });
            winners.push(Winner {
                algorithm: algorithm.name.clone(),
                base: base.name.clone(),
                environment: name,
                horizon,
                searched_regret,
            });
        }
    }
    let mut algorithms = experiment.algorithms.clone();
    algorithms.iter_mut().for_each(|algorithm| algorithm.repetitions.clear());
    // An algorithm that is limited to some environments plays in the worst cases that were found from them.
    for names in algorithms.iter_mut().filter_map(|algorithm| algorithm.environments.as_mut()) {
        *names = winners
            .iter()
            .filter(|winner| names.contains(&winner.base))
            .map(|winner| winner.environment.clone())
            .collect();
    }
    algorithms
        .retain(|algorithm| algorithm.environments.as_ref().is_none_or(|names| !names.is_empty()));
    let mut found = Description::new(experiment.seed ^ 1, environments, algorithms);
    found.name = "Worst cases".into();
    let mut large = SideTables::new("worst-case");
    let file = found.document(&mut |rows| large.write(rows));
    let heading = format!(
        "# The worst of {} trials for each algorithm, from `triworld worst-case`.\n\n",
        budget.trials
    );
    Ok(Found { winners, file: heading + &file.to_string(), tables: large.files() })
}

/// Why there is nothing to search from `environment`, if there is nothing.
#[doc(hidden)]
pub fn obstacle(environment: &EnvironmentDescription) -> Option<String> {
    if let Some(metric) = &environment.measured_metric {
        return Some(format!(
            "the measure is `{}`, and only a regret can be searched",
            metric.name()
        ));
    }
    let assumptions = environment.assumptions();
    let reason = assumptions.movable_theta.err().filter(|_| assumptions.no_corruption.is_ok())?;
    Some(format!("{reason}, and there is no attacker, so there is nothing to search"))
}

/// The environments that differ in what the search leaves as it is.
fn bases(experiment: &Description) -> Vec<&EnvironmentDescription> {
    let terms = |base: &EnvironmentDescription| {
        let limits = base.corruption.as_ref().map(|corruption| {
            (corruption.budget, corruption.budget_power, corruption.rounds, corruption.attacker)
        });
        (limits, base.measure.in_expectation(), base.objective)
    };
    let mut bases: Vec<&EnvironmentDescription> = Vec::new();
    for new in experiment.environments.iter().filter(|new| obstacle(new).is_none()) {
        if !bases.iter().any(|old| {
            old.rows == new.rows
                && old.theta == new.theta
                && (&old.redrawn_arms, &old.redrawn_theta)
                    == (&new.redrawn_arms, &new.redrawn_theta)
                && (&old.own_world, &old.mean_function) == (&new.own_world, &new.mean_function)
                && old.noise == new.noise
                && terms(old) == terms(new)
                && experiment
                    .algorithms
                    .iter()
                    .all(|algorithm| old.admits(algorithm) || !new.admits(algorithm))
        }) {
            bases.push(new);
        }
    }
    bases
}
