//! Which columns are features.

use std::collections::HashSet;

use super::Remarks;
use crate::error::counted;
use crate::{Column, ColumnType, Error, Grid, Options, Result, Table, Value};

/// Labels of a last row that sums up the others.
const SUMMARY_LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];
/// Names under which whole numbers only tell the rows apart.
const ID_NAMES: [&str; 5] = ["id", "idx", "index", "level_0", "rowname"];
/// Names under which they do so in a first column that counts the rows.
const COUNTER_NAMES: [&str; 6] = ["arm", "item", "row", "round", "t", "...1"];
/// An index of several levels is looked for in this many first columns.
const MOST_LEVELS: usize = 3;
const MOST_LISTED: usize = 8;
const CATEGORY: &str = "could be a category, which `text = \"one-hot\"` would encode";

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Feature,
    Target,
    Index,
    Labels,
    Time,
    Dropped,
}

struct Guesser<'a> {
    grid: &'a Grid,
    roles: Vec<Role>,
    warnings: &'a mut Vec<String>,
}

pub fn assign(grid: Grid, options: &Options, mut remarks: Remarks) -> Result<Table> {
    let find_all = |columns: &Vec<Column>| {
        columns.iter().map(|column| grid.find(column)).collect::<Result<Vec<_>>>()
    };
    let (chosen, dropped) = (
        options.columns.as_ref().map(find_all).transpose()?,
        options.drop.as_ref().map(find_all).transpose()?,
    );
    let target = options.target.as_ref().map(|target| grid.find(target)).transpose()?;

    let mut roles = vec![if chosen.is_some() { Role::Dropped } else { Role::Feature }; grid.width];
    for &column in chosen.iter().flatten() {
        if std::mem::replace(&mut roles[column], Role::Feature) == Role::Feature {
            return Err(Error::new(format!(
                "`columns` has {} twice; remove one",
                grid.called(column)
            )));
        }
    }
    dropped.iter().flatten().for_each(|&column| roles[column] = Role::Dropped);
    target.iter().for_each(|&column| roles[column] = Role::Target);
    if chosen.is_none() {
        let mut guesser = Guesser { grid: &grid, roles, warnings: &mut remarks.warnings };
        guesser.find_indexes_and_labels(options.one_hot);
        if dropped.is_none() {
            guesser.warn_of_possible_index();
        }
        roles = guesser.roles;
    }

    let mut features = chosen.unwrap_or_else(|| (0..grid.width).collect());
    features.retain(|&column| roles[column] == Role::Feature);
    if features.is_empty() {
        return Err(Error::new("has no column of numbers left; choose some with `columns`"));
    }
    let passed: Vec<_> = (0..grid.width)
        .filter(|&column| ![Role::Feature, Role::Target].contains(&roles[column]))
        .collect();
    let labels = passed.iter().copied().find(|&column| {
        roles[column] == Role::Labels
            || roles[column] != Role::Dropped && grid.column(column).any(|cell| cell.is_word())
    });
    let last_label =
        labels.and_then(|column| grid.column(column).last()).map(|cell| cell.to_string());
    if let Some(label) = grid.row_names.iter().flatten().last().cloned().or(last_label)
        && options.row.is_none()
        && SUMMARY_LABELS.contains(&label.to_lowercase().as_str())
    {
        return Err(grid.error(grid.height() - 1, &format!("`{label}` looks like a summary of the rows above; remove it, or give it another label")));
    }
    remarks.passed_over.extend(passed.iter().take(MOST_LISTED).map(|&column| {
        let why = match roles[column] {
            Role::Index => "an index",
            Role::Labels => "labels",
            Role::Time => "dates or times",
            _ => "as told",
        };
        format!("{} ({why})", grid.called(column))
    }));
    remarks.passed_over.extend(
        passed
            .len()
            .checked_sub(MOST_LISTED)
            .filter(|&rest| rest > 0)
            .map(|rest| counted(rest, "more column")),
    );
    let features = features.into_iter().map(Into::into).collect();
    let mut table = Table::new(grid, features, target, remarks);
    table.labels = labels;
    Ok(table)
}

