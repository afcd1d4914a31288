//! From an experiment file to a checked [`Experiment`].

mod adversary;
mod arms;
mod contender;
mod corruption;
mod environment;
mod facts;
mod family;
mod generate;
mod labels;
mod ranges;
mod recipe;
mod restore;
mod scheme;
mod sweep;
mod tables;
mod terms;
mod theta;

use std::collections::{BTreeMap, HashMap, HashSet};

use std::path::Path;
use std::rc::Rc;

use triworld_core::Arms;

use crate::input::{Document, Files, Grid, InputError, Node, Result, limits};
use crate::{Experiment, Registry, Rows};
use arms::ArmSet;
pub(crate) use contender::of_section as contender;
use environment::{LARGE_KEYS, Schedule};
pub use restore::restore;
pub(crate) use restore::{by_name, document, environment_section, with_short_names};
use sweep::Variant;
pub(crate) use tables::Given;
use tables::Tables;
pub use terms::drawing_keys;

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

/// [`load`] for an experiment that is at hand as a table, as if it were in a file at `path`.
pub fn load_table(
    table: toml::Table,
    path: &Path,
    files: Files,
    registry: &Registry,
) -> std::result::Result<Experiment, InputError> {
    load_with_frames(table, HashMap::new(), path, files, registry)
}

/// [`load_table`], where a `file` may name one of `frames`.
#[doc(hidden)]
pub fn load_with_frames(
    table: toml::Table,
    frames: HashMap<String, Grid>,
    path: &Path,
    files: Files,
    registry: &Registry,
) -> std::result::Result<Experiment, InputError> {
    let given = frames.into_iter().map(|(name, grid)| (name, Given::Cells(grid))).collect();
    check(&Document::made(path, table), path, files, &given, registry)
}

/// `given` has tables that the document names as if they were files.
pub(crate) fn check(
    document: &Document,
    path: &Path,
    files: Files,
    given: &HashMap<String, Given>,
    registry: &Registry,
) -> Result<Experiment> {
    let root = document.root();
    root.table(&[
        "name",
        "seed",
        "repetitions",
        "horizons",
        "curve_points",
        "curve_density",
        "environment",
        "algorithm",
    ])?;
    let name = name(&root, &path.file_stem().unwrap_or_default().to_string_lossy())?;
    let seed = seed(&root)?.unwrap_or(0);
    let schedule = Schedule::default().overridden_by(&root)?;
    let (environments, algorithms) =
        (sections(&root, "environment")?, sections(&root, "algorithm")?);

    let runs = |(section, variant): &(Node, Variant)| {
        Ok(schedule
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
    let mut loader = Loader {
        tables: Tables::new(files, folder, given),
        registry,
        seed,
        arm_sets: HashMap::new(),
        distinct_arms: HashMap::new(),
        distinct_tables: HashMap::new(),
        adversary_tables: HashMap::new(),
    };
    let places = environments.iter().map(|(section, _)| section);
    let environments = read_each(&environments, "environment", &LARGE_KEYS, |node, variant| {
        let environment = loader.environment(node, variant, &schedule)?;
        Ok((environment.name.clone(), environment))
    })?;
    family::check(&environments, places)?;
    let Tables { inputs, notes, mut warnings, .. } = loader.tables;
    let algorithms = read_each(&algorithms, "algorithm", &[], |node, variant| {
        let contender = contender::read(node, variant, registry, &environments, &mut warnings)?;
        Ok((contender.name.clone(), contender))
    })?;
    let experiment = Experiment {
        name,
        seed,
        environments,
        algorithms,
        inputs,
        notes,
        warnings,
        host: registry.host.clone(),
    };
    match experiment.runs() {
        0 => Err(InputError::new(
            path,
            "its arms change each round, and every algorithm needs fixed arms; add one that does not, such as `linucb`",
        )),
        runs if runs > limits::RUNS => Err(too_many(runs)),
        _ => Ok(experiment),
    }
}

struct Loader<'a> {
    tables: Tables<'a>,
    registry: &'a Registry,
    seed: u64,
    /// What has been made from each `arms` and each `adversary`, by their variants' signatures.
    arm_sets: HashMap<String, Rc<ArmSet>>,
    adversary_tables: HashMap<String, BTreeMap<String, Rows>>,
    /// Environments with the same arms share one design.
    distinct_arms: HashMap<String, Arms>,
    /// Those that draw from the same table share that.
    distinct_tables: HashMap<String, Rows>,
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

fn name(table: &Node, default: &str) -> Result<String> {
    table.get("name").map_or(Ok(default.replace(char::is_control, " ")), |node| one_line(&node))
}

fn one_line(node: &Node) -> Result<String> {
    let name = node.text()?;
    let unprintable =
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    if name.trim().is_empty() || name.contains(unprintable) || name.chars().count() > limits::NAME {
        return Err(node.expected(&format!("one line of 1 to {} characters", limits::NAME)));
    }
    Ok(name.to_owned())
}

fn seed(table: &Node) -> Result<Option<u64>> {
    table.get("seed").map(|node| node.count(0..=i64::MAX.cast_unsigned())).transpose()
}
