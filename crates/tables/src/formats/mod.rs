//! The first step: from the bytes of any format to cells. What a file starts with says its format.

mod archive;
mod arff;
mod array;
mod edge_lists;
mod foreign;
mod libsvm;
mod mat;
mod npy;
mod octave;
mod parquet;
mod parquet_types;
mod records;
mod text;
mod xlsx;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::encoding::text_of;
use crate::error::listed;
use crate::{Cells, Error, Limits, Result};

/// Decodes a file. `key` chooses among its arrays, sheets or members.
pub fn decode(bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
    if let Some(compression) = archive::Compression::of(bytes) {
        return compression.decode(bytes, key, limits);
    }
    if bytes.starts_with(archive::ZIP) {
        return guarded("a zip archive", || archive::zip(bytes, key, limits));
    }
    unpacked(bytes, key, limits)
}

/// Refuses a file whose `start` already shows that it is too large, so that the rest need not be read.
pub fn admit_start(start: &[u8], limits: Limits) -> Result<()> {
    match start.starts_with(npy::MAGIC) {
        true => guarded("a .npy file", || npy::admit(start, limits)),
        false => Ok(()),
    }
}

/// Whether `bytes` start as Parquet does.
pub fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1")
}

/// Decodes a file that is no archive.
fn unpacked(bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
    foreign::refuse(bytes)?;
    let keyless = || match key {
        Some(key) => {
            Err(Error::new(format!("holds one table, so it has no `{key}`; remove `key`")))
        }
        None => Ok(()),
    };
    if bytes.starts_with(npy::MAGIC) {
        keyless().and_then(|()| guarded("a .npy file", || npy::decode(bytes, limits)))
    } else if is_parquet(bytes) {
        keyless().and_then(|()| guarded("Parquet", || parquet::decode(bytes, limits)))
    } else if mat::is_mat(bytes) {
        mat::decode(bytes, key, limits)
    } else {
        let text = text_of(bytes)?;
        foreign::refuse_text(&text)?;
        octave::decode(&text, key, limits).unwrap_or_else(|| {
            keyless()?;
            let own_format = arff::decode(&text, limits).or_else(|| libsvm::decode(&text, limits));
            (own_format.map(|grid| Ok(grid?.into())))
                .or_else(|| edge_lists::networkx(&text, limits))
                .or_else(|| edge_lists::konect(&text, limits))
                .unwrap_or_else(|| text::decode(&text, 1, limits))
        })
    }
}

/// Libraries panic on some damaged files.
fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::damaged(format, "it is not consistent")))
}

/// Decodes the one of `parts` that `key` names, or the only one. `what` they are is for messages.
fn choose<T>(
    mut parts: Vec<(String, T)>,
    what: &str,
    key: Option<&str>,
    decode: impl FnOnce(T) -> Result<Cells>,
) -> Result<Cells> {
    let names = listed(parts.iter().map(|(name, _)| name));
    let index = match (key, parts.len()) {
        (_, 0) => return Err(Error::new(format!("has no {what} of numbers; save one in it"))),
        (None, 1) => 0,
        (None, _) => {
            return Err(Error::new(format!(
                "has more than one {what} ({names}); choose with `key = \"…\"`"
            )));
        }
        (Some(key), _) => (parts.iter().position(|(name, _)| name == key))
            .ok_or_else(|| Error::new(format!("has no {what} `{key}`; `key` can be: {names}")))?,
    };
    let (name, part) = parts.swap_remove(index);
    let called = format!("{what} `{}`", listed([name]));
    let mut cells = decode(part)
        .map_err(|error| Error { message: format!("{called} {}", error.message), ..error })?;
    cells.remarks.part.insert(0, called);
    Ok(cells)
}
