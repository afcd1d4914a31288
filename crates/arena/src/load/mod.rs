//! From an experiment file to a checked [`Experiment`].
//!
//! The `Parser` turns each `[[environment]]` into a description, and the `Builder` makes an environment of that.

mod adversary;
mod arms;
mod build;
mod colour;
mod contender;
mod corruption;
mod environment;
mod facts;
mod family;
mod feature_names;
mod generate;
mod kinds;
mod labels;
mod ranges;
mod reader;
mod report;
mod restore;
mod routes;
mod sampler;
mod subsets;
mod sweep;
mod tables;
mod theta;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::input::{Document, Files, Grid, InputError, Node, Result, limits};
use crate::spec::description::Description;
use crate::spec::{Experiment, Registry};
use build::Builder;
pub(crate) use contender::restore as restore_contender;
use environment::{Inherited, LARGE_KEYS, Parser};
use reader::Reader;
pub use report::load_report_options;
pub use restore::restore;
pub(crate) use restore::restore_environments;
pub use sampler::drawing_keys;
use sweep::Variant;
use tables::Tables;
pub use tables::table_keys;

/// Reads the experiment at `path` and the data it names, and checks that every run can start.
pub fn load(
    path: &Path,
    files: Files,
    registry: &Registry,
) -> std::result::Result<Experiment, InputError> {
    let text = files.text(path)?;
    let input =
        (path.file_name().unwrap_or_default().to_string_lossy().into_owned(), text.sha256.clone());
    let mut experiment = check(&Document::parse(text)?, path, files, &HashMap::new(), registry)?;
    experiment.inputs.extend([input]);
    Ok(experiment)
}

/// Loads an experiment from a TOML table, as if the table were in a file at `path`.
pub fn load_table(
    table: toml::Table,
    path: &Path,
    files: Files,
    registry: &Registry,
) -> std::result::Result<Experiment, InputError> {
    load_with_frames(table, HashMap::new(), path, files, registry)
}

/// [`load_table`], where a `file` may name one of `frames`.
pub fn load_with_frames(
    table: toml::Table,
    frames: HashMap<String, Grid>,
    path: &Path,
    files: Files,
    registry: &Registry,
) -> std::result::Result<Experiment, InputError> {
    check(&Document::made(path, table), path, files, &frames, registry)
}

fn check(
    document: &Document,
    path: &Path,
    files: Files,
    frames: &HashMap<String, Grid>,
    registry: &Registry,
) -> Result<Experiment> {
    let root = document.root();
    root.table(
        &[&["name", "seed", "environment", "algorithm", "report"], &Inherited::KEYS[..]].concat(),
    )?;
    let name = root.name_or(&path.file_stem().unwrap_or_default().to_string_lossy())?;
    let seed = root.seed()?.unwrap_or(0);
    let inherited = Inherited::default().overridden_by(&root)?;
    let (environments, algorithms) =
        (sections(&root, "environment")?, sections(&root, "algorithm")?);

    let runs = |(section, variant): &(Node, Variant)| {
        Ok(inherited
            .clone()
            .overridden_by(&section.holding(&variant.value(section, &LARGE_KEYS)?))?
            .runs())
    };
    let runs =
        environments.iter().map(runs).sum::<Result<u64>>()?.saturating_mul(algorithms.len() as u64);
    let too_many = |runs: u64| {
        let limit = limits::RUNS;
        InputError::new(
            path,
            format!("has {runs} runs, over the limit of {limit}; split the experiment"),
        )
    };
    if runs > limits::RUNS {
        return Err(too_many(runs));
    }

    let folder = path.parent().unwrap_or(Path::new(""));
    let reader = Reader {
        tables: Tables::new(files, folder, frames),
        builder: Builder::new(registry, seed, files),
    };
    let mut parser = Parser::new(reader);
    let places = environments.iter().map(|(section, _)| section);
    let environments = read_each(&environments, "environment", &LARGE_KEYS, |node, variant| {
        let described = parser.environment(node, variant, &inherited)?;
        let environment = parser.reader.builder.environment(&described, node)?;
        Ok((environment.name.clone(), environment))
    })?;
    family::check(&environments, places)?;
    let Reader { tables: Tables { inputs, notes, mut warnings, .. }, builder } = parser.reader;
    warnings.extend(builder.warnings);
    let algorithms = read_each(&algorithms, "algorithm", &[], |node, variant| {
        let contender = contender::read(node, variant, registry, &environments, &mut warnings)?;
        Ok((contender.name.clone(), contender))
    })?;
    let mut experiment = Experiment {
        report: Default::default(),
        benchmark: None,
        name,
        seed,
        environments,
        algorithms,
        inputs,
        notes,
        warnings,
        host: registry.host.clone(),
    };
    if let Some(node) = root.get("report") {
        experiment.report = report::read(&node, &Description::of(&experiment))?;
    }
    match experiment.runs() {
        0 => Err(InputError::new(
            path,
            "its arms change each round, and every algorithm needs fixed arms; add one that does not, such as `linucb`",
        )),
        runs if runs > limits::RUNS => Err(too_many(runs)),
        _ => Ok(experiment),
    }
}

/// Each `[[key]]` section, once for each variant of its sweep.
fn sections<'a>(root: &Node<'a>, key: &str) -> Result<Vec<(Node<'a>, Variant)>> {
    let (heading, mut all) = (format!("[[{key}]]"), Vec::new());
    for section in root.require(key, &heading)?.items(&format!("sections headed {heading}"))? {
        let variants = sweep::variants(&section, all.len(), limits::VARIANTS - all.len())?;
        all.extend(variants.into_iter().map(|variant| (section.clone(), variant)));
    }
    Ok(all)
}

/// Reads `sections`, whose `large` keys are not copied, and checks that their names differ.
fn read_each<T>(
    sections: &[(Node, Variant)],
    what: &str,
    large: &[&str],
    mut read: impl FnMut(&Node, &Variant) -> Result<(String, T)>,
) -> Result<Vec<T>> {
    let (mut names, mut all) = (HashSet::new(), Vec::new());
    for (section, variant) in sections {
        let value = variant.value(section, large)?;
        let node = section.holding(&value);
        let (name, item) = read(&node, variant).map_err(|error| variant.explain(error))?;
        if !names.insert(name.clone()) {
            return Err(
                node.error(format!("a second {what} is called `{name}`; give each its own `name`"))
            );
        }
        all.push(item);
    }
    Ok(all)
}
