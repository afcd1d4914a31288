use std::path::Path;

use triworld_arena::InputError;

use crate::{Result, Results};

impl Results {
    /// Joins folders of one experiment, in any order and with any overlap.
    ///
    /// Refuses different experiments, and two different records of one run.
    pub fn merge(first: &Path, others: &[impl AsRef<Path>]) -> Result<Self> {
        let mut merged = Self::open(first)?;
        for folder in others.iter().map(AsRef::as_ref) {
            let other = Self::open(folder)?;
            if let Some(part) = merged.manifest.experiment.difference(&other.manifest.experiment) {
                let message = format!(
                    "holds another experiment than {}: {part} differs; merge only shards of one file",
                    first.display()
                );
                return Err(InputError::new(folder, message).into());
            }
            if let Some(record) = other.records.iter().chain(&other.rejected).find(|record| {
                merged.find(record.place()).is_some_and(|known| !known.plays_like(record))
            }) {
                let (environment, algorithm, horizon, repetition) = record.place();
                let message = format!(
                    "conflicts with an earlier folder on `{algorithm}` in `{environment}` at horizon {horizon}, \
                     repetition {repetition}; run `triworld verify` on each to see which is wrong"
                );
                return Err(InputError::new(folder, message).into());
            }
            merged.notices.extend(
                other.notices.iter().map(|notice| format!("{}: {notice}", folder.display())),
            );
            // Timings are of the runs that a folder adds, so merging one twice does not count it twice.
            if other.records.iter().any(|record| merged.find(record.place()).is_none()) {
                merged.add_timings(other.manifest.timings.clone());
            }
            merged.manifest.failures.extend(other.manifest.failures.clone());
            merged.manifest.unrepeatable.extend(other.manifest.unrepeatable.clone());
            merged.absorb(other);
        }
        let mut failures = std::mem::take(&mut merged.manifest.failures);
        failures.retain(|failure| {
            merged
                .find((&failure.environment, &failure.algorithm, failure.first.0, failure.first.1))
                .is_none()
        });
        failures.sort_by(|a, b| {
            (&a.environment, &a.algorithm, a.first).cmp(&(&b.environment, &b.algorithm, b.first))
        });
        failures.dedup();
        merged.manifest.failures = failures;
        Ok(merged)
    }
}
