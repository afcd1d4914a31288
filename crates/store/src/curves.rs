//! curves.parquet.

use std::path::Path;

use polars::prelude::{DataFrame, KeyValueMetadata, ParquetWriter};
use triworld_arena::{CurvePoint, InputError, Record};

use crate::error::Rendered;
use crate::frame::{Frame, owners, read_parquet};

/// Runs in a row group: what is held in columns at one time.
const GROUP: usize = 8192;
/// The footer's key for the runs' checksums.
const CHECKSUMS: &str = "triworld.checksums";

pub fn render(records: &[Record], checksums: String) -> Rendered<Vec<u8>> {
    let mut bytes = Vec::new();
    let footer = KeyValueMetadata::from_static(vec![(CHECKSUMS.to_owned(), checksums)]);
    let mut writer = ParquetWriter::new(&mut bytes)
        .with_key_value_metadata(Some(footer))
        .batched(frame(&[])?.schema())?;
    for group in records.chunks(GROUP) {
        writer.write_batch(&frame(group)?)?;
    }
    writer.finish()?;
    drop(writer);
    Ok(bytes)
}

fn frame(records: &[Record]) -> Rendered<DataFrame> {
    let rows: Vec<_> = records
        .iter()
        .flat_map(|record| record.curve.iter().map(move |point| (record, point)))
        .collect();
    Frame::of(&rows)
        .column("environment", |(record, _)| record.environment.as_str())
        .column("algorithm", |(record, _)| record.algorithm.as_str())
        .column("horizon", |(record, _)| record.horizon)
        .column("repetition", |(record, _)| record.repetition)
        .column("round", |(_, point)| point.round)
        .column("regret", |(_, point)| point.regret)
        .column("beta", |(_, point)| point.beta)
        .column("gamma", |(_, point)| point.gamma)
        .column("entropy", |(_, point)| point.entropy)
        .column("phase", |(_, point)| point.phase)
        .column("bound", |(_, point)| point.bound)
        .column("dynamic_regret", |(_, point)| point.dynamic_regret)
        .column("corrupted_regret", |(_, point)| point.corrupted_regret)
        .column("estimated_regret", |(_, point)| point.estimated_regret)
        .column("best_policy_regret", |(_, point)| point.best_policy_regret)
        .finish()
}

/// Gives each of `records`, which are sorted, its curve. Returns the checksums, which format 1 lacks.
pub fn read_into(path: &Path, records: &mut [Record]) -> Result<Option<String>, InputError> {
    read_parquet(path, |frame, footer| {
        attach(frame, records)?;
        Ok(footer(CHECKSUMS))
    })
}

fn attach(frame: &DataFrame, records: &mut [Record]) -> Rendered<()> {
    let long =
        |name| frame.column(name)?.u64().map(|column| column.iter().map(Option::unwrap_or_default));
    let short = |name| frame.column(name)?.u32().map(|column| column.iter());
    let real = |name| frame.column(name)?.f32().map(|column| column.iter());
    let states = real("beta")?
        .zip(real("gamma")?)
        .zip(real("entropy")?)
        .zip(real("bound")?)
        .zip(short("phase")?);
    let points = long("round")?.zip(real("regret")?).zip(states);

    // Format 1 has none of these, and format 2 lacks the last.
    let mut later =
        ["dynamic_regret", "corrupted_regret", "estimated_regret", "best_policy_regret"]
            .map(|name| real(name).ok());

    for (owner, ((round, regret), state)) in owners(frame, records)?.into_iter().zip(points) {
        let regrets = later.each_mut().map(|column| column.as_mut()?.next()?);
        let Some(index) = owner else { continue };
        let mut point = CurvePoint::default();
        (point.round, point.regret) = (round, regret.ok_or("a regret is empty")?);
        ((((point.beta, point.gamma), point.entropy), point.bound), point.phase) = state;
        [
            point.dynamic_regret,
            point.corrupted_regret,
            point.estimated_regret,
            point.best_policy_regret,
        ] = regrets;
        records[index].curve.push(point);
    }
    Ok(())
}
