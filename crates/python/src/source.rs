//! A Python function that draws arms, contexts or θ.

use std::sync::Arc;

use numpy::Ix1;
use pyo3::prelude::*;
use triworld::prelude::{ArmSource, Draw, RngExt};
use triworld_core::as_environment;

use crate::arrays::Floats;
use crate::errors::or_fail;

/// A `SourceKind` of the package, which checks the shape and the numbers of each draw.
pub struct PythonSource {
    pub kind: Arc<Py<PyAny>>,
    /// A JSON object.
    pub parameters: String,
}

impl ArmSource for PythonSource {
    fn own_shape(&self) -> Option<(usize, usize)> {
        Some(or_fail(|python| {
            self.kind.bind(python).call_method1("shape", (&self.parameters,))?.extract()
        }))
    }

    fn start(&self, _dimension: usize) -> Draw<'_> {
        let mut next: Option<Py<PyAny>> = None;
        Box::new(move |vectors, stream| {
            as_environment(|| {
                or_fail(|python| {
                    let draw = match next.take() {
                        Some(draw) => draw,
                        None => self.kind.call_method1(
                            python,
                            "start",
                            (&self.parameters, stream.random::<[u64; 4]>()),
                        )?,
                    };
                    let drawn = next.insert(draw).bind(python).call0()?;
                    vectors.copy_from_slice(Floats::<Ix1>::of(&drawn, "the draw")?.numbers());
                    Ok(())
                })
            });
        })
    }
}
