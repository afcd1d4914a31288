//! gzip, bzip2 and zip. NumPy's .npz is a zip of arrays, and a workbook is one too.

use std::io::{self, Cursor, Read};

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::{choose, foreign, unpacked, xlsx};
use crate::{Cells, Error, Limits, Result};

pub const ZIP: &[u8] = b"PK\x03\x04";
const FORMAT: &str = "a zip archive";
/// A workbook needs much more time and memory for each cell than any other format.
const WORKBOOK_BYTES: u64 = 128 << 20;
const WORKBOOK_CELLS: u64 = 5_000_000;

/// A way to pack one file.
#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
}

impl Compression {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1' | 0x17, ..] => Some(Self::Bzip2),
            _ => None,
        }
    }

    pub fn decode(self, bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
        let open = || -> (&str, Box<dyn Read>) {
            match self {
                Self::Gzip => ("gzip", Box::new(MultiGzDecoder::new(bytes))),
                Self::Bzip2 => ("bzip2", Box::new(MultiBzDecoder::new(bytes))),
            }
        };
        // A first pass only counts, so that a file that is too large is refused without filling the memory.
        let mut counted = open().1.take(limits.bytes.saturating_add(1));
        limits.admit_bytes(io::copy(&mut counted, &mut io::sink()).unwrap_or(0))?;
        let (format, reader) = open();
        unpacked(&limits.unpack(format, reader)?, key, limits)
    }
}

pub fn zip(bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
    let damaged = |error| Error::damaged(FORMAT, error);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        members.push((String::from_utf8_lossy(member.name_raw()).into_owned(), member.size()));
    }
    let has = |end: &str| members.iter().any(|(name, _)| name.ends_with(end));
    let mut unpack = |index: usize, limits: Limits| {
        limits.admit_bytes(members[index].1)?;
        limits.unpack(FORMAT, archive.by_index(index).map_err(damaged)?)
    };
    if has("xl/workbook.xml") {
        let (bytes_limit, cells) =
            (limits.bytes.min(WORKBOOK_BYTES), limits.cells.min(WORKBOOK_CELLS));
        let limits = Limits { bytes: bytes_limit, cells, ..limits };
        // The workbook's reader has no limit of its own, and a member's stated size may be false.
        let stated = members.iter().fold(0, |sum: u64, (_, size)| sum.saturating_add(*size));
        limits.admit_bytes(stated)?;
        let (mut total, mut sizes) = (0, Vec::new());
        for (index, (name, _)) in members.iter().enumerate() {
            let member = unpack(index, limits)?;
            total += member.len() as u64;
            limits.admit_bytes(total)?;
            sizes.extend(
                name.contains("worksheets/")
                    .then(|| xlsx::least_cells(&member))
                    .filter(|&cells| cells > 0),
            );
        }
        // Reading a sheet is slow, so where all are too large, none is begun.
        limits.admit_cells(sizes.into_iter().min().unwrap_or(0))?;
        return xlsx::decode(bytes, key, limits);
    }
    if has("/data.pkl") {
        return Err(Error::new(foreign::PICKLE));
    }
    if has("content.xml") || has("xl/workbook.bin") {
        return Err(Error::new(
            "is a workbook in another format than .xlsx; save it as .xlsx or CSV",
        ));
    }
    if has("indptr.npy") {
        return Err(Error::new(
            "is a sparse matrix; save it with `numpy.save(FILE, matrix.toarray())`",
        ));
    }
    let what = if has(".npy") { "array" } else { "member" };
    let files = members
        .iter()
        .enumerate()
        .filter(|(_, (name, _))| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
    let parts = files
        .map(|(index, (name, _))| (name.strip_suffix(".npy").unwrap_or(name).to_owned(), index));
    choose(parts.collect(), what, key, |index| unpacked(&unpack(index, limits)?, None, limits))
}
