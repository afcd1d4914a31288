//! The package's `Frame`, as cells for the table reader.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use triworld::arena::input::{Grid, Value};

#[derive(FromPyObject)]
pub struct Frame<'py> {
    columns: Vec<Column<'py>>,
    names: Option<Vec<String>>,
    row_names: Option<Vec<String>>,
    layers: Option<usize>,
}

#[derive(FromPyObject)]
enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

impl From<Frame<'_>> for Grid {
    fn from(Frame { columns, names, row_names, layers }: Frame) -> Self {
        // A frame marks a missing number with NaN, where its file has an empty cell.
        let number = |number: f64| {
            if number.is_nan() { Value::of_text("") } else { Value::Number(number) }
        };
        let mut columns: Vec<_> = columns
            .iter()
            .map(|column| -> Box<dyn ExactSizeIterator<Item = Value>> {
                match column {
                    Column::Numbers(own) => {
                        Box::new(own.as_array().into_iter().copied().map(number))
                    }
                    Column::Texts(texts) => Box::new(texts.iter().map(|text| Value::of_text(text))),
                }
            })
            .collect();
        let height = columns.first().map_or(0, ExactSizeIterator::len);
        let rows = (0..height).map(|_| columns.iter_mut().filter_map(Iterator::next).collect());
        Self::new(names, rows).with_row_names(row_names).with_layers(layers)
    }
}
