//! The engine behind the Python package, which is beside it. Nothing here is public.

#![cfg(feature = "python")]

mod arrays;
mod errors;
mod frame;
mod job;
mod metrics;
mod native;
mod player;
mod policy;
mod registry;
mod results;
mod source;
mod world;

#[pyo3::pymodule]
mod _engine {
    #[pymodule_export]
    use crate::job::{Guest, Job, main};
    #[pymodule_export]
    use crate::metrics::{mute_metrics, record};
    #[pymodule_export]
    use crate::player::{Player, check, check_world};
    #[pymodule_export]
    use crate::registry::is_real_range;
    #[pymodule_export]
    use crate::results::Results;
    #[pymodule_export]
    const FROZEN_CODE: &str = triworld::embed::FROZEN_CODE;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        use pyo3::types::PyModuleMethods;
        module.add("RECORD_ADDRESS", crate::native::record_address())?;
        module.add("READER_KEYS", triworld::arena::table_keys())?;
        module.add("DRAWING_KEYS", triworld::arena::drawing_keys())
    }
}
