//! Experiment files, the worlds they describe, and the loop that plays an algorithm in one.
//!
//! Data flows one way: [`load`] checks a file into an [`Experiment`], a [`Plan`] turns that into
//! [`Record`]s, the store crate keeps those, and the report crate reads them beside the experiment's [`Description`].

// Each folder imports only from the folders above it in this list. A test checks that.
pub mod input;

pub mod world;

mod spec;

mod load;

mod run;

mod studies;

pub use input::InputError;
pub use input::rows::Rows;
pub use load::{load, load_table, restore};
pub use run::{CurvePoint, FailedRuns, Plan, Played, Record, RunError, Shard, Step, Timing};
pub use spec::description::{self, Description, Place};
pub use spec::{Contender, Experiment, Registry};
pub use studies::{audit, tuning, worst_case};
pub use world::environment::Environment;
pub use world::measure::Measure;
pub use world::objective::Objective;

// These are public only for the other crates of the workspace.
#[doc(hidden)]
pub use {
    input::hash::sha256,
    load::{drawing_keys, load_report_options, load_with_frames, table_keys},
    run::{Guest, Journal, JournalLine, Proof, exclude_from_timings, repeatability},
    spec::{Host, benchmark, formula, report},
    studies::Replay,
    world::measured_metric::MeasuredMetric,
};
