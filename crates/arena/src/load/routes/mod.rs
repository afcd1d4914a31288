//! The generator `paths`: the routes across a grid, or through a graph.

mod search;

use std::collections::{HashMap, HashSet};

use toml::Value;
use triworld_core::catalogue::unknown;
use triworld_tables::{doubt_of_twins, name_of};

use super::feature_names::FeatureNames;
use super::tables::Tables;
use crate::input::{Column, Node, Result, Rows, limits};
use search::Search;

pub const KEYS: [&str; 6] = ["grid", "edges", "from", "to", "directed", "max_edges"];

#[derive(Default)]
struct Graph {
    /// What notes call it.
    title: String,
    names: Vec<String>,
    edges: Vec<[usize; 2]>,
    /// The first and the last node of every route.
    ends: [usize; 2],
    /// How its file was read, to follow an error that this may explain.
    reading: String,
    /// The columns of its table that name the nodes.
    columns: Option<[Column; 2]>,
    /// Whether its file says that its edges have no direction.
    is_undirected: bool,
}

/// Every route that visits no node twice, as the 0/1 vector of its edges, and the names of the edges.
pub fn routes(node: &Node, tables: &mut Tables) -> Result<(Rows, FeatureNames)> {
    let graph =
        match (node.get("grid"), ["edges", "from", "to"].into_iter().find_map(|key| node.get(key)))
        {
            (Some(_), Some(other)) => {
                return Err(
                    other.error("`grid` decides the edges and the ends; remove one of the two")
                );
            }
            (Some(grid), None) => Graph::grid(&grid)?,
            (None, _) => Graph::listed(node, tables)?,
        };
    let is_directed =
        node.optional("directed", |flag| flag.flag())?.unwrap_or(!graph.is_undirected);
    let routes = graph.routes(node, is_directed)?;
    graph.remark_on(&routes, is_directed, tables);
    let names = graph.edges.iter().map(|ends| ends.map(|end| graph.names[end].clone()));
    let features = FeatureNames::of_edges(names, is_directed, (graph.title, graph.columns));
    Ok((Rows::indicators(&routes, graph.edges.len()), features))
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
        admit_edges(node, 2 * rows * columns - rows - columns)?;
        let edges = (0..rows * columns).flat_map(|from| {
            let right = (from % columns + 1 < columns).then_some([from, from + 1]);
            right.into_iter().chain((from / columns + 1 < rows).then_some([from, from + columns]))
        });
        Ok(Self {
            title: "the grid".into(),
            names: (0..rows * columns).map(|number| number.to_string()).collect(),
            edges: edges.collect(),
            ends: [0, rows * columns - 1],
            ..Self::default()
        })
    }

    fn listed(node: &Node, tables: &mut Tables) -> Result<Self> {
        let list = node.require("edges", "grid = [6, 6]")?;
        let ends = [node.require("from", "from = \"a\"")?, node.require("to", "to = \"z\"")?];
        let end_names = vec![node_name(&ends[0], tables)?, node_name(&ends[1], tables)?];
        let mut graph = Self { title: "`edges`".into(), ..Self::default() };
        let pairs = if list.value.is_table() {
            let (name, sheet) = tables.edges(&list, end_names.clone())?;
            admit_edges(&list, sheet.table.height())?;
            let remarks = [sheet.summary()].into_iter().chain(sheet.warnings().iter().cloned());
            graph.reading = remarks.map(|remark| format!(". In {name}: {remark}")).collect();
            (graph.title, graph.columns) = (name, Some(sheet.table.ends()));
            graph.is_undirected = sheet.table.is_undirected();
            sheet.table.edges().map(|ends| ends.map(String::from)).collect()
        } else {
            inline_edges(&list, tables)?
        };
        let (mut names, mut indices) = (Vec::new(), HashMap::new());
        let mut index = |name: String| {
            *indices.entry(name.clone()).or_insert_with(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let edges = pairs.into_iter().map(|pair| pair.map(&mut index)).collect();
        // A column that is declared as text can have a node whose name is exactly "1.0".
        let find = |end: usize| {
            let exact = ends[end].value.as_str().and_then(|text| indices.get(text));
            exact.or(indices.get(&end_names[end])).copied().ok_or_else(|| {
                let known = Vec::from_iter(names.iter().take(30).map(String::as_str));
                ends[end].error(unknown("node", &end_names[end], &known) + &graph.reading)
            })
        };
        Ok(Self { ends: [find(0)?, find(1)?], names, edges, ..graph })
    }

    /// The edges of each route.
    fn routes(&self, node: &Node, is_directed: bool) -> Result<Vec<Vec<usize>>> {
        let ([start, end], width) = (self.ends.map(|end| &self.names[end]), self.edges.len());
        if start == end {
            return Err(node
                .at("to")
                .error("`from` and `to` are the same node; give two different nodes"));
        }
        let search = Search::new(self.names.len(), &self.edges, is_directed, self.ends);
        let Some(shortest) = search.shortest() else {
            let remedy = match is_directed {
                true => {
                    "each edge leads from its first node to its second, unless you set `directed = false`"
                }
                false => "choose two nodes that the edges connect",
            };
            return Err(node.error(format!(
                "no path leads from `{start}` to `{end}`; {remedy}{}",
                self.reading
            )));
        };
        let given =
            node.get("max_edges").map(|limit| limit.count(1..=u32::MAX.into())).transpose()?;
        let max_edges = given.map_or(width, |given| width.min(given as usize));
        if max_edges < shortest {
            return Err(node.at("max_edges").error(format!(
                "the shortest route from `{start}` to `{end}` has {shortest} edges; give `max_edges` at least that"
            )));
        }
        let most = limits::listed_arms(width);
        search.routes(max_edges, most).ok_or_else(|| {
            let count = |limit: usize| search.routes(limit, most).map(|routes| routes.len());
            let fitting = count(shortest).map(|_| {
                shortest + Vec::from_iter(shortest + 1..max_edges).partition_point(|&limit| count(limit).is_some())
            });
            let remedy = match fitting.and_then(|limit| Some((limit, count(limit)?))) {
                Some((limit, count)) => format!("keep only the short ones with `max_edges = {limit}`, which gives {count}, or with a lower number"),
                None => "even the shortest routes are too many, so use a smaller graph, or ends that are closer".into(),
            };
            node.error(format!(
                "there are more than {most} routes, which is the most that can be listed with {width} edges; {remedy}"
            ))
        })
    }

    /// Says what could be a mistake in the edges.
    fn remark_on(&self, routes: &[Vec<usize>], is_directed: bool, tables: &mut Tables) {
        let (title, count) = (&self.title, self.edges.len());
        let unused = count - HashSet::<_>::from_iter(routes.iter().flatten()).len();
        if unused > 0 {
            let note = format!("no route uses {unused} of the {count} edges");
            tables.note(title, &(note + "; each still has its place in θ"));
        }
        if self.is_undirected && !is_directed {
            tables.note(title, "it says that its edges have no direction");
        }
        if let Some(doubt) = doubt_of_twins(self.names.iter().map(String::as_str), "nodes") {
            tables.warn(title, &doubt);
        }
        let mut seen = HashSet::new();
        let is_repeated = |&&[from, to]: &&[usize; 2]| {
            !seen.insert(if is_directed { [from, to] } else { [from.min(to), from.max(to)] })
        };
        if let Some(ends) = self.edges.iter().find(is_repeated) {
            let [from, to] = ends.map(|end| &self.names[end]);
            let otherwise = if is_directed {
                ""
            } else {
                ", or remove `directed = false` if the table has both directions"
            };
            tables.warn(title, &format!(
                "more than one edge joins {from:?} and {to:?}, and each gives routes of its own; if they are one edge, keep one row{otherwise}"
            ));
        }
    }
}

fn admit_edges(node: &Node, count: usize) -> Result<()> {
    match (1..=limits::FEATURES).contains(&(count as u64)) {
        true => Ok(()),
        false => Err(node.error(format!(
            "the graph has {count} edges; give it 1 to {}, since each edge is a feature",
            limits::FEATURES
        ))),
    }
}

fn inline_edges(node: &Node, tables: &mut Tables) -> Result<Vec<[String; 2]>> {
    let expected = "edges such as [[\"a\", \"b\"], [\"b\", \"z\"]], or { file = \"edges.csv\" }";
    admit_edges(node, node.value.as_array().map_or(1, |items| items.len().max(1)))?;
    let edge = |item: &Node| match &item.items(expected)?[..] {
        [from, to, ..] => Ok([node_name(from, tables)?, node_name(to, tables)?]),
        _ => Err(item.expected(expected)),
    };
    node.items(expected)?.iter().map(edge).collect()
}

/// Text and numbers are named as in a table, so that 7 and "7" are one node.
fn node_name(node: &Node, tables: &mut Tables) -> Result<String> {
    match node.value {
        Value::String(text) => Ok(name_of(text)),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) if number.abs() < 9e15 => {
            if number.fract() != 0.0 {
                let doubt = "a node is given as a number with a decimal point, so 1.10 would be the node 1.1; put such names in quotes";
                tables.warn("paths", doubt);
            }
            Ok(name_of(&number.to_string()))
        }
        _ => Err(node.expected("the name of a node, in quotes or as a whole number")),
    }
}
