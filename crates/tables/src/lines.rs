use std::borrow::Cow;
use std::ops::Range;

use crate::Value;

/// Rows of cells as they were typed, in text or a spreadsheet. Titles and a header are among them.
#[derive(Default)]
pub struct Lines {
    /// Every cell's text, end to end, and where each ends. The text is shorter than 4 GiB.
    text: String,
    ends: Vec<u32>,
    pub rows: Vec<Line>,
    /// The comments that could be rows whose first cell starts with #.
    pub marked_rows: Vec<Line>,
    pub delimiter: Option<char>,
    pub decimal_comma: bool,
    /// Whether the format rules out a header.
    pub is_array: bool,
    /// Whether the last row quotes its last cell, as writers that quote every cell do.
    pub quotes_numbers: bool,
    /// The last comment before the first row, as cells: numpy.savetxt writes its header so.
    pub comment: Option<(usize, Vec<String>)>,
}

#[derive(Clone)]
pub struct Line {
    pub number: usize,
    cells: Range<usize>,
    pub style: Style,
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    /// Whether it could be a sentence that the delimiter happens to cut.
    pub prose: bool,
    pub starts_quoted: bool,
}

impl Line {
    pub fn width(&self) -> usize {
        self.cells.len()
    }
}

impl Lines {
    /// Adds a row, and says so, unless all its cells are empty.
    pub fn push<'a>(
        &mut self,
        number: usize,
        cells: impl IntoIterator<Item = Cow<'a, str>>,
        style: Style,
    ) -> bool {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells {
            self.text.push_str(&cell);
            self.ends.push(self.text.len() as u32);
        }
        let filled = self.text.len() > length;
        match filled {
            true => self.rows.push(Line { number, cells: first..self.ends.len(), style }),
            false => self.ends.truncate(first),
        }
        filled
    }

    /// The row that starts in the line `number`.
    pub fn at(&self, number: usize) -> Option<&Line> {
        [&self.rows, &self.marked_rows]
            .into_iter()
            .find_map(|rows| rows.get(rows.binary_search_by_key(&number, |line| line.number).ok()?))
    }

    pub fn cell_count(&self) -> usize {
        self.ends.len()
    }

    pub fn cells(
        &self,
        line: &Line,
    ) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone + use<'_> {
        line.cells.clone().map(|cell| self.text_of(cell))
    }

    /// The cell of `line` in `column`. It is empty if the line is too short.
    pub fn cell(&self, line: &Line, column: usize) -> &str {
        let cell = line.cells.clone().nth(column);
        cell.map_or("", |cell| self.text_of(cell))
    }

    #[inline]
    fn text_of(&self, cell: usize) -> &str {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[cell] as usize]
    }

    pub fn values(&self, line: &Line) -> impl Iterator<Item = Value> + use<'_> {
        self.cells(line).map(|cell| Value::of(cell, self.decimal_comma))
    }

    /// Spreadsheets pad a table with columns that are empty in every row.
    pub fn trim_empty_edges(&mut self) {
        let filled = |cell: &str| !cell.is_empty();
        let end = self
            .rows
            .iter()
            .filter_map(|line| self.cells(line).rposition(filled))
            .max()
            .unwrap_or(0);
        let start = self
            .rows
            .iter()
            .filter_map(|line| self.cells(line).position(filled))
            .min()
            .unwrap_or(0);
        for Line { cells, .. } in &mut self.rows {
            *cells = cells.start + start..cells.end.min(cells.start + end + 1);
        }
    }
}
