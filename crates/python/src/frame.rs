//! The package's `Frame`, as cells for the table reader.

use numpy::Ix1;
use pyo3::prelude::*;
use pyo3::types::PyList;
use triworld::arena::input::{ColumnType, Grid};

use crate::arrays::Floats;

#[derive(FromPyObject)]
pub struct Frame<'py> {
    columns: Vec<Column<'py>>,
    names: Option<Vec<String>>,
    row_names: Option<Vec<String>>,
    layers: Option<usize>,
    indexes: Vec<usize>,
}

#[derive(FromPyObject)]
struct Column<'py> {
    #[pyo3(from_py_with = cells)]
    cells: Cells<'py>,
    declared: Option<String>,
}

enum Cells<'py> {
    Numbers(Floats<'py, Ix1>),
    Texts(Vec<String>),
}

fn cells<'py>(given: &Bound<'py, PyAny>) -> PyResult<Cells<'py>> {
    match given.is_instance_of::<PyList>() {
        true => given.extract().map(Cells::Texts),
        false => Floats::of(given, "a column").map(Cells::Numbers),
    }
}

impl From<Frame<'_>> for Grid {
    fn from(Frame { columns, names, row_names, layers, indexes }: Frame) -> Self {
        let types = columns.iter().map(|column| match column.declared.as_deref() {
            Some("text") => ColumnType::Text,
            Some("category") => ColumnType::Category,
            Some("time") => ColumnType::Time,
            _ => ColumnType::Numbers,
        });
        let mut grid = Self::typed(names, types.collect(), indexes);
        let slices = Vec::from_iter(columns.iter().map(|column| match &column.cells {
            Cells::Numbers(floats) => (floats.numbers(), &[][..]),
            Cells::Texts(texts) => (&[][..], &texts[..]),
        }));
        let height = slices.first().map_or(0, |(numbers, texts)| numbers.len().max(texts.len()));
        for row in 0..height {
            for (numbers, texts) in &slices {
                match texts.get(row) {
                    Some(text) => grid.push_text(text),
                    None => grid.push_number(numbers[row]),
                }
            }
        }
        grid.with_row_names(row_names).with_layers(layers)
    }
}
