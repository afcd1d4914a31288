//! metrics.parquet.

use std::path::Path;

use polars::prelude::{DataFrame, ParquetWriter};
use triworld_arena::{InputError, Record};

use crate::error::Rendered;
use crate::frame::{Frame, read_parquet};

/// Runs in a row group.
const GROUP: usize = 2048;

/// `None` if no run has a metric.
pub fn render(records: &[Record]) -> Rendered<Option<Vec<u8>>> {
    let (records, mut bytes) =
        (Vec::from_iter(records.iter().filter(|record| !record.metrics.is_empty())), Vec::new());
    if records.is_empty() {
        return Ok(None);
    }
    let mut writer = ParquetWriter::new(&mut bytes).batched(frame(&[])?.schema())?;
    for group in records.chunks(GROUP) {
        writer.write_batch(&frame(group)?)?;
    }
    writer.finish()?;
    drop(writer);
    Ok(Some(bytes))
}

fn frame(records: &[&Record]) -> Rendered<DataFrame> {
    let rows =
        records.iter().flat_map(|record| record.metric_values().map(move |value| (record, value)));
    Frame::of(&rows.collect::<Vec<_>>())
        .column("environment", |(record, _)| record.environment.as_str())
        .column("algorithm", |(record, _)| record.algorithm.as_str())
        .column("horizon", |(record, _)| record.horizon)
        .column("repetition", |(record, _)| record.repetition)
        .column("round", |(_, (_, round, _))| *round)
        .column("metric", |(_, (name, ..))| *name)
        .column("value", |(_, (.., value))| *value)
        .finish()
}

/// Gives each of `records`, which are sorted, its metrics. There may be no file.
pub fn read_into(path: &Path, records: &mut [Record]) -> Result<(), InputError> {
    if !path.exists() {
        return Ok(());
    }
    read_parquet(path, |frame, _| {
        let (names, rounds) = (frame.column("metric")?.str()?, frame.column("round")?.u64()?);
        let values = names.iter().zip(rounds.iter()).zip(frame.column("value")?.f64()?.iter());
        for (owner, ((name, round), value)) in
            crate::frame::owners(frame, records)?.into_iter().zip(values)
        {
            let (name, point) = name.zip(round.zip(value)).ok_or("a cell is empty")?;
            if let Some(owner) = owner {
                records[owner].metrics.entry(name.to_owned()).or_default().push(point);
            }
        }
        Ok(())
    })
}
