//! From the package's `Kinds` to a registry.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, RefUnwindSafe};
use std::sync::Arc;

use pyo3::prelude::*;
use toml::Table;
use triworld::arena::Host;
use triworld::catalogue::{Catalogue, Foreign, Parameter};
use triworld::prelude::Registry;

use crate::errors::input;
use crate::policy::{self, PythonAlgorithm};
use crate::source::PythonSource;
use crate::world::{self, PythonWorld};

/// The attributes that every kind of the Python package has.
#[derive(FromPyObject)]
struct ForeignKind {
    name: String,
    summary: String,
    code: String,
    required: Vec<String>,
    optional: Vec<String>,
    /// A JSON object.
    defaults: String,
    ranges: HashMap<String, (f64, f64)>,
}

impl ForeignKind {
    /// Adds the Python `kind` to `catalogue`. `make` is given that kind and its parameters as JSON.
    fn add<T: ?Sized>(
        catalogue: Catalogue<T>,
        kind: &Bound<PyAny>,
        make: impl Fn(Arc<Py<PyAny>>, String) -> Arc<T> + Send + Sync + RefUnwindSafe + 'static,
    ) -> PyResult<Catalogue<T>> {
        let Self { name, summary, code, required, optional, defaults, ranges } = kind.extract()?;
        let purpose = "an argument in Python";
        let required = required.into_iter().map(|key| Parameter::required(key.leak(), purpose));
        let optional = optional.into_iter().map(|key| Parameter::optional(key.leak(), purpose));
        let tuned =
            |key: Parameter| ranges.get(key.name).map_or(key, |&(low, high)| key.tuned(low, high));
        let keys = Vec::from_iter(required.chain(optional).map(tuned)).leak();
        let kind = AssertUnwindSafe(Arc::new(kind.clone().unbind()));
        let make = move |parameters: &Table| {
            make(Arc::clone(&kind), serde_json::to_string(parameters).unwrap_or_default())
        };
        let foreign = Foreign { code, make: Arc::new(make) };
        Ok(catalogue.with_foreign(name.leak(), summary.leak(), keys, table(&defaults)?, foreign))
    }
}

#[pyfunction]
pub fn is_real_range(low: f64, high: f64, are_floats: bool) -> bool {
    triworld::arena::tuning::is_real_range(low, high, are_floats)
}

pub fn table(json: &str) -> PyResult<Table> {
    serde_json::from_str(json).map_err(input)
}

/// The built-in kinds and `kinds`. With `workers`, the runs of those are played there.
///
/// A catalogue's names are static, so these few bytes are never freed.
pub fn of(kinds: &Bound<PyAny>, workers: Option<&Bound<PyAny>>) -> PyResult<Registry> {
    let mut registry = Registry::default();
    for kind in kinds.getattr("policies")?.try_iter()? {
        let kind = kind?;
        let traits: policy::Traits = kind.extract()?;
        registry.algorithms =
            ForeignKind::add(registry.algorithms, &kind, move |kind, parameters| {
                Arc::new(PythonAlgorithm { kind, parameters, traits: traits.clone() })
            })?;
    }
    for kind in kinds.getattr("sources")?.try_iter()? {
        registry.sources = ForeignKind::add(registry.sources, &kind?, |kind, parameters| {
            Arc::new(PythonSource { kind, parameters })
        })?;
    }
    for kind in kinds.getattr("worlds")?.try_iter()? {
        let kind = kind?;
        let traits: world::Traits = kind.extract()?;
        registry.worlds = ForeignKind::add(registry.worlds, &kind, move |kind, parameters| {
            Arc::new(PythonWorld { kind, parameters, traits: traits.clone() })
        })?;
    }
    if let Some(workers) = workers.filter(|_| kinds.is_truthy().unwrap_or(true)) {
        registry.host = Some(Arc::new(Workers(AssertUnwindSafe(workers.clone().unbind()))));
    }
    Ok(registry)
}

/// The package's `Host`. A thread that waits for a worker does not hold the interpreter.
struct Workers(AssertUnwindSafe<Py<PyAny>>);

impl Host for Workers {
    fn play(&self, cell: &str, repetitions: &[u32]) -> Result<String, String> {
        Python::attach(|python| {
            let answer = self
                .0
                .bind(python)
                .call_method1("play", (cell, repetitions))
                .and_then(|answer| answer.extract());
            answer.map_err(|error| error.value(python).to_string())
        })
    }

    fn scratch_folder(&self) -> Option<std::path::PathBuf> {
        Python::attach(|python| {
            self.0.bind(python).call_method0("scratch_folder").ok()?.extract().ok()
        })
    }

    fn frozen_code(&self) -> Option<Vec<u8>> {
        Python::attach(|python| {
            self.0.bind(python).call_method0("frozen_code").ok()?.extract().ok()
        })
    }

    fn close(&self) {
        Python::attach(|python| drop(self.0.call_method0(python, "close")));
    }
}
