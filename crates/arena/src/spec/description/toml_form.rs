//! Descriptions as the sections of an experiment file, for the files that tuning and `worst-case` write.

use toml::{Table, Value};

use super::{
    AlgorithmDescription, CorruptionDescription, Description, EnvironmentDescription,
    KindDescription,
};
use crate::input::{Rows, limits, sha256};
use crate::world::{Measure, MeasuredMetric, Objective};

impl Description {
    /// The whole experiment as a file. `write` gives the value that stands for a table.
    pub(crate) fn document(&self, write: &mut dyn FnMut(&Rows) -> Value) -> Table {
        let environments = self.environments.iter().map(|environment| environment.section(write));
        let algorithms = self.algorithms.iter();
        let algorithms =
            algorithms.map(|algorithm| algorithm.section(algorithm.algorithm.parameters.clone()));
        table([
            ("name", Some(self.name.as_str().into())),
            ("seed", Some(self.seed.cast_signed().into())),
            ("environment", Some(Vec::from_iter(environments).into())),
            ("algorithm", Some(Vec::from_iter(algorithms).into())),
        ])
    }
}

impl EnvironmentDescription {
    fn section(&self, write: &mut dyn FnMut(&Rows) -> Value) -> Table {
        let Self {
            name,
            horizons,
            repetitions,
            noise,
            adversary,
            adversary_tables,
            corruption,
            measure,
            measured_metric,
            family,
            objective,
            unbounded,
            curve_points,
            curve_density,
            held_out,
            redrawn_arms,
            redrawn_theta,
            theta,
            rows,
            own_world,
            mean_function,
            metrics,
            // The other fields follow from those above, or are part of the name.
            sweep: _,
            optional_curve_points: _,
            fingerprint: _,
            world: _,
            facts: _,
            lower_bound: _,
            is_foreign: _,
            arms: _,
        } = self;
        let arms = match (own_world, redrawn_arms) {
            (Some(own), _) => ("world", Some(own.world.section().into())),
            (_, Some(redrawn)) => {
                let mut keys = redrawn.keys.clone();
                match (!rows.is_empty()).then(|| write(rows)) {
                    Some(Value::Table(file)) => keys.extend(file),
                    rows => keys.extend(rows.map(|rows| ("rows".to_owned(), rows))),
                }
                (redrawn.role().key(), Some(keys.into()))
            }
            _ => ("arms", Some(write(rows))),
        };
        let adversary = adversary.as_ref().map(|kind| {
            let tables = adversary_tables.iter().map(|(key, rows)| (key.clone(), write(rows)));
            Table::from_iter(kind.section().into_iter().chain(tables)).into()
        });
        let theta = (!theta.is_empty()).then(|| theta.clone().into());
        let regret = (*measure != Measure::Static).then(|| measure.name().into());
        let metrics =
            Vec::from_iter(metrics.iter().filter(|metric| !metric.is_of_identification()));
        let has_points = *curve_points > 0 || self.has_changing_arms() || own_world.is_some();
        let mut section = table([
            ("name", Some(name.as_str().into())),
            arms,
            ("theta", redrawn_theta.clone().map(Value::Table).or(theta)),
            ("noise", Some(noise.section().into())),
            ("adversary", adversary),
            ("corruption", corruption.as_ref().map(|corruption| corruption.section().into())),
            (
                "objective",
                (*objective != Objective::Loss && own_world.is_none())
                    .then(|| objective.name().into()),
            ),
            ("unbounded", (*unbounded && own_world.is_none()).then(|| true.into())),
            ("horizons", Value::try_from(horizons).ok()),
            ("repetitions", Some((*repetitions).into())),
            ("curve_points", has_points.then(|| curve_points.cast_signed().into())),
            ("curve_density", curve_density.map(Into::into)),
            ("measure", measured_metric.as_ref().map(MeasuredMetric::written).or(regret)),
            ("family", family.as_deref().map(Into::into)),
            ("metrics", Value::try_from(&metrics).ok().filter(|_| !metrics.is_empty())),
            ("tune", held_out.then(|| false.into())),
        ]);
        section.extend(Table::try_from(mean_function).unwrap_or_default());
        section
    }
}

impl CorruptionDescription {
    fn section(&self) -> Table {
        let Self { ref attack, budget, budget_power: power, rounds, start, attacker } = *self;
        let budget = match power > 0.0 {
            true => Some(toml::toml! { scale = budget power = power }.into()),
            false => budget.is_finite().then(|| budget.into()),
        };
        let mut section = attack.section();
        section.extend(table([
            ("budget", budget),
            ("rounds", rounds.map(|rounds| rounds.cast_signed().into())),
            ("start", Some(start.into())),
            ("attacker", Some(attacker.name().into())),
        ]));
        section
    }
}

impl AlgorithmDescription {
    /// Its section, with these `parameters`.
    pub(crate) fn section(&self, mut parameters: Table) -> Table {
        let rules = Some(&self.repetitions).filter(|rules| !rules.is_empty());
        parameters.extend(table([
            ("kind", Some(self.algorithm.kind.as_str().into())),
            ("name", Some(self.name.as_str().into())),
            ("figure", (!self.figure).then(|| false.into())),
            ("environments", self.environments.clone().map(Into::into)),
            ("tune", self.tune.clone().map(Into::into)),
            ("tuned", self.tuned.then(|| true.into())),
            ("repetitions", rules.and_then(|rules| Value::try_from(rules).ok())),
        ]));
        parameters
    }
}

impl KindDescription {
    fn section(&self) -> Table {
        let mut section = self.parameters.clone();
        section.insert("kind".into(), self.kind.as_str().into());
        section
    }
}

/// A sweep can make a name longer than a file may give. Such a name is cut, and ends with its hash.
pub fn with_short_names(mut root: Table) -> Table {
    let shorten = |name: &mut Value| {
        if let Some(long) = name.as_str().filter(|name| name.chars().count() > limits::NAME) {
            let start: String = long.chars().take(100).collect();
            *name = format!("{start}… ({})", &sha256(long.as_bytes())[..8]).into();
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

/// A table of the entries that have a value.
fn table<const N: usize>(entries: [(&str, Option<Value>); N]) -> Table {
    entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}
