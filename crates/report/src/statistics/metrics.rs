//! The values of a metric over the runs of a cell.

use std::collections::BTreeMap;

use super::Cell;

/// A metric at one round.
#[derive(Default)]
pub struct MetricPoint {
    pub round: u64,
    /// The values of the runs that have one.
    pub values: Vec<f64>,
    /// The number of runs that have none.
    pub lacking: usize,
    /// Whether one of those had a value earlier. It has then become NaN or infinite, so the mean of the
    /// others would mislead.
    pub has_lost_runs: bool,
}

impl MetricPoint {
    /// The names of the metrics of each run of `cell`.
    pub fn names<'a>(cell: &Cell<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
        cell.records.iter().flat_map(|record| record.metrics.keys().map(String::as_str))
    }

    /// The metric `name` at each round, from the first at which any run has a value.
    pub fn all(cell: &Cell, name: &str) -> Vec<Self> {
        let mut points: BTreeMap<u64, Self> = BTreeMap::new();
        for record in cell.records {
            let values = record.metrics.get(name).map_or(&[][..], Vec::as_slice);
            for round in record.curve.iter().map(|point| point.round) {
                let point =
                    points.entry(round).or_insert_with(|| Self { round, ..Self::default() });
                match values.binary_search_by_key(&round, |value| value.0) {
                    Ok(index) => point.values.push(values[index].1),
                    Err(earlier) => {
                        point.lacking += 1;
                        point.has_lost_runs |= earlier > 0;
                    }
                }
            }
        }
        points.into_values().skip_while(|point| point.values.is_empty()).collect()
    }
}
