//! The tables of an experiment file that is being written.

use crate::input::Rows;

const MOST_INLINE: usize = 2000;

/// The tables that are too large for the file, and are written beside it.
pub struct SideTables {
    stem: &'static str,
    large: Vec<Rows>,
}

impl SideTables {
    /// Collects the tables of the file `stem`.toml.
    pub fn new(stem: &'static str) -> Self {
        Self { stem, large: Vec::new() }
    }

    /// The value that stands for `rows`: a small table itself, or the name of a large table's file.
    pub fn write(&mut self, rows: &Rows) -> toml::Value {
        if rows.numbers().len() <= MOST_INLINE {
            return rows.to_vec().into();
        }
        let index = self.large.iter().position(|other| other == rows).unwrap_or(self.large.len());
        self.large.extend((index == self.large.len()).then(|| rows.clone()));
        let name = self.name(index);
        toml::toml! { file = name header = false drop = [] transpose = false }.into()
    }

    /// The name and the contents of each that was kept.
    pub fn files(&self) -> Vec<(String, String)> {
        let line = |row: &[f64]| {
            row.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(",") + "\n"
        };
        self.large
            .iter()
            .enumerate()
            .map(|(index, rows)| (self.name(index), rows.iter().map(line).collect()))
            .collect()
    }

    fn name(&self, index: usize) -> String {
        format!("{}-table-{}.csv", self.stem, index + 1)
    }
}
