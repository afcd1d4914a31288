//! What pandas and Arrow say about a Parquet file's columns, beyond Parquet's own types.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;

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

/// For each column, whether its numbers stand for times, periods or durations.
pub fn times(file: &FileMetaData) -> Vec<bool> {
    let (pandas, arrow) = (pandas(file), arrow_types(file).unwrap_or_default());
    let is_period = |name: &str| {
        pandas["columns"].as_array().into_iter().flatten().any(|column| {
            let kind = column["numpy_type"].as_str().unwrap_or_default();
            column["field_name"] == name
                && ["period", "timedelta"].iter().any(|own| kind.starts_with(own))
        })
    };
    let columns = file.schema().get_fields().iter().enumerate().map(|(place, column)| {
        let kind = column.get_basic_info().logical_type_ref();
        matches!(kind, Some(LogicalType::Timestamp { .. } | LogicalType::Time { .. }))
            || is_period(column.name())
            || arrow.get(place).is_some_and(|kind| ARROW_TIMES.contains(kind))
    });
    columns.collect()
}

/// The type of each column in Arrow's schema, which is a message in the FlatBuffers format.
fn arrow_types(file: &FileMetaData) -> Option<Vec<u8>> {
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
    // These are Message.header, Schema.fields and Field.type_type.
    let columns = follow(field(follow(field(follow(0)?, 2)?)?, 1)?)?;
    let kind = |place| message.get(field(follow(columns + 4 * place)?, 2)?).copied();
    (1..=usize::try_from(word(columns)?).ok()?).map(kind).collect()
}
