//! The arithmetic of a round, over several runs at once.
//!
//! Every kernel keeps three rules, which make its results the same on every CPU and in every
//! batch: lanes never mix, sums run in index order, and nothing is fused or left to the
//! platform's maths library. None allocates.

mod buffer;
mod elementary;
mod lanes;
mod random;
mod simplex;
mod symmetric;
mod table;
mod tsallis;
mod vectorised;

pub use buffer::Buffer;
pub use lanes::{Lanes, gather, per_lane};
pub use random::{fill_normal, fill_uniform};
pub use simplex::{draw, mix, softmax};
pub(crate) use symmetric::Symmetric;
pub(crate) use table::OuterProducts;
pub use table::Table;
pub(crate) use tsallis::TsallisLeader;
pub(crate) use vectorised::{Vectorised, dispatch, kernel};
