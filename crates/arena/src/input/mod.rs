//! Reading files, and saying where one is wrong.

pub mod limits;

mod files;
pub(crate) mod hash;
mod node;
pub(crate) mod rows;
mod sheet;

use std::path::{Path, PathBuf};

pub(crate) use files::Text;
pub use files::{Files, ParquetDecoder};
pub(crate) use hash::{StableHash, sha256};
pub(crate) use node::{Document, Node};
pub(crate) use rows::Rows;
pub use sheet::{Shape, Sheet};
#[doc(hidden)]
pub use triworld_tables::ColumnType;
pub use triworld_tables::{Column, Grid, Options, Value};

/// Bad input: the file, the place in it, and a message that says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{}: {message}", file.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct InputError {
    /// The file or folder at fault.
    pub file: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    /// What is wrong, and the remedy.
    pub message: String,
    /// Whether the file could not be opened at all, so that its path may be at fault.
    pub(crate) is_unreadable: bool,
}

impl InputError {
    /// An error about a whole file.
    pub fn new(file: &Path, message: impl Into<String>) -> Self {
        Self { file: file.to_owned(), line: None, message: message.into(), is_unreadable: false }
    }

    pub(crate) fn of_table(file: &Path, error: triworld_tables::Error) -> Self {
        Self { line: error.line, ..Self::new(file, error.message) }
    }

    /// Narrows it to a line.
    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }
}

pub(crate) type Result<T> = std::result::Result<T, InputError>;
