//! A column for each swept key.

use std::collections::{BTreeMap, HashMap};

use toml::{Table, Value};
use triworld_arena::Description;
use triworld_arena::description::swept_value;

use crate::frame::Frame;

/// A swept key of the environments or of the algorithms.
pub struct SweptKey<'a> {
    /// `environment` or `algorithm`.
    pub part: &'static str,
    /// The key as the sweep has it.
    pub key: &'a str,
    /// Its value for the name of each copy.
    pub values: HashMap<&'a str, &'a Value>,
}

impl<'a> SweptKey<'a> {
    /// Those of the environments come first.
    pub fn all(experiment: &'a Description) -> Vec<Self> {
        let of = |part, copies: Vec<(&'a String, &'a Table)>| {
            let mut keys: BTreeMap<&str, HashMap<&str, &Value>> = BTreeMap::new();
            for (name, sweep) in copies {
                sweep
                    .iter()
                    .for_each(|(key, value)| _ = keys.entry(key).or_default().insert(name, value));
            }
            keys.into_iter().map(move |(key, values)| Self { part, key, values })
        };
        let environments = experiment.environments.iter().map(|copy| (&copy.name, &copy.sweep));
        let algorithms = experiment.algorithms.iter().map(|copy| (&copy.name, &copy.sweep));
        of("environment", environments.collect())
            .chain(of("algorithm", algorithms.collect()))
            .collect()
    }

    /// Its value in the copy `name`, if that is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        let value = self.values.get(name)?;
        value.as_float().or(value.as_integer().map(|whole| whole as f64))
    }

    /// Whether all its values are numbers.
    pub fn is_numeric(&self) -> bool {
        self.values.keys().all(|name| self.number(name).is_some())
    }
}

impl<'a, R> Frame<'a, R> {
    /// Adds a column for each swept key. `names` gives the environment and the algorithm of a row. A key
    /// that is the name of another column gets `environment.` or `algorithm.` before it.
    pub fn swept(
        mut self,
        experiment: &Description,
        names: impl Fn(&'a R) -> (&'a str, &'a str),
    ) -> Self {
        for swept in SweptKey::all(experiment) {
            let copy = |row| if swept.part == "environment" { names(row).0 } else { names(row).1 };
            let is_taken =
                self.has_column(swept.key) || !swept.key.starts_with(char::is_alphanumeric);
            let name =
                if is_taken { format!("{}.{}", swept.part, swept.key) } else { swept.key.into() };
            self = if swept.values.values().all(|value| value.is_integer()) {
                self.column(&name, |row| swept.values.get(copy(row))?.as_integer())
            } else if swept.is_numeric() {
                self.column(&name, |row| swept.number(copy(row)))
            } else {
                self.written(&name, |row| swept.values.get(copy(row)).copied().map(swept_value))
            };
        }
        self
    }
}
