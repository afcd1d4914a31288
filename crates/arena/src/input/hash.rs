//! Hashes that are the same on every machine and in every release, and the random streams that they seed.

use std::collections::{BTreeMap, BTreeSet};

use rand::SeedableRng;
use sha2::{Digest, Sha256};
use toml::{Table, Value};
use triworld_core::Stream;

use super::rows::Rows;

/// A hash that is built up field by field. Changing anything here changes every result.
#[derive(Clone, Debug)]
pub struct StableHash(Sha256);

impl StableHash {
    pub fn new(what: &str) -> Self {
        Self(Sha256::new()).text(what)
    }

    pub fn count(mut self, count: u64) -> Self {
        self.0.update(count.to_le_bytes());
        self
    }

    pub fn text(self, text: &str) -> Self {
        let mut hash = self.count(text.len() as u64);
        hash.0.update(text);
        hash
    }

    pub fn numbers(self, numbers: &[f64]) -> Self {
        let mut hash = self.count(numbers.len() as u64);
        for chunk in numbers.chunks(1 << 12) {
            // Adding zero turns −0 into 0.
            hash.0.update(Vec::from_iter(
                chunk.iter().flat_map(|number| (number + 0.0).to_le_bytes()),
            ));
        }
        hash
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

    pub fn table(self, table: &Table) -> Self {
        self.table_with(table, &BTreeMap::new())
    }

    /// Hashes `tables` as if they were entries of `table`, written out as lists.
    pub fn table_with(self, table: &Table, tables: &BTreeMap<String, Rows>) -> Self {
        // Another crate in the build may turn on toml's `preserve_order`.
        let keys: BTreeSet<&String> = table.keys().chain(tables.keys()).collect();
        let list = |hash: Self, length: usize| hash.text("array").count(length as u64);
        let row = |hash, row: &[f64]| {
            row.iter().fold(list(hash, row.len()), |hash, &number| hash.value(&number.into()))
        };
        keys.iter().fold(self.count(keys.len() as u64), |hash, &key| match tables.get(key) {
            Some(rows) => rows.iter().fold(list(hash.text(key), rows.len()), row),
            None => hash.text(key).value(&table[key]),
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
