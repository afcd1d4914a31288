//! The engine behind the Python package, which is beside it. Nothing here is public.

#![cfg(feature = "python")]

mod errors;
mod job;
mod player;
mod policy;
mod registry;
mod results;
mod source;

#[pyo3::pymodule]
mod _engine {
    #[pymodule_export]
    use crate::job::{Guest, Job, main};
    #[pymodule_export]
    use crate::player::{Player, check};
    #[pymodule_export]
    use crate::results::Results;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
