//! Experiment files, the worlds they describe, and the loop that plays an algorithm in one.
//!
//! Data flows one way: [`load`] checks a file into an [`Experiment`], a [`Plan`] turns that into
//! [`Record`]s, the store crate keeps those, and the report crate reads them beside the experiment's [`Description`].

pub mod audit;
pub mod description;
pub mod input;
#[doc(hidden)]
pub mod repeatability;
pub mod tuning;
pub mod world;
pub mod worst_case;

mod draw;
mod experiment;
mod identity;
mod journal;
mod load;
mod measure;
mod objective;
mod record;
mod registry;
mod repetitions;
mod replay;
mod rows;
mod schedule;
mod seal;
mod search;
mod side_tables;
mod simulation;

pub use description::Description;
use experiment::{Cell, Instance};
pub use experiment::{Contender, Environment, Experiment};
pub use identity::sha256;
pub use input::InputError;
pub use journal::{Journal, JournalLine};
#[doc(hidden)]
pub use load::{drawing_keys, load_with_frames};
pub use load::{load, load_table, restore};
pub use measure::Measure;
pub use objective::Objective;
pub use record::{CurvePoint, FailedRuns, Place, Record, Timing};
pub use registry::Registry;
pub use replay::Replay;
pub use rows::Rows;
pub use schedule::{Guest, Host, Plan, Played, RunError, Shard};
pub use seal::Proof;
