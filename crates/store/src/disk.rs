//! The file calls, as each system wants them.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use triworld_arena::Journal;

use crate::{Error, Result};

/// Where a file is written before it takes its name. A folder has one writer, so one name does.
const PARTIAL: &str = ".triworld-partial";

/// What came of asking for a folder's lock.
#[derive(Debug, PartialEq, Eq)]
pub enum Lock {
    Held,
    Busy,
    /// The file system has no locks, and said so in this way. NFS and Cray's DVS have their own words.
    Unavailable(String),
}

impl From<std::result::Result<(), TryLockError>> for Lock {
    fn from(answer: std::result::Result<(), TryLockError>) -> Self {
        match answer {
            Ok(()) => Self::Held,
            Err(TryLockError::WouldBlock) => Self::Busy,
            Err(TryLockError::Error(error)) => Self::Unavailable(error.to_string()),
        }
    }
}

/// Windows cannot lock a file that is open only for appending.
pub fn open_for_locking(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

/// Replaces a file in one step, so that a reader or a crash never meets half of it. The new name
/// outlasts a power cut only after [`sync_folder`].
pub fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    replace_with(path, |file| file.write_all(contents))
}

/// [`replace`], with the contents that `fill` writes.
pub fn replace_with(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let partial = path.with_file_name(PARTIAL);
    let write = || {
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut file = File::create(&partial)?;
        fill(&mut file)?;
        sync(&file)?;
        drop(file);
        fs::rename(&partial, path)
    };
    write().map_err(|error| {
        let _ = fs::remove_file(&partial);
        Error::write(path, error)
    })
}

fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if Journal::cannot_sync(&error) { Ok(()) } else { Err(error) })
}

/// [`replace`] and [`sync_folder`], unless the file has these contents already.
pub fn update(path: &Path, contents: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    replace(path, contents)?;
    path.parent().map_or(Ok(()), sync_folder)
}

/// Waits until the names in `folder` are on the disk. Windows cannot open a folder as a file, and
/// some file systems cannot sync one.
pub fn sync_folder(folder: &Path) -> Result<()> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    match cfg!(unix).then(|| sync(&File::open(folder)?)) {
        Some(Err(error)) if error.kind() != ErrorKind::PermissionDenied => {
            Err(Error::write(folder, error))
        }
        _ => Ok(()),
    }
}

pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::write(path, error)),
        _ => Ok(()),
    }
}

/// A link counts, even if it leads nowhere.
pub fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_another_holder_makes_a_lock_busy() {
        // ENOLCK from NFS, ENOTSUPP from Cray's DVS, and ENOSYS from Lustre.
        for code in [37, 524, 38] {
            let answer = Err(TryLockError::Error(io::Error::from_raw_os_error(code)));
            assert!(matches!(Lock::from(answer), Lock::Unavailable(_)));
        }
        let folder = tempfile::tempdir().unwrap();
        let [mut first, second] =
            [(); 2].map(|()| open_for_locking(&folder.path().join("lock")).unwrap());
        assert_eq!(
            [&first, &second].map(|file| Lock::from(file.try_lock())),
            [Lock::Held, Lock::Busy]
        );
        // A file that is open for appending would get both bytes.
        for _ in 0..2 {
            io::Seek::rewind(&mut first).and_then(|()| first.write_all(b"x")).unwrap();
        }
        assert_eq!(first.metadata().unwrap().len(), 1);
    }
}
