//! The parts of an environment, and what happens in one round.

mod adversary;
mod attack;
mod attacks;
pub(crate) mod environment;
mod heavy_noise;
pub(crate) mod measure;
mod noise;
pub(crate) mod objective;
pub(crate) mod rounds;
pub(crate) mod sampler;
mod source;
mod sources;

pub use adversary::{Adversary, Scene, Strategy, Turn, adversaries};
pub(crate) use attack::can_act;
pub use attack::{Attack, Attacker, Corruption};
pub use attacks::attacks;
pub(crate) use environment::{Environment, Facts, Instance};
pub(crate) use measure::Measure;
pub use noise::{Noise, noises};
pub(crate) use objective::Objective;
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
