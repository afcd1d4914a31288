//! From the package's `Kinds` to a registry.

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use pyo3::prelude::*;
use toml::Table;
use triworld::arena::Host;
use triworld::catalogue::{Foreign, Parameter};
use triworld::prelude::{Algorithm, ArmSource, Registry};

use crate::errors::input;
use crate::policy::PythonAlgorithm;
use crate::source::PythonSource;

/// What the package says of either sort of kind.
#[derive(FromPyObject)]
struct Named {
    name: String,
    summary: String,
    code: String,
    required: Vec<String>,
    optional: Vec<String>,
}

impl Named {
    fn parameters(&self, purpose: &'static str) -> impl Iterator<Item = Parameter> {
        let required =
            self.required.iter().map(move |key| Parameter::required(key.clone().leak(), purpose));
        required.chain(
            self.optional.iter().map(move |key| Parameter::optional(key.clone().leak(), purpose)),
        )
    }
}

#[derive(FromPyObject)]
struct OfPolicy {
    /// As JSON.
    defaults: String,
    ranges: HashMap<String, (f64, f64)>,
    takes_changing_arms: bool,
    wants_rewards: bool,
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
        let named: Named = kind.extract()?;
        let OfPolicy { defaults, ranges, takes_changing_arms, wants_rewards } = kind.extract()?;
        let tuned =
            |key: Parameter| ranges.get(key.name).map_or(key, |&(low, high)| key.tuned(low, high));
        let kind = AssertUnwindSafe(Arc::new(kind.unbind()));
        let make = move |parameters: &Table| -> Arc<dyn Algorithm> {
            let parameters = serde_json::to_string(parameters).unwrap_or_default();
            Arc::new(PythonAlgorithm {
                kind: Arc::clone(&kind),
                parameters,
                takes_changing_arms,
                wants_rewards,
            })
        };
        let keys =
            Vec::from_iter(named.parameters("an argument of its __init__").map(tuned)).leak();
        let Named { name, summary, code, .. } = named;
        let foreign = Foreign { code, make: Arc::new(make) };
        registry.algorithms = registry.algorithms.with_foreign(
            name.leak(),
            summary.leak(),
            keys,
            table(&defaults)?,
            foreign,
        );
    }
    for kind in kinds.getattr("sources")?.try_iter()? {
        let kind = kind?;
        let (named, kind): (Named, _) =
            (kind.extract()?, AssertUnwindSafe(Arc::new(kind.unbind())));
        let make = move |parameters: &Table| -> Arc<dyn ArmSource> {
            let parameters = serde_json::to_string(parameters).unwrap_or_default();
            Arc::new(PythonSource { kind: Arc::clone(&kind), parameters })
        };
        let keys = Vec::from_iter(named.parameters("an argument of the function")).leak();
        let Named { name, summary, code, .. } = named;
        let foreign = Foreign { code, make: Arc::new(make) };
        registry.sources =
            registry.sources.with_foreign(name.leak(), summary.leak(), keys, Table::new(), foreign);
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

    fn frozen_code(&self) -> Option<Vec<u8>> {
        Python::attach(|python| {
            self.0.bind(python).call_method0("frozen_code").ok()?.extract().ok()
        })
    }

    fn close(&self) {
        Python::attach(|python| drop(self.0.call_method0(python, "close")));
    }
}
