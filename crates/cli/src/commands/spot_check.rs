//! Runs that only the tables of format 1 hold: a sample is played again before they are trusted.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::Path;

use triworld_arena::{Description, Experiment, InputError, Place, Plan, Record, Registry, restore};
use triworld_report::number;
use triworld_store::{Folder, Manifest, Results};

use crate::console::{say, warn};
use crate::failure::Outcome;

/// Before runs are reused: if the sample matches they are journalled, and otherwise dropped.
pub fn before_reuse(
    results: &mut Results,
    experiment: &Experiment,
    folder: &Folder,
    threads: Option<NonZeroUsize>,
) -> Outcome {
    let unproven: Vec<&Record> = results.unproven().collect();
    if unproven.is_empty() {
        return Ok(());
    }
    let (count, sample) = (number::counted(unproven.len() as u64, "run"), sample(&unproven, true));
    say!(
        "only the tables of format 1 hold {count}; running {} of them again to see that they belong",
        sample.len()
    );
    if matches(results, experiment, &sample, threads)? {
        folder.keep(&results.manifest.experiment, unproven)?;
        results.trust_unproven(|_| true);
    } else {
        warn(&format!(
            "{}: runs.csv is not this experiment's, so its {count} are computed again",
            folder.path().display()
        ));
        results.discard_unproven();
    }
    Ok(())
}

/// Before runs are reported, plays a small sample of those whose code is available and unchanged.
pub fn before_report(results: &Results, folder: &Path, registry: &Registry) -> Outcome {
    let (recorded, mut unproven) =
        (&results.manifest.experiment, results.unproven().collect::<Vec<_>>());
    if unproven.is_empty() {
        return Ok(());
    }
    let Ok(experiment) = restore(recorded, &folder.join(Manifest::FILE), registry) else {
        warn(&format!(
            "{}: nothing but names ties its tables of format 1 to its manifest; `verify` checks them",
            folder.display()
        ));
        return Ok(());
    };
    let current: HashSet<String> =
        Description::of(&experiment).runs().map(|run| run.key()).collect();
    let unchanged: HashSet<Place> =
        recorded.runs().filter(|run| current.contains(&run.key())).map(|run| run.place()).collect();
    unproven.retain(|record| unchanged.contains(&record.place()));
    if matches(results, &experiment, &sample(&unproven, false), None)? {
        return Ok(());
    }
    Err(InputError::new(
        folder,
        "its runs.csv does not have the runs of its manifest.json; run the experiment again",
    )
    .into())
}

/// For each algorithm in each environment the shortest run, and the longest too if it is `thorough`.
fn sample<'a>(records: &[&'a Record], thorough: bool) -> HashSet<Place<'a>> {
    let mut ends: HashMap<_, [Place; 2]> = HashMap::new();
    for place in records.iter().map(|record| record.place()) {
        let [first, last] = ends.entry((place.0, place.1)).or_insert([place; 2]);
        (*first, *last) = (place.min(*first), place.max(*last));
    }
    ends.into_values()
        .flat_map(|ends| ends.into_iter().take(if thorough { 2 } else { 1 }))
        .collect()
}

fn matches(
    results: &Results,
    experiment: &Experiment,
    sample: &HashSet<Place>,
    threads: Option<NonZeroUsize>,
) -> Outcome<bool> {
    let played = Plan::new(experiment).only(|place| sample.contains(&place)).play(threads)?;
    let agrees = |new: &&Record| results.find(new.place()).is_some_and(|old| old.agrees_with(new));
    Ok(played.records.iter().filter(agrees).count() == sample.len())
}
