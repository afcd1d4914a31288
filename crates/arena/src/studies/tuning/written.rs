//! The experiment with the parameters that were chosen.

use std::path::Path;

use toml::{Table, Value};

use super::{Choice, Tuning, layout};
use crate::input::{Document, Files, InputError};
use crate::spec::description::{AlgorithmDescription, Description, with_short_names};
use crate::spec::{Contender, Experiment};
use crate::studies::side_tables::SideTables;

/// An experiment file, and what it needs beside it.
#[non_exhaustive]
pub struct Written {
    /// Its keys.
    pub root: Table,
    /// The name and the contents of each large table.
    pub tables: Vec<(String, String)>,
    /// The text of the file that it is from, and the section there of each of its algorithms.
    original: Option<String>,
    origins: Vec<usize>,
}

impl Written {
    /// The environments of `experiment`, as a file in `folder` would have them.
    ///
    /// If it was read from the TOML file `origin`, they keep their keys and their data files.
    /// Otherwise sweeps are expanded, and what was read or generated once is written out.
    pub fn of(
        experiment: &Experiment,
        origin: Option<&Path>,
        folder: &Path,
    ) -> Result<Self, InputError> {
        // A swept path is part of its environment's name, so it cannot be changed.
        let sweeps_paths = experiment
            .environments
            .iter()
            .any(|environment| environment.sweep.iter().any(names_a_file));
        if let Some(origin) = origin.filter(|_| !sweeps_paths) {
            let text = Files::DISK.text(origin)?;
            let original = Some(text.content.clone());
            let mut root =
                Document::parse(text)?.root().value.as_table().cloned().unwrap_or_default();
            let moved = |name: &str| {
                let path = origin.parent()?.join(name).canonicalize().ok().filter(|_| {
                    experiment.inputs.contains_key(name) && Path::new(name).is_relative()
                })?;
                Some(
                    pathdiff::diff_paths(&path, folder.canonicalize().ok()?)
                        .unwrap_or(path)
                        .to_string_lossy()
                        .into_owned(),
                )
            };
            root.get_mut("environment")
                .into_iter()
                .for_each(|sections| move_paths(sections, &moved));
            root.insert("name".into(), experiment.name.as_str().into());
            return Ok(Self { root, tables: Vec::new(), original, origins: Vec::new() });
        }
        let mut tables = SideTables::new("tuned");
        let description = Description::of(experiment);
        let mut root = description.document(&mut |rows| tables.write(rows));
        // The sweeps of environments are expanded here, so their sections and keys are gone.
        let mut report = description.report.clone();
        let (environments, algorithms) = (&description.environments, &description.algorithms);
        let is_kept = |name: &str| {
            environments.iter().any(|environment| {
                environment.name == name || environment.family.as_deref() == Some(name)
            }) || algorithms
                .iter()
                .any(|algorithm| algorithm.name == name || algorithm.section_name() == name)
        };
        let is_swept = |name: &str| {
            algorithms.iter().any(|algorithm| algorithm.sweep.contains_key(name))
                || environments.iter().any(|environment| {
                    environment.section_name() == name || environment.sweep.contains_key(name)
                })
        };
        report.forget(|name| is_swept(name) && !is_kept(name));
        let report = Value::try_from(&report).ok().filter(|_| !report.is_default());
        root.extend(report.map(|report| ("report".to_owned(), report)));
        Ok(Self { root, tables: tables.files(), original: None, origins: Vec::new() })
    }

    /// The text of the file. It keeps the comments and the order of keys of the original file.
    pub fn text(&self) -> String {
        let edited = |original| layout::edited(original, &self.root, &self.origins);
        self.original.as_deref().and_then(edited).unwrap_or_else(|| self.root.to_string())
    }

    /// Gives it the algorithms of `experiment` as `tuning` has set them. With `keep`, each algorithm also stays in its original form.
    #[must_use]
    pub fn with_algorithms(mut self, experiment: &Experiment, tuning: &Tuning, keep: bool) -> Self {
        let mut sections = Vec::new();
        for (contender, described) in
            experiment.algorithms.iter().zip(Description::of(experiment).algorithms)
        {
            let choices: Vec<_> =
                tuning.choices.iter().filter(|choice| choice.algorithm == contender.name).collect();
            if keep || choices.is_empty() {
                sections.push(section(
                    contender,
                    &described,
                    described.section_name(),
                    Table::new(),
                ));
            }
            sections.extend(
                choices
                    .into_iter()
                    .map(|choice| tuned_section(contender, described.clone(), choice, keep)),
            );
            self.origins.resize(sections.len(), contender.section);
        }
        self.root.insert("algorithm".into(), sections.into());
        Self { root: with_short_names(self.root), ..self }
    }
}

fn tuned_section(
    contender: &Contender,
    mut described: AlgorithmDescription,
    choice: &Choice,
    keep: bool,
) -> Table {
    let name = choice.scope.qualified(&if keep {
        described.name_of_copy()
    } else {
        described.section_name().to_owned()
    });
    if choice.scope.name.is_some() {
        described.environments = Some(choice.scope.environments().cloned().collect());
    }
    // A kind of the user's may have had this key first.
    described.tuned = !contender.algorithm.parameters.contains_key("tuned");
    section(contender, &described, &name, choice.trials[choice.chosen].parameters.clone())
}

/// A copy of a sweep is written as a sweep of one value, so that it keeps its name and its place in the figures.
fn section(
    contender: &Contender,
    described: &AlgorithmDescription,
    name: &str,
    chosen: Table,
) -> Table {
    let mut section =
        described.section(contender.algorithm.changed.clone().into_iter().chain(chosen).collect());
    section.insert("name".into(), name.into());
    if !described.sweep.is_empty() {
        let sweep: Table = described
            .sweep
            .iter()
            .map(|(key, value)| (key.clone(), vec![value.clone()].into()))
            .collect();
        section.insert("sweep".into(), sweep.into());
    }
    section
}

fn names_a_file((key, value): (&String, &Value)) -> bool {
    key.rsplit('.').next() == Some("file")
        || value.as_table().is_some_and(|table| table.iter().any(names_a_file))
}

fn move_paths(value: &mut Value, moved: &dyn Fn(&str) -> Option<String>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| move_paths(item, moved)),
        Value::Table(table) => {
            for (key, item) in table {
                match item.as_str().filter(|_| key == "file").and_then(moved) {
                    Some(path) => *item = path.into(),
                    None => move_paths(item, moved),
                }
            }
        }
        _ => {}
    }
}
