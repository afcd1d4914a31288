//! A table whose rows are the edges of a graph. Its nodes are names, and the other cells do not matter.

use std::collections::HashSet;

use super::roles::counts_up;
use super::{Remarks, features};
use crate::error::{counted, excerpt};
use crate::lines::{Line, Lines};
use crate::names::name_in_text;
use crate::{Column, ColumnType, Error, Grid, Limits, Options, Result, Table, Value};

/// What programs call the two ends of an edge, without any "node" or "id".
const END_NAMES: [[&str; 2]; 9] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["u", "v"],
    ["src", "dst"],
    ["init", "term"],
    ["tail", "head"],
    ["origin", "destination"],
    ["origin", "dest"],
];
/// The names of a first column that only tells the edges apart, without any "id".
const INDEX_NAMES: [&str; 8] = ["", "unnamed0", "index", "idx", "edge", "link", "f", "osm"];

/// The columns whose names say that they are the ends of an edge, apart from the `dropped` ones.
pub fn named_ends(grid: &Grid, dropped: &[usize]) -> Option<[usize; 2]> {
    let stems = Vec::from_iter(grid.names.as_ref()?.iter().map(|name| stem(name)));
    let find =
        |end| (0..stems.len()).find(|column| stems[*column] == end && !dropped.contains(column));
    END_NAMES.into_iter().filter_map(|[from, to]| Some([find(from)?, find(to)?])).min()
}

fn stem(name: &str) -> String {
    let letters: String = name.chars().filter(|letter| letter.is_alphanumeric()).collect();
    letters.to_lowercase().trim_end_matches("id").trim_end_matches("node").to_owned()
}

/// The rows of edges among `lines`. `told` is whether there is a header, if that is known, and `nodes`
/// are known to be in the graph.
pub fn grid_of(
    lines: &Lines,
    told: Option<bool>,
    nodes: &[String],
    limits: Limits,
    remarks: &mut Remarks,
) -> Result<Grid> {
    let rows = rows_of(lines, nodes, remarks);
    let Some((&first, below)) = rows.split_first() else { return Ok(Grid::default()) };
    let has_header = told.unwrap_or_else(|| is_header(lines, first, below, nodes, remarks));
    let data = if has_header { below } else { &rows };
    let width = rows.iter().map(|line| line.width()).max().unwrap_or(0);
    limits.admit(data.len() as u64, width as u64)?;
    let mut grid = Grid { width, ..Grid::default() };
    let comment = lines.comment.clone().filter(|(_, names)| told.is_none() && names.len() == width);
    let header = has_header.then(|| (first.number, lines.cells(first).map(String::from).collect()));
    if let Some((line, mut names)) = header.or(comment) {
        // R's write.table gives its row names no name.
        if names.len() + 1 == width && data.iter().all(|line| line.width() == width) {
            let firsts = || data.iter().filter_map(|line| lines.values(line).next()?.number());
            if first.style.starts_quoted || firsts().count() == data.len() && counts_up(firsts()) {
                names.insert(0, String::new());
                remarks.warnings.extend((!first.style.starts_quoted).then(|| format!(
                    "line {line} has one name too few, so column 1 is taken as an index; settle it with `columns = [1, 2]` or `columns = [0, 1]`"
                )));
            }
        }
        names.resize(width, String::new());
        (grid.names, grid.header_line) = (Some(names), Some(line));
    }
    if let Some(odd) = data.iter().find(|line| line.width() != data[0].width()) {
        remarks.warnings.push(format!(
            "line {} has {} but line {} has {}, and each is taken as one edge; if a line is a title or lists several neighbours, write one edge in each line",
            data[0].number,
            counted(data[0].width(), "cell"),
            odd.number,
            odd.width()
        ));
    }
    for line in data {
        let cells = (0..width).map(|column| lines.cell(line, column));
        grid.cells.extend(cells.map(|cell| Value::of_name(cell, lines.decimal_comma)));
        grid.lines.push(line.number);
    }
    Ok(grid)
}

/// The header and the edges. A line that starts with # is among them if that is how a node's name starts.
fn rows_of<'a>(lines: &'a Lines, nodes: &[String], remarks: &mut Remarks) -> Vec<&'a Line> {
    let is_title = |line: &&Line| {
        lines.cells(line).skip(1).all(str::is_empty) || lines.cell(line, 0).starts_with('%')
    };
    let is_table = lines.rows.last().is_some_and(|last| !is_title(&last));
    let mut rows = Vec::from_iter(lines.rows.iter().skip_while(|line| is_table && is_title(line)));
    let titles = lines.rows.len() - rows.len();
    remarks.passed_over.extend(
        (titles > 0).then(|| format!("{} above the table (a title)", counted(titles, "line"))),
    );
    let later_cells = lines.marked_rows.iter().flat_map(|line| lines.cells(line).skip(1));
    let cells = rows.iter().flat_map(|line| lines.cells(line)).chain(later_cells);
    let known: HashSet<&str> = cells.chain(nodes.iter().map(String::as_str)).collect();
    for line in lines.marked_rows.iter().filter(|line| known.contains(lines.cell(line, 0))) {
        rows.push(line);
        remarks.comments -= 1;
    }
    rows.sort_by_key(|line| line.number);
    rows
}

