//! Many lines of a journal, compressed into one.

use std::io::{self, BufWriter, Read, Write};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

/// A damaged file must not fill the memory. No pack that was written comes near this.
const MOST_BYTES: u64 = 1 << 31;

#[derive(Serialize, Deserialize)]
pub struct Pack {
    key: String,
    /// The lines, with gzip and then in Base64.
    lines: String,
}

impl Pack {
    pub const START: &'static [u8] = br#"{"key":"packed""#;
    pub const FEWEST_LINES: usize = 16;
    /// A damaged pack loses all its runs, so it is kept small.
    pub const MOST_LINES: usize = 512;

    pub fn of(lines: &[impl Serialize]) -> io::Result<Self> {
        let mut writer = BufWriter::new(GzEncoder::new(Vec::new(), Compression::new(3)));
        for line in lines {
            serde_json::to_writer(&mut writer, line)?;
            writer.write_all(b"\n")?;
        }
        Ok(Self {
            key: "packed".into(),
            lines: BASE64_STANDARD.encode(writer.into_inner()?.finish()?),
        })
    }

    /// The lines in the pack `line`; `None` if it is damaged.
    pub fn unpack(line: &[u8]) -> Option<Vec<u8>> {
        let bytes =
            BASE64_STANDARD.decode(serde_json::from_slice::<Self>(line).ok()?.lines).ok()?;
        let mut lines = Vec::new();
        GzDecoder::new(&bytes[..]).take(MOST_BYTES).read_to_end(&mut lines).ok().map(|_| lines)
    }
}
