//! Warnings about labels: those that cannot be printed, and those that label nothing.

use std::collections::BTreeSet;

use triworld_arena::report::{ReportOptions, metric_of_figure};

use super::{latex, notes};
use crate::figures::{has_glyph, metric_stem};
use crate::names::Names;
use crate::statistics::Analysis;

pub fn warnings(analysis: &Analysis) -> Vec<String> {
    let report = &analysis.experiment.report;
    let of_figures = Vec::from_iter(report.figures.values().map(|one| report.overridden_by(one)));
    let mut in_figures = BTreeSet::new();
    for options in of_figures.iter().chain([report]) {
        let names = Names::plain_for_print(options);
        let axes = options.x_label.iter().chain(&options.y_label);
        in_figures.extend(axes.map(|label| names.given(label)));
        in_figures.extend(analysis.metrics().into_iter().map(|name| names.plain(name)));
        in_figures.extend(printed(analysis, names));
    }
    let without_glyph = |text: &str| {
        Vec::from_iter(text.chars().filter(|&letter| !has_glyph(letter)).map(String::from))
    };
    let in_tables = printed(analysis, Names::plain_for_print(report));
    let warnings = [
        unprintable(&in_tables, &latex::unprintable, "LaTeX tables show code points"),
        unprintable(&in_figures, &without_glyph, "PDF and PNG figures show empty boxes"),
        unused(analysis, &of_figures),
        shared_labels(analysis),
    ];
    warnings.into_iter().flatten().collect()
}

/// The names that both tables and figures have.
fn printed(analysis: &Analysis, names: Names) -> BTreeSet<String> {
    let algorithms = analysis.experiment.algorithms.iter().map(|one| names.algorithm(one));
    let settings = analysis.settings.iter();
    algorithms.chain(settings.flat_map(|one| [names.setting(one), names.result(one)])).collect()
}

fn unprintable(
    texts: &BTreeSet<String>,
    lacking: &dyn Fn(&str) -> Vec<String>,
    effect: &str,
) -> Option<String> {
    let letters = BTreeSet::from_iter(texts.iter().flat_map(|text| lacking(text)));
    let texts = texts.iter().filter(|text| !lacking(text).is_empty());
    Some(format!(
        "The {effect} in place of {}, which cannot be printed. Give {} another label in `[report]`.",
        notes::listed(letters.into_iter())?,
        notes::listed(texts.map(|text| format!("`{text}`")))?
    ))
}

/// The user's code may record any metric, so a wrong name is found only now.
fn unused(analysis: &Analysis, of_figures: &[ReportOptions]) -> Option<String> {
    let (experiment, metrics) = (analysis.experiment, analysis.metrics());
    let known = experiment.labelled_names();
    let labels = of_figures.iter().chain([&experiment.report]).flat_map(|one| one.labels.keys());
    let labels =
        labels.filter(|name| !known.contains(name.as_str()) && !metrics.contains(&***name));
    let is_drawn = |figure: &str| {
        let is_its = |name: &&str| {
            metric_of_figure(figure) == Some(name) || figure.ends_with(&metric_stem(name, &metrics))
        };
        metric_of_figure(figure).is_none() || metrics.iter().any(is_its)
    };
    let figures = experiment.report.figures.keys().filter(|figure| !is_drawn(figure));
    let names = BTreeSet::from_iter(labels.chain(figures).map(|name| format!("`{name}`")));
    Some(format!(
        "`[report]` names {}, but there is no such algorithm, environment, swept key or metric. Check the spelling.",
        notes::listed(names.into_iter())?
    ))
}

fn shared_labels(analysis: &Analysis) -> Option<String> {
    let (names, mut seen) = (Names::exact(analysis.experiment), BTreeSet::new());
    let mut labels = analysis.experiment.algorithms.iter().map(|one| names.algorithm(one));
    let twice = labels.find(|label| !seen.insert(label.clone()))?;
    Some(format!("Two algorithms have the label `{twice}`. Give each its own in `[report]`."))
}
