//! Telling titles and a header from the data below them. The last row shows what data look like.

use super::{Remarks, numeric_header};
use crate::error::counted;
use crate::grid::ONE_HOT;
use crate::lines::{Line, Lines};
use crate::values::Values;
use crate::{Error, Grid, Result, Value};

/// The rows of data, with the names above them. `told` is whether there is a header, if that is known.
/// With `one_hot`, a table may be all text.
pub fn find(
    lines: &Lines,
    told: Option<bool>,
    one_hot: bool,
    remarks: &mut Remarks,
) -> Result<Grid> {
    let rows = &lines.rows[..];
    let Some(last) = rows.last() else { return Ok(Grid::default()) };
    if lines.delimiter == Some(',') && could_be_one_column(lines) {
        remarks.warnings.push("it is taken as two columns, but could be one with decimal commas; write its numbers with decimal points".into());
    }
    let first = rows.iter().position(|line| is_data_like(lines, line, last));
    let is_all_text = lines.values(last).all(|value| value.number().is_none());
    let (first, told) = match first {
        _ if one_hot && is_all_text => start_of_text(lines, last, told, remarks),
        None if rows.len() > 1 && told.is_none() => {
            return Err(Error::new(format!(
                "has no rows of numbers; add at least one, or {ONE_HOT}"
            )));
        }
        first => (first.unwrap_or(rows.len()), told),
    };
    let fits = |line: &Line, least: usize| {
        (least..=last.width()).contains(&line.width()) && !has_only_first_cell(lines, line, last)
    };
    let (header, first) = match told {
        Some(true) => {
            let header =
                rows[..rows.len().min(first + 1)].iter().position(|line| fits(line, last.width()));
            let short = rows[..rows.len().min(first + 1)]
                .iter()
                .position(|line| fits(line, last.width() - 1));
            // Names above the data come before a first row of data.
            let lone = first.checked_sub(1).filter(|&above| {
                last.width() == 2
                    && rows[above].width() == 1
                    && first < rows.len()
                    && row_names(lines, &rows[first..]) == Some(true)
            });
            let [header, short] = [header, short].map(|found| found.filter(|&found| found < first));
            let header = header.or(short).or(lone).unwrap_or(first);
            if let Some(line) = rows.get(header).filter(|_| header == first && first > 0) {
                remarks.warnings.push(format!(
        "line {} is taken as the header, since none above it has a name for each column; if it is data, set `header = false`",
        line.number
    ));
            }
            (rows.get(header), rows.len().min(header + 1))
        }
        Some(false) => {
            (None, rows[..first].iter().position(|line| fits(line, last.width())).unwrap_or(first))
        }
        None => match named_above(lines, &rows[..first], &rows[first..])? {
            None if numeric_header::is_first_of(lines, &rows[first..], remarks) => {
                (rows.get(first), first + 1)
            }
            header => (header, first),
        },
    };
    let (above, data) = rows.split_at(first);
    let Some(top) = data.first() else { return Ok(Grid::default()) };
    let titles = above.len() - usize::from(header.is_some());
    remarks.passed_over.extend(
        (titles > 0).then(|| format!("{} above the table (a title)", counted(titles, "line"))),
    );

    if let Some(title) = above.last().filter(|title| {
        header.is_none() && told.is_none() && could_name_the_rest(lines, title, data)
    }) {
        remarks.warnings.push(format!(
            "line {} is taken as a title, but could name the columns after an index; settle it with `header = false`, and `drop` any index",
            title.number
        ));
    }

    let mut grid = Grid { width: top.width(), ..Grid::default() };
    if let Some(header) = header {
        let mut names: Vec<String> = lines.cells(header).map(String::from).collect();
        if names.len() + 1 == last.width() && has_row_names(lines, header, data, told, remarks) {
            names.insert(0, String::new());
        } else if names.len() != last.width() {
            let message = format!(
                "names {} columns but the rows have {}; name each, or start a title with #",
                names.len(),
                last.width()
            );
            return Err(Error::at(header.number, message));
        }
        if told.is_none()
            && lines
                .values(header)
                .zip(lines.cells(header))
                .any(|(value, cell)| value.is_missing() && !cell.is_empty())
        {
            remarks.warnings.push(format!("line {} is taken as a header, but could be a row with missing values; settle it with `header`", header.number));
        }
        (grid.width, grid.names, grid.header_line) =
            (names.len(), Some(names), Some(header.number));
    } else if let Some((line, names)) =
        lines.comment.as_ref().filter(|(_, names)| names.len() == top.width() && told.is_none())
    {
        (grid.names, grid.header_line) = (Some(names.clone()), Some(*line));
    }

    if let Some(line) = data.iter().find(|line| line.width() != grid.width) {
        let (found, model, width) =
            (line.width(), grid.header_line.unwrap_or(top.number), grid.width);
        let message = format!(
            "has {found} columns but line {model} has {width}; give every row the same number, and start any note with #"
        );
        return Err(Error::at(line.number, message));
    }
    grid.cells = Values::with_capacity(data.len() * grid.width);
    grid.cells.extend(data.iter().flat_map(|line| lines.values(line)));
    grid.lines = data.iter().map(|line| line.number).collect();
    // R quotes row names and not numbers.
    let quoted = |line: &Line| line.style.starts_quoted;
    if grid.names.is_none()
        && grid.width > 1
        && !lines.quotes_numbers
        && data.iter().all(quoted)
        && grid.column(0).all(|cell| cell.is_count())
    {
        grid.indexes.push(0);
    }
    Ok(grid)
}

