use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use triworld_arena::Registry;
use triworld_report::{Report, number};
use triworld_store::{Manifest, Results};

use super::run::publish;
use super::{lock, spot_check};
use crate::console::warn;
use crate::failure::{Failure, Outcome};

const MOST_LISTED: usize = 20;

pub fn merge(
    mut sources: Vec<PathBuf>,
    out: &Path,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    // A folder that exists is locked before it is read. A new one is made only for a sound merge.
    let existing = out.join(Manifest::FILE).exists().then(|| lock(out)).transpose()?;
    sources.extend(existing.as_ref().map(|_| out.to_owned()));
    let merged = Results::merge(&sources[0], &sources[1..])?;
    merged.notices.iter().for_each(|notice| warn(notice));
    spot_check::before_report(&merged, &sources[0], registry)?;
    let folder = existing.map_or_else(|| lock(out), Ok)?;
    folder.adopt(&merged)?;
    folder.save(&merged)?;
    publish(&Report::new(&merged), &folder, output)?;

    let mut missing: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for (environment, algorithm, horizon, repetition) in merged.missing() {
        missing.entry((environment, algorithm, horizon)).or_default().push(repetition);
    }
    if missing.is_empty() {
        return Ok(());
    }
    let total =
        number::counted(missing.values().map(|repetitions| repetitions.len() as u64).sum(), "run");
    let mut message = format!(
        "the merge lacks {total}; run the other shards and merge again, or use `triworld run` on the merged folder"
    );
    for ((environment, algorithm, horizon), repetitions) in missing.iter().take(MOST_LISTED) {
        message += &format!(
            "\n  missing: {algorithm} in {environment} at horizon {horizon}, repetitions {}",
            ranges(repetitions)
        );
    }
    if missing.len() > MOST_LISTED {
        message += &format!("\n  and runs in {} more cells", missing.len() - MOST_LISTED);
    }
    Err(Failure::Other(message))
}

/// Ascending numbers as `0-7,12`, which is also how Slurm lists tasks.
pub fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        single => single[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
