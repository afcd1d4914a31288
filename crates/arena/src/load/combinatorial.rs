//! The generators `paths` and `subsets`. They count the arms before they list them.

use std::collections::HashMap;

use triworld_core::catalogue::unknown;

use super::tables::Tables;
use crate::input::{Node, Result, Rows, limits};

/// Every choice of `size` of `dimension` items, in lexicographic order.
pub fn subsets(node: &Node) -> Result<Rows> {
    let dimension =
        node.require("dimension", "dimension = 9")?.count(1..=limits::FEATURES)? as usize;
    let size = node.require("size", "size = 3")?.count(1..=dimension as u64)? as usize;
    let count = (0..size.min(dimension - size))
        .fold(1.0, |count, k| count * (dimension - k) as f64 / (k + 1) as f64);
    admit(node, (count, "subsets"), dimension)?;
    let (mut chosen, mut numbers) = (Vec::from_iter(0..size), Vec::new());
    loop {
        push_row(&mut numbers, dimension, &chosen);
        let Some(place) = (0..size).rfind(|&place| chosen[place] < dimension - size + place) else {
            return Ok(Rows::new(numbers, dimension));
        };
        (chosen[place] + 1..).zip(&mut chosen[place..]).for_each(|(item, own)| *own = item);
    }
}

/// Every path of a grid or of a graph without cycles, as the 0/1 vector of its edges.
pub fn paths(node: &Node, tables: &mut Tables) -> Result<Rows> {
    let graph = match node.get("grid") {
        Some(grid) => match ["edges", "from", "to"].into_iter().find_map(|key| node.get(key)) {
            Some(other) => {
                return Err(
                    other.error("`grid` decides the edges and the ends; remove one of the two")
                );
            }
            None => Graph::grid(&grid)?,
        },
        None => Graph::listed(node, tables)?,
    };
    let counts = graph.path_counts().map_err(|on_cycle| {
        let name = &graph.names[on_cycle];
        node.at("edges")
            .error(format!("the edges have a cycle through `{name}`; remove one of its edges"))
    })?;
    if counts[graph.start] == 0.0 || graph.start == graph.end {
        let [start, end] = [graph.start, graph.end].map(|own| &graph.names[own]);
        return Err(node.error(format!("no path leads from `{start}` to `{end}`; each edge leads from its first node to its second")));
    }
    admit(node, (counts[graph.start], "paths"), graph.edges.len())?;
    Ok(graph.paths(&counts))
}

fn admit(node: &Node, (count, what): (f64, &str), width: usize) -> Result<()> {
    let most = limits::ARMS.min(limits::CELLS / width as u64);
    if count > most as f64 {
        let count = if count < 1e15 { format!("{count:.0}") } else { "over 1e15".into() };
        return Err(node.error(format!("there are {count} {what}, but at most {most} arms of {width} features can be listed; use a smaller problem")));
    }
    Ok(())
}

fn push_row(numbers: &mut Vec<f64>, width: usize, ones: &[usize]) {
    let start = numbers.len();
    numbers.resize(start + width, 0.0);
    ones.iter().for_each(|place| numbers[start + place] = 1.0);
}

struct Graph {
    names: Vec<String>,
    edges: Vec<[usize; 2]>,
    start: usize,
    end: usize,
}

impl Graph {
    /// Edges are ordered by node, row by row, with the right edge before the down edge.
    fn grid(node: &Node) -> Result<Self> {
        let expected = "the rows and the columns of nodes, such as [6, 6]";
        let sides = node
            .items(expected)?
            .iter()
            .map(|side| Ok(side.count(1..=limits::FEATURES)? as usize))
            .collect::<Result<Vec<_>>>()?;
        let [rows, columns] = sides[..] else { return Err(node.expected(expected)) };
        Self::admit_edges(node, 2 * rows * columns - rows - columns)?;
        let edges = (0..rows * columns).flat_map(|own| {
            let right = (own % columns + 1 < columns).then_some([own, own + 1]);
            right.into_iter().chain((own / columns + 1 < rows).then_some([own, own + columns]))
        });
        let names = (0..rows * columns).map(|own| own.to_string()).collect();
        Ok(Self { names, edges: edges.collect(), start: 0, end: rows * columns - 1 })
    }

