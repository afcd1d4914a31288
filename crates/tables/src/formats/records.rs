//! Cutting text into records, and a record into cells.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::value::SPREADSHEET_ERRORS;

/// In the order in which they are tried. Without any, blanks separate the cells.
const DELIMITERS: [u8; 4] = *b";\t|,";
/// A quoted cell may hold this many line ends. Past that its quote is a stray one.
const MOST_LINE_ENDS: usize = 100;
/// The delimiter is told from this many last records.
const SAMPLE: usize = 20;

/// Each record with the number of its first line. A record is a line, unless a quoted cell goes on.
pub fn records(text: &str, first_line: usize) -> impl Iterator<Item = (usize, &str)> {
    let (mut rest, mut number) = (text, first_line);
    std::iter::from_fn(move || {
        let line = rest.split_inclusive('\n').next()?;
        let mut record = line;
        if line.contains('"') && comment_in(line).is_none() && ends_in_quotes(line, false) {
            let mut later = rest[line.len()..].split_inclusive('\n').take(MOST_LINE_ENDS);
            let mut length = line.len();
            let closes = later.any(|line| {
                length += line.len();
                !ends_in_quotes(line, true)
            });
            record = if closes { &rest[..length] } else { line };
        }
        let first = number;
        (rest, number) = (
            &rest[record.len()..],
            number + if record.len() == line.len() { 1 } else { record.lines().count() },
        );
        Some((first, record.strip_suffix('\n').unwrap_or(record)))
    })
}

/// Whether `line`, which starts `inside` quotes or not, ends inside them.
fn ends_in_quotes(line: &str, mut inside: bool) -> bool {
    let mut previous = b',';
    for byte in line.bytes() {
        // A quote within a cell, as in 5" disk, opens nothing.
        if byte == b'"'
            && (inside || previous == b'"' || previous == b' ' || DELIMITERS.contains(&previous))
        {
            inside = !inside;
        }
        previous = byte;
    }
    inside
}

/// What follows the # of a comment. A spreadsheet's error value is a bad cell instead.
pub fn comment_in(line: &str) -> Option<&str> {
    let line = line.trim_start();
    line.strip_prefix('#')
        .filter(|_| !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error)))
}

pub struct Splitter {
    pub delimiter: Option<char>,
    reader: Reader,
}

impl Splitter {
    /// With the delimiter that the last of `records` have equally often, or else any that the very
    /// last has.
    pub fn of<'a>(records: impl DoubleEndedIterator<Item = &'a str>) -> Self {
        let unquoted: Vec<String> = records
            .rev()
            .take(SAMPLE)
            .map(|record| record.split('"').step_by(2).collect::<Vec<_>>().join("q"))
            .collect();
        // The first may be a title.
        let sample = &unquoted[..unquoted.len().saturating_sub(2).max(unquoted.len().min(1))];
        let count = |record: &String, delimiter: u8| {
            record.trim_matches(' ').bytes().filter(|&byte| byte == delimiter).count()
        };
        let present = || {
            DELIMITERS.into_iter().filter(|&delimiter| {
                // The rows of some formats end with a cell that is only a semicolon.
                sample.first().map(|last| last.trim()).is_some_and(|last| {
                    let cells = last.strip_suffix(",;").or(last.strip_suffix("\t;"));
                    cells.unwrap_or(last).contains(char::from(delimiter))
                })
            })
        };
        let steady = |&delimiter: &u8| {
            sample.iter().all(|record| count(record, delimiter) == count(&sample[0], delimiter))
        };
        let delimiter = present().find(steady).or(present().next());
        Self {
            delimiter: delimiter.map(char::from),
            reader: ReaderBuilder::new().delimiter(delimiter.unwrap_or(b' ')).build(),
        }
    }

    /// No fewer than the cells of `record`, without the cost of cutting it.
    pub fn most_cells(&self, record: &str) -> usize {
        self.delimiter.map_or_else(
            || record.split_whitespace().count(),
            |delimiter| 1 + record.bytes().filter(|&byte| char::from(byte) == delimiter).count(),
        )
    }

    pub fn split<'a>(&mut self, record: &'a str) -> Vec<Cow<'a, str>> {
        if !record.contains('"') {
            return match self.delimiter {
                Some(delimiter) => record.split(delimiter).map(|cell| cell.trim().into()).collect(),
                None => record.split_whitespace().map(Into::into).collect(),
            };
        }
        let record = &match self.delimiter {
            Some(_) => Cow::Borrowed(record),
            None => with_single_blanks(record).into(),
        };
        let (mut bytes, mut ends) = (vec![0; record.len() + 1], vec![0; record.len() + 2]);
        let (mut input, mut written, mut count) = (record.as_bytes(), 0, 0);
        self.reader.reset();
        loop {
            let (result, read, new_bytes, new_ends) =
                self.reader.read_record(input, &mut bytes[written..], &mut ends[count..]);
            (input, written, count) = (&input[read..], written + new_bytes, count + new_ends);
            if result != ReadRecordResult::InputEmpty {
                break;
            }
        }
        let starts = [0].into_iter().chain(ends.iter().copied());
        let cells = starts
            .zip(&ends[..count])
            .map(|(start, &end)| String::from_utf8_lossy(&bytes[start..end]));

        // A quote that follows a space is left in its cell. One that only ends a cell is text.
        let unquoted = |cell: &str| {
            if cell.starts_with('"') { cell.trim_matches('"') } else { cell }.to_owned().into()
        };
        cells.map(|cell| unquoted(cell.trim())).collect()
    }
}

/// With one space for each run of blanks outside quotes.
fn with_single_blanks(record: &str) -> String {
    let (mut single, mut inside) = (String::new(), false);
    for character in record.trim().chars() {
        let previous = single.chars().next_back();
        inside ^= character == '"' && (inside || matches!(previous, None | Some(' ' | '"')));
        match character.is_whitespace() && !inside {
            true if previous == Some(' ') => {}
            true => single.push(' '),
            false => single.push(character),
        }
    }
    single
}
