//! The arithmetic of a round, over several runs at once.
//!
//! Every kernel keeps three rules, which make its results the same on every CPU and in every
//! batch: lanes never mix, sums run in index order, and nothing is fused or left to the
//! platform's maths library. None allocates.

mod buffer;
mod elementary;
mod lanes;
mod outer_products;
mod random;
mod simplex;
mod symmetric;
mod table;
mod tsallis;
mod vectorised;

pub use buffer::Buffer;
pub(crate) use lanes::take;
pub use lanes::{Lanes, gather, per_lane};
pub(crate) use outer_products::OuterProducts;
pub use random::{fill_normal, fill_normal_each, fill_uniform, fill_uniform_each};
pub use simplex::{draw, mix, softmax};
pub(crate) use symmetric::Symmetric;
pub use table::Table;
pub(crate) use tsallis::TsallisLeader;
pub use vectorised::dispatch;
pub(crate) use vectorised::{Vectorised, dispatch_runs, kernel};

/// How many of a round's arms are worked on together, where the arms change.
pub(crate) const AT_ONCE: usize = 4;
