//! The edge lists of networkx and of KONECT, which are delimited text with additions.

use super::records::comment_in;
use super::text;
use crate::layout::Content;
use crate::{Cells, Limits, Result};

/// Each line ends with a dictionary of attributes. If every edge has a `weight`, that becomes the
/// last column. The rest is left out. `None` for other text.
pub fn networkx(text: &str, limits: Limits) -> Option<Result<Cells>> {
    let is_content = |line: &&str| comment_in(line).is_none() && !line.trim().is_empty();
    nodes_of(text.lines().find(is_content)?)?;
    let is_weighted = text.lines().filter(is_content).all(|line| with_weight(line).is_some());
    let lines = Vec::from_iter(text.lines().map(|line| {
        let weighted = with_weight(line).filter(|_| is_weighted);
        weighted.unwrap_or_else(|| nodes_of(line).unwrap_or(line).into())
    }));
    let note = match is_weighted {
        true => "the attributes in braces, apart from `weight`, which is the last column",
        false => "the attributes in braces, since not every edge has a `weight`",
    };
    Some(without_header(lines.iter().map(String::as_str), note, limits))
}

/// The line with its weight in place of its dictionary.
fn with_weight(line: &str) -> Option<String> {
    let (start, attributes) = line.split_at(nodes_of(line)?.len() + 1);
    let mut entries = attributes.trim_end().get(1..)?.strip_suffix('}')?.split(", ");
    let weight = entries.find_map(|entry| entry.strip_prefix("'weight': "))?;
    let is_flat = attributes.matches('{').count() == 1;
    (is_flat && weight.parse::<f64>().is_ok()).then(|| format!("{start}{weight}"))
}

/// Lines that start with % are comments, and the first gives the kind of graph. `None` for other text.
pub fn konect(text: &str, limits: Limits) -> Option<Result<Cells>> {
    let kind = text.lines().next()?.strip_prefix('%')?.split_whitespace().next()?;
    ["sym", "asym", "bip"].contains(&kind).then(|| {
        let lines = text.lines().map(|line| if line.starts_with('%') { "" } else { line });
        let mut cells = without_header(lines, "the comments of KONECT", limits)?;
        cells.remarks.is_undirected = kind != "asym";
        cells.remarks.warnings.extend((kind == "bip").then(|| {
            "its graph is bipartite, so the same number in its two columns means two nodes, but is taken as one; put a different letter before the numbers of each column".into()
        }));
        Ok(cells)
    })
}

fn without_header<'a>(
    lines: impl Iterator<Item = &'a str>,
    passed_over: &str,
    limits: Limits,
) -> Result<Cells> {
    let mut cells =
        text::decode(&String::from_iter(lines.flat_map(|line| [line, "\n"])), 1, limits)?;
    if let Content::Lines(lines) = &mut cells.content {
        lines.is_array = true;
    }
    cells.remarks.passed_over.push(passed_over.into());
    Ok(cells)
}

/// What stands before the dictionary and its delimiter, if the line ends with one.
fn nodes_of(line: &str) -> Option<&str> {
    let (before, attributes) = line.trim_end().split_once('{')?;
    let is_dictionary =
        attributes == "}" || attributes.starts_with('\'') && attributes.ends_with('}');
    before.strip_suffix([' ', '\t', ',', ';', '|']).filter(|_| is_dictionary)
}
