//! What enters the hash of an environment or an algorithm.
//!
//! Names and positions never enter, so renaming, reordering or extending an experiment changes no
//! number. The structs are taken apart without `..`, so a new field does not compile until it is
//! listed here. At its default value, a new field must add nothing to a hash.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::SystemTime;

use triworld_core::catalogue::Configured;

use super::Contender;
use crate::input::{Rows, StableHash, sha256};
use crate::world::{ArmSupply, Corruption, Environment, Objective};

/// Raised whenever a change to the loop, or to a block that algorithms share, changes any run.
const SIMULATION_REVISION: u64 = 1;

/// The hash of this program. If it cannot be read, a value that no other process will have.
static EXECUTABLE: LazyLock<String> =
    LazyLock::new(|| match std::env::current_exe().and_then(std::fs::read) {
        Ok(bytes) => sha256(&bytes),
        Err(_) => format!("{} {:?}", std::process::id(), SystemTime::now()),
    });

/// What a hash is used for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It seeds the random streams.
    Streams,
    /// It is the key of stored runs. So it also covers default values, the version of the code,
    /// and what is recorded.
    Storage,
}

impl Environment {
    pub(crate) fn hash(&self, purpose: Purpose) -> StableHash {
        let Self {
            arms,
            supply,
            theta,
            theta_sampler,
            noise,
            objective,
            adversary,
            adversary_tables,
            corruption,
            mean_function,
            metrics,
            facts,
            curve_points,
            curve_density,
            // The seed is hashed with each run. The other fields change no run.
            seed: _,
            optional_curve_points: _,
            name: _,
            horizons: _,
            repetitions: _,
            assumptions: _,
            sweep: _,
            measure: _,
            measured_metric: _,
            family: _,
            unbounded: _,
            held_out: _,
        } = self;
        let mut hash = StableHash::new("environment");
        hash = match supply {
            ArmSupply::World(world) => with_kind(hash.text("world"), world),
            ArmSupply::EachRepetition(sampler) | ArmSupply::EachRound(sampler, _) => {
                hash.text("redrawn").and(&sampler.hash)
            }
            ArmSupply::Given => {
                (0..arms.count()).fold(hash, |hash, arm| hash.numbers(arms.raw(arm)))
            }
        };
        hash = match theta_sampler {
            Some(sampler) => hash.text("redrawn theta").and(&sampler.hash),
            None => hash.text("theta").numbers(theta),
        };
        hash = with_kind(hash, noise);
        if *objective == Objective::Reward {
            hash = hash.text("reward");
        }
        if let Some(Configured { kind, changed, .. }) = adversary {
            hash = hash.text("adversary").text(kind).table_with(changed, adversary_tables);
        }
        if let Some(corruption) = corruption {
            hash = with_corruption(hash, corruption);
        }
        hash = mean_function.hash(hash);
        if purpose == Purpose::Streams {
            return hash;
        }

        for metric in metrics {
            hash = hash.text("metric").text(metric.name());
            hash = if metric.was_wrong_in(arms, facts) { hash.text("corrected") } else { hash };
        }
        hash = with_version(hash, noise, &BTreeMap::new());
        if let Some(adversary) = adversary {
            hash = with_version(hash, adversary, adversary_tables);
        }
        if let Some(corruption) = corruption {
            hash = with_version(hash, &corruption.attack, &BTreeMap::new());
        }
        if let ArmSupply::World(world) = supply {
            hash = with_version(hash, world, &BTreeMap::new());
        }
        let samplers = supply.sampler().into_iter().chain(theta_sampler.as_deref());
        for source in samplers.filter_map(|sampler| sampler.source.as_ref()) {
            hash = with_version(hash, source, &BTreeMap::new());
        }
        if *curve_points > 0 {
            hash = hash.text("curve").count(*curve_points);
        }
        if *curve_density != Self::USUAL_CURVE_DENSITY {
            hash = hash.text("density").count((*curve_density).into());
        }
        hash
    }
}

impl Contender {
    pub(crate) fn hash(&self, purpose: Purpose) -> StableHash {
        let hash = with_kind(StableHash::new("algorithm"), &self.algorithm);
        match purpose {
            Purpose::Streams => hash,
            Purpose::Storage => with_version(hash, &self.algorithm, &BTreeMap::new()),
        }
    }
}

fn with_corruption(mut hash: StableHash, corruption: &Corruption) -> StableHash {
    let Corruption { ref attack, budget, budget_power, rounds, start, attacker } = *corruption;
    hash = with_kind(hash.text(attacker.name()).numbers(&[budget]), attack);
    if start > 0.0 {
        hash = hash.text("start").numbers(&[start]);
    }
    if budget_power > 0.0 {
        hash = hash.text("power").numbers(&[budget_power]);
    }
    if let Some(rounds) = rounds {
        hash = hash.text("rounds").count(rounds);
    }
    hash
}

/// Adds the name of a kind, and the parameters that differ from their defaults.
fn with_kind<T: ?Sized>(hash: StableHash, configured: &Configured<T>) -> StableHash {
    hash.text(configured.kind).table(&configured.changed)
}

/// Adds all the parameters and large `tables` of a kind, and the version of its code.
fn with_version<T: ?Sized>(
    hash: StableHash,
    configured: &Configured<T>,
    tables: &BTreeMap<String, Rows>,
) -> StableHash {
    let hash = hash.count(SIMULATION_REVISION).table_with(&configured.parameters, tables);
    match configured.revision {
        Some(revision) => hash.count(revision.into()),
        None => hash.text(configured.code.as_ref().unwrap_or_else(|| &EXECUTABLE)),
    }
}
