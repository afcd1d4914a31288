use std::borrow::Cow;
use std::sync::OnceLock;

use crate::error::{counted, listed};
use crate::layout::{Remarks, named_ends};
use crate::{Column, ColumnType, Error, Grid, Result, Value};

/// A file's features, and an account of how they were found.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    pub(crate) features: Vec<Feature>,
    /// The column that names the rows.
    pub(crate) labels: Option<usize>,
    pub(crate) target: Option<usize>,
    pub(crate) remarks: Remarks,
    /// Whether its features are the two ends of edges.
    pub(crate) has_edges: bool,
    /// The columns that [`Table::cells`] has been asked for.
    columns: Vec<OnceLock<Vec<Value>>>,
}

/// A column of numbers, or the indicator of one `category` in a column of text.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub column: usize,
    pub category: Option<String>,
}

impl From<usize> for Feature {
    fn from(column: usize) -> Self {
        Self { column, category: None }
    }
}

impl Table {
    pub(crate) fn new(
        grid: Grid,
        features: Vec<Feature>,
        target: Option<usize>,
        remarks: Remarks,
    ) -> Self {
        Self {
            columns: vec![OnceLock::new(); grid.width],
            grid,
            features,
            labels: None,
            has_edges: false,
            target,
            remarks,
        }
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.grid.height()
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.features.len()
    }

    /// For an array of N × K × d, N. Its rows are then the N tables, one under another.
    pub fn layers(&self) -> Option<usize> {
        self.grid.layers
    }

