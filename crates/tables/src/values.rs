//! The cells of a table, in 8 bytes for each number.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::Value;

/// From this size on, two whole numbers can have one double.
pub const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Cells, row after row.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// A cell of text has NaN here.
    numbers: Vec<f64>,
    /// The cells of text, with their places in ascending order.
    texts: Vec<(usize, Value)>,
    /// The names that the values do not tell, such as `01` and `1.10`, by their places.
    names: BTreeMap<usize, Box<str>>,
}

impl Values {
    pub fn with_capacity(cells: usize) -> Self {
        Vec::with_capacity(cells).into()
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn texts(&self) -> &[(usize, Value)] {
        &self.texts
    }

    #[inline]
    pub fn get(&self, place: usize) -> Cow<'_, Value> {
        let number = self.numbers[place];
        let text = || self.texts.binary_search_by_key(&place, |(other, _)| *other).ok();
        match number.is_nan().then(text).flatten() {
            Some(index) => Cow::Borrowed(&self.texts[index].1),
            None => Cow::Owned(Value::Number(number)),
        }
    }

    /// The number at `place`, or NaN if the cell holds text.
    #[inline]
    pub fn number(&self, place: usize) -> f64 {
        self.numbers[place]
    }

    /// The cell as the name of a node, a category or a class.
    pub fn name(&self, place: usize) -> Cow<'_, str> {
        match (self.names.get(&place), self.get(place)) {
            (Some(name), _) | (None, Cow::Borrowed(Value::Text(name))) => Cow::Borrowed(name),
            // Adding zero turns −0 into 0.
            _ => Value::Number(self.numbers[place] + 0.0).to_string().into(),
        }
    }

    /// Whether the cell is a number that may have lost its last digits.
    pub fn is_rounded(&self, place: usize) -> bool {
        self.numbers[place].abs() >= INEXACT && !self.names.contains_key(&place)
    }

    pub fn set_name(&mut self, place: usize, name: &str) {
        if self.is_rounded(place) || self.name(place) != name {
            self.names.insert(place, name.into());
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.numbers.push(value.number().unwrap_or(f64::NAN));
        if value.number().is_none() {
            self.texts.push((self.numbers.len() - 1, value));
        }
    }

    pub fn push_named(&mut self, value: Value, name: &str) {
        self.push(value);
        self.set_name(self.len() - 1, name);
    }

    /// The cells at `places`, in that order.
    pub fn select(&self, places: impl Iterator<Item = usize>) -> Self {
        let mut selected = Self::default();
        for (new, old) in places.enumerate() {
            selected.push(self.get(old).into_owned());
            selected.names.extend(self.names.get(&old).map(|name| (new, name.clone())));
        }
        selected
    }
}

impl From<Vec<f64>> for Values {
    fn from(numbers: Vec<f64>) -> Self {
        Self { numbers, ..Self::default() }
    }
}

impl Extend<Value> for Values {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.push(value));
    }
}
