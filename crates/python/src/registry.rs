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
}

#[derive(FromPyObject)]
struct Signature {
    required: Vec<String>,
    optional: Vec<String>,
    /// As JSON.
    defaults: String,
    ranges: HashMap<String, (f64, f64)>,
    takes_changing_arms: bool,
    wants_rewards: bool,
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
        let Named { name, summary, code } = kind.extract()?;
        let Signature { required, optional, defaults, ranges, takes_changing_arms, wants_rewards } =
            kind.extract()?;
        let required = required
            .into_iter()
            .map(|key| Parameter::required(key.leak(), "an argument of its __init__"));
        let optional = optional
            .into_iter()
            .map(|key| Parameter::optional(key.leak(), "an argument of its __init__"));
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
        let (keys, foreign) = (
            Vec::from_iter(required.chain(optional).map(tuned)).leak(),
            Foreign { code, make: Arc::new(make) },
        );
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
        let (Named { name, summary, code }, kind) =
            (kind.extract()?, AssertUnwindSafe(Arc::new(kind.unbind())));
        let make =
            move |_: &Table| -> Arc<dyn ArmSource> { Arc::new(PythonSource(Arc::clone(&kind))) };
        let foreign = Foreign { code, make: Arc::new(make) };
        registry.sources =
            registry.sources.with_foreign(name.leak(), summary.leak(), &[], Table::new(), foreign);
    }
    if let Some(workers) = workers.filter(|_| kinds.is_truthy().unwrap_or(true)) {
        registry.host = Some(Arc::new(Workers(AssertUnwindSafe(workers.clone().unbind()))));
    }
    Ok(registry)
}

/// The package's `Workers`. A thread that waits for one does not hold the interpreter.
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

    fn close(&self) {
        Python::attach(|python| drop(self.0.call_method0(python, "close")));
    }
}
