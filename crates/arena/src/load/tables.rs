//! `{ file = … }`: the keys that go with it, and the tables that have been read.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;

use toml::Value;

use crate::input::Rows;
use crate::input::{self, Column, Files, Grid, Node, Options, Result, Shape, Sheet};

/// The keys of a table, wherever it stands.
pub const KEYS: [&str; 9] =
    ["file", "header", "columns", "drop", "key", "transpose", "row", "text", "missing"];

/// The keys that say how a `file` is read.
pub fn table_keys() -> &'static [&'static str] {
    &KEYS[1..]
}

/// Reads each table once, and collects the notes and warnings about them.
pub struct Tables<'a> {
    files: Files,
    folder: &'a Path,
    /// Data frames and arrays, under the names that stand for their files.
    frames: &'a HashMap<String, Grid>,
    read: HashMap<(String, Options), Rc<Source>>,
    distinct: HashMap<String, Rows>,
    pub inputs: BTreeMap<String, String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A table that has been read.
pub struct Source {
    /// The name that the experiment gives to its file.
    pub name: String,
    pub rows: Rows,
    pub sheet: Sheet,
}

impl<'a> Tables<'a> {
    pub fn new(files: Files, folder: &'a Path, frames: &'a HashMap<String, Grid>) -> Self {
        Self {
            files,
            folder,
            frames,
            read: HashMap::new(),
            distinct: HashMap::new(),
            inputs: BTreeMap::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Reads the table that `node` names, relative to the experiment file, with `target` kept apart.
    pub fn read(
        &mut self,
        node: &Node,
        shape: Shape,
        target: Option<Column>,
    ) -> Result<Rc<Source>> {
        let source = self.read_sets(node, shape, target)?;
        source.sheet.require_one_table().map(|()| Rc::clone(&source))
    }

    /// [`Tables::read`], which also accepts an array of three dimensions.
    pub fn read_sets(
        &mut self,
        node: &Node,
        shape: Shape,
        target: Option<Column>,
    ) -> Result<Rc<Source>> {
        let mut options = options(node)?;
        options.target = target;
        if let Some(inline) =
            node.get("rows").or_else(|| (!node.value.is_table()).then(|| node.clone()))
        {
            let (rows, set_size) = inline_rows(&inline)?;
            let cells =
                rows.iter().map(|row| row.iter().copied().map(input::Value::Number).collect());
            let grid = Grid::new(None, cells).with_layers(set_size.map(|size| rows.len() / size));
            let sheet = Sheet::of_grid("`rows`", grid, shape, &options);
            return self
                .source("`rows`".into(), sheet.map_err(|error| inline.error(error.to_string()))?);
        }
        let file = node.require("file", "file = \"table.csv\"")?;
        let key = (file.text()?.to_owned(), options);
        let (name, options) = &key;
        if let Some(source) = self.read.get(&key) {
            return Ok(Rc::clone(source));
        }
        let sheet = self.sheet(&file, shape, options)?;
        let source = self.source(name.clone(), sheet)?;
        Ok(Rc::clone(self.read.entry(key).or_insert(source)))
    }

    /// The frame or the file that `file` names.
    fn sheet(&mut self, file: &Node, shape: Shape, options: &Options) -> Result<Sheet> {
        let name = file.text()?;
        if let Some(grid) = self.frames.get(name) {
            return Sheet::of_grid(name, grid.clone(), shape, options);
        }
        let sheet = self.files.sheet_with(&self.folder.join(name), shape, options);
        let sheet = sheet.map_err(|error| match error.is_unreadable {
            true => file.error(format!("{error}, which is relative to this file")),
            false => error,
        })?;
        self.inputs.insert(name.to_owned(), sheet.sha256.clone());
        Ok(sheet)
    }

    /// The name and the contents of a table of edges, in a graph that has these `nodes`.
    pub fn edges(&mut self, node: &Node, nodes: Vec<String>) -> Result<(String, Sheet)> {
        node.table(&Vec::from_iter(KEYS.into_iter().filter(|key| !["row", "text"].contains(key))))?;
        let (file, mut options) = (node.require("file", "file = \"edges.csv\"")?, options(node)?);
        options.nodes = Some(nodes);
        let (name, sheet) = (file.text()?, self.sheet(&file, Shape::ARMS, &options)?);
        self.tell_reading(name, &sheet);
        Ok((name.to_owned(), sheet))
    }

    /// Takes the features of `sheet`.
    fn source(&mut self, name: String, sheet: Sheet) -> Result<Rc<Source>> {
        self.tell_reading(&name, &sheet);
        Ok(Rc::new(Source { name, rows: sheet.stacked()?, sheet }))
    }

    fn tell_reading(&mut self, name: &str, sheet: &Sheet) {
        self.note(name, &sheet.summary());
        sheet.warnings().iter().for_each(|warning| self.warn(name, warning));
    }

    /// An earlier table that equals `rows`, if there is one, so that it is in memory only once.
    pub fn share(&mut self, rows: Rows) -> Rows {
        self.distinct.entry(rows.hash().clone().hex()).or_insert(rows).clone()
    }

    pub fn note(&mut self, file: &str, note: &str) {
        add_once(&mut self.notes, format!("{file}: {note}"));
    }

    pub fn warn(&mut self, file: &str, warning: &str) {
        add_once(&mut self.warnings, format!("{file}: {warning}"));
    }
}

impl Source {
    pub fn feature_names(&self) -> Option<Vec<String>> {
        self.sheet.table.feature_names()
    }

    /// The table's warnings as text that can follow an error, since one of them may explain it.
    pub fn doubts(&self) -> String {
        let warnings = self.sheet.warnings().iter();
        warnings.map(|warning| format!(". In {}, {warning}", self.name)).collect()
    }
}

fn add_once(list: &mut Vec<String>, item: String) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// Whether `node` needs the table reader: it names a file, or has one of a file's keys beside its rows.
pub fn needs_reader(node: &Node) -> Result<bool> {
    match (node.get("rows"), node.get("file")) {
        (Some(inline), Some(_)) => Err(inline.error("give `rows` or `file`, not both")),
        (Some(_), None) => Ok(KEYS.iter().chain(&["label"]).any(|key| node.get(key).is_some())),
        (None, _) if !node.value.is_table() => Ok(false),
        (None, _) => node.require("file", "file = \"arms.csv\"").map(|_| true),
    }
}

fn options(node: &Node) -> Result<Options> {
    let flag = |key| node.get(key).map(|node| node.flag()).transpose();
    let columns = |key| {
        let list = |node: Node| match node.value.as_array() {
            Some(items) if items.is_empty() && key == "drop" => Ok(Vec::new()),
            _ => node
                .items("a list of names or positions, such as [\"price\", 0, -1]")?
                .iter()
                .map(column)
                .collect(),
        };
        node.get(key).map(list).transpose()
    };
    let mut options = Options::default();
    (options.header, options.transpose) = (flag("header")?, flag("transpose")?);
    (options.columns, options.drop) = (columns("columns")?, columns("drop")?);
    options.key = node.get("key").map(|node| node.text().map(String::from)).transpose()?;
    let is = |key, choices: [&'static str; 2]| {
        node.get(key).map_or(Ok(false), |node| Ok(node.choice("value", &choices)? == choices[1]))
    };
    options.one_hot = is("text", ["skip", "one-hot"])?;
    options.drop_missing = is("missing", ["refuse", "drop"])?;
    options.row = node.get("row").map(|node| node.position()).transpose()?;
    Ok(options)
}

pub fn column(node: &Node) -> Result<Column> {
    match node.value {
        Value::String(name) => Ok(Column::Name(name.clone())),
        Value::Integer(position) => Ok(Column::Position(*position)),
        _ => Err(node.expected("a column's name in quotes, or its position from 0")),
    }
}

/// Rows written in the file, or sets of rows with their size.
pub fn inline_rows(node: &Node) -> Result<(Rows, Option<usize>)> {
    let expected = "rows such as [[1, 0], [0, 1]], or { file = \"arms.csv\" }";
    let mut items = node.items(expected)?;
    let set_size = items[0]
        .value
        .as_array()
        .filter(|set| set.first().is_some_and(toml::Value::is_array))
        .map(Vec::len);
    if let Some(size) = set_size {
        let sets = items.iter().map(|set| set.items(expected)).collect::<Result<Vec<_>>>()?;
        if let Some(odd) = sets.iter().position(|set| set.len() != size) {
            return Err(items[odd].error(format!(
                "set {odd} has {} arms but set 0 has {size}; give each the same number",
                sets[odd].len()
            )));
        }
        items = sets.concat();
    }
    let rows = items.iter().map(Node::numbers).collect::<Result<Vec<_>>>()?;
    let width = rows[0].len();
    match rows.iter().position(|row| row.len() != width) {
        Some(odd) => Err(node.error(format!(
            "arm {odd} has {} features but arm 0 has {width}; give each the same number",
            rows[odd].len()
        ))),
        None => Ok((Rows::new(rows.concat(), width), set_size)),
    }
}
