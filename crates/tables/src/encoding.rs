use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Reads UTF-8, UTF-16, or failing those Windows-1252, with `\n` to end each line.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    // `decode` lets a byte-order mark overrule the encoding it is called on.
    let content = match (bytes, std::str::from_utf8(bytes)) {
        ([1..=127, 0, ..], _) => UTF_16LE.decode(bytes).0,
        ([0, 1..=127, ..], _) => UTF_16BE.decode(bytes).0,
        (_, Ok(text)) if Encoding::for_bom(bytes).is_none() => text.into(),
        _ => WINDOWS_1252.decode(bytes).0,
    };
    if content.contains('\0') {
        return Err(Error::new("is not text that can be read; save it as UTF-8 text, such as CSV"));
    }
    let content = content.trim_end_matches('\u{1a}');
    Ok(if content.contains('\r') {
        content.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        content.to_owned()
    })
}
