//! Running experiments: from the command line, from a function, and in a worker.

use std::collections::HashMap;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use triworld::arena::input::Files;
use triworld::arena::{self, Experiment, Registry, load_with_frames};
use triworld::embed::{self, Effort, Failure, Request, StoredRun, Watch};

use crate::errors::{input, raised};
use crate::frame::Frame;
use crate::results::Results;
use crate::{metrics, registry};

/// Runs a command line. `plug` makes the kinds and the workers from the paths of the plug-ins.
#[pyfunction]
pub fn main(python: Python, words: Vec<OsString>, launcher: Vec<OsString>, plug: Py<PyAny>) -> u8 {
    embed::print_each_panic_once();
    let plug = |paths: &[PathBuf]| {
        Python::attach(|python| {
            let made = plug.bind(python).call1((paths.to_vec(),));
            let registry =
                made.and_then(|made| registry::of(&made.get_item(0)?, Some(&made.get_item(1)?)));
            registry.map_err(|error| Failure::Input(error.value(python).to_string()))
        })
    };
    python.detach(|| embed::main(words, launcher, plug))
}

/// An experiment that one thread runs while another looks on.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Job {
    stop: AtomicBool,
    progress: AtomicU64,
}

#[pymethods]
impl Job {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn progress(&self) -> f64 {
        f64::from_bits(self.progress.load(Ordering::Relaxed))
    }

    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Runs the experiment.
    fn run(
        &self,
        source: Source,
        out: PathBuf,
        threads: Option<NonZeroUsize>,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
    ) -> PyResult<Results> {
        self.with(source, kinds, host, |experiment, _, watch| {
            embed::run(experiment, &out, threads, watch).map(Results)
        })
    }

    /// `entry` is the algorithm's section as JSON, the suite, and whether to be quick. This also returns
    /// why tuning failed, if it did.
    fn benchmark(
        &self,
        entry: (String, String, bool),
        out: PathBuf,
        threads: Option<NonZeroUsize>,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
    ) -> PyResult<(Results, Option<String>)> {
        let (section, suite, quick) = entry;
        let algorithm = Some(registry::table(&section)?);
        let request = Request { suite: &suite, algorithm, quick, out: &out, shard: None, threads };
        let results = self.watch(kinds, host, |registry, watch| {
            embed::benchmark(request, registry, watch).map_err(raised)
        })?;
        let crash = match embed::no_crash_in_tuning(&results) {
            Err(Failure::Input(message) | Failure::Other(message)) => Some(message),
            Ok(()) => None,
        };
        Ok((Results(results), crash))
    }

    /// Plays one of the runs of `results` again, and returns the columns of its rounds.
    fn trace<'py>(
        &self,
        stored: (PyRef<Results>, PathBuf),
        run: (String, String, Option<u64>, u32),
        kinds: &Bound<'py, PyAny>,
        host: &Bound<PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let ((results, folder), (environment, algorithm, horizon, repetition)) = (stored, run);
        let (python, results, registry) =
            (kinds.py(), &results.0, registry::of(kinds, Some(host))?);
        let (run, mut steps) =
            (StoredRun { environment, algorithm, horizon, repetition }, Vec::new());
        let mut keep = |step| {
            steps.push(step);
            !self.stop.load(Ordering::Relaxed)
        };
        python
            .detach(|| embed::trace(results, &folder, &run, &registry, &mut keep))
            .map_err(raised)?;
        let (columns, steps) = (PyDict::new(python), || steps.iter());
        columns.set_item(
            "round",
            PyArray1::from_iter(python, steps().map(|step| step.round.cast_signed())),
        )?;
        columns
            .set_item("arm", PyArray1::from_iter(python, steps().map(|step| step.arm as i64)))?;
        columns
            .set_item("observed", PyArray1::from_iter(python, steps().map(|step| step.observed)))?;
        columns.set_item("mean", PyArray1::from_iter(python, steps().map(|step| step.mean)))?;
        columns.set_item(
            "best_mean",
            PyArray1::from_iter(python, steps().map(|step| step.best_mean)),
        )?;
        Ok(columns)
    }

    /// Only loads it, and returns a hash of all that decides the runs of each environment.
    fn fingerprints(
        &self,
        source: Source,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
    ) -> PyResult<Vec<String>> {
        self.with(source, kinds, host, |experiment, _, _| {
            let environments = arena::Description::of(experiment).environments;
            Ok(environments.into_iter().map(|environment| environment.fingerprint).collect())
        })
    }

    /// Tunes it, and returns the choices as text and the algorithms' sections as JSON.
    fn tune(
        &self,
        source: Source,
        out: PathBuf,
        effort: (u32, u32, Option<u64>, bool, bool),
        threads: Option<NonZeroUsize>,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
    ) -> PyResult<(String, String)> {
        let (trials, runs, horizon, per_environment, keep) = effort;
        let effort = Effort { trials, runs, horizon, per_environment, keep };
        let path = source.0.clone();
        let (table, written) = self.with(source, kinds, host, |experiment, registry, watch| {
            embed::announce(experiment);
            embed::tune((experiment, &path), &out, effort, registry, threads, watch)
        })?;
        Ok((table, serde_json::to_string(&written.root["algorithm"]).map_err(input)?))
    }
}

