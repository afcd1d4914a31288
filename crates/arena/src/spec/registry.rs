use std::panic::RefUnwindSafe;
use std::sync::Arc;

use triworld_core::catalogue::{Catalogue, Kind};
use triworld_core::{Algorithm, algorithms};

use crate::world::{
    Adversary, ArmSource, Attack, Noise, World, adversaries, attacks, noises, sources,
};

/// Everything that an experiment file can name with `kind`. The default holds what is built in.
#[non_exhaustive]
pub struct Registry {
    /// For `[[algorithm]]`.
    pub algorithms: Catalogue<dyn Algorithm>,
    /// For `noise`.
    pub noises: Catalogue<dyn Noise>,
    /// For `adversary`.
    pub adversaries: Catalogue<dyn Adversary>,
    /// For `corruption`.
    pub attacks: Catalogue<dyn Attack>,
    /// For `generate`.
    pub sources: Catalogue<dyn ArmSource>,
    /// For `world`. None is built in.
    pub worlds: Catalogue<dyn World>,
    /// Where the runs of foreign kinds are played; with `None`, in this process.
    #[doc(hidden)]
    pub host: Option<Arc<dyn Host>>,
}

impl Registry {
    /// Adds an algorithm.
    #[must_use]
    pub fn with_algorithm<K: Kind + Algorithm>(self) -> Self {
        Self { algorithms: self.algorithms.with::<K>(), ..self }
    }

    /// Adds a kind of noise.
    #[must_use]
    pub fn with_noise<K: Kind + Noise>(self) -> Self {
        Self { noises: self.noises.with::<K>(), ..self }
    }

    /// Adds an adversary.
    #[must_use]
    pub fn with_adversary<K: Kind + Adversary>(self) -> Self {
        Self { adversaries: self.adversaries.with::<K>(), ..self }
    }

    /// Adds a kind of corruption.
    #[must_use]
    pub fn with_attack<K: Kind + Attack>(self) -> Self {
        Self { attacks: self.attacks.with::<K>(), ..self }
    }

    /// Adds a world.
    #[must_use]
    pub fn with_world<K: Kind + World>(self) -> Self {
        Self { worlds: self.worlds.with::<K>(), ..self }
    }

    /// Adds a source of arms, contexts and θ.
    #[must_use]
    pub fn with_arm_source<K: Kind + ArmSource>(self) -> Self {
        Self { sources: self.sources.with::<K>(), ..self }
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            algorithms: algorithms::registry(),
            noises: noises(),
            adversaries: adversaries(),
            attacks: attacks(),
            sources: sources(),
            worlds: Catalogue::default(),
            host: None,
        }
    }
}

/// Passes runs to a [`Guest`](crate::Guest) in another process. Each of a plan's threads calls it in its turn.
pub trait Host: Send + Sync + RefUnwindSafe {
    /// Returns the answer of [`Guest::play`](crate::Guest::play) to these arguments, or why there is none.
    fn play(&self, cell: &str, repetitions: &[u32]) -> Result<String, String>;

    /// Ends its processes, since this one is about to end.
    fn close(&self);

    /// A folder that its guests can read, and that it removes when it is closed. Large tables reach the
    /// guests through that folder. Without one, they are part of each request.
    #[doc(hidden)]
    fn scratch_folder(&self) -> Option<std::path::PathBuf> {
        None
    }

    /// The text of the foreign code as it is now, for a process that is to run it later.
    #[doc(hidden)]
    fn frozen_code(&self) -> Option<Vec<u8>> {
        None
    }
}