    fn listed(node: &Node, tables: &mut Tables) -> Result<Self> {
        let list = node.require("edges", "grid = [6, 6]")?;
        let ends = [node.require("from", "from = \"a\"")?, node.require("to", "to = \"z\"")?];
        let [start, end] = [node_name(&ends[0])?, node_name(&ends[1])?];
        let pairs = if list.value.is_table() {
            tables.edges(&list, [&start, &end])?
        } else {
            inline_edges(&list)?
        };
        Self::admit_edges(&list, pairs.len())?;
        let (mut names, mut indices) = (Vec::new(), HashMap::new());
        let mut index = |name: String| {
            *indices.entry(name.clone()).or_insert_with(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let edges = pairs.into_iter().map(|pair| pair.map(&mut index)).collect();
        let find = |name: &String, node: &Node| {
            let known = Vec::from_iter(names.iter().take(30).map(String::as_str));
            indices.get(name).copied().ok_or_else(|| node.error(unknown("node", name, &known)))
        };
        Ok(Self { start: find(&start, &ends[0])?, end: find(&end, &ends[1])?, names, edges })
    }

    fn admit_edges(node: &Node, count: usize) -> Result<()> {
        match (1..=limits::FEATURES).contains(&(count as u64)) {
            true => Ok(()),
            false => Err(node
                .error(format!("the graph has {count} edges; give it 1 to {}", limits::FEATURES))),
        }
    }

    /// The edges that leave `node`, each with the node that it leads to.
    fn leaving(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.edges
            .iter()
            .enumerate()
            .filter(move |(_, own)| own[0] == node)
            .map(|(edge, own)| (edge, own[1]))
    }

    /// The number of paths from each node to the end; or a node on a cycle.
    fn path_counts(&self) -> std::result::Result<Vec<f64>, usize> {
        let (mut counts, mut is_open) =
            (vec![None; self.names.len()], vec![false; self.names.len()]);
        (0..self.names.len()).map(|node| self.count_from(node, &mut counts, &mut is_open)).collect()
    }

    /// The limit on edges bounds the depth of this recursion.
    fn count_from(
        &self,
        node: usize,
        counts: &mut [Option<f64>],
        is_open: &mut [bool],
    ) -> std::result::Result<f64, usize> {
        if let Some(count) = counts[node] {
            return Ok(count);
        }
        if std::mem::replace(&mut is_open[node], true) {
            return Err(node);
        }
        let mut count = f64::from(node == self.end);
        for (_, next) in self.leaving(node) {
            count += self.count_from(next, counts, is_open)?;
        }
        Ok(*counts[node].insert(count))
    }

    /// The paths in the order of their edges. Nodes whose `counts` are zero are never entered.
    fn paths(&self, counts: &[f64]) -> Rows {
        let onward =
            |node| Vec::from_iter(self.leaving(node).filter(|&(_, next)| counts[next] > 0.0));
        let onward = Vec::from_iter((0..self.names.len()).map(onward));
        let (mut numbers, mut open) = (Vec::new(), vec![(self.start, Vec::new())]);
        while let Some((node, path)) = open.pop() {
            if node == self.end {
                push_row(&mut numbers, self.edges.len(), &path);
            }
            open.extend(
                onward[node]
                    .iter()
                    .rev()
                    .map(|&(edge, next)| (next, [&path[..], &[edge]].concat())),
            );
        }
        Rows::new(numbers, self.edges.len())
    }
}

fn inline_edges(node: &Node) -> Result<Vec<[String; 2]>> {
    let expected = "edges such as [[\"a\", \"b\"], [\"b\", \"z\"]], or { file = \"edges.csv\" }";
    let edge = |item: &Node| match &item.items(expected)?[..] {
        [from, to, ..] => Ok([node_name(from)?, node_name(to)?]),
        _ => Err(item.expected(expected)),
    };
    node.items(expected)?.iter().map(edge).collect()
}

/// Text and numbers are named as in a table, so that 7 and "7" are one node.
fn node_name(node: &Node) -> Result<String> {
    match node.value.as_str() {
        Some(text) => Ok(triworld_tables::Value::of_text(text).to_string()),
        None => Ok(triworld_tables::Value::Number(node.number()?).to_string()),
    }
}
