use std::collections::HashSet;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;

use triworld_arena::{Description, Plan, Record, Registry, restore};
use triworld_report::number;
use triworld_store::{Manifest, Results};

use crate::arguments::Threads;
use crate::console::warn;
use crate::failure::{Failure, Outcome};
use crate::progress::Progress;

const MOST_LISTED: usize = 20;

pub fn verify(
    folder: &Path,
    sample: Option<NonZeroUsize>,
    threads: Threads,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let mut results = Results::salvage(folder)?;
    results.notices.iter().for_each(|notice| warn(&format!("{}: {notice}", folder.display())));
    // What runs.csv says is checked, even where the journal knows better.
    let rejected = std::mem::take(&mut results.rejected);
    let sound = std::mem::replace(&mut results.records, rejected);
    results.add(sound);
    super::run::require_runs(&results, folder)?;
    let recorded = &results.manifest.experiment;
    let experiment = restore(recorded, &folder.join(Manifest::FILE), registry)?;

    // Keys are hashes, so the lowest are a sample that is spread evenly and always the same.
    let mut runs: Vec<_> =
        recorded.runs().filter(|run| results.find(run.place()).is_some()).collect();
    runs.sort_by_cached_key(|run| run.key());
    let chosen: HashSet<_> = runs
        .iter()
        .take(sample.map_or(usize::MAX, NonZeroUsize::get))
        .map(|run| run.place())
        .collect();

    let progress = Progress::start();
    let plan = Plan::new(&experiment).only(|place| chosen.contains(&place));
    let played =
        plan.play_watched(threads.count, &|fraction| progress.show(fraction), &mut |_| Ok(()))?;
    drop(progress);

    let differing: Vec<(&Record, &Record)> = played
        .records
        .iter()
        .filter_map(|new| Some((results.find(new.place())?, new)))
        .filter(|(old, new)| !old.agrees_with(new))
        .collect();
    for (old, new) in differing.iter().take(MOST_LISTED) {
        let (environment, algorithm, horizon, repetition) = old.place();
        let what = if old.plays_like(new) {
            let names = Vec::from_iter(old.differing_metrics(new)).join("`, `");
            format!(
                "the plays are the same, but `{names}` has other values, as a recorded clock would"
            )
        } else if old.regret == new.regret {
            "the same regret, but another column or the curve differs".into()
        } else {
            format!("regret {} was recorded, and is now {}", old.regret, new.regret)
        };
        writeln!(
            output,
            "{algorithm} in {environment} at horizon {horizon}, repetition {repetition}: {what}"
        )?;
    }
    played.failures.iter().try_for_each(|failure| writeln!(output, "{failure}"))?;

    let (checked, same) =
        (number::counted(chosen.len() as u64, "run"), played.records.len() - differing.len());
    if same == chosen.len() && results.has_faulty_tables() {
        return Err(Failure::Other(format!(
            "{checked} matched, but the tables are damaged; `triworld run` writes them again"
        )));
    }
    if same == chosen.len() {
        return Ok(writeln!(
            output,
            "{checked} of {} checked; all match exactly",
            number::fixed(runs.len() as f64, 0)
        )?);
    }
    let cause = recorded
        .difference(&Description::of(&experiment))
        .map(|part| format!("; the code or the manifest of {part} has changed since"));
    Err(Failure::Other(format!(
        "{} of {checked} checked did not match{}",
        chosen.len() - same,
        cause.unwrap_or_default()
    )))
}
