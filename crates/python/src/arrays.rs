//! The one way in which numbers come from Python.

use numpy::ndarray::Dimension;
use numpy::{PyArray, PyArrayMethods, PyReadonlyArray, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

/// Numbers that lie in memory row after row.
pub struct Floats<'py, D: Dimension>(PyReadonlyArray<'py, f64, D>);

impl<'py, D: Dimension> Floats<'py, D> {
    /// `given`, if it needs no conversion. A subclass may give its numbers another meaning, as a mask does.
    pub fn as_given(given: &Bound<'py, PyAny>) -> Option<Self> {
        let array = given.cast_exact::<PyUntypedArray>().ok()?.cast::<PyArray<f64, D>>().ok()?;
        let is_plain = array.is_c_contiguous() && array.is_aligned();
        is_plain.then(|| array.try_readonly().ok().map(Self)).flatten()
    }

    /// `given` in any form that the package's `floats` accepts. An error calls it `what`.
    pub fn of(given: &Bound<'py, PyAny>, what: &str) -> PyResult<Self> {
        if let Some(floats) = Self::as_given(given) {
            return Ok(floats);
        }
        let arrays = given.py().import("triworld._arrays")?;
        Ok(Self(arrays.call_method1("floats", (given, what, D::NDIM))?.extract()?))
    }

    pub fn numbers(&self) -> &[f64] {
        self.0.as_slice().expect("the array is contiguous and aligned")
    }

    pub fn shape(&self) -> &[usize] {
        self.0.shape()
    }
}
