//! From the records of an experiment to its statistics, tables, figures and page.
//!
//! A [`Report`] is a pure function of [`Results`], so it can be rebuilt at any time. Files are the
//! business of the store crate, whose types are re-exported here.
//!
//! ```no_run
//! use triworld_report::{Folder, Report, Results};
//!
//! let folder = Folder::lock("study".as_ref())?;
//! let results = Results::open(folder.path())?;
//! println!("{} runs", results.records.len());
//! Report::new(&results).write(&folder)?;
//! # Ok::<(), triworld_report::Error>(())
//! ```

pub mod statistics;

mod figures;
mod leaderboard;

mod page;

mod csv;
mod label;
mod names;
mod report;
mod tables;

use triworld_store::Rendered;
pub use triworld_store::{Error, FORMAT, Folder, Machine, Manifest, Result, Results, Reuse};

pub use report::{Report, write_audit, write_tuning};
#[doc(hidden)]
pub use report::{stored_leaderboard, write_audit_of, write_trials};
#[doc(hidden)]
pub use tables::number;

/// The same as [`Files::DISK`](triworld_arena::input::Files::DISK).
#[doc(hidden)]
pub const DISK: triworld_arena::input::Files = triworld_arena::input::Files::DISK;
