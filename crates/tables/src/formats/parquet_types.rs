//! What pandas and Arrow say about a Parquet file's columns, beyond Parquet's own types.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::file::metadata::FileMetaData;

use crate::ColumnType;

/// The numbers of Arrow's types Interval and Duration.
const ARROW_TIMES: [u8; 2] = [11, 18];

fn note<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

fn pandas(file: &FileMetaData) -> serde_json::Value {
    note(file, "pandas").and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

/// The columns that pandas wrote its index to.
pub fn indexes(file: &FileMetaData) -> Vec<String> {
    let pandas = pandas(file);
    let names = pandas["index_columns"].as_array().into_iter().flatten();
    names.filter_map(|name| Some(name.as_str()?.to_owned())).collect()
}

/// The type that is declared for each column.
pub fn types(file: &FileMetaData) -> Vec<ColumnType> {
    use ConvertedType as Old;
    let (pandas, arrow) = (pandas(file), arrow_types(file).unwrap_or_default());
    let pandas_says = |name: &str, key: &str, starts: &[&str]| {
        pandas["columns"].as_array().into_iter().flatten().any(|column| {
            let kind = column[key].as_str().unwrap_or_default();
            column["field_name"] == name && starts.iter().any(|start| kind.starts_with(start))
        })
    };
    let columns = file.schema().get_fields().iter().enumerate().map(|(place, column)| {
        let (info, name) = (column.get_basic_info(), column.name());
        let (arrow_type, is_dictionary) = arrow.get(place).copied().unwrap_or_default();
        if matches!(
            info.logical_type_ref(),
            Some(LogicalType::Timestamp { .. } | LogicalType::Time { .. })
        ) || matches!(
            info.converted_type(),
            Old::DATE | Old::TIMESTAMP_MILLIS | Old::TIMESTAMP_MICROS
        ) || column.is_primitive() && column.get_physical_type() == Type::INT96
            || pandas_says(name, "numpy_type", &["period", "timedelta"])
            || ARROW_TIMES.contains(&arrow_type)
        {
            ColumnType::Time
        } else if is_dictionary
            || info.converted_type() == Old::ENUM
            || pandas_says(name, "pandas_type", &["categorical"])
        {
            ColumnType::Category
        } else if info.converted_type() == Old::UTF8 {
            ColumnType::Text
        } else {
            ColumnType::Numbers
        }
    });
    columns.collect()
}

/// The type of each column in Arrow's schema, and whether it is a dictionary of values. The schema is
/// a message in the FlatBuffers format.
fn arrow_types(file: &FileMetaData) -> Option<Vec<(u8, bool)>> {
    let bytes = BASE64_STANDARD.decode(note(file, "ARROW:schema")?).ok()?;
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let word = |at: usize| Some(i32::from_le_bytes(*message.get(at..)?.first_chunk()?) as isize);
    let half =
        |at: usize| Some(usize::from(u16::from_le_bytes(*message.get(at..)?.first_chunk()?)));
    let follow = |at: usize| at.checked_add_signed(word(at)?);
    let field = |table: usize, number: usize| {
        let (offsets, place) = (table.checked_add_signed(-word(table)?)?, 4 + 2 * number);
        let offset =
            half(offsets + place).filter(|&offset| offset > 0 && Some(place) < half(offsets));
        Some(table + offset?)
    };
    // These are Message.header, Schema.fields, Field.type_type and Field.dictionary.
    let columns = follow(field(follow(field(follow(0)?, 2)?)?, 1)?)?;
    let kind = |place| {
        let column = follow(columns + 4 * place)?;
        Some((*message.get(field(column, 2)?)?, field(column, 4).is_some()))
    };
    (1..=usize::try_from(word(columns)?).ok()?).map(kind).collect()
}
