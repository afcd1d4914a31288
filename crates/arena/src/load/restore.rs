//! From a [`Description`] back to the experiment that it describes.

use std::path::Path;

use super::build::Builder;
use super::contender;
use crate::input::{Document, Files, InputError};
use crate::spec::description::Description;
use crate::spec::{Experiment, Registry};
use crate::world::Environment;

/// The experiment that `description` describes, checked as a file would be. Errors name `path`.
pub fn restore(
    description: &Description,
    path: &Path,
    registry: &Registry,
) -> Result<Experiment, InputError> {
    if let Some(flaw) = description.flaw() {
        return Err(InputError::new(path, format!("cannot be run: {flaw}")));
    }
    let environments = restore_environments(description, path, registry)?;
    let algorithms = description.algorithms.iter().enumerate().map(|(section, described)| {
        contender::restore(described, section, path, registry, &environments)
    });
    Ok(Experiment {
        name: description.name.clone(),
        seed: description.seed,
        algorithms: algorithms.collect::<Result<_, _>>()?,
        environments,
        inputs: description.inputs.clone(),
        notes: Vec::new(),
        warnings: description.warnings.clone(),
        report: description.report.clone(),
        benchmark: description.benchmark.clone(),
        host: registry.host.clone(),
    })
}

pub fn restore_environments(
    description: &Description,
    path: &Path,
    registry: &Registry,
) -> Result<Vec<Environment>, InputError> {
    let mut builder = Builder::new(registry, description.seed, Files::embedded(&[]));
    let document = Document::made(path, toml::Table::new());
    description
        .environments
        .iter()
        .map(|described| builder.environment(described, &document.root()))
        .collect()
}
