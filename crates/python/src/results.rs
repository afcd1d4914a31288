//! A study's records and report, as columns and text.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use triworld::arena::repeatability::Part;
use triworld::arena::{CurvePoint, Record, Timing};
use triworld::report::Report;
use triworld::store;

use crate::errors::{input, raised};

#[pyclass(frozen)]
pub struct Results(pub store::Results);

impl Results {
    fn column<T>(&self, value: impl Fn(&Record) -> T) -> Vec<T> {
        self.0.records.iter().map(value).collect()
    }
}

#[pymethods]
impl Results {
    #[new]
    fn open(python: Python, folder: PathBuf) -> PyResult<Self> {
        python.detach(|| store::Results::open(&folder).map(Self).map_err(raised))
    }

    fn runs<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (columns, number) =
            (PyDict::new(python), |value: Option<f64>| value.unwrap_or(f64::NAN));
        columns.set_item("environment", self.column(|run| run.environment.clone()))?;
        columns.set_item("algorithm", self.column(|run| run.algorithm.clone()))?;
        columns.set_item("horizon", self.column(|run| run.horizon))?;
        columns.set_item("repetition", self.column(|run| run.repetition))?;
        columns.set_item("regret", self.column(|run| run.regret))?;
        columns.set_item("corruption_spent", self.column(|run| run.corruption_spent))?;
        columns.set_item("switches", self.column(|run| run.switches.clone()))?;
        columns.set_item("theta_sum", self.column(|run| run.theta_sum.clone()))?;
        columns.set_item("dynamic_regret", self.column(|run| number(run.dynamic_regret)))?;
        columns.set_item("corrupted_regret", self.column(|run| number(run.corrupted_regret)))?;
        columns.set_item("estimated_regret", self.column(|run| number(run.estimated_regret)))?;
        columns.set_item("uniform_regret", self.column(|run| number(run.uniform_regret)))?;
        columns
            .set_item("best_policy_regret", self.column(|run| number(run.best_policy_regret)))?;
        Ok(columns)
    }

    /// The number of points in each run, and the points' columns.
    fn curves<'py>(&self, python: Python<'py>) -> PyResult<(Vec<usize>, Bound<'py, PyDict>)> {
        type Column = (&'static str, fn(&CurvePoint) -> Option<f32>);
        const COLUMNS: [Column; 10] = [
            ("regret", |point| Some(point.regret)),
            ("beta", |point| point.beta),
            ("gamma", |point| point.gamma),
            ("entropy", |point| point.entropy),
            ("phase", |point| Some(point.phase? as f32)),
            ("bound", |point| point.bound),
            ("dynamic_regret", |point| point.dynamic_regret),
            ("corrupted_regret", |point| point.corrupted_regret),
            ("estimated_regret", |point| point.estimated_regret),
            ("best_policy_regret", |point| point.best_policy_regret),
        ];
        let (columns, points) =
            (PyDict::new(python), || self.0.records.iter().flat_map(|run| &run.curve));
        columns.set_item(
            "round",
            PyArray1::from_iter(python, points().map(|point| point.round.cast_signed())),
        )?;
        for (name, value) in COLUMNS {
            columns.set_item(
                name,
                PyArray1::from_iter(python, points().map(|point| value(point).unwrap_or(f32::NAN))),
            )?;
        }
        Ok((self.column(|run| run.curve.len()), columns))
    }

    /// The number of values in each run, and the values' columns.
    fn metrics<'py>(&self, python: Python<'py>) -> PyResult<(Vec<usize>, Bound<'py, PyDict>)> {
        let (columns, values) =
            (PyDict::new(python), || self.0.records.iter().flat_map(Record::metric_values));
        columns.set_item(
            "round",
            PyArray1::from_iter(python, values().map(|entry| entry.1.cast_signed())),
        )?;
        columns.set_item("metric", Vec::from_iter(values().map(|entry| entry.0)))?;
        columns.set_item("value", PyArray1::from_iter(python, values().map(|entry| entry.2)))?;
        Ok((self.column(|run| run.metric_values().count()), columns))
    }

    /// For each algorithm in each environment: their names, their languages, the rounds, the seconds, and
    /// the standard deviation of the seconds for a round.
    fn timings(&self) -> Vec<([String; 4], f64, f64, Option<f64>)> {
        let manifest = &self.0.manifest;
        let language =
            |part| if manifest.experiment.fingerprint(&part).is_some() { "Python" } else { "Rust" };
        let row = |timing: &Timing| {
            let (environment, algorithm) = (timing.environment.clone(), timing.algorithm.clone());
            let own = language(Part::Algorithm(algorithm.clone())).into();
            let of_world = language(Part::Environment(environment.clone())).into();
            (
                [environment, algorithm, own, of_world],
                timing.rounds,
                timing.seconds,
                timing.deviation(),
            )
        };
        manifest.timings.iter().map(row).collect()
    }

    /// For each swept key: `environment` or `algorithm`, the key, and its value in each copy as JSON.
    fn swept(&self) -> Vec<(&'static str, String, String)> {
        let entry = |swept: store::swept::SweptKey| {
            (
                swept.part,
                swept.key.to_owned(),
                serde_json::to_string(&swept.values).unwrap_or_default(),
            )
        };
        store::swept::SweptKey::all(&self.0.manifest.experiment).into_iter().map(entry).collect()
    }

    fn file(&self, python: Python, name: &str) -> PyResult<Option<Vec<u8>>> {
        python.detach(|| Report::new(&self.0).file(name).map_err(raised))
    }

    fn html(&self, python: Python) -> PyResult<String> {
        python.detach(|| Report::new(&self.0).excerpt().map_err(raised))
    }

    fn panel(&self, python: Python, kind: &str, environment: Option<&str>) -> PyResult<String> {
        python.detach(|| Report::new(&self.0).panel(kind, environment).map_err(input))
    }

    /// The table and its warnings, for a terminal.
    fn text(&self) -> (String, Vec<String>) {
        let report = Report::new(&self.0);
        (report.terminal_table(), report.warnings().to_vec())
    }

    fn failures(&self) -> Vec<String> {
        self.0.manifest.failures.iter().map(ToString::to_string).collect()
    }

    fn notices(&self) -> Vec<String> {
        self.0.notices.clone()
    }
}
