//! The text that Octave's `save` writes: variables one after another, each under comments.

use super::{choose, text};
use crate::layout::Content;
use crate::{Cells, Error, Limits, Result};

const NAME: &str = "# name: ";
const PLAIN: [&str; 7] =
    ["matrix", "scalar", "bool", "bool matrix", "float matrix", "float scalar", "global matrix"];

/// `None` if `text` is not Octave's.
pub fn decode(text: &str, key: Option<&str>, limits: Limits) -> Option<Result<Cells>> {
    let starts_variable = |&(at, _): &(usize, &str)| {
        (at == 0 || text[..at].ends_with('\n'))
            && text[at..].lines().nth(1).is_some_and(|line| line.starts_with("# type: "))
    };
    let mut starts: Vec<usize> =
        text.match_indices(NAME).filter(starts_variable).map(|(at, _)| at).collect();
    starts.first()?;
    starts.push(text.len());
    let variable = |ends: &[usize]| {
        (
            text[ends[0] + NAME.len()..].lines().next().unwrap_or_default().trim().to_owned(),
            (ends[0], ends[1]),
        )
    };
    Some(choose(starts.windows(2).map(variable).collect(), "array", key, |(start, end)| {
        let body = &text[start..end];
        let kind =
            body.lines().nth(1).and_then(|line| line.strip_prefix("# type: ")).unwrap_or_default();
        // A diagonal matrix, a range and an array in three dimensions would all pass for a column.
        if !PLAIN.contains(&kind.trim()) || body.contains("# ndims:") {
            return Err(Error::new(
                "is not written out as a plain matrix; save `full(X)` with `save -v7`",
            ));
        }
        let mut cells = text::decode(body, 1 + text[..start].matches('\n').count(), limits)?;
        if let Content::Lines(lines) = &mut cells.content {
            (lines.comment, lines.is_array) = (None, true);
        }
        cells.remarks = Default::default();
        Ok(cells)
    }))
}
