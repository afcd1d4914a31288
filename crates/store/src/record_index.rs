//! For each run's key, the best record that the journal and the tables offer.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use triworld_arena::{Description, InputError, Journal, JournalLine, Proof, Record};

use crate::error::damaged;
use crate::{JOURNAL, Manifest, Results};

#[derive(Default)]
pub struct RecordIndex {
    best: HashMap<String, Entry>,
    /// The keys of the journal's damaged lines, and how many lines those are.
    pub damaged_keys: HashSet<String>,
    damaged_lines: usize,
    /// The keys whose runs the journal has taken back. The tables must not bring those back.
    pub withdrawn_keys: HashSet<String>,
}

struct Entry {
    record: Record,
    proof: Proof,
    /// Another record without a checksum differs from it, so either may be wrong.
    disputed: bool,
}

/// Of two records of one run, the better proven one counts, and then the one with more regrets.
pub fn rank(record: &Record, proof: Proof) -> (Proof, u32) {
    (proof, record.format())
}

impl RecordIndex {
    /// Says whether the record changed what is held.
    pub fn offer(&mut self, key: String, record: Record, proof: Proof) -> bool {
        let Some(held) = self.best.get_mut(&key) else {
            return self.best.insert(key, Entry { record, proof, disputed: false }).is_none();
        };
        let same = held.record.checksum("", proof) == record.checksum("", proof);
        if proof.max(held.proof) < Proof::Sealed && !same {
            return !std::mem::replace(&mut held.disputed, true);
        }
        let better = rank(&record, proof) > rank(&held.record, held.proof);
        if better {
            *held = Entry { record, proof, disputed: held.disputed && proof < Proof::Sealed };
        }
        better
    }

    /// Takes what the folder's journal offers for the runs of `experiments`.
    pub fn read_journal(
        &mut self,
        folder: &Path,
        experiments: &[&Description],
    ) -> Result<(), InputError> {
        let wanted: HashSet<String> = experiments
            .iter()
            .flat_map(|experiment| experiment.runs())
            .map(|run| run.key())
            .collect();
        let path = folder.join(JOURNAL);
        let scanned = Journal::scan(&path, &|key| wanted.contains(key), |line| match line {
            JournalLine::Run(key, record, proof) => drop(self.offer(key, *record, proof)),
            JournalLine::Damaged(key) => {
                self.damaged_lines += 1;
                self.damaged_keys.extend(key);
            }
            JournalLine::Withdrawn(key) => {
                self.best.remove(&key);
                self.withdrawn_keys.insert(key);
            }
            _ => {}
        });
        scanned.map_err(|error| damaged(&path, error))
    }

    /// The record under `key`, unless that is disputed.
    pub fn get(&self, key: &str) -> Option<(&Record, Proof)> {
        self.best.get(key).filter(|held| !held.disputed).map(|held| (&held.record, held.proof))
    }

    pub fn is_sealed(&self, key: &str) -> bool {
        self.get(key).is_some_and(|(_, proof)| proof == Proof::Sealed)
    }

    /// The runs of the manifest's experiment, under their present names, and what is to be said of
    /// those that are lacking.
    pub fn into_results(self, manifest: Manifest) -> Results {
        let (mut records, mut unproven, mut disputed, mut outdated) =
            (Vec::new(), Vec::new(), 0, 0);
        for run in manifest.experiment.runs() {
            let key = run.key();
            let Some((stored, proof)) = self.get(&key) else {
                disputed += usize::from(self.best.contains_key(&key));
                continue;
            };
            let claimed = run.claim(stored);
            outdated += usize::from(claimed.is_none());
            unproven.extend(claimed.as_ref().filter(|_| proof == Proof::Unproven).cloned());
            records.extend(claimed);
        }
        let mut results = Results::of(manifest, records);
        results.mark_unproven(&unproven);
        let lacks = results.missing().next().is_some();
        let notices = [
            (
                if lacks { self.damaged_lines } else { 0 },
                "lines of journal.jsonl that are torn or damaged",
            ),
            (disputed, "runs that journal.jsonl and runs.csv give differently"),
            (outdated, "runs of an earlier format that lack the regret to be shown"),
        ];
        results.notices.extend(
            notices
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, what)| format!("passed over {what}: {count}")),
        );
        results.disputed = disputed;
        results
    }
}
