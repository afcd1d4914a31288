//! Calls between the loop and a compiled policy. This is the only unsafe code in the workspace.
//!
//! The package compiles each method of a round into a C function, and gives its address here.
//! Rust cannot check such an address, so these calls rely on four promises of `_compiled/run.py`:
//!
//! 1. Each address is that of a function with the signature [`Entry`].
//! 2. The functions and their state live as long as the object that gave the addresses.
//! 3. A function reads K × d numbers from `arms`, unless it is null, and does not keep the pointer.
//! 4. A function takes the interpreter's lock itself if it needs it, and does not unwind. It reports
//!    an exception as Python's C functions do: it sets the error indicator, and returns a negative number.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CStr, c_char};

use pyo3::prelude::*;

use crate::errors::attempt;

type Entry = unsafe extern "C" fn(state: usize, arms: *const f64, arm: i64, value: f64) -> i64;

/// The compiled methods of one run.
pub struct Native {
    owner: Py<PyAny>,
    /// Its address. The functions change what is there.
    state: Cell<usize>,
    /// K × d.
    numbers: usize,
    choose: Entry,
    observe: Entry,
    has_stopped: Option<Entry>,
}

impl Native {
    /// `run` is a `CompiledRun` of the package.
    pub fn of(run: Bound<PyAny>) -> PyResult<Self> {
        let (state, numbers, [choose, observe, has_stopped]) =
            run.call_method0("addresses")?.extract::<(_, _, [usize; 3])>()?;
        // SAFETY: by promise 1, an address is either that of an `Entry`, or 0, which is `None`.
        let entry = |address| unsafe { std::mem::transmute::<usize, Option<Entry>>(address) };
        let (choose, observe) = entry(choose).zip(entry(observe)).expect("every policy has both");
        let has_stopped = entry(has_stopped);
        Ok(Self {
            owner: run.unbind(),
            state: Cell::new(state),
            numbers,
            choose,
            observe,
            has_stopped,
        })
    }

    /// The first round after `round` that must be played through Python, to be checked there.
    pub fn next_check(&self, python: Python, round: u64) -> PyResult<u64> {
        self.owner.call_method1(python, "next_check", (round,))?.extract(python)
    }

    /// `arms` is `None` if the arms are fixed.
    pub fn choose(&self, arms: Option<&[f64]>) -> Result<i64, String> {
        self.call(self.choose, arms, 0, 0.0)
    }

    pub fn observe(&self, arm: usize, value: f64) -> Result<(), String> {
        self.call(self.observe, None, arm as i64, value).map(drop)
    }

    pub fn has_stopped(&self) -> Result<bool, String> {
        self.has_stopped.map_or(Ok(false), |entry| Ok(self.call(entry, None, 0, 0.0)? != 0))
    }

    /// An exception becomes the reason why the run fails.
    #[inline]
    fn call(
        &self,
        entry: Entry,
        arms: Option<&[f64]>,
        arm: i64,
        value: f64,
    ) -> Result<i64, String> {
        assert!(arms.is_none_or(|arms| arms.len() == self.numbers));
        let arms = arms.map_or(std::ptr::null(), <[f64]>::as_ptr);
        // SAFETY: `owner` keeps the function and the state alive, and `arms` has the promised
        // length. No other thread uses the state, since `Native` is not `Sync`.
        let answer = unsafe { entry(self.state.get(), arms, arm, value) };
        if answer < 0 {
            return self.unless_raised(answer);
        }
        crate::metrics::take_waiting();
        Ok(answer)
    }

    #[cold]
    fn unless_raised(&self, answer: i64) -> Result<i64, String> {
        attempt(|python| match PyErr::take(python) {
            Some(error) => Err(PyErr::from_value(
                self.owner.bind(python).call_method1("located", (error.into_value(python),))?,
            )),
            None => Ok(answer),
        })
    }
}

/// The address of the C function that stands for `triworld.record` in compiled code.
pub fn record_address() -> usize {
    unsafe extern "C" fn record(name: *const c_char, value: f64) {
        // SAFETY: the package passes a string that ends with a zero byte, and never frees it.
        let name = unsafe { CStr::from_ptr(name) };
        // Recording may fail, and nothing can unwind through compiled code. So it is done afterwards.
        crate::metrics::defer(&name.to_string_lossy(), value);
    }
    record as *const () as usize
}
