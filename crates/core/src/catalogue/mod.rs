//! Kinds of thing that an experiment file can name, and how their parameters are read.
//!
//! Algorithms, adversaries, attacks and noise all use this one mechanism.

mod length;
mod multiplier;
mod parameters;
mod ranges;
mod spelling;

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::{Algorithm, Error, Result};
pub use length::Length;
pub use multiplier::Multiplier;
pub use ranges::{require, require_bound, require_positive, require_probability, short};
#[doc(hidden)]
pub use spelling::unknown;

/// A parameter struct that an experiment file selects with `kind = "…"`.
///
/// Give it `#[serde(default)]`, so that the keys a file leaves out come from [`Default`].
pub trait Kind: Default + Serialize + DeserializeOwned + 'static {
    /// The value of `kind`.
    const NAME: &'static str;
    /// One line for `triworld list`.
    const SUMMARY: &'static str;
    /// Every key that it accepts.
    const PARAMETERS: &'static [Parameter] = &[];

    /// Raised whenever a change to the code changes its runs, so that old records are not reused.
    /// With `None`, records are reused only by the very same executable.
    const REVISION: Option<u32> = None;

    /// Refuses values that are out of range.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// One key of a [`Kind`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// What it sets.
    pub purpose: &'static str,
    /// Whether a file must give it.
    pub required: bool,
    /// The lowest and highest value that `triworld tune` tries, if it tunes this key.
    pub range: Option<(f64, f64)>,
}

impl Parameter {
    /// A key with a default.
    pub const fn optional(name: &'static str, purpose: &'static str) -> Self {
        Self { name, purpose, required: false, range: None }
    }

    /// A key that a file must give.
    pub const fn required(name: &'static str, purpose: &'static str) -> Self {
        Self { name, purpose, required: true, range: None }
    }

    /// Lets `triworld tune` search it from `low` to `high`: on a logarithmic scale if `low` is positive.
    #[must_use]
    pub const fn tuned(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }
}

/// Turns a concrete kind into the trait object that its catalogue holds.
#[doc(hidden)]
pub trait Holds<K> {
    /// Erases the type of `kind`.
    fn hold(kind: K) -> Arc<Self>;
}

impl<K: Algorithm + 'static> Holds<K> for dyn Algorithm {
    fn hold(kind: K) -> Arc<Self> {
        Arc::new(kind)
    }
}

/// The kinds that implement `T`, by name.
pub struct Catalogue<T: ?Sized> {
    entries: Vec<Entry<T>>,
}

/// One kind in a [`Catalogue`].
#[non_exhaustive]
pub struct Entry<T: ?Sized> {
    /// [`Kind::NAME`].
    pub name: &'static str,
    /// [`Kind::SUMMARY`].
    pub summary: &'static str,
    /// [`Kind::PARAMETERS`].
    pub parameters: &'static [Parameter],
    /// The default of each key that has a fixed one.
    pub defaults: Table,
    revision: Option<u32>,
    read: Reader<T>,
}

impl<T: ?Sized> Entry<T> {
    /// Whether it is a [`Foreign`] kind with the parameter `key`.
    #[doc(hidden)]
    pub fn is_foreign_with(&self, key: &str) -> bool {
        matches!(self.read, Reader::Foreign(_))
            && self.parameters.iter().any(|parameter| parameter.name == key)
    }
}

enum Reader<T: ?Sized> {
    Native(fn(Table) -> Result<(Arc<T>, Table)>),
    Foreign(Foreign<T>),
}

/// A kind that is written in another language, and so is known only at run time.
#[doc(hidden)]
pub struct Foreign<T: ?Sized> {
    /// A hash of all its code. Records are reused only under the same one.
    pub code: String,
    /// Makes it from its parameters, defaults included.
    pub make: Arc<Make<T>>,
}

type Make<T> = dyn Fn(&Table) -> Arc<T> + Send + Sync + RefUnwindSafe;

/// A kind whose parameters have been read and checked.
#[non_exhaustive]
pub struct Configured<T: ?Sized> {
    /// The kind's name.
    pub kind: &'static str,
    /// Every parameter, defaults included.
    pub parameters: Table,
    /// The parameters that differ from their defaults. Seeds are derived from these alone, so
    /// that giving a kind a new parameter changes no existing result.
    pub changed: Table,
    /// [`Kind::REVISION`].
    pub revision: Option<u32>,
    /// [`Foreign::code`], if it is foreign.
    #[doc(hidden)]
    pub code: Option<String>,
    /// The thing itself.
    pub value: Arc<T>,
}

