//! What is shown for algorithms, environments, swept keys and regrets.

use std::collections::BTreeMap;

use toml::Table;
use triworld_arena::description::{
    AlgorithmDescription, EnvironmentDescription, WorldKind, swept_name, swept_value, unswept_name,
};
use triworld_arena::{Description, Measure};

use crate::statistics::{Role, Setting};

/// The keys that have a usual symbol, each with its words.
const SYMBOLS: [(&str, &str, &str); 10] = [
    ("arms.dimension", "dimension", "d"),
    ("contexts.dimension", "dimension", "d"),
    ("arms.count", "number of arms", "K"),
    ("theta.count", "number of arms", "K"),
    ("theta.gap", "gap", "Δ"),
    ("corruption.budget", "corruption budget", "C"),
    ("arms.epsilon", "instance parameter", "ε"),
    ("arms.angle", "angle", "ω"),
    ("adversary.amplitude", "amplitude", "s"),
    ("adversary.period", "period", "P"),
];

#[derive(Clone, Copy)]
pub struct Names<'a> {
    labels: &'a BTreeMap<String, String>,
    /// Whether `w[arms.dimension=2]` becomes `w (d = 2)` even if the user gave it no label.
    for_print: bool,
}

impl<'a> Names<'a> {
    /// The names that commands accept, except where the user gave a label.
    pub fn exact(experiment: &'a Description) -> Self {
        Self { labels: &experiment.report.labels, for_print: false }
    }

    pub fn for_print(experiment: &'a Description) -> Self {
        Self { for_print: true, ..Self::exact(experiment) }
    }

    /// With the constants that it used, if it has a choice. A user's label stands as it was given.
    pub fn algorithm(self, algorithm: &AlgorithmDescription) -> String {
        let name = self.short_algorithm(algorithm);
        let has_label = [&algorithm.name, algorithm.section_name()]
            .iter()
            .any(|key| self.labels.contains_key(*key));
        match algorithm.constants().filter(|constants| !has_label && !name.contains(constants)) {
            Some(constants) => qualified(&name, constants),
            None => name,
        }
    }

    /// Without its constants.
    pub fn short_algorithm(self, algorithm: &AlgorithmDescription) -> String {
        let own = self.labels.get(&algorithm.name).cloned();
        own.unwrap_or_else(|| self.algorithm_without(algorithm, None))
    }

    /// As it would be called if `key` were not swept.
    pub fn algorithm_without(self, algorithm: &AlgorithmDescription, key: Option<&str>) -> String {
        self.swept(algorithm.section_name(), self.section(algorithm), &algorithm.sweep, key)
    }

    /// Without any swept values.
    pub fn section(self, algorithm: &AlgorithmDescription) -> String {
        let name = algorithm.section_name();
        let original = algorithm.name_of_original().and_then(|name| self.labels.get(name));
        let own =
            self.labels.get(name).cloned().or(original.map(|label| qualified(label, "tuned")));
        own.unwrap_or_else(|| name.to_owned())
    }

    pub fn setting(self, setting: &Setting) -> String {
        match setting.role {
            Role::Family => self.plain(setting.name),
            _ => self.environment(setting.environments[0]),
        }
    }

    pub fn environment(self, environment: &EnvironmentDescription) -> String {
        let own = self.labels.get(&environment.name).cloned();
        own.unwrap_or_else(|| self.environment_without(environment, None))
    }

    /// As it would be called if `key` were not swept.
    pub fn environment_without(
        self,
        environment: &EnvironmentDescription,
        key: Option<&str>,
    ) -> String {
        let name = unswept_name(&environment.name, &environment.sweep);
        self.swept(name, self.plain(name), &environment.sweep, key)
    }

    /// The label of an axis along which `key` varies.
    pub fn axis(self, key: &str) -> String {
        let usual = SYMBOLS.iter().find(|entry| entry.0 == key);
        let usual = usual.map(|(_, words, symbol)| format!("{words} {symbol}"));
        self.labels.get(key).cloned().or(usual).unwrap_or_else(|| words(key))
    }

    /// The label of `name`, which has no swept values.
    pub fn plain(self, name: &str) -> String {
        self.labels.get(name).map_or(name, String::as_str).to_owned()
    }

    fn swept(self, name: &str, label: String, sweep: &Table, left_out: Option<&str>) -> String {
        let mut sweep = sweep.clone();
        sweep.retain(|key, _| Some(key) != left_out);
        if !self.for_print
            && label == name
            && !sweep.keys().any(|key| self.labels.contains_key(key))
        {
            return swept_name(name, &sweep);
        }
        sweep.iter().fold(label, |label, (key, value)| {
            let symbol =
                SYMBOLS.iter().find(|entry| entry.0 == key).map(|entry| entry.2.to_owned());
            let key = self.labels.get(key).cloned().or(symbol).unwrap_or_else(|| words(key));
            qualified(&label, &format!("{key} = {}", swept_value(value)))
        })
    }
}

fn words(key: &str) -> String {
    key.strip_prefix("world.").unwrap_or(key).replace(['.', '_'], " ")
}

/// `name` with `remark` in brackets, which it shares with any that the name ends in.
fn qualified(name: &str, remark: &str) -> String {
    match name.strip_suffix(')').filter(|start| start.contains(" (")) {
        Some(start) => format!("{start}, {remark})"),
        None => format!("{name} ({remark})"),
    }
}

/// "regret", with `measure` before it unless that is the usual one in these `environments`.
pub fn regret_name(measure: Measure, environments: &[&EnvironmentDescription]) -> String {
    let is_contextual = |environment: &&EnvironmentDescription| {
        environment.has_changing_arms() && environment.world != WorldKind::Adversarial
    };
    match measure {
        Measure::Static => "regret".into(),
        Measure::Dynamic if environments.iter().all(is_contextual) => "regret".into(),
        _ => format!("{} regret", measure.name()),
    }
}

/// What the numbers of `setting` are.
pub fn result_name(setting: &Setting) -> String {
    result_name_in(setting.measure(), &setting.environments)
}

/// [`result_name`] for `environments` that have one measure.
pub fn result_name_in(measure: Measure, environments: &[&EnvironmentDescription]) -> String {
    match &environments[0].measured_metric {
        Some(metric) => metric_name(environments[0], metric.key()),
        None => regret_name(measure, environments),
    }
}

/// A recorded metric may have the name of a standard one that is not asked for.
pub fn metric_name(environment: &EnvironmentDescription, name: &str) -> String {
    match environment.standard_metrics().find(|standard| *standard == name) {
        Some("best_arm_share") => "share of plays on a best arm".into(),
        Some("arm_changes") => "changes of arm".into(),
        Some("reward") => "cumulative reward".into(),
        Some("error") => "error rate".into(),
        Some("stopped") => "share of runs that have stopped".into(),
        _ => name.replace('_', " "),
    }
}

/// The heading of `settings`, which are all in `world`.
pub fn world_title(world: WorldKind, settings: &[&Setting]) -> &'static str {
    match world {
        WorldKind::Stochastic => "Stochastic world",
        WorldKind::Corrupted => "Corrupted world",
        _ if settings.iter().all(|setting| setting.measure() == Measure::Dynamic) => {
            "Non-stationary world"
        }
        WorldKind::Adversarial => "Adversarial world",
    }
}
