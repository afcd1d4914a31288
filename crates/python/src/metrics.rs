//! `record`. The engine keeps metrics for the thread that plays, but users may call it from any thread.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::errors::input;

/// What other threads have recorded since the playing thread last looked.
static WAITING: Mutex<Vec<(String, f64)>> = Mutex::new(Vec::new());
static ANY_WAITING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_PLAYING: Cell<bool> = const { Cell::new(false) };
    static IS_MUTED: Cell<bool> = const { Cell::new(false) };
}

fn waiting() -> MutexGuard<'static, Vec<(String, f64)>> {
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets metrics of the current run, as in `record(updates=3)`. A policy or a world may call it at any time,
/// and from any thread.
///
/// Each point of the curves keeps the latest value, unless that is NaN or infinite.
#[pyfunction]
#[pyo3(signature = (**values))]
pub fn record(values: Option<&Bound<PyDict>>) -> PyResult<()> {
    for (name, value) in values.into_iter().flatten() {
        let name: PyBackedStr = name.extract()?;
        let value = value.extract().map_err(|_| {
            input(format!("the metric `{name}` is not a number; record one number for each name"))
        })?;
        if IS_MUTED.get() {
            continue;
        }
        if IS_PLAYING.get() {
            let set = || {
                take_waiting();
                triworld::record(&name, value);
            };
            catch_unwind(AssertUnwindSafe(set))
                .map_err(|payload| input(triworld_core::failure_reason(&*payload)))?;
        } else {
            defer(&name, value);
        }
    }
    Ok(())
}

/// Keeps a value until the playing thread takes it.
pub fn defer(name: &str, value: f64) {
    let mut waiting = waiting();
    waiting.retain(|(other, _)| other != name);
    waiting.push((name.to_owned(), value));
    ANY_WAITING.store(true, Ordering::Relaxed);
}

/// While it is on, what this thread records is dropped.
#[pyfunction]
pub fn mute_metrics(is_on: bool) {
    IS_MUTED.set(is_on);
}

/// Calls `play`, and gives the runs on this thread what other threads record meanwhile.
pub fn playing<T>(play: impl FnOnce() -> T) -> T {
    waiting().clear();
    IS_PLAYING.set(true);
    let played = play();
    IS_PLAYING.set(false);
    played
}

/// If this thread is playing, records here what other threads have recorded.
#[inline]
pub fn take_waiting() {
    if ANY_WAITING.load(Ordering::Relaxed) && IS_PLAYING.get() {
        ANY_WAITING.store(false, Ordering::Relaxed);
        let taken = std::mem::take(&mut *waiting());
        taken.into_iter().for_each(|(name, value)| triworld::record(&name, value));
    }
}