/// An edge nearly always shares a node with another edge, and a header does not.
fn is_header(
    lines: &Lines,
    first: &Line,
    below: &[&Line],
    nodes: &[String],
    remarks: &mut Remarks,
) -> bool {
    let names = |line| lines.cells(line).map(|cell| name_in_text(cell, lines.decimal_comma));
    let cells = Vec::from_iter(lines.cells(first));
    let is_number = |line: &Line, column: usize| {
        Value::of(lines.cell(line, column), lines.decimal_comma).number().is_some()
    };
    let names_numbers = |column: usize| {
        !cells[column].is_empty()
            && !is_number(first, column)
            && below.iter().all(|line| is_number(line, column))
    };
    let numbers_columns =
        (0..).map(|place: usize| place.to_string()).take(cells.len()).eq(names(first));
    if below.is_empty() {
        return false;
    }
    if cells[0].is_empty() || (2..cells.len()).any(names_numbers) {
        return true;
    }
    let mut known: HashSet<_> = below.iter().flat_map(|line| names(line)).collect();
    known.extend(nodes.iter().map(Into::into));
    let recurs = names(first).take(2).any(|name| known.contains(&name));
    let has_number = (0..cells.len()).any(|column| is_number(first, column));
    // pandas numbers the columns of a frame that was made from a list of edges.
    let is_from_pandas = numbers_columns && lines.delimiter == Some(',');
    let has_end_names =
        END_NAMES.iter().any(|ends| cells.iter().take(2).map(|cell| stem(cell)).eq(*ends));
    if recurs && (is_from_pandas || has_end_names) {
        remarks.warnings.push(format!(
            "line {} is taken as an edge, but could be a header; settle it with `header = true` or `header = false`",
            first.number
        ));
    }
    !recurs && (!has_number || is_from_pandas)
}

/// The table whose two features are the ends of the edges in `grid`.
pub fn table(mut grid: Grid, options: &Options, mut remarks: Remarks) -> Result<Table> {
    if grid.layers.is_some() {
        return Err(Error::new("has 3 dimensions; save the edges with one in each row"));
    }
    if options.transpose == Some(true) {
        grid = transposed(&grid);
        remarks.part.push("transposed".into());
    }
    let find_all = |columns: &Option<Vec<Column>>| {
        columns.iter().flatten().map(|column| grid.find(column)).collect::<Result<Vec<_>>>()
    };
    let ends = match find_all(&options.columns)?[..] {
        [] => guess_ends(&grid, &find_all(&options.drop)?, options, &mut remarks)?,
        [from, to] if from != to => [from, to],
        _ => {
            return Err(Error::new(
                "needs two different `columns`: the node that an edge leads from, and the node that it leads to",
            ));
        }
    };
    for column in ends {
        if grid.types[column].is_declared() || options.drop_missing {
            continue;
        }
        // A node may be called NA, so only an empty cell is missing.
        if let Some(word) = grid.word_for_missing(column) {
            let warning = format!(
                "`{}` is taken as the name of a node; if it is a missing value, set `missing = \"drop\"`",
                excerpt(&word, 40)
            );
            remarks.warnings.push(warning);
        }
        grid.types[column] = ColumnType::Category;
    }
    let mut table = Table::new(grid, ends.map(Into::into).into(), None, remarks);
    table.has_edges = true;
    if options.drop_missing {
        features::drop_missing(&mut table)?;
    }
    ends.into_iter().try_for_each(|column| table.grid.require_names(column)).map(|()| table)
}

fn transposed(grid: &Grid) -> Grid {
    let (height, width) = (grid.height(), grid.width);
    let places = (0..width).flat_map(|column| (0..height).map(move |row| row * width + column));
    let mut turned = Grid { width: height, cells: grid.cells.select(places), ..Grid::default() };
    turned.settle_types();
    turned
}

/// The columns whose names say so, and otherwise the first two after any index.
fn guess_ends(
    grid: &Grid,
    dropped: &[usize],
    options: &Options,
    remarks: &mut Remarks,
) -> Result<[usize; 2]> {
    if let Some(ends) = named_ends(grid, dropped) {
        return Ok(ends);
    }
    let mut left = Vec::from_iter((0..grid.width).filter(|column| !dropped.contains(column)));
    let is_index = |column: usize| {
        grid.indexes.contains(&column)
            || grid.name(column).is_some_and(|name| {
                INDEX_NAMES.contains(&&*stem(name)) && !name.to_lowercase().contains("node")
            })
    };
    while left.len() > 2 && is_index(left[0]) {
        remarks.passed_over.push(format!("{} (an index)", grid.called(left.remove(0))));
    }
    let [from, to, ..] = left[..] else {
        return Err(Error::new(
            "has one column, but an edge needs two nodes; write one edge in each row, such as `a,b`",
        ));
    };
    let numbers = |column| grid.column(column).map(|cell| cell.number().unwrap_or(f64::NAN));
    let could_be_nodes = |column| {
        grid.types[column] == grid.types[to]
            && grid.column(column).all(|cell| cell.number().is_none() || cell.is_count())
    };
    let has_empty_diagonal =
        || (0..left.len()).all(|row| grid.cells.number(row * grid.width + left[row]) == 0.0);
    match left.get(2).filter(|_| options.drop.is_none()) {
        Some(_) if left.len() == grid.height() && has_empty_diagonal() => remarks.warnings.push(
            "it is taken as one edge in each row, but could be an adjacency matrix; if it is one, list its edges with `numpy.argwhere(matrix)`".into(),
        ),
        Some(_) if grid.height() == 2 && left.len() > 3 && options.transpose.is_none() => remarks.warnings.push(
            "it is taken as two edges; if each column is an edge, set `transpose = true`, and if not, `transpose = false`".into(),
        ),
        Some(&third) if counts_up(numbers(from)) && could_be_nodes(third) => remarks.warnings.push(format!(
            "{} is taken as the node that an edge leads from, but could be an index; settle it with `columns = [{from}, {to}]` or `columns = [{to}, {third}]`",
            grid.called(from)
        )),
        _ => {}
    }
    Ok([from, to])
}
