//! The cells of a table, in 8 bytes for each number.

use std::borrow::Cow;

use crate::Value;

/// Cells, row after row.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// A cell of text has NaN here.
    numbers: Vec<f64>,
    /// The cells of text, with their places in ascending order.
    texts: Vec<(usize, Value)>,
}

impl Values {
    pub fn with_capacity(cells: usize) -> Self {
        Vec::with_capacity(cells).into()
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn has_text(&self) -> bool {
        !self.texts.is_empty()
    }

    #[inline]
    pub fn get(&self, place: usize) -> Cow<'_, Value> {
        let number = self.numbers[place];
        let text = || self.texts.binary_search_by_key(&place, |(own, _)| *own).ok();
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

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.numbers.push(value.number().unwrap_or(f64::NAN));
        if value.number().is_none() {
            self.texts.push((self.numbers.len() - 1, value));
        }
    }
}

impl From<Vec<f64>> for Values {
    fn from(numbers: Vec<f64>) -> Self {
        Self { numbers, texts: Vec::new() }
    }
}

impl Extend<Value> for Values {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.push(value));
    }
}
