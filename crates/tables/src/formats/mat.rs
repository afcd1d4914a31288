//! MATLAB's .mat format, versions 5 to 7: its real arrays, full or sparse.
//!
//! Read here rather than by a library, so that only the chosen variable is unpacked, within the limits.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::array::Sides;
use super::choose;
use crate::{Cells, Error, Limits, Result};

const FORMAT: &str = "a .mat file";
const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes from double to uint64. Logical arrays are uint8.
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const SPARSE: u32 = 5;
const COMPLEX: u32 = 0x800;
/// A variable's flags, sides and name are within this many of its first bytes.
const HEAD: u64 = 1024;

pub fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(HEADER - 4..HEADER), Some(b"\x00\x01IM" | b"\x01\x00MI"))
}

pub fn decode(bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
    let cut_short = || Error::damaged(FORMAT, "it is cut short");
    let mut file = Elements { rest: &bytes[HEADER..], big_endian: bytes[HEADER - 1] == b'I' };
    let (big_endian, mut variables) = (file.big_endian, Vec::new());
    while !file.rest.is_empty() {
        let (kind, data) = file.next().ok_or_else(cut_short)?;
        let mut head = Vec::new();
        if kind == COMPRESSED {
            ZlibDecoder::new(data)
                .take(HEAD)
                .read_to_end(&mut head)
                .map_err(|error| Error::damaged(FORMAT, error))?;
        }
        let rest = if kind == MATRIX { data } else { head.get(8..).unwrap_or_default() };
        // Objects lay themselves out otherwise, and what has no name is MATLAB's own.
        let variable =
            Elements { rest, big_endian }.variable().filter(|variable| !variable.name.is_empty());
        variables.extend(variable.map(|variable| (variable.name.clone(), (variable, kind, data))));
    }
    let has_numbers = |flags: u32| flags & 0xff == SPARSE || NUMERIC.contains(&(flags & 0xff));
    variables
        .retain(|(name, (variable, ..))| has_numbers(variable.flags) || Some(name.as_str()) == key);
    choose(variables, "array", key, |(Variable { flags, sides, .. }, kind, data)| {
        if !has_numbers(flags) || flags & COMPLEX != 0 {
            return Err(Error::new("is no full, real matrix; save it as `full(real(X))`"));
        }
        let (height, sides) = (sides.first().copied().unwrap_or(1), Sides::new(&sides, limits)?);
        let unpacked = (kind == COMPRESSED)
            .then(|| limits.unpack(FORMAT, ZlibDecoder::new(data)))
            .transpose()?;
        let mut elements =
            Elements { rest: unpacked.as_ref().map_or(data, |bytes| &bytes[8..]), big_endian };
        let numbers = elements.variable().and_then(|_| match flags & 0xff {
            SPARSE => elements.sparse(height as usize, sides.count()),
            _ => elements.numbers().filter(|numbers| numbers.len() == sides.count()),
        });
        Ok(sides.fill(numbers.ok_or_else(cut_short)?, true))
    })
}

struct Variable {
    flags: u32,
    sides: Vec<u64>,
    name: String,
}

/// A run of tagged elements.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    /// The next element's type and data.
    fn next(&mut self) -> Option<(u32, &'a [u8])> {
        let (tag, rest) = self.rest.split_at_checked(8)?;
        let (first, second) = (self.bits(&tag[..4]) as u32, self.bits(&tag[4..]) as usize);
        // Up to four bytes may be packed into the tag itself.
        if first >> 16 != 0 {
            self.rest = rest;
            return Some((first & 0xffff, tag[4..].get(..first as usize >> 16)?));
        }
        let data = rest.get(..second)?;
        self.rest = rest
            .get(if first == COMPRESSED { second } else { second.next_multiple_of(8) }..)
            .unwrap_or_default();
        Some((first, data))
    }

    fn variable(&mut self) -> Option<Variable> {
        let ((_, flags), (_, sides), (_, name)) = (self.next()?, self.next()?, self.next()?);
        Some(Variable {
            flags: self.bits(flags.get(..4)?) as u32,
            sides: sides.chunks_exact(4).take(32).map(|side| self.bits(side)).collect(),
            name: String::from_utf8_lossy(name).into_owned(),
        })
    }

    /// All `count` entries of a matrix, from the rows of those that are not 0, the start of each
    /// column among those, and their values.
    fn sparse(&mut self, height: usize, count: usize) -> Option<Vec<f64>> {
        let (rows, starts, values) = (self.numbers()?, self.numbers()?, self.numbers()?);
        (starts.len() == count / height + 1 && starts.is_sorted()).then_some(())?;
        let mut entries = vec![0.0; count];
        for (column, ends) in entries.chunks_mut(height).zip(starts.windows(2)) {
            for place in ends[0] as usize..ends[1] as usize {
                *column.get_mut(*rows.get(place)? as usize)? = *values.get(place)?;
            }
        }
        Some(entries)
    }

    /// MATLAB stores numbers in the smallest type that holds them, whatever their class.
    fn numbers(&mut self) -> Option<Vec<f64>> {
        let (kind, data) = self.next()?;
        let (size, convert): (usize, fn(u64) -> f64) = match kind {
            1 => (1, |bits| (bits as i8).into()),
            2 => (1, |bits| bits as f64),
            3 => (2, |bits| (bits as i16).into()),
            4 => (2, |bits| bits as f64),
            5 => (4, |bits| (bits as i32).into()),
            6 => (4, |bits| bits as f64),
            7 => (4, |bits| f32::from_bits(bits as u32).into()),
            9 => (8, f64::from_bits),
            12 => (8, |bits| bits as i64 as f64),
            13 => (8, |bits| bits as f64),
            _ => return None,
        };
        (data.len() % size == 0)
            .then(|| data.chunks(size).map(|bytes| convert(self.bits(bytes))).collect())
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }
}
