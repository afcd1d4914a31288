//! Questions that need more than the runs of one experiment: the audit, tuning and worst cases.

pub mod audit;
pub mod tuning;
pub mod worst_case;

mod replay;
mod search;
mod side_tables;

pub use replay::Replay;
