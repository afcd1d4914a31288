//! Writing and removing a folder's derived files, and never another.

use std::collections::BTreeSet;

use triworld_arena::{Description, InputError, sha256};

use crate::file_index::{Entry, FileIndex, State};
use crate::{Error, Folder, Group, Result, disk};

impl Folder {
    /// Makes `files` the whole of `group`. One that has these contents already is left as it is.
    ///
    /// `from` is the [`Description::digest`] of the experiment that they belong to. With `None` they
    /// belong to the folder's, whichever that is.
    ///
    /// A file that was not written here stays, and ours is not written. For a figure or a plain
    /// table that is a warning. For any other it is an error, once the rest are written.
    #[doc(hidden)]
    pub fn publish(
        &self,
        group: Group,
        from: Option<&str>,
        files: &[(String, Vec<u8>)],
    ) -> Result<()> {
        let folder = self.path();
        let mut index = FileIndex::read(folder);
        let (mut updated, mut pending, mut blocked) = (index.clone(), Vec::new(), Vec::new());
        for (name, contents) in files {
            let entry =
                Entry { group, from: from.map(String::from), sha256: vec![sha256(contents)] };
            if !std::fs::read(folder.join(name)).is_ok_and(|old| old == *contents) {
                if matches!(index.state(folder, name), State::Changed | State::Foreign) {
                    blocked.push(name.as_str());
                    continue;
                }
                // Whenever the process dies, the index has the hash of what is there.
                let both = index
                    .0
                    .entry(name.clone())
                    .or_insert_with(|| Entry { sha256: Vec::new(), ..entry.clone() });
                both.sha256.extend(entry.sha256.clone());
                both.from = None;
                pending.push((folder.join(name), contents));
            }
            updated.0.insert(name.clone(), entry);
        }
        if !pending.is_empty() {
            index.write(folder)?;
        }
        pending.iter().try_for_each(|(path, contents)| disk::replace(path, contents))?;
        let folders: BTreeSet<_> = pending.iter().filter_map(|(path, _)| path.parent()).collect();
        folders.into_iter().try_for_each(disk::sync_folder)?;
        self.withdraw(updated, |name, entry| {
            entry.group == group && files.iter().all(|(kept, _)| kept != name)
        })?;

        // Releases wrote no results.md or results.tex, so users' folders may have their own.
        let (optional, others): (Vec<&str>, Vec<&str>) = blocked
            .into_iter()
            .partition(|name| name.starts_with("figures/") || name.starts_with("results."));
        if !optional.is_empty() {
            self.tell(&would_overwrite(self, &optional).to_string());
        }
        if others.is_empty() { Ok(()) } else { Err(would_overwrite(self, &others).into()) }
    }

    /// Whether it has a file of `group` that was written here.
    #[doc(hidden)]
    pub fn has(&self, group: Group) -> bool {
        let index = FileIndex::read(self.path());
        index
            .0
            .iter()
            .any(|(name, entry)| entry.group == group && disk::exists(&self.path().join(name)))
    }

    /// Removes the files that were made from another experiment than `experiment`, so that no stale
    /// number stands. Those that name none are the folder's, so they stay if it `is_same` as before.
    pub(crate) fn withdraw_all_but(&self, experiment: &Description, is_same: bool) -> Result<()> {
        let digest = experiment.digest();
        self.withdraw(FileIndex::read(self.path()), |_, entry| {
            let is_input = experiment.inputs.values().any(|input| entry.sha256.contains(input));
            let made_from = entry.from.as_ref().filter(|_| entry.group != Group::Tables);
            !is_input
                && entry.group != Group::Tuning
                && made_from.map_or(!is_same, |from| *from != digest)
        })
    }

    /// Removes the files that are `stale` and still as they were written, and writes the index.
    fn withdraw(&self, mut index: FileIndex, stale: impl Fn(&str, &Entry) -> bool) -> Result<()> {
        let names: Vec<String> = index
            .0
            .iter()
            .filter(|(name, entry)| stale(name, entry))
            .map(|(name, _)| name.clone())
            .collect();
        for name in names {
            if index.state(self.path(), &name) == State::AsWritten {
                disk::remove(&self.path().join(&name))?;
            }
            index.0.remove(&name);
        }
        index.write(self.path())
    }

    /// Moves a file into earlier/, under a name that is free, and returns that.
    pub(crate) fn set_aside(&self, name: &str) -> Result<String> {
        let (free, earlier) = (self.free_name(name), self.path().join("earlier"));
        let moved = std::fs::create_dir_all(&earlier)
            .and_then(|()| std::fs::rename(self.path().join(name), self.path().join(&free)));
        moved.map_err(|error| Error::write(&self.path().join(&free), error))?;
        disk::sync_folder(&earlier).map(|()| free)
    }

    /// earlier/NAME-1.ENDING, or the first after it that nothing has.
    pub(crate) fn free_name(&self, name: &str) -> String {
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
        let mut names = (1u64..).map(|number| format!("earlier/{stem}-{number}.{ending}"));
        names.find(|name| !disk::exists(&self.path().join(name))).unwrap_or_default()
    }
}

pub(crate) fn would_overwrite(folder: &Folder, names: &[&str]) -> InputError {
    let message = format!(
        "Triworld did not write what is now in {}, so it is left as it is; move it away or remove it, and give the command again",
        names.join(", ")
    );
    InputError::new(folder.path(), message)
}
