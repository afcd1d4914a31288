//! The parts of an environment, and its state during a run.

mod adversary;
mod attack;
mod attacks;
mod campaign;
mod deal;
mod heavy_noise;
mod noise;
mod score;
mod source;
mod sources;
mod state;
mod timeline;

pub use adversary::{Adversary, Scene, Strategy, Turn, adversaries};
pub(crate) use attack::can_act;
pub use attack::{Attack, Attacker, Corruption};
pub use attacks::attacks;
pub(crate) use deal::Deal;
pub use noise::{Noise, noises};
pub(crate) use score::Regrets;
pub use source::{ArmSource, Draw, LockstepDraw};
pub use sources::sources;
pub(crate) use state::World;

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
