//! Stable hashes of what a thing is, and the random streams derived from them.
//!
//! Names and positions never enter, so renaming, reordering or extending an experiment changes no
//! number. Changing anything here changes every result.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;
use std::time::SystemTime;

use rand::SeedableRng;
use sha2::{Digest, Sha256};
use toml::{Table, Value};
use triworld_core::Stream;
use triworld_core::catalogue::Configured;

use crate::{Contender, Environment, Objective, Rows};

/// Raised whenever a change to the loop, or to a block that algorithms share, changes any run.
const SIMULATION_REVISION: u64 = 1;

/// The hash of this program. If it cannot be read, a value that no other process will have.
static EXECUTABLE: LazyLock<String> =
    LazyLock::new(|| match std::env::current_exe().and_then(std::fs::read) {
        Ok(bytes) => sha256(&bytes),
        Err(_) => format!("{} {:?}", std::process::id(), SystemTime::now()),
    });

/// A hash that is built up field by field.
#[derive(Clone)]
pub struct Identity(Sha256);

impl Identity {
    pub fn new(what: &str) -> Self {
        Self(Sha256::new()).text(what)
    }

    pub fn of_environment(environment: &Environment) -> Self {
        let arms = &environment.arms;
        let start = Self::new("environment");
        let mut identity = match &environment.arms_recipe {
            Some(recipe) => start.text("redrawn").and(&recipe.identity),
            None => (0..arms.count()).fold(start, |identity, arm| identity.numbers(arms.raw(arm))),
        };
        identity = match &environment.theta_recipe {
            Some(recipe) => identity.text("redrawn theta").and(&recipe.identity),
            None => identity.text("theta").numbers(&environment.theta),
        };
        identity = identity.kind(&environment.noise);
        if environment.objective == Objective::Reward {
            identity = identity.text("reward");
        }
        if let Some(adversary) = &environment.adversary {
            identity = identity
                .text("adversary")
                .text(adversary.kind)
                .table_with(&adversary.changed, &environment.adversary_tables);
        }
        if let Some(corruption) = &environment.corruption {
            identity = identity.text(corruption.attacker.name()).numbers(&[corruption.budget]);
            identity = identity.kind(&corruption.attack);
            if corruption.start > 0.0 {
                identity = identity.text("start").numbers(&[corruption.start]);
            }
            if corruption.budget_power > 0.0 {
                identity = identity.text("power").numbers(&[corruption.budget_power]);
            }
            if let Some(rounds) = corruption.rounds {
                identity = identity.text("rounds").count(rounds);
            }
        }
        identity
    }

    pub fn of_contender(contender: &Contender) -> Self {
        Self::new("algorithm").kind(&contender.algorithm)
    }

    /// Adds what decides the runs of `configured` but must not move its streams: the defaults that
    /// it took, and the version of its code.
    pub fn revised<T: ?Sized>(self, configured: &Configured<T>) -> Self {
        self.revised_with(configured, &BTreeMap::new())
    }

    /// [`Identity::revised`], for a kind with `tables` beside its parameters.
    pub fn revised_with<T: ?Sized>(
        self,
        configured: &Configured<T>,
        tables: &BTreeMap<String, Rows>,
    ) -> Self {
        let resolved = self.count(SIMULATION_REVISION).table_with(&configured.parameters, tables);
        match configured.revision {
            Some(revision) => resolved.count(revision.into()),
            None => resolved.text(configured.code.as_ref().unwrap_or_else(|| &EXECUTABLE)),
        }
    }

    pub fn count(mut self, count: u64) -> Self {
        self.0.update(count.to_le_bytes());
        self
    }

    pub fn text(self, text: &str) -> Self {
        let mut identity = self.count(text.len() as u64);
        identity.0.update(text);
        identity
    }

    pub fn numbers(self, numbers: &[f64]) -> Self {
        // Adding zero turns −0 into 0.
        let bytes: Vec<u8> =
            numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes()).collect();
        let mut identity = self.count(numbers.len() as u64);
        identity.0.update(bytes);
        identity
    }

    pub fn and(mut self, other: &Self) -> Self {
        self.0.update(other.0.clone().finalize());
        self
    }

    pub fn hex(self) -> String {
        hex(&self.0.finalize())
    }

    pub fn stream(self) -> Stream {
        Stream::from_seed(self.0.finalize().into())
    }

    fn kind<T: ?Sized>(self, configured: &Configured<T>) -> Self {
        self.text(configured.kind).table(&configured.changed)
    }

    pub fn table(self, table: &Table) -> Self {
        self.table_with(table, &BTreeMap::new())
    }

    /// As if `tables` were entries of `table`, written out as lists.
    fn table_with(self, table: &Table, tables: &BTreeMap<String, Rows>) -> Self {
        // Another crate in the build may turn on toml's `preserve_order`.
        let keys: BTreeSet<&String> = table.keys().chain(tables.keys()).collect();
        let list = |identity: Self, length: usize| identity.text("array").count(length as u64);
        let row = |identity, row: &[f64]| {
            row.iter()
                .fold(list(identity, row.len()), |identity, &number| identity.value(&number.into()))
        };
        keys.iter().fold(self.count(keys.len() as u64), |identity, &key| match tables.get(key) {
            Some(rows) => rows.iter().fold(list(identity.text(key), rows.len()), row),
            None => identity.text(key).value(&table[key]),
        })
    }

    fn value(self, value: &Value) -> Self {
        let tagged = self.text(value.type_str());
        match value {
            Value::Float(number) => tagged.numbers(&[*number]),
            Value::Integer(number) => tagged.count(number.cast_unsigned()),
            Value::Boolean(flag) => tagged.count(u64::from(*flag)),
            Value::String(text) => tagged.text(text),
            Value::Datetime(moment) => tagged.text(&moment.to_string()),
            Value::Array(items) => items.iter().fold(tagged.count(items.len() as u64), Self::value),
            Value::Table(table) => tagged.table(table),
        }
    }
}

/// The SHA-256 of `bytes`, as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