/// In a table of text alone, the first row of data and whether a header is above it. A row is a
/// header if none of its cells occurs again in its column.
fn start_of_text(
    lines: &Lines,
    last: &Line,
    told: Option<bool>,
    remarks: &mut Remarks,
) -> (usize, Option<bool>) {
    let is_full =
        |line: &Line| line.width() == last.width() && !has_only_first_cell(lines, line, last);
    let top = lines.rows.iter().position(is_full).unwrap_or(0);
    let (names, below) = (&lines.rows[top], &lines.rows[top + 1..]);
    let repeats = |line: &Line| lines.cells(line).zip(lines.cells(names)).any(|(a, b)| a == b);
    let is_header = told.unwrap_or_else(|| !below.iter().any(repeats));
    if told.is_none() && !is_header {
        remarks.warnings.push(format!(
            "line {} is taken as data, but could be a header; settle it with `header = true` or `header = false`",
            names.number
        ));
    }
    (top + usize::from(is_header), Some(is_header))
}

/// The header among the lines `above` the data, if one is.
fn named_above<'a>(lines: &Lines, above: &'a [Line], data: &[Line]) -> Result<Option<&'a Line>> {
    let Some(last) = data.last() else { return Ok(None) };
    let width = last.width();
    let names_one =
        |line: &Line| width == 2 && line.width() == 1 && row_names(lines, data) == Some(true);
    let mut candidates = above
        .iter()
        .rev()
        .filter(|line| !has_only_first_cell(lines, line, last) || names_one(line));
    let Some(header) = candidates.next() else { return Ok(None) };
    if let Some(other) =
        candidates.find(|other| !other.style.prose && other.width() == width && width > 1)
    {
        let message = format!(
            "has no numbers, and line {} is a header already; remove one, or start it with #",
            other.number
        );
        return Err(Error::at(header.number, message));
    }
    let is_short = header.width() + 1 == width && row_names(lines, data).is_some();
    Ok((header.width() == width || is_short || !header.style.prose).then_some(header))
}

/// Whether the columns that `title` has no words for could be the levels of an index.
fn could_name_the_rest(lines: &Lines, title: &Line, data: &[Line]) -> bool {
    let levels = data[0].width().saturating_sub(title.width());
    title.style.prose
        && (1..=3).contains(&levels)
        && data
            .iter()
            .all(|line| lines.cells(line).take(levels).all(|cell| cell.parse::<u64>().is_ok()))
}

/// Whether the first column holds row names, which R's write.table and pandas may give no name.
fn has_row_names(
    lines: &Lines,
    header: &Line,
    data: &[Line],
    told: Option<bool>,
    remarks: &mut Remarks,
) -> bool {
    let found = row_names(lines, data).or(told.filter(|&told| told));
    if found == Some(false) && told.is_none() {
        remarks.warnings.push(format!(
            "line {} has one name too few, so column 1 is taken as an index; if that line is a title, set `header = false`",
            header.number
        ));
    }
    found.is_some()
}

/// If the first column could name the rows, whether it surely does.
fn row_names(lines: &Lines, data: &[Line]) -> Option<bool> {
    let firsts: Vec<Value> = data.iter().filter_map(|line| lines.values(line).next()).collect();
    let numbers: Vec<f64> =
        firsts.iter().filter(|value| value.is_count()).filter_map(Value::number).collect();
    if data[0].style.starts_quoted
        || numbers.len() > 2
            && numbers.len() == data.len()
            && super::roles::counts_up(numbers.iter().copied())
    {
        return Some(true);
    }
    let distinct: std::collections::HashSet<u64> =
        numbers.iter().map(|number| number.to_bits()).collect();
    (distinct.len() == data.len() || firsts.iter().all(Value::is_word)).then_some(false)
}

/// Whether it is a row such as `last`, however bad its cells. A title may hold a number too.
fn is_data_like(lines: &Lines, line: &Line, last: &Line) -> bool {
    let words = |line| lines.values(line).filter(Value::is_word).count();
    let starts_with_word = lines.values(line).next().is_some_and(|value| value.is_word());
    let is_title = line.width() != last.width() && starts_with_word && words(line) > words(last);
    !is_title && (words(line) == 0 || lines.values(line).any(|value| value.number().is_some()))
}

/// A title fills its first cell alone.
fn has_only_first_cell(lines: &Lines, line: &Line, last: &Line) -> bool {
    last.width() > 1 && lines.cells(line).skip(1).all(str::is_empty)
}

/// Whether every row reads like 0,25 or -1,5, and one is unlike a pair of whole numbers.
fn could_be_one_column(lines: &Lines) -> bool {
    let halves =
        || {
            lines.rows.iter().filter(|line| line.width() == 2).map(|line| lines.cells(line)).map(
                |mut cells| (cells.next().unwrap_or_default(), cells.next().unwrap_or_default()),
            )
        };
    let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    halves().all(|(whole, rest)| {
        is_digits(whole.trim_start_matches('-'))
            && rest.split(['e', 'E']).next().is_some_and(is_digits)
    }) && (halves().any(|(whole, rest)| {
        whole == "-0" || rest.len() > 5 || rest.len() > 1 && rest.starts_with('0')
    }) || halves().count() > 1 && halves().all(|(whole, _)| whole == "0"))
}
