//! What an experiment is: its checked form, its description as plain data, and its hashes.

#[doc(hidden)]
pub mod benchmark;
pub mod description;
pub mod formula;
#[doc(hidden)]
pub mod report;

mod experiment;
mod hashes;
mod range;
mod registry;
mod repetitions;

pub(crate) use experiment::Cell;
pub use experiment::{Contender, Experiment};
pub(crate) use hashes::Purpose;
pub use range::is_real_range;
pub(crate) use range::{Range, Values, rounded};
pub use registry::{Host, Registry};
pub(crate) use repetitions::RepetitionRule;
