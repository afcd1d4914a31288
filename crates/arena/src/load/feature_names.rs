//! The names of the arms' features, and how the columns of a θ are matched to them.

use super::tables::{Source, Tables};
use crate::input::{Column, Node, Result, Rows};

#[derive(Clone, Debug)]
pub struct FeatureNames {
    /// The ways to write each feature. Messages use the first.
    spellings: Vec<Vec<String>>,
    /// If the features are edges, the name of their table, and its columns that name the nodes.
    edges: Option<(String, Option<[Column; 2]>)>,
}

impl From<Vec<String>> for FeatureNames {
    fn from(names: Vec<String>) -> Self {
        // pandas calls the indicator `colour=red` `colour_red`.
        let spellings =
            names.into_iter().map(|name| vec![name.clone(), name.replacen('=', "_", 1)]);
        Self { spellings: spellings.collect(), edges: None }
    }
}

impl Source {
    /// The names of its rows. Edges are named by the columns that name them in the table of edges, or
    /// else by any usual columns, or by the first two.
    pub fn row_names(&self, features: Option<&FeatureNames>) -> Option<Vec<String>> {
        let table = &self.sheet.table;
        let Some((features, (file, ends))) =
            features.and_then(|all| Some((all, all.edges.as_ref()?)))
        else {
            return table.row_names();
        };
        let ends =
            ends.as_ref().filter(|ends| *file == self.name || matches!(ends[0], Column::Name(_)));
        let first_two = table.edge_names(&[0, 1].map(Column::Position));
        let tried = [ends.and_then(|ends| table.edge_names(ends)), table.row_names(), first_two];
        let fits = |names: &Vec<String>| {
            names.len() == features.spellings.len()
                && features.places_in(names).iter().all(Option::is_some)
        };
        tried
            .iter()
            .flatten()
            .find(|names| fits(names))
            .or(tried[..2].iter().flatten().next())
            .cloned()
    }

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
    pub fn of_edges(
        edges: impl Iterator<Item = [String; 2]>,
        is_directed: bool,
        table: (String, Option<[Column; 2]>),
    ) -> Self {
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
        Self { spellings: spellings.collect(), edges: Some(table) }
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
        let features = if self.edges.is_some() { "the edges" } else { "the arms' features" };
        let Some(names) = names.filter(|names| names.len() == self.spellings.len()) else {
            if self.edges.is_some() {
                tables.note(&source.name, "its numbers are matched to the edges by position");
            }
            return Ok(None);
        };
        let is_repeated = |place: &usize| names[..*place].contains(&names[*place]);
        if self.edges.as_ref().is_some_and(|(table, _)| *table != source.name)
            && let Some(place) = (0..names.len()).find(is_repeated)
        {
            let doubt = format!(
                "`{}` names several edges, which are matched in the order of their rows; give both tables the same order",
                names[place]
            );
            tables.warn(&source.name, &doubt);
        }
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
