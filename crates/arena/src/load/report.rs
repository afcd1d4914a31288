//! Reading `[report]`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::Path;

use serde::de::DeserializeOwned;
use triworld_core::catalogue::unknown;

use super::colour;
use crate::input::{Document, Files, InputError, Node, Result};
use crate::spec::Registry;
use crate::spec::description::{Description, WorldKind};
use crate::spec::formula::{Formula, pieces};
use crate::spec::report::{FIGURES, FigureOptions, ReportOptions, metric_of_figure};

/// The last two are not for a single figure.
#[rustfmt::skip]
const KEYS: [&str; 14] = [
    "width", "font", "band", "x_label", "y_label", "labels", "colors", "lines", "x_scale", "y_scale",
    "markers", "math", "bounds", "figures",
];
/// In inches. A narrower figure has no room for text of 7 points.
const WIDTHS: RangeInclusive<f64> = 2.0..=20.0;

/// What the entries of `[report]` may name.
#[derive(Default)]
struct Names<'a> {
    algorithms: BTreeSet<&'a str>,
    metrics: BTreeSet<&'a str>,
    labelled: BTreeSet<&'a str>,
    /// Whether the user's code plays. It may record a metric of any name, so only the report can tell a mistake.
    has_own_code: bool,
}

impl<'a> Names<'a> {
    fn of(description: &'a Description) -> Self {
        let (mut names, built_in) = (Self::default(), Registry::default());
        names.labelled = description.labelled_names();
        names.has_own_code = description.foreign_parts().next().is_some();
        for algorithm in &description.algorithms {
            names.algorithms.extend([&algorithm.name, algorithm.section_name()]);
            names.has_own_code |= built_in.algorithms.find(&algorithm.algorithm.kind).is_err();
        }
        for environment in &description.environments {
            names.metrics.extend(environment.standard_metrics().map(|name| -> &str { name }));
            let mut adversary = environment.adversary.iter();
            names.has_own_code |= environment.own_world.is_some()
                || built_in.noises.find(&environment.noise.kind).is_err()
                || adversary.any(|adversary| built_in.adversaries.find(&adversary.kind).is_err());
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
    read(&document.root().require("report", "[report]")?, description)
}

pub fn read(node: &Node, description: &Description) -> Result<ReportOptions> {
    node.table(&KEYS)?;
    let names = Names::of(description);
    let options = ReportOptions::default().overridden_by(&of_figure(node, &names, false)?);
    let of_metrics = names
        .metrics
        .iter()
        .flat_map(|name| [format!("metric-{name}"), format!("sweeps-metric-{name}")]);
    let figures = Vec::from_iter(FIGURES.map(String::from).into_iter().chain(of_metrics));
    let figures = Keys {
        what: "figure of lines",
        valid: figures.iter().map(String::as_str).collect(),
        is_open: &|name| names.has_own_code && metric_of_figure(name).is_some(),
    };
    let figure = |own: &Node| {
        own.table(&KEYS[..KEYS.len() - 2])?;
        let figure = of_figure(own, &names, options.math)?;
        // The figure's `math` applies to the labels of the whole report too.
        if figure.math == Some(true) {
            labels(node.get("labels"), &names, true)?;
        }
        Ok(figure)
    };
    Ok(ReportOptions {
        bounds: Keys::of("algorithm", &names.algorithms).read(node.get("bounds"), &bounds)?,
        figures: figures.read(node.get("figures"), &figure)?,
        ..options
    })
}

/// The keys that both the report and one figure may have. `math` is the default of that key.
fn of_figure(node: &Node, names: &Names, math: bool) -> Result<FigureOptions> {
    let rule = format!("a width in inches, from {} to {}", WIDTHS.start(), WIDTHS.end());
    let width = |node: Node| node.number_where(|width| WIDTHS.contains(&width), &rule);
    let bands = ["interval", "se", "sd", "quartiles", "none"];
    let scale = |node: Node| choice(&node, "scale", &["linear", "log"]);
    let pattern = |node: &Node| choice(node, "line", &["solid", "dashed", "dotted", "dash-dot"]);
    let own_math = node.optional("math", |node| node.flag())?;
    let (math, algorithms) = (own_math.unwrap_or(math), Keys::of("algorithm", &names.algorithms));
    Ok(FigureOptions {
        width: node.optional("width", width)?,
        font: node.optional("font", |node| choice(&node, "font", &["sans", "serif"]))?,
        band: node.optional("band", |node| choice(&node, "band", &bands))?,
        x_label: node.optional("x_label", |node| label(&node, math))?,
        y_label: node.optional("y_label", |node| label(&node, math))?,
        labels: labels(node.get("labels"), names, math)?,
        colors: algorithms.read(node.get("colors"), &colour::read)?,
        lines: algorithms.read(node.get("lines"), &pattern)?,
        x_scale: node.optional("x_scale", scale)?,
        y_scale: node.optional("y_scale", scale)?,
        markers: node.optional("markers", |node| node.flag())?,
        math: own_math,
    })
}

fn labels(node: Option<Node>, names: &Names, math: bool) -> Result<BTreeMap<String, String>> {
    let keys = Keys::of("name, swept key or metric", &names.labelled);
    let keys = Keys { is_open: &|_| names.has_own_code, ..keys };
    keys.read(node, &|node| label(node, math))
}

fn label(node: &Node, math: bool) -> Result<String> {
    let text = node.one_line().map_err(|mut error| {
        if node.value.as_str().is_some_and(|text| text.contains(char::is_control)) {
            error.message += "; a backslash needs single quotes in TOML, or a raw string in Python";
        }
        error
    })?;
    match math.then(|| pieces(&text)) {
        Some(Err(reason)) => Err(node.error(format!("`{text}` cannot be printed: {reason}"))),
        _ => Ok(text),
    }
}

fn choice<T: DeserializeOwned>(node: &Node, what: &str, choices: &[&'static str]) -> Result<T> {
    let chosen = toml::Value::from(node.choice(what, choices)?);
    chosen.try_into().map_err(|error| node.error(error.to_string()))
}

/// The keys that a table may have.
struct Keys<'a> {
    what: &'a str,
    valid: Vec<&'a str>,
    /// Accepts further keys.
    is_open: &'a dyn Fn(&str) -> bool,
}

impl<'a> Keys<'a> {
    fn of(what: &'a str, valid: &BTreeSet<&'a str>) -> Self {
        Self { what, valid: valid.iter().copied().collect(), is_open: &|_| false }
    }

    fn read<T>(
        &self,
        node: Option<Node>,
        read: &dyn Fn(&Node) -> Result<T>,
    ) -> Result<BTreeMap<String, T>> {
        let Some(node) = node else { return Ok(BTreeMap::new()) };
        let table =
            node.value.as_table().ok_or_else(|| node.expected("a table with names as keys"))?;
        let entry = |name: &String| {
            let (entry, with_dot) = (node.at(name), format!("{name}."));
            match self.valid.iter().find(|key| key.starts_with(&with_dot)) {
                Some(key) if entry.value.is_table() => {
                    Err(entry.error(format!("a name with a dot needs quotes, as in \"{key}\" = …")))
                }
                _ if self.valid.contains(&name.as_str()) || (self.is_open)(name) => {
                    Ok((name.clone(), read(&entry)?))
                }
                _ => Err(entry.error(unknown(self.what, name, &self.valid))),
            }
        };
        table.keys().map(entry).collect()
    }
}

/// One bound for all worlds, or a table with a bound for some of them.
fn bounds(node: &Node) -> Result<BTreeMap<String, String>> {
    let bound = |node: &Node| match Formula::parse(node.text()?) {
        Ok(_) => Ok(node.text()?.to_owned()),
        Err(reason) => Err(node.error(format!("this bound cannot be printed: {reason}"))),
    };
    let worlds = WorldKind::ALL.map(WorldKind::name);
    match node.value.is_table() {
        true => Keys { what: "world", valid: worlds.into(), is_open: &|_| false }
            .read(Some(node.clone()), &bound),
        false => worlds.iter().map(|&world| Ok((world.to_owned(), bound(node)?))).collect(),
    }
}
