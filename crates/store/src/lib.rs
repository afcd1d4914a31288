//! A results folder: the runs of an experiment, kept so that none is lost or taken for another's.
//!
//! Every stored run is tied to the hash of what decided it and to a checksum. A [`Folder`] is the
//! right to write; it knows which files it wrote, and touches no other. [`Results`] need no lock.
//!
//! ```no_run
//! let results = triworld_store::Results::open("study".as_ref())?;
//! println!("{} runs, {} missing", results.records.len(), results.missing().count());
//! # Ok::<(), triworld_store::Error>(())
//! ```

#[doc(hidden)]
pub mod frame;

mod curves;
mod disk;
mod error;
mod file_index;
mod folder;
mod group;
mod manifest;
mod merge;
mod metrics;
mod publishing;
mod recognition;
mod record_index;
mod results;
mod runs;
#[doc(hidden)]
pub mod swept;
mod tables;

#[doc(hidden)]
pub use error::Rendered;
pub use error::{Error, Result};
pub use folder::{Folder, Reuse};
#[doc(hidden)]
pub use group::Group;
pub use manifest::{FORMAT, Machine, Manifest};
#[doc(hidden)]
pub use recognition::MARK;
pub use results::Results;
#[doc(hidden)]
pub use triworld_arena::Journal;

/// The table of runs.
#[doc(hidden)]
pub const RUNS: &str = "runs.csv";
const CURVES: &str = "curves.parquet";
const METRICS: &str = "metrics.parquet";
#[doc(hidden)]
pub const JOURNAL: &str = "journal.jsonl";
/// The folder of the large tables that a manifest names.
const TABLES: &str = "tables";