/// A path. If it only names the experiment, then also that as JSON, and the frames in it.
type Source<'py> = (PathBuf, Option<String>, HashMap<String, Frame<'py>>);

impl Job {
    /// Loads `source`, and does `work` on it without the interpreter.
    fn with<T: Send>(
        &self,
        (path, json, frames): Source,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
        work: impl FnOnce(&Experiment, &Registry, Watch) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let table = json.as_deref().map(registry::table).transpose()?;
        let frames: HashMap<_, _> =
            frames.into_iter().map(|(name, frame)| (name, frame.into())).collect();
        self.watch(kinds, host, |registry, watch| {
            let load = || match table {
                Some(table) => {
                    Ok(load_with_frames(table, frames, &path, Files::DISK.telling(tell), registry)?)
                }
                None => embed::read_experiment(&path, registry),
            };
            // Loading calls the functions that draw arms and θ.
            let loaded = catch_unwind(AssertUnwindSafe(load)).map_err(|payload| {
                input(format!(
                    "{}: in a first draw, {}",
                    path.display(),
                    triworld_core::failure_reason(&*payload)
                ))
            })?;
            work(&loaded.map_err(raised)?, registry, watch).map_err(raised)
        })
    }

    /// Does `work` without the interpreter, while this job follows its progress and can stop it.
    fn watch<T: Send>(
        &self,
        kinds: &Bound<PyAny>,
        host: &Bound<PyAny>,
        work: impl FnOnce(&Registry, Watch) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        embed::print_each_panic_once();
        embed::redirect(tell);
        let registry = registry::of(kinds, Some(host))?;
        let progress =
            |fraction: f64| _ = self.progress.fetch_max(fraction.to_bits(), Ordering::Relaxed);
        kinds.py().detach(|| work(&registry, Watch { progress: &progress, stop: &self.stop }))
    }
}

pub fn tell(line: &str) {
    Python::attach(|python| {
        drop(
            python
                .import("triworld._progress")
                .and_then(|module| module.call_method1("tell", (line,))),
        )
    });
}

/// A worker's end.
#[pyclass]
pub struct Guest(arena::Guest);

#[pymethods]
impl Guest {
    #[new]
    fn new(kinds: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(arena::Guest::new(registry::of(kinds, None)?)))
    }

    /// Python code lets go of the interpreter by itself, so it is kept: that makes each call cheap.
    fn play(&mut self, cell: &str, repetitions: Vec<u32>) -> PyResult<String> {
        let play = || self.0.play(cell, &repetitions).map_err(input);
        let played = metrics::playing(|| catch_unwind(AssertUnwindSafe(play)));
        played.map_err(|payload| input(triworld_core::failure_reason(&*payload)))?
    }
}