    /// The features, row after row. Each must be a finite number.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        let columns = Vec::from_iter(self.features.chunk_by(|a, b| a.column == b.column));
        let mut numbers = Vec::with_capacity(self.height() * self.width());
        for row in 0..self.height() {
            for &features in &columns {
                let column = features[0].column;
                if features[0].category.is_none() {
                    numbers.push(self.grid.number(row, column)?);
                    continue;
                }
                let name = self.grid.cells.name(row * self.grid.width + column);
                let is_present = |feature: &Feature| feature.category.as_deref() == Some(&name);
                numbers.extend(features.iter().map(is_present).map(f64::from));
            }
        }
        Ok(numbers)
    }

    /// The features' names, if the file gives them.
    pub fn feature_names(&self) -> Option<Vec<String>> {
        let name = |Feature { column, category }: &Feature| {
            let own = self.grid.name(*column)?;
            Some(category.as_ref().map_or(own.to_owned(), |category| format!("{own}={category}")))
        };
        self.features.iter().map(name).collect()
    }

    /// The rows' names, if a column gives them. A row that has the two nodes of an edge is called `a->b`.
    pub fn row_names(&self) -> Option<Vec<String>> {
        let of_column = || Some(self.grid.names_in(self.labels?).map(String::from).collect());
        let of_edges = named_ends(&self.grid, &[]).and_then(|ends| self.edges_between(ends));
        of_edges.or_else(|| self.grid.row_names.clone()).or_else(of_column)
    }

    /// The rows' names as edges, if the table has the columns `ends` and neither is a feature.
    #[doc(hidden)]
    pub fn edge_names(&self, ends: &[Column; 2]) -> Option<Vec<String>> {
        self.edges_between([self.grid.find(&ends[0]).ok()?, self.grid.find(&ends[1]).ok()?])
    }

    fn edges_between(&self, ends: [usize; 2]) -> Option<Vec<String>> {
        let [from, to] = ends.map(|end| self.grid.names_in(end));
        let are_features = self.features.iter().any(|feature| ends.contains(&feature.column));
        (!are_features).then(|| from.zip(to).map(|(from, to)| format!("{from}->{to}")).collect())
    }

    /// The names of all the file's columns, if it has a header.
    pub fn column_names(&self) -> Option<&[String]> {
        self.grid.names.as_deref()
    }

    /// Where `column` is among the features; `None` if it was passed over.
    pub fn position(&self, column: &Column) -> Result<Option<usize>> {
        let column = self.grid.find(column)?;
        Ok(self.features.iter().position(|feature| feature.column == column))
    }

    /// One column's numbers. The other columns need not be numbers.
    pub fn column(&self, column: &Column) -> Result<Vec<f64>> {
        let column = self.grid.find(column)?;
        (0..self.height()).map(|row| self.grid.number(row, column)).collect()
    }

    /// One column's cells, whatever they hold, if none is missing.
    pub fn cells(&self, column: &Column) -> Result<Vec<&Value>> {
        let column = self.grid.find(column)?;
        self.grid.require_filled(column)?;
        let cells = || self.grid.column(column).map(Cow::into_owned).collect();
        Ok(self.columns[column].get_or_init(cells).iter().collect())
    }

    /// The target's cells, each with the name that it has as a class.
    #[doc(hidden)]
    pub fn classes(&self) -> Result<Vec<(Option<f64>, Cow<'_, str>)>> {
        let Some(column) = self.target else { return Ok(Vec::new()) };
        self.grid.require_names(column)?;
        let numbers = self.grid.column(column).map(|cell| cell.number());
        Ok(numbers.zip(self.grid.names_in(column)).collect())
    }

    /// Whether the target is a column of numbers, and not one of text in which some cells look like numbers.
    #[doc(hidden)]
    pub fn has_target_of_numbers(&self) -> bool {
        self.target.is_some_and(|column| self.grid.types[column] == ColumnType::Numbers)
    }

    /// The nodes of each edge, if the table was read with [`Options::nodes`](crate::Options::nodes).
    #[doc(hidden)]
    pub fn edges(&self) -> impl Iterator<Item = [Cow<'_, str>; 2]> {
        let [from, to] = [0, 1].map(|end| self.grid.names_in(self.features[end].column));
        from.zip(to).map(Into::into)
    }

    /// The columns that [`Table::edges`] come from, by name if they have names.
    #[doc(hidden)]
    pub fn ends(&self) -> [Column; 2] {
        [0, 1].map(|end| self.features[end].column).map(|column| match self.grid.name(column) {
            Some(name) if !name.is_empty() => Column::Name(name.into()),
            _ => Column::Position(column as i64),
        })
    }

    /// Whether the file says that its edges have no direction.
    #[doc(hidden)]
    pub fn is_undirected(&self) -> bool {
        self.remarks.is_undirected
    }

    /// How a message speaks of the target column, if one was asked for.
    pub fn target_name(&self) -> Option<String> {
        self.target.map(|column| self.grid.called(column))
    }

    /// An error about a row, counted from 0.
    pub fn error(&self, row: usize, message: &str) -> Error {
        self.grid.error(row, message)
    }

    /// The line of the header, if there is one.
    pub fn header_line(&self) -> Option<usize> {
        self.grid.header_line
    }

    /// One line: the rows, the features, and what was passed over and why.
    pub fn summary(&self) -> String {
        let Remarks { part, comments, passed_over, .. } = &self.remarks;
        let comments = (*comments > 0).then(|| counted(*comments, "comment line"));
        let passed_over = Vec::from_iter(comments.into_iter().chain(passed_over.iter().cloned()));
        let layers = self.layers().unwrap_or(1);
        let mut text: String = part.iter().map(|part| format!("{part}: ")).collect();
        text.extend(self.layers().map(|layers| format!("{} of ", counted(layers, "table"))));
        if self.has_edges {
            let [from, to] = [0, 1].map(|end| self.grid.called(self.features[end].column));
            text += &format!("{}, from {from} to {to}", counted(self.height(), "edge"));
        } else {
            let (rows, features) = (self.height() / layers, self.width());
            text += &format!("{} of {}", counted(rows, "row"), counted(features, "feature"));
            text.extend(self.feature_names().map(|names| format!(" ({})", listed(names))));
        }
        if !passed_over.is_empty() {
            text += &format!("; passed over {}", passed_over.join(", "));
        }
        text
    }

    /// What could mean two things, each with the option that settles it.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }
}
