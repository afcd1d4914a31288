//! table.tex, and what all LaTeX tables share.

mod escape;
mod grid;

use super::{Block, Claim, Entry, Part, Row, Table, number};
use crate::label;
pub use escape::{escape, unprintable};
pub use grid::{Cell, Grid};

/// What fits on a page, under the first float's long caption.
const MOST_LINES: usize = 38;
const LONGEST_NAME: usize = 40;
const MOST_NOTES: usize = 8;
/// LaTeX can hold back only so many floats.
const MOST_WAITING: usize = 12;
/// About as many characters of the notes as take the room of a line of the table.
const CHARACTERS_PER_LINE: usize = 90;

/// A block's heading with some of its rows, as lines of a tabular.
struct Piece {
    lines: Vec<String>,
    columns: usize,
    /// The headline has a float to itself, so that a paper can take that alone.
    alone: bool,
}

/// Floats for `\input`, which need booktabs and graphicx. A float cannot break across pages, so
/// there are as many as it takes.
pub fn latex(table: &Table) -> String {
    let mut floats: Vec<Vec<Piece>> = Vec::new();
    let length = |pieces: &[Piece]| pieces.iter().map(|piece| piece.lines.len() + 1).sum::<usize>();
    for piece in table.blocks.iter().flat_map(pieces) {
        match floats.last_mut() {
            Some(last) if !last[0].alone && length(last) + piece.lines.len() <= MOST_LINES => {
                last.push(piece)
            }
            _ => floats.push(vec![piece]),
        }
    }
    let notes = notes(table);
    if floats
        .last()
        .is_some_and(|last| length(last) + notes.len() / CHARACTERS_PER_LINE > MOST_LINES)
    {
        floats.push(Vec::new());
    }
    let float = |(index, pieces): (usize, &Vec<Piece>)| {
        let caption =
            if index == 0 { table.legend() } else { "The table above, continued.".into() };
        let notes = (index + 1 == floats.len() && !notes.is_empty()).then(|| {
            format!(
                "\\par\\smallskip\n\\parbox{{\\linewidth}}{{\\scriptsize {}}}\n",
                escape(&notes)
            )
        });
        format!(
            "\\begin{{table*}}[tp]\n\\centering\n\\caption{{{}}}\n\\smallskip\n{}{}\\end{{table*}}\n",
            escape(&caption),
            tabular(pieces),
            notes.unwrap_or_default()
        )
    };
    let floats: Vec<String> = floats.iter().enumerate().map(float).collect();
    let comments = [&table.title].into_iter().chain(&table.warnings);
    let comments: String =
        comments.map(|line| format!("% {}\n", line.replace(char::is_control, " "))).collect();
    format!("{}{comments}{}", preamble(), joined(&floats))
}

pub fn preamble() -> String {
    format!("% {}. It needs \\usepackage{{booktabs,graphicx}}.\n", triworld_store::MARK)
}

pub fn joined(floats: &[String]) -> String {
    Vec::from_iter(floats.chunks(MOST_WAITING).map(<[_]>::concat)).join("\\clearpage\n")
}

/// A tabular with these `columns` and this `body`, in the font `size`. It shrinks only if it is wider than the line.
pub fn fitted(size: &str, columns: &str, body: &str) -> String {
    format!(
        "\\sbox0{{{size}\\tabcolsep=4pt\n\\begin{{tabular}}{{@{{}}{columns}@{{}}}}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}}}\n\
         \\ifdim\\wd0>\\linewidth\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}\\else\\usebox0\\fi\n"
    )
}

fn notes(table: &Table) -> String {
    let (shown, rest) = table.notes.split_at(table.notes.len().min(MOST_NOTES));
    let more = (!rest.is_empty())
        .then(|| format!("table.md has {}.", number::counted(rest.len() as u64, "more note")));
    let notes: Vec<_> =
        [&table.sources].into_iter().chain(shown).chain(&more).map(String::as_str).collect();
    notes.join("\n").trim().to_owned()
}

fn tabular(pieces: &[Piece]) -> String {
    let Some(columns) = pieces.iter().map(|piece| piece.columns).max() else {
        return String::new();
    };
    let body: Vec<String> = pieces.iter().map(|piece| piece.lines.concat()).collect();
    fitted("\\footnotesize", &"l".repeat(1 + columns), &body.join("\\midrule[\\heavyrulewidth]\n"))
}

/// The block, cut between rows where it is too long for a page.
fn pieces(block: &Block) -> Vec<Piece> {
    let title = vec![format!("\\textbf{{{}}}", escape(&block.title))];
    let columns = block.columns.iter().map(|column| {
        name_lines(&column.name)
            .into_iter()
            .chain(column.lines().map(|line| escape(&line)))
            .collect()
    });
    let heading = lines([title].into_iter().chain(columns).collect(), "\\midrule\n");
    let mut pieces: Vec<Piece> = Vec::new();
    for row in block.rows.iter().map(row) {
        match pieces.last_mut().filter(|last| last.lines.len() + row.len() < MOST_LINES) {
            Some(last) => last.lines.extend(row),
            None => pieces.push(Piece {
                lines: [&heading[..], &row].concat(),
                columns: block.columns.len(),
                alone: block.part == Part::Headline,
            }),
        }
    }
    pieces
}

fn row(row: &Row) -> Vec<String> {
    let name = name_lines(&row.algorithm);
    lines([name].into_iter().chain(row.cells.iter().map(cell)).collect(), "\\addlinespace[3pt]\n")
}

/// A name as escaped lines. Only a long one has more than one.
fn name_lines(name: &str) -> Vec<String> {
    wrapped(name, LONGEST_NAME).iter().map(|line| escape(line)).collect()
}

/// `text` in lines of at most `longest` characters, unless a word is longer.
fn wrapped(text: &str, longest: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let length = |text: &str| label::plain(text).chars().count();
    for word in text.split(' ') {
        match lines.last_mut().filter(|last| length(last) + length(word) < longest) {
            Some(last) => *last += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

fn cell((claim, entry): &(Claim, Option<Entry>)) -> Vec<String> {
    let mut lines = vec![match claim {
        Claim::Applies { bound, as_proved } => {
            escape::math(&(bound.latex.clone() + if *as_proved { "" } else { "\\,{}^\\dagger" }))
        }
        other => other.text(),
    }];
    lines.retain(|line| !line.is_empty());
    match entry {
        Some(Entry { regret, interval, growth, remarks, wins, .. }) => {
            let regret =
                if *wins { format!("\\textbf{{{}}}", escape(regret)) } else { escape(regret) };
            lines.push(regret + &escape(interval));
            lines.extend((!growth.is_empty()).then(|| escape(growth)));
            lines.extend(remarks.iter().map(|remark| escape(remark)));
        }
        None => lines.push(claim.absence().into()),
    }
    lines
}

/// Cells of several lines each as lines of a tabular, with `end` after the last.
fn lines(cells: Vec<Vec<String>>, end: &str) -> Vec<String> {
    let height = cells.iter().map(Vec::len).max().unwrap_or(0);
    let line = |index: usize| {
        let parts: Vec<&str> =
            cells.iter().map(|cell| cell.get(index).map_or("", String::as_str)).collect();
        // The empty group stops a name that starts with [ or * from being read as part of \\.
        format!("{{}}{} \\\\\n{}", parts.join(" & "), if index + 1 == height { end } else { "" })
    };
    (0..height).map(line).collect()
}
