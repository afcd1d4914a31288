//! Delimited text, as people and programs save it.

use std::borrow::Cow;

use super::records::{Splitter, comment_in, records};
use crate::error::{counted, excerpt};
use crate::layout::{Content, Remarks};
use crate::lines::{Lines, Style};
use crate::value::has_thousands;
use crate::{Cells, Error, Grid, Limits, Result, Value};

/// Until titles and a header are told from data, this many rows are not counted against the limits.
pub const MOST_ABOVE: usize = 20;

/// `first_line` is the number that the first line has in its file.
pub fn decode(text: &str, first_line: usize, limits: Limits) -> Result<Cells> {
    Limits { bytes: u32::MAX.into(), ..limits }.admit_bytes(text.len() as u64)?;
    // Blank lines and comments take time too.
    let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
    limits.admit(line_ends.saturating_sub(limits.cells + MOST_ABOVE as u64), 0)?;
    let is_content =
        |record: &&str| comment_in(record).is_none() && record.contains(char::is_alphanumeric);
    let content = records(text, first_line).map(|(_, record)| record).filter(is_content);
    let content: Vec<&str> = content.take(limits.rows as usize + MOST_ABOVE + 1).collect();
    let Some(&last) = content.last() else { return Ok(Grid::default().into()) };

    // Sizes are checked before any row is cut. Quoted labels and empty edges make the estimate too high.
    let mut splitter = Splitter::of(content.iter().copied());
    let unquoted: String = last.split('"').step_by(2).collect();
    let width = splitter
        .most_cells(unquoted.trim_matches(|character| Some(character) == splitter.delimiter));
    limits.admit(content.len().saturating_sub(MOST_ABOVE) as u64, width as u64)?;
    let admit_cells = |cells: usize| limits.admit_cells(cells as u64 / 2);
    admit_cells(splitter.most_cells(last))?;
    drop(content);

    let model = splitter.split(last);
    let (mut lines, mut remarks, mut comments, mut blanks) =
        (Lines::default(), Remarks::default(), 0, 0);
    lines.quotes_numbers =
        last.trim_end().ends_with('"') && model.last().is_some_and(|cell| is_number(cell));
    for (number, record) in
        records(text, first_line).filter(|(_, record)| !record.trim().is_empty())
    {
        admit_cells(lines.cell_count() + blanks + splitter.most_cells(record))?;
        let cells = splitter.split(record);
        if let Some(comment) = comment_in(record)
            && !is_labelled_row(&cells, &model, number, &mut remarks)
        {
            comments += 1;
            let names = splitter.split(comment.trim());
            if lines.rows.is_empty() {
                lines.comment = names
                    .iter()
                    .any(|name| !is_number(name))
                    .then(|| (number, names.into_iter().map(Cow::into_owned).collect()));
            }
            if cells.len() == model.len() && !comment.starts_with([' ', '\t', '#']) {
                lines.push(number, cells, Style::default());
                lines.marked_rows.extend(lines.rows.pop());
            }
            continue;
        }
        let style = Style {
            prose: splitter.delimiter.is_none() || record.contains(", "),
            starts_quoted: record.trim_start().starts_with('"'),
        };
        blanks += usize::from(!lines.push(number, cells, style));
    }
    lines.trim_empty_edges();
    lines.decimal_comma = has_decimal_commas(&lines, splitter.delimiter)?;
    lines.delimiter = splitter.delimiter;
    remarks.comments = comments;
    remarks.passed_over.extend((blanks > 0).then(|| counted(blanks, "empty row")));
    Ok(Cells { content: Content::Lines(lines), remarks })
}

fn is_number(cell: &str) -> bool {
    Value::of(cell, true).number().is_some()
}

/// Whether a line that starts with # is a row whose label does, such as "#1 seller". One that looks
/// like the row `model` could be either, so it gets a warning.
fn is_labelled_row(
    cells: &[Cow<str>],
    model: &[Cow<str>],
    line: usize,
    remarks: &mut Remarks,
) -> bool {
    // Labels such as 1984 pass for numbers, so the cells at either end need not agree.
    let inner = 1..model.len().saturating_sub(1).max(2).min(model.len());
    let alike = cells.len() == model.len()
        && !(is_number(&model[0])
            && cells[0].split('#').all(|part| part.trim().is_empty() || is_number(part.trim())))
        && inner.into_iter().all(|column| is_number(&cells[column]) == is_number(&model[column]))
        && cells.iter().any(|cell| is_number(cell));
    let is_row = alike && !cells[0].starts_with("# ");
    if alike && remarks.warnings.is_empty() {
        let (taken, other) = if is_row { ("a row", "a comment") } else { ("a comment", "a row") };
        remarks.warnings.push(format!(
            "line {line}, `{}`, is taken as {taken}, but could be {other}; put such a label in quotes, and remove such a comment",
            excerpt(&cells[0], 40)
        ));
    }
    is_row
}

/// Whether commas in numbers are decimal. Where they might separate thousands, that is an error.
fn has_decimal_commas(lines: &Lines, delimiter: Option<char>) -> Result<bool> {
    let numbers_with = |mark: char| {
        let cells =
            lines.rows.iter().flat_map(|line| lines.cells(line).map(|cell| (line.number, cell)));
        cells.filter(move |(_, cell)| {
            cell.contains(mark) && is_number(cell) && !(mark == ',' && has_thousands(cell))
        })
    };
    let Some((line, example)) = numbers_with(',').next() else { return Ok(false) };
    let example = excerpt(example, 40);
    if let Some((other, with_point)) = numbers_with('.').next() {
        let message = format!(
            "holds `{}` but line {line} holds `{example}`; use one decimal mark, and no thousands separator",
            excerpt(with_point, 40)
        );
        return Err(Error::at(other, message));
    }
    let like_thousands = |cell: &str| {
        let parts = cell.trim_start_matches(['-', '+']).split_once(',');
        parts.is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        })
    };
    if delimiter != Some(';') && numbers_with(',').all(|(_, cell)| like_thousands(cell)) {
        return Err(Error::at(
            line,
            format!(
                "the comma in `{example}` could be decimal or separate thousands; write numbers like 1234.5"
            ),
        ));
    }
    Ok(true)
}
