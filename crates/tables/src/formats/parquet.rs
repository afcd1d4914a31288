//! Parquet. A column of lists of numbers gives one column for each place in them.

use parquet::data_type::Decimal;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::parquet_types;
use crate::values::{INEXACT, Values};
use crate::{Cells, ColumnType, Error, Grid, Limits, Result, Value};

pub fn decode(bytes: &[u8], limits: Limits) -> Result<Cells> {
    let damaged = |error| Error::damaged("Parquet", error);
    let reader =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).map_err(damaged)?;
    let (file, groups) = (reader.metadata().file_metadata(), reader.metadata().row_groups());
    let total = |size: fn(&parquet::file::metadata::ColumnChunkMetaData) -> i64| {
        groups
            .iter()
            .flat_map(|group| group.columns())
            .fold(0, |sum: u64, chunk| sum.saturating_add(size(chunk).unsigned_abs()))
    };
    let fields = file.schema().get_fields();
    limits.admit(file.num_rows().unsigned_abs(), fields.len() as u64)?;
    limits.admit_bytes(total(|chunk| chunk.uncompressed_size()))?;
    limits.admit_cells(total(|chunk| chunk.num_values()))?;

    let (indexes, types) = (parquet_types::indexes(file), parquet_types::types(file));
    let (mut grid, mut text_bytes) = (Grid::default(), 0);
    for (index, row) in reader.get_row_iter(None).map_err(damaged)?.enumerate() {
        let (row, start, mut names) = (row.map_err(damaged)?, grid.cells.len(), Vec::new());
        for ((name, field), &column_type) in row.get_column_iter().zip(&types) {
            match field {
                Field::ListInternal(list) => grid.cells.extend(list.elements().iter().map(value)),
                _ => push(field, column_type, &mut grid.cells),
            }
            if index == 0 {
                let (first, end) = (names.len(), grid.cells.len());
                let is_list = matches!(field, Field::ListInternal(_));
                names.extend(
                    (0..end - first).map(|place| {
                        if is_list { format!("{name}[{place}]") } else { name.clone() }
                    }),
                );
                grid.types.resize(end, column_type);
                grid.indexes.extend((first..end).filter(|_| indexes.contains(name)));
            }
        }
        if index == 0 {
            (grid.width, grid.names) = (names.len(), Some(names));
        }
        if grid.cells.len() - start != grid.width {
            return Err(grid.error(
                index,
                "has a list of another length than the first row's; give every row the same number",
            ));
        }
        // One long word in a dictionary may stand in every row.
        text_bytes += (start..grid.cells.len())
            .map(|place| {
                if let Value::Text(text) = &*grid.cells.get(place) { text.len() as u64 } else { 0 }
            })
            .sum::<u64>();
        limits.admit_bytes(text_bytes)?;
        limits.admit(index as u64 + 1, grid.width as u64)?;
    }
    Ok(grid.into())
}

fn push(field: &Field, column_type: ColumnType, cells: &mut Values) {
    match (field, value(field)) {
        (_, Value::Number(_)) if column_type == ColumnType::Time => {
            cells.push(Value::Text(field.to_string().into()));
        }
        (Field::Long(_) | Field::ULong(_), Value::Number(number)) if number.abs() >= INEXACT => {
            cells.push_named(Value::Number(number), &field.to_string());
        }
        (_, value) => cells.push(value),
    }
}

fn value(field: &Field) -> Value {
    Value::Number(match field {
        Field::Bool(truth) => f64::from(*truth),
        Field::Byte(number) => f64::from(*number),
        Field::Short(number) => f64::from(*number),
        Field::Int(number) => f64::from(*number),
        Field::Long(number) => *number as f64,
        Field::UByte(number) => f64::from(*number),
        Field::UShort(number) => f64::from(*number),
        Field::UInt(number) => f64::from(*number),
        Field::ULong(number) => *number as f64,
        Field::Float16(number) => number.to_f64(),
        Field::Float(number) => f64::from(*number),
        Field::Double(number) => *number,
        Field::Decimal(number) => decimal(number),
        Field::Null => return Value::Text("".into()),
        Field::Str(text) => return Value::Text(text.as_str().into()),
        other => return Value::Text(other.to_string().into()),
    })
}

/// The nearest number to a decimal, which is what its digits would give in text.
fn decimal(number: &Decimal) -> f64 {
    let sign = if number.data().first().is_some_and(|&byte| byte >= 0x80) { -1 } else { 0 };
    let whole = number
        .data()
        .iter()
        .try_fold(sign, |whole: i128, &byte| whole.checked_mul(256)?.checked_add(byte.into()));
    whole
        .and_then(|whole| format!("{whole}e{}", -i64::from(number.scale())).parse().ok())
        .unwrap_or(f64::NAN)
}
