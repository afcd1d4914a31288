//! How the runs of a cell ended, where their stopping time is measured.

use triworld_arena::description::AlgorithmDescription;
use triworld_arena::{MeasuredMetric, Record};

use super::Interval;

/// The chance of an error that is allowed to an algorithm without the parameter `delta`.
const USUAL_DELTA: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Stops {
    pub runs: usize,
    /// The runs that had not stopped by T. They count with T.
    pub unstopped: usize,
    /// Of the runs that stopped, the share that named a wrong arm.
    pub wrong: Option<f64>,
    /// Whether that share is clearly above the algorithm's δ.
    pub is_often_wrong: bool,
}

impl Stops {
    pub(super) fn of(algorithm: &AlgorithmDescription, records: &[Record]) -> Self {
        let has = |record: &Record, metric| record.final_value(metric) == Some(1.0);
        let stopped = || records.iter().filter(|record| has(record, MeasuredMetric::STOPPED));
        let errors = stopped().filter(|record| has(record, MeasuredMetric::Error.key())).count();
        let count = stopped().count();
        let wrong = (count > 0).then(|| errors as f64 / count as f64);
        let delta = algorithm.algorithm.parameters.get("delta").and_then(toml::Value::as_float);
        let is_above = |share| Interval::wilson(share, count).low > delta.unwrap_or(USUAL_DELTA);
        let (runs, is_often_wrong) = (records.len(), wrong.is_some_and(is_above));
        Self { runs, unstopped: runs - count, wrong, is_often_wrong }
    }

    /// The worse of two members of a family, in errors and in stops separately.
    pub(super) fn worst(self, other: Self) -> Self {
        Self {
            wrong: if other.wrong > self.wrong { other.wrong } else { self.wrong },
            is_often_wrong: self.is_often_wrong || other.is_often_wrong,
            ..if other.unstopped * self.runs > self.unstopped * other.runs { other } else { self }
        }
    }
}
