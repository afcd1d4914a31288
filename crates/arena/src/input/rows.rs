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
    /// Where the numbers are, while a manifest is being written or read.
    pub(crate) reference: Option<Reference>,
}

/// What a manifest has in place of the numbers of a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Reference {
    Environment {
        as_in_environment: usize,
    },
    /// `table` is the hash that names the file.
    File {
        table: String,
        rows: usize,
        columns: usize,
    },
}

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        (self.width, &self.reference) == (other.width, &other.reference)
            && (Arc::ptr_eq(&self.numbers, &other.numbers) || self.numbers == other.numbers)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected rows of numbers")]
enum Written {
    Whole(Vec<Vec<f64>>),
    Elsewhere(Reference),
}

impl Rows {
    /// `numbers` has rows of `width`, end to end.
    pub(crate) fn new(numbers: Vec<f64>, width: usize) -> Self {
        Self { numbers: numbers.into(), width, ..Self::default() }
    }

    /// A row of `width` for each of `sets`, which is 1 at the members of that set and 0 elsewhere.
    pub(crate) fn indicators(sets: &[Vec<usize>], width: usize) -> Self {
        let mut numbers = vec![0.0; sets.len() * width];
        for (row, set) in numbers.chunks_mut(width).zip(sets) {
            set.iter().for_each(|&member| row[member] = 1.0);
        }
        Self::new(numbers, width)
    }

    /// `None` unless the rows have one length.
    pub(crate) fn of(rows: &[Vec<f64>]) -> Option<Self> {
        let width = rows.first().map_or(0, Vec::len);
        rows.iter().all(|row| row.len() == width).then(|| Self::new(rows.concat(), width))
    }

    pub(crate) fn elsewhere(reference: Reference) -> Self {
        Self { reference: Some(reference), ..Self::default() }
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
        match &self.reference {
            Some(reference) => reference.serialize(serializer),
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
            Written::Elsewhere(reference) => Ok(Self::elsewhere(reference)),
        }
    }
}
