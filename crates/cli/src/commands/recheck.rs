//! Runs of Python code are checked by playing one of them again.

use std::collections::BTreeSet;

use triworld_arena::repeatability::{Check, Part, Turn};
use triworld_arena::{Place, Plan, Record};
use triworld_store::{Folder, JOURNAL, Manifest, Results};

use crate::console::say;
use crate::failure::Outcome;

/// Takes back the stored runs of each algorithm or environment that no longer gives them, and returns those.
pub fn before_reuse(
    results: &mut Results,
    check: Check,
    folder: &Folder,
) -> Outcome<BTreeSet<Part>> {
    let parts = check.stale(&results.records, &Turn::of(&folder.path().join(JOURNAL)))?;
    for part in &parts {
        say!(
            "the runs of {part} are computed again, because one of them now gives another result; \
             a setting, a flag or a file that it uses may have changed"
        );
    }
    withdraw(results, &parts, folder).map(|()| parts)
}

/// Removes the runs of `parts` from `results` and from their `folder`.
pub fn withdraw(results: &mut Results, parts: &BTreeSet<Part>, folder: &Folder) -> Outcome {
    if parts.is_empty() {
        return Ok(());
    }
    let is_stale = |place: Place| parts.iter().any(|part| part.decides(place));
    let Manifest { experiment, unrepeatable, timings, .. } = &mut results.manifest;
    folder.journal(experiment)?.withdraw(is_stale).map_err(triworld_store::Error::from)?;
    unrepeatable.retain(|fingerprint| {
        parts.iter().all(|part| experiment.fingerprint(part) != Some(fingerprint))
    });
    timings.retain(|timing| !is_stale((&timing.environment, &timing.algorithm, 0, 0)));
    results.records.retain(|record| !is_stale(record.place()));
    Ok(folder.save(results)?)
}

/// Notes in `manifest` what does not repeat one of the `records` that `plan` has just given.
pub fn after_playing(
    manifest: &mut Manifest,
    check: Check,
    plan: &Plan,
    records: &[Record],
) -> Outcome {
    let parts = check.unrepeatable(plan, records)?;
    let fingerprints = parts.iter().filter_map(|part| manifest.experiment.fingerprint(part));
    manifest.unrepeatable.extend(fingerprints.cloned());
    Ok(())
}
