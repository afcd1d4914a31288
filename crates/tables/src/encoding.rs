use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Reads UTF-8, UTF-16, or failing those Windows-1252, with `\n` to end each line.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    text_of(bytes).map(Cow::into_owned)
}

/// [`decode_text`], without a copy where none is needed.
pub(crate) fn text_of(bytes: &[u8]) -> Result<Cow<'_, str>> {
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
    if !content.contains('\r') && !content.ends_with('\u{1a}') {
        return Ok(content);
    }
    let mut lines = content.trim_end_matches('\u{1a}').split('\r');
    let mut text = String::with_capacity(content.len());
    text.extend(lines.next());
    text.extend(lines.flat_map(|line| ["\n", line.strip_prefix('\n').unwrap_or(line)]));
    Ok(text.into())
}
