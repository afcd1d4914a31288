use std::path::{Path, PathBuf};

use triworld_arena::InputError;

/// Why a results folder could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder is not what it should be.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The journal could not be added to.
    #[error(transparent)]
    Journal(#[from] std::io::Error),
    /// A file could not be made.
    #[error("cannot write {}: {reason}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What stopped it.
        reason: String,
    },
}

/// A result whose error is the store's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An [`Error::Write`].
    #[doc(hidden)]
    pub fn write(path: &Path, reason: impl ToString) -> Self {
        Self::Write { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// Whatever a library fails with while a file's contents are made.
pub type Rendered<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// An error about a file of the folder that is not as it was written.
pub(crate) fn damaged(path: &Path, reason: impl std::fmt::Display) -> InputError {
    InputError::new(path, format!("{reason}; restore the file, or run the experiment again"))
}
