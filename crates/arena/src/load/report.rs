//! Reading `[report]`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;

use serde::de::DeserializeOwned;
use triworld_core::catalogue::unknown;

use crate::input::{Document, Files, InputError, Node, Result};
use crate::spec::description::{Description, WorldKind, unswept_name};
use crate::spec::formula::plain_text;
use crate::spec::report::ReportOptions;

const KEYS: [&str; 9] =
    ["width", "font", "band", "x_label", "y_label", "labels", "colors", "lines", "bounds"];
/// In inches. A narrower figure has no room for text of 7 points.
const WIDTHS: RangeInclusive<f64> = 2.0..=20.0;

/// What the entries of `[report]` may name.
#[derive(Default)]
pub struct Names<'a> {
    algorithms: BTreeSet<&'a str>,
    /// Environments, families and swept keys.
    others: BTreeSet<&'a str>,
}

impl<'a> Names<'a> {
    /// Each algorithm comes with its swept values, and each environment with those and its family.
    pub fn new(
        algorithms: impl Iterator<Item = (&'a String, &'a toml::Table)>,
        environments: impl Iterator<Item = (&'a String, &'a toml::Table, &'a Option<String>)>,
    ) -> Self {
        let mut names = Self::default();
        for (name, sweep) in algorithms {
            names.algorithms.extend([name, unswept_name(name, sweep)]);
            names.others.extend(sweep.keys().map(String::as_str));
        }
        for (name, sweep, family) in environments {
            names.others.extend([name, unswept_name(name, sweep)]);
            names.others.extend(sweep.keys().chain(family).map(String::as_str));
        }
        names
    }
}

/// The `[report]` table of the file at `path`, for the experiment `description`. The file's other keys are not read.
pub fn load_report_options(
    path: &Path,
    description: &Description,
) -> std::result::Result<ReportOptions, InputError> {
    let document = Document::parse(Files::DISK.text(path)?)?;
    let names = Names::new(
        description.algorithms.iter().map(|algorithm| (&algorithm.name, &algorithm.sweep)),
        description
            .environments
            .iter()
            .map(|environment| (&environment.name, &environment.sweep, &environment.family)),
    );
    read(&document.root().require("report", "[report]")?, &names)
}

pub fn read(node: &Node, names: &Names) -> Result<ReportOptions> {
    node.table(&KEYS)?;
    let algorithms = Vec::from_iter(names.algorithms.iter().copied());
    let labelled = Vec::from_iter(names.algorithms.union(&names.others).copied());
    let text = |key| node.get(key).map(|node| node.one_line()).transpose();
    let rule = format!("a width in inches, from {} to {}", WIDTHS.start(), WIDTHS.end());
    let width =
        node.get("width").map(|node| node.number_where(|width| WIDTHS.contains(&width), &rule));
    let font = node.get("font").map(|node| choice(&node, "font", &["sans", "serif"]));
    let bands = ["interval", "se", "sd", "quartiles", "none"];
    let band = node.get("band").map(|node| choice(&node, "band", &bands));
    let pattern = |node: &Node| choice(node, "line", &["solid", "dashed", "dotted", "dash-dot"]);
    Ok(ReportOptions {
        width: width.transpose()?,
        font: font.transpose()?.unwrap_or_default(),
        band: band.transpose()?.unwrap_or_default(),
        x_label: text("x_label")?,
        y_label: text("y_label")?,
        labels: by_name(node.get("labels"), ("name or swept key", &labelled), &|node| {
            node.one_line()
        })?,
        colors: by_name(node.get("colors"), ("algorithm", &algorithms), &colour)?,
        lines: by_name(node.get("lines"), ("algorithm", &algorithms), &pattern)?,
        bounds: by_name(node.get("bounds"), ("algorithm", &algorithms), &bounds)?,
    })
}

fn choice<T: DeserializeOwned>(node: &Node, what: &str, choices: &[&'static str]) -> Result<T> {
    let chosen = toml::Value::from(node.choice(what, choices)?);
    chosen.try_into().map_err(|error| node.error(error.to_string()))
}

/// A table whose keys are `valid` names of `what`.
fn by_name<T>(
    node: Option<Node>,
    (what, valid): (&str, &[&str]),
    read: &dyn Fn(&Node) -> Result<T>,
) -> Result<BTreeMap<String, T>> {
    let Some(node) = node else { return Ok(BTreeMap::new()) };
    let table = node.value.as_table().ok_or_else(|| node.expected("a table with names as keys"))?;
    let entry = |name: &String| {
        let (own, with_dot) = (node.at(name), format!("{name}."));
        match valid.iter().find(|key| key.starts_with(&with_dot)) {
            Some(key) if own.value.is_table() => {
                Err(own.error(format!("a name with a dot needs quotes, as in \"{key}\" = …")))
            }
            _ if valid.contains(&name.as_str()) => Ok((name.clone(), read(&own)?)),
            _ => Err(own.error(unknown(what, name, valid))),
        }
    };
    table.keys().map(entry).collect()
}

fn colour(node: &Node) -> Result<String> {
    let digits = node.value.as_str().and_then(|text| text.strip_prefix('#'));
    match digits.filter(|digits| digits.chars().all(|digit| digit.is_ascii_hexdigit())) {
        Some(digits) if digits.len() == 6 => Ok(format!("#{digits}")),
        Some(digits) if digits.len() == 3 => {
            Ok(['#'].into_iter().chain(digits.chars().flat_map(|digit| [digit; 2])).collect())
        }
        _ => Err(node.expected("a colour in hexadecimal, such as \"#d62728\"")),
    }
}

/// One bound for all worlds, or a table with a bound for some of them.
fn bounds(node: &Node) -> Result<BTreeMap<String, String>> {
    let bound = |node: &Node| match plain_text(node.text()?) {
        Ok(_) => Ok(node.text()?.to_owned()),
        Err(reason) => Err(node.error(format!("this bound cannot be printed: {reason}"))),
    };
    let worlds = WorldKind::ALL.map(WorldKind::name);
    match node.value.is_table() {
        true => by_name(Some(node.clone()), ("world", &worlds), &bound),
        false => worlds.iter().map(|&world| Ok((world.to_owned(), bound(node)?))).collect(),
    }
}
