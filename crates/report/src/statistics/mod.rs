//! What is concluded from the runs. docs/reference/methodology.md gives the reasons.

mod analysis;
mod comparisons;
mod family;
mod frontier;
mod growth;
mod increments;
mod metrics;
mod paired;
mod sample;
mod series;
mod standing;
mod stops;
mod sweeps;
mod tails;

pub(crate) use analysis::{Analysis, Role, Setting};
pub(crate) use comparisons::Comparisons;
pub use family::Worst;
pub(crate) use frontier::{Frontier, Tradeoff};
pub use growth::{Growth, Verdict};
pub(crate) use metrics::MetricPoint;
pub(crate) use paired::FEWEST_PAIRS;
pub use paired::{Crossing, paired_interval};
pub use sample::{Interval, Sample};
pub(crate) use series::{Cell, Series};
pub(crate) use standing::{Standing, Standings, by_mean_rank};
pub(crate) use stops::Stops;
pub(crate) use sweeps::Sweep;
pub use tails::Spread;
pub(crate) use tails::highest_rate;
