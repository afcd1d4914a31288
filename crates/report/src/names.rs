//! What is shown for algorithms, environments, swept keys, metrics and regrets.

use toml::Table;
use triworld_arena::description::{
    AlgorithmDescription, EnvironmentDescription, WorldKind, swept_name, swept_value, unswept_name,
};
use triworld_arena::report::ReportOptions;
use triworld_arena::{Description, Measure};

use crate::label;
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
    options: &'a ReportOptions,
    /// Whether `w[arms.dimension=2]` becomes `w (d = 2)` even if the user gave it no label.
    for_print: bool,
    /// Whether mathematics is [marked](label::marked). Otherwise it becomes plain text.
    has_math: bool,
}

impl<'a> Names<'a> {
    /// The names that commands accept, except where the user gave a label.
    pub fn exact(experiment: &'a Description) -> Self {
        Self { options: &experiment.report, for_print: false, has_math: false }
    }

    /// For LaTeX and figures.
    pub fn for_print(options: &'a ReportOptions) -> Self {
        Self { options, for_print: true, has_math: true }
    }

    pub fn plain_for_print(options: &'a ReportOptions) -> Self {
        Self { has_math: false, ..Self::for_print(options) }
    }

    /// A label as the user wrote it.
    pub fn given(self, text: &str) -> String {
        match (self.options.math, self.has_math) {
            (false, _) => text.into(),
            (true, true) => label::marked(text),
            (true, false) => label::plain(&label::marked(text)),
        }
    }

    fn label(self, name: &str) -> Option<String> {
        self.options.labels.get(name).map(|text| self.given(text))
    }

    /// With the constants that it used, if it has a choice. A label keeps only the mark of tuning,
    /// without which a table would hide that effort.
    pub fn algorithm(self, algorithm: &AlgorithmDescription) -> String {
        let name = self.short_algorithm(algorithm);
        let has_label = [&algorithm.name, algorithm.section_name()]
            .iter()
            .any(|key| self.options.labels.contains_key(*key));
        let is_needed = |constants: &&str| {
            (algorithm.tuned || !has_label) && !name.to_lowercase().contains(constants)
        };
        match algorithm.constants().filter(is_needed) {
            Some(constants) => qualified(&name, constants),
            None => name,
        }
    }

    /// Without its constants.
    pub fn short_algorithm(self, algorithm: &AlgorithmDescription) -> String {
        let own = self.label(&algorithm.name);
        own.unwrap_or_else(|| self.algorithm_without(algorithm, None))
    }

    /// As it would be called if `key` were not swept.
    pub fn algorithm_without(self, algorithm: &AlgorithmDescription, key: Option<&str>) -> String {
        self.swept(algorithm.section_name(), self.section(algorithm), &algorithm.sweep, key)
    }

    /// Without any swept values.
    pub fn section(self, algorithm: &AlgorithmDescription) -> String {
        let name = algorithm.section_name();
        let original = algorithm.name_of_original().and_then(|name| self.label(name));
        let own = self.label(name).or(original.map(|label| qualified(&label, "tuned")));
        own.unwrap_or_else(|| name.to_owned())
    }

    pub fn setting(self, setting: &Setting) -> String {
        match setting.role {
            Role::Family => self.plain(setting.name),
            _ => self.environment(setting.environments[0]),
        }
    }

    pub fn environment(self, environment: &EnvironmentDescription) -> String {
        let own = self.label(&environment.name);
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
        self.label(key).or(usual).unwrap_or_else(|| words(key))
    }

    /// The label of `name`, which has no swept values.
    pub fn plain(self, name: &str) -> String {
        self.label(name).unwrap_or_else(|| name.to_owned())
    }

    /// What the numbers of `setting` are.
    pub fn result(self, setting: &Setting) -> String {
        self.result_in(setting.measure(), &setting.environments)
    }

    /// [`Names::result`] for `environments` that have one measure.
    pub fn result_in(self, measure: Measure, environments: &[&EnvironmentDescription]) -> String {
        match &environments[0].measured_metric {
            Some(metric) => self.metric(environments[0], metric.key()),
            None => regret_name(measure, environments),
        }
    }

    /// A recorded metric may have the name of a standard one that is not asked for.
    pub fn metric(self, environment: &EnvironmentDescription, name: &str) -> String {
        let usual = match environment.standard_metrics().find(|standard| *standard == name) {
            Some("best_arm_share") => "share of plays on a best arm".into(),
            Some("arm_changes") => "changes of arm".into(),
            Some("reward") => "cumulative reward".into(),
            Some("error") => "error rate".into(),
            Some("stopped") => "share of runs that have stopped".into(),
            _ => name.replace('_', " "),
        };
        let measured = environment.measured_metric.as_ref().filter(|metric| metric.key() == name);
        self.label(name).or_else(|| self.label(measured?.name())).unwrap_or(usual)
    }

    fn swept(self, name: &str, label: String, sweep: &Table, left_out: Option<&str>) -> String {
        let mut sweep = sweep.clone();
        sweep.retain(|key, _| Some(key) != left_out);
        if !self.for_print
            && label == name
            && !sweep.keys().any(|key| self.options.labels.contains_key(key))
        {
            return swept_name(name, &sweep);
        }
        sweep.iter().fold(label, |label, (key, value)| {
            let symbol =
                SYMBOLS.iter().find(|entry| entry.0 == key).map(|entry| entry.2.to_owned());
            let key = self.label(key).or(symbol).unwrap_or_else(|| words(key));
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
