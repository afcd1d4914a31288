//! The parts of an environment, and what happens in one round.

mod adversary;
pub(crate) mod assumptions;
mod attack;
mod attacks;
pub(crate) mod custom;
pub(crate) mod environment;
pub(crate) mod facts;
mod heavy_noise;
mod mean_function;
pub(crate) mod measure;
pub(crate) mod measured_metric;
mod metric;
mod noise;
pub(crate) mod objective;
mod offset;
pub(crate) mod rounds;
pub(crate) mod sampler;
mod source;
mod sources;

pub use adversary::{Adversary, Scene, Strategy, Turn, adversaries};
pub(crate) use assumptions::{Assumption, Assumptions};
pub(crate) use attack::can_act;
pub use attack::{Attack, Attacker, Corruption};
pub use attacks::attacks;
pub use custom::{World, WorldRun};
pub(crate) use environment::{ArmSupply, Environment, Instance};
pub(crate) use facts::{Facts, WorldKind};
pub(crate) use mean_function::MeanFunction;
pub(crate) use measure::Measure;
pub(crate) use measured_metric::MeasuredMetric;
pub(crate) use metric::Metric;
pub use noise::{Noise, noises};
pub(crate) use objective::Objective;
pub(crate) use offset::Offset;
pub use source::{ArmSource, Draw, LockstepDraw};
pub use sources::sources;

/// Lets a catalogue of `dyn $part` hold any kind that implements the trait.
macro_rules! catalogued {
    ($part:ident) => {
        impl<K: $part + 'static> triworld_core::catalogue::Holds<K> for dyn $part {
            fn hold(kind: K) -> std::sync::Arc<Self> {
                std::sync::Arc::new(kind)
            }
        }
    };
}
use catalogued;
