//! From a [`Description`] back to the experiment it describes.

use std::collections::HashMap;
use std::path::Path;

use toml::{Table, Value};

use super::Given;
use crate::description::{AlgorithmDescription, EnvironmentDescription};
use crate::input::{Document, Files, InputError, limits};
use crate::{Description, Experiment, Measure, Objective, Registry, Rows, sha256};

/// The experiment that `description` describes, checked as a file would be. Errors name `path`.
pub fn restore(
    description: &Description,
    path: &Path,
    registry: &Registry,
) -> Result<Experiment, InputError> {
    let mut given = HashMap::new();
    let environments = description
        .environments
        .iter()
        .map(|described| environment_section(described, &mut by_name(&mut given)))
        .collect();
    let root = document(description, environments, &description.algorithms);
    let mut experiment = super::check(
        &Document::made(path, with_short_names(root)),
        path,
        Files::embedded(&[]),
        &given,
        registry,
    )?;
    for (environment, described) in
        experiment.environments.iter_mut().zip(&description.environments)
    {
        (environment.name, environment.sweep) = (described.name.clone(), described.sweep.clone());
    }
    for (contender, described) in experiment.algorithms.iter_mut().zip(&description.algorithms) {
        (contender.name, contender.sweep) = (described.name.clone(), described.sweep.clone());
        contender.environments.clone_from(&described.environments);
        contender.repetitions.clone_from(&described.repetitions);
        contender.ranges.retain(|range| !described.sweep.contains_key(&range.key));
    }
    Ok(Experiment {
        name: description.name.clone(),
        inputs: description.inputs.clone(),
        warnings: description.warnings.clone(),
        ..experiment
    })
}

/// An experiment file with the seed of `description`, and these sections.
pub fn document(
    description: &Description,
    environments: Vec<Table>,
    algorithms: &[AlgorithmDescription],
) -> Table {
    let algorithm = |described: &AlgorithmDescription| {
        described.section(described.algorithm.parameters.clone())
    };
    table([
        ("seed", description.seed.cast_signed().into()),
        ("environment", environments.into()),
        ("algorithm", algorithms.iter().map(algorithm).collect::<Vec<_>>().into()),
    ])
}

/// Writes a table as a name in `given`, so that it is handed over as it is, however many have it.
pub fn by_name(given: &mut HashMap<String, Given>) -> impl FnMut(&Rows) -> Value {
    |rows| {
        let name = format!("table {}", rows.address());
        given.insert(name.clone(), Given::Rows(rows.clone()));
        Value::Table(table([("file", name.into())]))
    }
}

/// An `[[environment]]` section, with each table as `write` gives it.
pub fn environment_section(
    described: &EnvironmentDescription,
    write: &mut dyn FnMut(&Rows) -> Value,
) -> Table {
    let mut section = table([
        ("name", described.name.as_str().into()),
        ("noise", described.noise.section().into()),
        (
            "horizons",
            described
                .horizons
                .iter()
                .map(|horizon| horizon.cast_signed())
                .collect::<Vec<_>>()
                .into(),
        ),
        ("repetitions", described.repetitions.into()),
    ]);
    let (key, arms) = match &described.redrawn_arms {
        Some(redrawn) => {
            let mut keys = redrawn.keys.clone();
            match (!described.rows.is_empty()).then(|| write(&described.rows)) {
                Some(Value::Table(file)) => keys.extend(file),
                rows => keys.extend(rows.map(|rows| ("rows".to_owned(), rows))),
            }
            (if redrawn.are_contexts { "contexts" } else { "arms" }, keys.into())
        }
        None => ("arms", write(&described.rows)),
    };
    let given = (!described.theta.is_empty()).then(|| described.theta.clone().into());
    let optional = [
        (key, Some(arms)),
        ("theta", described.redrawn_theta.clone().map(Value::Table).or(given)),
        (
            "objective",
            (described.objective != Objective::Loss).then(|| described.objective.name().into()),
        ),
        ("unbounded", described.unbounded.then(|| true.into())),
        ("curve_density", described.curve_density.map(Into::into)),
        ("tune", described.held_out.then(|| false.into())),
        (
            "curve_points",
            (described.curve_points > 0 || described.has_changing_arms())
                .then(|| described.curve_points.cast_signed().into()),
        ),
    ];
    section.extend(optional.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
    if let Some(adversary) = &described.adversary {
        let mut adversary = adversary.section();
        adversary.extend(
            described.adversary_tables.iter().map(|(key, rows)| (key.clone(), write(rows))),
        );
        section.insert("adversary".into(), adversary.into());
    }
    if let Some(corruption) = &described.corruption {
        let mut attack = corruption.attack.section();
        attack.extend(corruption.terms());
        section.insert("corruption".into(), attack.into());
    }
    if described.measure != Measure::Static {
        section.insert("measure".into(), described.measure.name().into());
    }
    section.extend(described.family.as_deref().map(|family| ("family".to_owned(), family.into())));
    section
}

/// A sweep can make a name longer than a file may give, so names are checked by their start.
pub fn with_short_names(mut root: Table) -> Table {
    let shorten = |name: &mut Value| {
        if let Some(long) = name.as_str().filter(|name| name.chars().count() > limits::NAME) {
            *name = format!(
                "{}… ({})",
                long.chars().take(100).collect::<String>(),
                &sha256(long.as_bytes())[..8]
            )
            .into();
        }
    };
    let shorten_list = |table: &mut Value| {
        let names = table.get_mut("environments").and_then(Value::as_array_mut);
        names.into_iter().flatten().for_each(shorten);
    };
    for section in root.iter_mut().filter_map(|(_, value)| value.as_array_mut()).flatten() {
        section.get_mut("name").into_iter().for_each(shorten);
        shorten_list(section);
        let rules = section.get_mut("repetitions").and_then(Value::as_array_mut);
        rules.into_iter().flatten().for_each(shorten_list);
    }
    root
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}
