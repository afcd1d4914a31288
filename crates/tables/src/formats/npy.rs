//! NumPy's .npy format.

use npyz::half::f16;
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::array::Sides;
use super::foreign::PICKLE;
use crate::{Cells, Error, Limits, Result};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const FORMAT: &str = "a .npy file";
/// NumPy's own reader takes no longer a header than this.
const LONGEST_HEADER: usize = 10_000;

/// Refuses an array that is too large, given only the `start` of its file.
pub fn admit(mut start: &[u8], limits: Limits) -> Result<()> {
    check_header(start)?;
    let header = npyz::NpyHeader::from_reader(&mut start);
    header.map_or(Ok(()), |header| Sides::new(header.shape(), limits).map(drop))
}

pub fn decode(bytes: &[u8], limits: Limits) -> Result<Cells> {
    check_header(bytes)?;
    let mut data = bytes;
    let header =
        npyz::NpyHeader::from_reader(&mut data).map_err(|error| Error::damaged(FORMAT, error))?;
    let (sides, by_columns) =
        (Sides::new(header.shape(), limits)?, header.order() == Order::Fortran);
    let unsuitable = Error::new(format!(
        "holds values of type {}; save the array with .astype(float)",
        header.dtype().descr()
    ));
    let DType::Plain(kind) = header.dtype() else { return Err(unsuitable) };
    let file = NpyFile::with_header(header, data);
    let numbers = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => numbers(file, |number: f64| number),
        (TypeChar::Float, 4) => numbers(file, <f64 as From<f32>>::from),
        (TypeChar::Float, 2) => numbers(file, f16::to_f64),
        (TypeChar::Int, 8) => numbers(file, |number: i64| number as f64),
        (TypeChar::Int, 4) => numbers(file, <f64 as From<i32>>::from),
        (TypeChar::Int, 2) => numbers(file, <f64 as From<i16>>::from),
        (TypeChar::Int, 1) => numbers(file, <f64 as From<i8>>::from),
        (TypeChar::Uint, 8) => numbers(file, |number: u64| number as f64),
        (TypeChar::Uint, 4) => numbers(file, <f64 as From<u32>>::from),
        (TypeChar::Uint, 2) => numbers(file, <f64 as From<u16>>::from),
        (TypeChar::Uint, 1) => numbers(file, <f64 as From<u8>>::from),
        (TypeChar::Bool, 1) => numbers(file, <f64 as From<bool>>::from),
        _ => return Err(unsuitable),
    }?;
    // Several calls of numpy.save on one file leave several arrays in it.
    if data.len() as u64 != sides.count() as u64 * kind.size_field() {
        return Err(Error::new(
            "goes on after its array; save one array in it, or several with numpy.savez",
        ));
    }
    Ok(sides.fill(numbers, by_columns))
}

fn numbers<T: Deserialize>(file: NpyFile<&[u8]>, convert: impl Fn(T) -> f64) -> Result<Vec<f64>> {
    let values = file.data().map_err(|error| Error::damaged(FORMAT, error))?;
    values.map(|value| value.map(&convert).map_err(|error| Error::damaged(FORMAT, error))).collect()
}

/// Refuses objects and records, and with them any header that is long or nested enough to exhaust
/// the parser.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, rest) = match &bytes[MAGIC.len()..] {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [_, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => (u32::MAX, bytes),
    };
    let header = rest.get(..length as usize).filter(|header| header.len() <= LONGEST_HEADER);
    let header = String::from_utf8_lossy(
        header.ok_or_else(|| Error::damaged(FORMAT, "its header is cut short or too long"))?,
    );
    if header.contains("'|O") {
        return Err(Error::new(PICKLE));
    }
    if header.matches(['(', '[', '{']).count() > 2 {
        return Err(Error::new(
            "holds records; save a plain array, or a data frame as Parquet or CSV",
        ));
    }
    Ok(())
}
