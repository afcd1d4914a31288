use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize, Serializer};

use super::StableHash;

/// A table of numbers. Clones share it.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Written")]
pub struct Rows {
    numbers: Arc<Vec<f64>>,
    width: usize,
    hash: Arc<OnceLock<StableHash>>,
    /// In a manifest, the earlier environment that has the numbers.
    pub(crate) as_in: Option<usize>,
}

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        (self.width, self.as_in) == (other.width, other.as_in)
            && (Arc::ptr_eq(&self.numbers, &other.numbers) || self.numbers == other.numbers)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected rows of numbers")]
enum Written {
    Whole(Vec<Vec<f64>>),
    Elsewhere { as_in_environment: usize },
}

impl Rows {
    /// `numbers` has rows of `width`, end to end.
    pub(crate) fn new(numbers: Vec<f64>, width: usize) -> Self {
        Self { numbers: numbers.into(), width, ..Self::default() }
    }

    /// `None` unless the rows have one length.
    pub(crate) fn of(rows: &[Vec<f64>]) -> Option<Self> {
        let width = rows.first().map_or(0, Vec::len);
        rows.iter().all(|row| row.len() == width).then(|| Self::new(rows.concat(), width))
    }

    pub(crate) fn elsewhere(environment: usize) -> Self {
        Self { as_in: Some(environment), ..Self::default() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.numbers.len().checked_div(self.width).unwrap_or(0)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    /// The length of a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Every row, end to end.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// Row `index`, counted from 0.
    pub fn row(&self, index: usize) -> &[f64] {
        &self.numbers[index * self.width..][..self.width]
    }

    /// The rows.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.numbers.chunks(self.width.max(1))
    }

    /// A copy of each row.
    pub fn to_vec(&self) -> Vec<Vec<f64>> {
        self.iter().map(<[_]>::to_vec).collect()
    }

    /// The hash of its shape and its numbers, computed on first use.
    pub(crate) fn hash(&self) -> &StableHash {
        self.hash.get_or_init(|| {
            StableHash::new("table").count(self.width as u64).numbers(&self.numbers)
        })
    }

    /// With these columns, in this order.
    pub(crate) fn select(&self, columns: &[usize]) -> Self {
        Self::new(
            self.iter().flat_map(|row| columns.iter().map(|&column| row[column])).collect(),
            columns.len(),
        )
    }
}

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_in {
            Some(as_in_environment) => {
                Written::Elsewhere { as_in_environment }.serialize(serializer)
            }
            None => serializer.collect_seq(self.iter()),
        }
    }
}

impl TryFrom<Written> for Rows {
    type Error = &'static str;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        match written {
            Written::Whole(rows) => {
                Self::of(&rows).ok_or("its rows have different lengths; give each the same number")
            }
            Written::Elsewhere { as_in_environment } => Ok(Self::elsewhere(as_in_environment)),
        }
    }
}
