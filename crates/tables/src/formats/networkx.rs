//! The edge lists of networkx, in which each line ends with a dictionary of attributes.

use super::records::comment_in;
use super::text;
use crate::layout::Content;
use crate::{Cells, Limits, Result};

/// `None` if `text` is not in this format. The attributes are left out.
pub fn decode(text: &str, limits: Limits) -> Option<Result<Cells>> {
    let is_content = |line: &&str| comment_in(line).is_none() && !line.trim().is_empty();
    nodes_of(text.lines().find(is_content)?)?;
    let lines = text.lines().flat_map(|line| [nodes_of(line).unwrap_or(line), "\n"]);
    Some(text::decode(&String::from_iter(lines), 1, limits).map(|mut cells| {
        if let Content::Lines(lines) = &mut cells.content {
            lines.is_array = true;
        }
        cells.remarks.passed_over.push("the attributes in braces".into());
        cells
    }))
}

/// What stands before the dictionary and its delimiter, if the line ends with one.
fn nodes_of(line: &str) -> Option<&str> {
    let (before, attributes) = line.trim_end().split_once('{')?;
    let is_dictionary =
        attributes == "}" || attributes.starts_with('\'') && attributes.ends_with('}');
    before.strip_suffix([' ', '\t', ',', ';', '|']).filter(|_| is_dictionary)
}
