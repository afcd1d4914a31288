use std::io::Read;

use crate::{Error, Options, Result};

/// The most columns of a file from which only some are taken.
const WIDEST: u64 = 100_000;

/// The largest table that is read.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes, after decompression too.
    pub bytes: u64,
    /// Rows times columns, with every column counted.
    pub cells: u64,
    /// Rows, without a header.
    pub rows: u64,
    /// Columns. Two more are allowed, for an index and a target.
    pub columns: u64,
}

impl Limits {
    /// Refuses a table of this size, if it is too large.
    pub fn admit(self, rows: u64, columns: u64) -> Result<()> {
        let excess = [
            ("rows", rows, self.rows),
            ("columns", columns.saturating_sub(2), self.columns),
            ("cells", rows.saturating_mul(columns), self.cells),
        ];
        match excess.into_iter().find(|(_, found, most)| found > most) {
            Some((what, _, most)) => Err(Error::new(format!(
                "has more {what} than the limit of {most}; use a smaller table"
            ))),
            None => Ok(()),
        }
    }

    /// The limits on a file of which `options` take a part.
    #[doc(hidden)]
    pub fn before(self, options: &Options) -> Self {
        let turned = options.transpose == Some(true);
        let chosen = turned || options.columns.is_some() || options.drop.is_some();
        Self {
            rows: if turned || options.row.is_some() { self.cells } else { self.rows },
            columns: if chosen { self.columns.max(WIDEST) } else { self.columns },
            ..self
        }
    }

    /// Refuses this many cells, in whatever shape.
    pub(crate) fn admit_cells(self, cells: u64) -> Result<()> {
        Self { rows: u64::MAX, ..self }.admit(cells, 1)
    }

    pub(crate) fn admit_bytes(self, bytes: u64) -> Result<()> {
        if bytes > self.bytes {
            return Err(Error::new(format!(
                "unpacks to more than the limit of {} MiB; use a smaller table",
                self.bytes >> 20
            )));
        }
        Ok(())
    }

    /// All that `packed` unpacks to, without ever holding more than the limit.
    pub(crate) fn unpack(self, format: &str, packed: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        packed
            .take(self.bytes + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| Error::damaged(format, error))?;
        self.admit_bytes(bytes.len() as u64).map(|()| bytes)
    }
}
