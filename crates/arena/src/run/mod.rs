//! Playing an experiment: the plan of runs, the loop, the records and the journal.

pub mod repeatability;

mod cell;
mod checksum;
mod group;
mod hosting;
mod identification;
mod journal;
mod keeper;
mod metrics;
mod pack;
mod plan;
mod record;
mod recorder;
mod shard;
mod simulation;
mod stopwatch;
mod trace;

pub use checksum::Proof;
pub use hosting::Guest;
pub use journal::{Journal, JournalLine};
pub(crate) use plan::pool;
pub use plan::{Plan, Played, RunError};
pub use record::{CurvePoint, FailedRuns, Record, Timing};
pub use shard::Shard;
pub(crate) use simulation::Watcher;
pub use stopwatch::exclude_from_timings;
pub use trace::Step;
