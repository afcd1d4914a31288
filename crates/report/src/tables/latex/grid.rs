//! A table of short cells, laid out so that it is one float whenever it can be.

use super::{escape, fitted, joined, lines, wrapped};
use crate::label;

/// About as many characters in `\small` as fit into a column, and into the narrowest usual page.
const COLUMN_WIDTH: usize = 46;
const PAGE_WIDTH: usize = 76;
/// The room between two columns, in characters.
const GAP: usize = 2;
/// What fits on a page under the caption.
const MOST_LINES: usize = 42;
/// The longest lines of the headings of rows, and of those of columns, from the best layout to the worst.
const WRAPPINGS: [(usize, usize); 5] = [(48, 48), (48, 20), (48, 12), (32, 12), (20, 12)];

#[derive(Clone)]
pub struct Grid {
    /// What the rows are, and what the columns are.
    pub corners: (&'static str, &'static str),
    /// Each heading is a name, and the details that go under it.
    pub rows: Vec<Vec<String>>,
    pub columns: Vec<Vec<String>>,
    /// Row by row.
    pub cells: Vec<Vec<Cell>>,
}

#[derive(Clone)]
pub struct Cell {
    /// In LaTeX.
    pub lines: Vec<String>,
    /// In characters.
    pub width: usize,
}

struct Tabular {
    lines: Vec<String>,
    columns: usize,
    width: usize,
}

impl Grid {
    /// Headings are wrapped first. Then the table is turned, and only then is it cut into parts.
    pub fn floats(&self, caption: &str) -> String {
        let turned = self.turned();
        let layouts = [self, &turned]
            .into_iter()
            .flat_map(|grid| WRAPPINGS.map(|wrapping| packed(grid.tabulars(wrapping))));
        let cost = |floats: &Vec<Vec<Tabular>>| {
            let parts = || floats.iter().flatten();
            (floats.len(), parts().count(), parts().any(|part| part.width > PAGE_WIDTH))
        };
        let float = |(place, parts): (usize, Vec<Tabular>)| {
            let caption = if place == 0 { caption } else { "The table above, continued." };
            let is_narrow = parts.iter().all(|part| part.width <= COLUMN_WIDTH);
            let float = if is_narrow { "table" } else { "table*" };
            let bodies = parts.iter().map(|part| {
                fitted("\\small", &format!("l{}", "r".repeat(part.columns)), &part.lines.concat())
            });
            format!(
                "\\begin{{{float}}}[tp]\n\\centering\n\\caption{{{}}}\n\\smallskip\n{}\\end{{{float}}}\n",
                escape(caption),
                Vec::from_iter(bodies).join("\\par\\medskip\n")
            )
        };
        let best = layouts.min_by_key(cost).unwrap_or_default();
        joined(&Vec::from_iter(best.into_iter().enumerate().map(float)))
    }

    fn turned(&self) -> Self {
        let column = |index: usize| self.cells.iter().map(|row| row[index].clone()).collect();
        Self {
            corners: (self.corners.1, self.corners.0),
            rows: self.columns.clone(),
            columns: self.rows.clone(),
            cells: (0..self.columns.len()).map(column).collect(),
        }
    }

    /// The table in parts that each fit on a page.
    fn tabulars(&self, (of_rows, of_columns): (usize, usize)) -> Vec<Tabular> {
        let corner = Cell::heading(&[self.corners.0.into()], of_rows, "");
        let names =
            Vec::from_iter(self.rows.iter().map(|row| Cell::heading(row, of_rows, "\\quad ")));
        let first = names.iter().chain([&corner]).map(|name| name.width).max().unwrap_or(0);
        let mut groups: Vec<(usize, Vec<(usize, Cell)>)> = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let cells = self.cells.iter().map(|row| row[index].width).max().unwrap_or(0);
            let heading = Cell::heading(column, of_columns.max(cells), "");
            let added = GAP + cells.max(heading.width);
            match groups.last_mut().filter(|(width, _)| width + added <= PAGE_WIDTH) {
                Some((width, group)) => {
                    *width += added;
                    group.push((index, heading));
                }
                None => groups.push((first + added, vec![(index, heading)])),
            }
        }
        let mut tabulars: Vec<Tabular> = Vec::new();
        for (width, group) in groups {
            let headings = [&corner].into_iter().chain(group.iter().map(|column| &column.1));
            let top = lines(headings.map(|cell| cell.lines.clone()).collect(), "\\midrule\n");
            for (place, (name, row)) in names.iter().zip(&self.cells).enumerate() {
                let cells = [name].into_iter().chain(group.iter().map(|column| &row[column.0]));
                let row = lines(cells.map(|cell| cell.lines.clone()).collect(), "");
                let has_room = |last: &&mut Tabular| last.lines.len() + row.len() <= MOST_LINES;
                match tabulars.last_mut().filter(|_| place > 0).filter(has_room) {
                    Some(last) => last.lines.extend(row),
                    None => tabulars.push(Tabular {
                        lines: [&top[..], &row].concat(),
                        columns: group.len(),
                        width,
                    }),
                }
            }
        }
        tabulars
    }
}

/// As many parts in each float as fit under each other.
fn packed(tabulars: Vec<Tabular>) -> Vec<Vec<Tabular>> {
    let mut floats: Vec<Vec<Tabular>> = Vec::new();
    let height = |parts: &[Tabular]| parts.iter().map(|part| part.lines.len() + 2).sum::<usize>();
    for part in tabulars {
        match floats.last_mut().filter(|last| height(last) + part.lines.len() <= MOST_LINES) {
            Some(last) => last.push(part),
            None => floats.push(vec![part]),
        }
    }
    floats
}

impl Cell {
    /// `indent` stands before each line but the first.
    fn heading(texts: &[String], longest: usize, indent: &str) -> Self {
        let lines = Vec::from_iter(texts.iter().flat_map(|text| wrapped(text, longest)));
        let indents = || std::iter::once("").chain(std::iter::repeat(indent)).zip(&lines);
        let width = |(indent, line): (&str, &String)| {
            label::plain(line).chars().count() + 2 * usize::from(!indent.is_empty())
        };
        Self {
            width: indents().map(width).max().unwrap_or(0),
            lines: indents().map(|(indent, line)| indent.to_owned() + &escape(line)).collect(),
        }
    }
}
