//! The parts of an environment, and what happens in one round.

mod adversary;
mod attack;
mod attacks;
pub(crate) mod custom;
pub(crate) mod environment;
pub(crate) mod facts;
mod heavy_noise;
pub(crate) mod measure;
mod metric;
mod noise;
pub(crate) mod objective;
mod offset;
pub(crate) mod rounds;
pub(crate) mod sampler;
mod settings;
mod source;
mod sources;

pub use adversary::{Adversary, Scene, Strategy, Turn, adversaries};
pub(crate) use attack::can_act;
pub use attack::{Attack, Attacker, Corruption};
pub use attacks::attacks;
pub use custom::{World, WorldRun};
pub(crate) use environment::{Environment, Instance};
pub(crate) use facts::{Facts, WorldKind};
pub(crate) use measure::Measure;
pub(crate) use metric::Metric;
pub use noise::{Noise, noises};
pub(crate) use objective::Objective;
pub(crate) use offset::Offset;
pub(crate) use settings::Settings;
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