impl Guesser<'_> {
    /// With `one_hot`, text is a feature too.
    fn find_indexes_and_labels(&mut self, one_hot: bool) {
        let (mut left, mut leading, mut labelled) = (self.features().count(), true, false);
        for column in self.features().collect::<Vec<_>>() {
            let labels = || self.as_labels(column, labelled).filter(|_| !one_hot);
            let time = (self.grid.types[column] == ColumnType::Time).then_some((Role::Time, None));
            let found = self.as_index(column, leading).or(time).or_else(labels);
            // A lone column is the data, whatever it looks like.
            let Some((role, doubt)) = found.filter(|(role, _)| left > 1 || *role == Role::Time)
            else {
                leading = false;
                continue;
            };
            (self.roles[column], left, labelled) =
                (role, left - 1, labelled || role == Role::Labels);
            if let Some(doubt) = doubt.filter(|_| self.warnings.len() < MOST_LISTED) {
                let called = self.grid.called(column);
                self.warnings.push(format!("{called} is passed over, but {doubt}; settle it with `drop = [{column}]` or with `columns`"));
            }
        }
    }

    /// `leading` is whether no feature comes before it.
    fn as_index(&self, column: usize, leading: bool) -> Option<(Role, Option<&'static str>)> {
        const DOUBT: Option<&str> = Some("could be a feature");
        let (grid, cells) = (self.grid, self.grid.column(column));
        if grid.indexes.contains(&column) {
            return Some((Role::Index, None));
        }
        let whole = || cells.clone().all(|cell| cell.is_count());
        let counts = || whole() && counts_up(cells.clone().filter_map(|cell| cell.number()));
        let Some(spelled) = grid.name(column) else {
            let numbers_rows = column == 0
                && !grid.lines.is_empty()
                && grid.height() > 2
                && counts()
                && grid.cells.number(0) == 0.0;
            return (numbers_rows && self.has_fractions_after(1)).then_some((Role::Index, DOUBT));
        };
        let name = spelled.to_lowercase();
        let has_fractions =
            || cells.clone().filter_map(|cell| cell.number()).any(|number| number.fract() != 0.0);
        let ends_in_id = ["_id", " id", ".id", "-id"].iter().any(|end| name.ends_with(end))
            || spelled.ends_with("Id")
            || spelled.ends_with("ID");
        let doubt = if name.starts_with("__index_level_") {
            None
        } else if leading && name.is_empty()
            || name.starts_with("unnamed: ") && (leading || counts())
        {
            DOUBT.filter(|_| has_fractions())
        } else if (ID_NAMES.contains(&&*name)
            || ends_in_id
            || leading && COUNTER_NAMES.contains(&&*name))
            && counts()
        {
            None
        } else if (ID_NAMES.contains(&&*name) || ends_in_id)
            && whole()
            && self.are_distinct(column..column + 1)
        {
            DOUBT
        } else {
            return None;
        };
        Some((Role::Index, doubt))
    }

    /// `labelled` is whether another column holds labels already.
    fn as_labels(&self, column: usize, labelled: bool) -> Option<(Role, Option<&'static str>)> {
        let column_type = self.grid.types[column];
        let cells = (column_type != ColumnType::Numbers).then(|| self.grid.column(column))?;
        let words = cells.clone().filter(|cell| cell.is_word()).count();
        let numbers = cells.clone().filter(|cell| cell.number().is_some()).count();
        // Two values that are 0 and 1, or false and true, are their own indicator.
        let is_truth = |cell: &Value| {
            matches!(cell, Value::Number(0.0 | 1.0)) || cell.is_missing_in(column_type)
        };
        let doubt = match (column_type, numbers) {
            (ColumnType::Words, _) if words == 0 => return None,
            _ if cells.clone().all(|cell| is_truth(&cell)) => return None,
            (ColumnType::Text, 1..) if words == 0 => Some(
                "holds numbers that are declared as text, which `text = \"one-hot\"` would encode",
            ),
            (ColumnType::Category, 1..) => Some(CATEGORY),
            (_, 0) if labelled || !self.are_distinct(column..column + 1) => Some(CATEGORY),
            (_, 0) => None,
            _ if words > numbers || column_type.is_declared() => {
                Some("some of its cells are numbers")
            }
            _ => return None,
        };
        Some((Role::Labels, doubt))
    }

    /// Whole numbers that tell the rows apart, in the first columns, may be an index by any name.
    fn warn_of_possible_index(&mut self) {
        let Some(first) = self
            .features()
            .next()
            .filter(|_| self.features().count() > 1 && self.grid.layers.is_none())
        else {
            return;
        };
        let is_whole = |column: &usize| {
            self.roles[*column] == Role::Feature
                && !self.grid.types[*column].is_declared()
                && self.grid.column(*column).all(|cell| cell.is_count())
        };
        let whole = (first..self.grid.width).take(MOST_LEVELS).take_while(is_whole).count();
        let Some(levels) = (1..=whole).find(|levels| self.are_distinct(first..first + levels))
        else {
            return;
        };
        let doubtful = match (self.grid.height(), levels) {
            (1, _) => false,
            (2, 1) => {
                self.grid.column(first).filter_map(|cell| cell.number()).is_sorted()
                    && self.has_fractions_after(first + 1)
                    || self.grid.cells.number(first) > 1.0
            }
            (_, 1) => true,
            _ => self.has_fractions_after(first + levels) && self.grid.height() > 2,
        };
        // An array has no index unless its owner put one there.
        if doubtful && (self.grid.names.is_some() || !self.grid.lines.is_empty()) {
            let (called, columns) =
                (self.grid.called(first), Vec::from_iter(first..first + levels));
            self.warnings.push(format!("{called} is taken as a feature, but could be an index; settle it with `drop = {columns:?}` or `drop = []`"));
        }
    }

    fn features(&self) -> impl Iterator<Item = usize> {
        (0..self.grid.width).filter(|&column| self.roles[column] == Role::Feature)
    }

    fn has_fractions_after(&self, first: usize) -> bool {
        let mut rest = (first..self.grid.width).flat_map(|column| self.grid.column(column));
        rest.any(|cell| cell.number().is_some_and(|number| number.fract() != 0.0))
    }

    fn are_distinct(&self, columns: std::ops::Range<usize>) -> bool {
        let (mut seen, text) =
            (HashSet::new(), |row, column| self.grid.cells.name(row * self.grid.width + column));
        (0..self.grid.height())
            .all(|row| seen.insert(Vec::from_iter(columns.clone().map(|column| text(row, column)))))
    }
}

/// Whether `numbers` are 0, 1, 2, … or 1, 2, 3, ….
pub fn counts_up(numbers: impl Iterator<Item = f64>) -> bool {
    let mut numbers = numbers.peekable();
    let start = u32::from(numbers.peek() == Some(&1.0));
    numbers.zip(start..).all(|(number, count)| number == f64::from(count))
}
