//! The names of the arms' features, and how the columns of a θ are matched to them.

use super::tables::{Source, Tables};
use crate::input::{Node, Result, Rows};

#[derive(Clone, Debug)]
pub struct FeatureNames {
    /// The ways to write each feature. Messages use the first.
    spellings: Vec<Vec<String>>,
    are_edges: bool,
}

impl From<Vec<String>> for FeatureNames {
    fn from(names: Vec<String>) -> Self {
        Self { spellings: names.into_iter().map(|name| vec![name]).collect(), are_edges: false }
    }
}

impl Source {
    /// `rows`, whose columns have these `names` in this table, in the order of the arms' `features`.
    pub fn in_order(
        &self,
        rows: Rows,
        names: Option<Vec<String>>,
        features: Option<&FeatureNames>,
        node: &Node,
        tables: &mut Tables,
    ) -> Result<Rows> {
        let Some(features) = features else { return Ok(rows) };
        Ok(match features.order(self, names, node, tables)? {
            Some(order) => rows.select(&order),
            None => rows,
        })
    }
}

impl FeatureNames {
    /// An edge may be written as `a->b`, as `a-b`, or as Python prints a pair.
    pub fn of_edges(edges: impl Iterator<Item = [String; 2]>, is_directed: bool) -> Self {
        let forms = |from: &str, to: &str| {
            let joined =
                ["->", "-", " -> ", " - ", "→", "--", "_"].map(|mark| format!("{from}{mark}{to}"));
            joined
                .into_iter()
                .chain([format!("({from}, {to})"), format!("('{from}', '{to}')")])
                .collect::<Vec<_>>()
        };
        let spellings = edges.map(|[from, to]| match is_directed {
            true => forms(&from, &to),
            false => [forms(&from, &to), forms(&to, &from)].concat(),
        });
        Self { spellings: spellings.collect(), are_edges: true }
    }

    pub fn push(&mut self, name: &str) {
        self.spellings.push(vec![name.into()]);
    }

    /// Where each feature is among the `names` in `source`, if that is not simply its position. Names
    /// that agree only in part are refused where they contradict the positions.
    fn order(
        &self,
        source: &Source,
        names: Option<Vec<String>>,
        node: &Node,
        tables: &mut Tables,
    ) -> Result<Option<Vec<usize>>> {
        let features = if self.are_edges { "the edges" } else { "the arms' features" };
        let Some(names) = names.filter(|names| names.len() == self.spellings.len()) else {
            if self.are_edges {
                tables.note(&source.name, "its numbers are matched to the edges by position");
            }
            return Ok(None);
        };
        if self.spellings.iter().zip(&names).all(|(spellings, name)| spellings.contains(name)) {
            return Ok(None);
        }
        let found = self.places_in(&names);
        if let Some(order) = found.iter().copied().collect() {
            tables.note(&source.name, &format!("matched to {features} by name"));
            return Ok(Some(order));
        }
        // Columns numbered from 1 in one file and from 0 in the other contradict nothing.
        let stem = |name: &String| {
            name.trim_end_matches(|character: char| character.is_ascii_digit()).to_owned()
        };
        let mut all = names.iter().chain(self.spellings.iter().map(|spellings| &spellings[0]));
        let is_numbered = all.all(|name| stem(name) == stem(&names[0]) && stem(name) != *name);
        let moved = found
            .iter()
            .enumerate()
            .find_map(|(place, column)| column.filter(|&column| column != place));
        if let Some(moved) = moved.filter(|_| !is_numbered) {
            let lacking = found.iter().position(Option::is_none).unwrap_or_default();
            return Err(node.error(format!(
                "{} has `{}` in another place than {features} have, but it lacks `{}`; give both the same names",
                source.name, names[moved], self.spellings[lacking][0]
            )));
        }
        let said =
            format!("its names are not those of {features}, so they are matched by position");
        match found.iter().any(Option::is_some) {
            true => tables.warn(&source.name, &format!("{said}; give both the same names")),
            false => tables.note(&source.name, &said),
        }
        Ok(None)
    }

    /// Each name is used once. Letter case matters only between names that differ in nothing else.
    fn places_in(&self, names: &[String]) -> Vec<Option<usize>> {
        let mut found = vec![None; names.len()];
        let mut is_used = vec![false; names.len()];
        for fold in [str::to_owned, str::to_lowercase] {
            let names = Vec::from_iter(names.iter().map(|name| fold(name)));
            for (spellings, place) in self.spellings.iter().zip(&mut found) {
                *place = place.or_else(|| {
                    spellings.iter().map(|spelling| fold(spelling)).find_map(|spelling| {
                        (0..names.len())
                            .find(|&column| !is_used[column] && names[column] == spelling)
                    })
                });
                place.iter().for_each(|&column| is_used[column] = true);
            }
        }
        found
    }
}
