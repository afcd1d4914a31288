//! Which of a folder's files were written here.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};
use triworld_arena::sha256;

use crate::{Error, Group, Result, disk, recognition};

pub const FILE: &str = ".triworld-files";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub group: Group,
    /// A digest of what it was made from, if that is known.
    pub from: Option<String>,
    /// The hash of the file. While the file is being replaced, this has the old hash and the new one.
    pub sha256: Vec<String>,
}

/// The files, by their names within the folder.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FileIndex(pub BTreeMap<String, Entry>);

/// What is at a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Absent,
    AsWritten,
    /// A file was written there, and has since been changed or replaced.
    Changed,
    Foreign,
}

impl FileIndex {
    /// A folder that lacks its index, as one of format 1 does, has the files that look like ours.
    pub fn read(folder: &Path) -> Self {
        let stored = std::fs::read(folder.join(FILE))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        let recognised = |(name, group, contents): (_, _, Vec<u8>)| {
            (name, Entry { group, from: None, sha256: vec![sha256(&contents)] })
        };
        let mut index = stored.unwrap_or_else(|| {
            Self(recognition::own_files(folder).into_iter().map(recognised).collect())
        });
        // A folder may come from anyone, and these names are those that get removed.
        index.0.retain(|name, _| {
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        });
        index
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let (path, line) = (folder.join(FILE), |(name, entry)| {
            Ok(format!("{}:{}", serde_json::to_string(name)?, serde_json::to_string(entry)?))
        });
        let lines: serde_json::Result<Vec<String>> = self.0.iter().map(line).collect();
        disk::update(
            &path,
            format!("{{\n{}\n}}\n", lines.map_err(|error| Error::write(&path, error))?.join(",\n"))
                .as_bytes(),
        )
    }

    pub fn state(&self, folder: &Path, name: &str) -> State {
        let path = folder.join(name);
        match self.0.get(name) {
            _ if !disk::exists(&path) => State::Absent,
            None => State::Foreign,
            Some(entry) if std::fs::read(&path).is_ok_and(|contents| entry.has(contents)) => {
                State::AsWritten
            }
            Some(_) => State::Changed,
        }
    }
}

impl Entry {
    /// git may have given a text file the line ends of Windows.
    fn has(&self, mut contents: Vec<u8>) -> bool {
        self.sha256.contains(&sha256(&contents)) || {
            contents.retain(|&byte| byte != b'\r');
            self.sha256.contains(&sha256(&contents))
        }
    }
}
