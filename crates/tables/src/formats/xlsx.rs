//! Excel's workbooks. A sheet is read as the text that it shows would be.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::{choose, text};
use crate::layout::{Content, Remarks};
use crate::lines::{Lines, Style};
use crate::{Cells, Error, Limits, Result, Value};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn decode(bytes: &[u8], key: Option<&str>, limits: Limits) -> Result<Cells> {
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut names = workbook.sheet_names();
    names.retain(|name| Some(name.as_str()) == key || has_cells(&mut workbook, name));
    choose(names.into_iter().map(|name| (name.clone(), name)).collect(), "sheet", key, |name| {
        sheet(&mut workbook, &name, limits)
    })
}

/// No more than the filled cells in a sheet's XML, without the cost of parsing it.
pub fn least_cells(sheet: &[u8]) -> u64 {
    memchr::memmem::find_iter(sheet, b"</v>").count() as u64
}

fn damaged(error: XlsxError) -> Error {
    Error::damaged("a workbook", error)
}

fn has_cells(workbook: &mut Workbook, name: &str) -> bool {
    let Ok(mut cells) = workbook.worksheet_cells_reader(name) else { return false };
    std::iter::from_fn(|| cells.next_cell().ok()?).any(|cell| *cell.get_value() != DataRef::Empty)
}

fn sheet(workbook: &mut Workbook, name: &str, limits: Limits) -> Result<Cells> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut rows: Vec<(usize, Vec<(usize, String)>)> = Vec::new();
    let (mut left, mut right, mut text_bytes) = (usize::MAX, 0, 0);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        let (row, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            let message = format!(
                "column {} has a formula without its result; open the file in a spreadsheet program and save it, or write the values",
                column + 1
            );
            return Err(Error::at(row, message));
        }
        let Some(shown) = shown(&cell.value) else { continue };
        (left, right, text_bytes) =
            (left.min(column), right.max(column), text_bytes + shown.len() as u64);
        match rows.last_mut().filter(|(last, _)| *last == row) {
            Some((_, cells)) => cells.push((column, shown)),
            None => rows.push((row, vec![(column, shown)])),
        }
        limits.admit_bytes(text_bytes)?;
        limits
            .admit(rows.len().saturating_sub(text::MOST_ABOVE) as u64, (right + 1 - left) as u64)?;
    }
    let mut lines = Lines::default();
    for (number, filled) in rows {
        let mut row = vec![Cow::Borrowed(""); right + 1 - left];
        filled.into_iter().for_each(|(column, shown)| row[column - left] = shown.into());
        lines.push(number, row, Style::default());
    }
    Ok(Cells { content: Content::Lines(lines), remarks: Remarks::default() })
}

/// `None` for an empty cell.
fn shown(cell: &DataRef) -> Option<String> {
    let text = match cell {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => Value::Number(*number).to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => text.trim().to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned()
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
    };
    (!text.is_empty()).then_some(text)
}