impl<T: ?Sized> Clone for Configured<T> {
    fn clone(&self) -> Self {
        let (parameters, changed) = (self.parameters.clone(), self.changed.clone());
        Self {
            parameters,
            changed,
            code: self.code.clone(),
            value: Arc::clone(&self.value),
            ..*self
        }
    }
}

impl<T: ?Sized> Default for Catalogue<T> {
    fn default() -> Self {
        Self { entries: Vec::new() }
    }
}

impl<T: ?Sized> Catalogue<T> {
    /// Adds the kind `K`, in place of any other with its name in any letter case.
    #[must_use]
    pub fn with<K: Kind>(mut self) -> Self
    where
        T: Holds<K>,
    {
        self.entries.retain(|entry| !entry.name.eq_ignore_ascii_case(K::NAME));
        let mut defaults = Table::try_from(K::default()).unwrap_or_default();
        defaults.retain(|key, _| !K::PARAMETERS.iter().any(|p| p.required && p.name == key));
        self.entries.push(Entry {
            name: K::NAME,
            summary: K::SUMMARY,
            parameters: K::PARAMETERS,
            defaults,
            revision: K::REVISION,
            read: Reader::Native(read::<K, T>),
        });
        self
    }

    /// Adds a foreign kind, in place of any other with its name.
    #[must_use]
    #[doc(hidden)]
    pub fn with_foreign(
        mut self,
        name: &'static str,
        summary: &'static str,
        parameters: &'static [Parameter],
        defaults: Table,
        foreign: Foreign<T>,
    ) -> Self {
        self.entries.retain(|entry| !entry.name.eq_ignore_ascii_case(name));
        self.entries.push(Entry {
            name,
            summary,
            parameters,
            defaults,
            revision: None,
            read: Reader::Foreign(foreign),
        });
        self
    }

    /// The kinds, in the order they were added.
    pub fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    /// The entry called `kind`, in any letter case.
    pub fn find(&self, kind: &str) -> Result<&Entry<T>> {
        self.entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(kind)).ok_or_else(|| {
            let names: Vec<_> = self.entries.iter().map(|entry| entry.name).collect();
            Error::parameter("kind", unknown("kind", kind, &names))
        })
    }

    /// Reads and checks `given` as the parameters of `kind`.
    pub fn configure(&self, kind: &str, given: Table) -> Result<Configured<T>> {
        let entry = self.find(kind)?;
        let keys: Vec<_> = entry.parameters.iter().map(|parameter| parameter.name).collect();
        if let Some(key) = given.keys().find(|key| !keys.contains(&key.as_str())) {
            return Err(Error::parameter(key, unknown(&format!("`{kind}` key"), key, &keys)));
        }
        let mut required = entry.parameters.iter().filter(|parameter| parameter.required);
        if let Some(missing) = required.find(|parameter| !given.contains_key(parameter.name)) {
            let Parameter { name, purpose, .. } = missing;
            return Err(Error::parameter(name, format!("`{kind}` needs `{name}`: {purpose}")));
        }
        let ((value, parameters), code) = match &entry.read {
            Reader::Native(read) => (read(given)?, None),
            Reader::Foreign(Foreign { code, make }) => {
                let parameters = over_defaults(given, &entry.defaults);
                ((make(&parameters), parameters), Some(code.clone()))
            }
        };
        let mut changed = parameters.clone();
        changed.retain(|key, value| entry.defaults.get(key) != Some(value));
        Ok(Configured {
            kind: entry.name,
            parameters,
            changed,
            revision: entry.revision,
            code,
            value,
        })
    }
}

fn read<K: Kind, T: Holds<K> + ?Sized>(given: Table) -> Result<(Arc<T>, Table)> {
    let kind: K = parameters::read(given)?;
    kind.check()?;
    let resolved =
        Table::try_from(&kind).map_err(|error| Error::parameter("kind", error.to_string()))?;
    Ok((T::hold(kind), resolved))
}

/// A whole number becomes a float where the default is one, so that 1 and 1.0 are the same.
fn over_defaults(given: Table, defaults: &Table) -> Table {
    let alike = |(key, value): (String, Value)| match (&value, defaults.get(&key)) {
        (&Value::Integer(whole), Some(Value::Float(_))) => (key, Value::Float(whole as f64)),
        _ => (key, value),
    };
    defaults.clone().into_iter().chain(given.into_iter().map(alike)).collect()
}
