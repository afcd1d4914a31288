//! What must be said beside the table.

use std::collections::BTreeSet;

use triworld_arena::description::WorldKind;
use triworld_arena::{Description, Measure, MeasuredMetric};
use triworld_core::Guarantees;

use super::claim::{ROUNDING, Violation, stated_bound};
use super::number;
use crate::names::Names;
use crate::statistics::{Analysis, Cell, FEWEST_PAIRS, MetricPoint, Series, Setting, Spread};

const MOST_LISTED: usize = 6;

pub fn sources(experiment: &Description, names: Names) -> String {
    let mut sources: Vec<(String, Vec<String>)> = Vec::new();
    for algorithm in
        experiment.algorithms.iter().filter(|algorithm| !algorithm.guarantees.source.is_empty())
    {
        let Guarantees { source, caveat, .. } = &algorithm.guarantees;
        let caveat = caveat.as_ref().map(|caveat| format!(" ({caveat})")).unwrap_or_default();
        let is_stated = |world| stated_bound(experiment, algorithm, world).is_some();
        let source = match WorldKind::ALL.map(is_stated) {
            [false, false, false] => format!("{source}{caveat}"),
            [true, true, true] => "the bound is stated by the authors of this table".into(),
            _ => {
                format!("{source}{caveat}, except where the authors of this table state the bound")
            }
        };
        let name = names.section(algorithm);
        match sources.iter_mut().find(|(known, _)| *known == source) {
            Some((_, names)) => names.extend((!names.contains(&name)).then_some(name)),
            None => sources.push((source, vec![name])),
        }
    }
    let sentence = |(source, names): (String, Vec<String>)| {
        Some(format!("{}: {source}.", listed(names.into_iter())?))
    };
    sources.into_iter().filter_map(sentence).collect::<Vec<_>>().join(" ")
}

pub fn warnings(analysis: &Analysis) -> Vec<String> {
    let mut warnings: Vec<_> = analysis
        .manifest
        .failures
        .iter()
        .map(|failure| format!("{failure}.").replace(char::is_control, " "))
        .collect();
    warnings.extend(analysis.manifest.repeatability_warnings().map(|warning| warning + "."));
    warnings.extend(
        analysis
            .experiment
            .warnings
            .iter()
            .map(|warning| format!("{warning}.").replace(char::is_control, " ")),
    );
    for setting in analysis.environments() {
        let said = caveats(analysis, setting, Names::exact(analysis.experiment))
            .chain(short_norm_bounds(setting))
            .chain(imprecise_means(setting))
            .chain(incomplete_metrics(setting));
        warnings.extend(said.map(|warning| format!("In {}, {warning}.", setting.name)));
    }
    warnings
}

/// What both the author and a reader must know about one environment.
fn caveats(analysis: &Analysis, setting: &Setting, names: Names) -> impl Iterator<Item = String> {
    missing_runs(setting)
        .into_iter()
        .chain(missing_results(setting))
        .chain(misleading_stops(setting))
        .chain(broken_assumptions(analysis, setting, names))
        .chain(revealed(setting))
}

/// For algorithms that have no regret bound to withdraw.
fn short_norm_bounds(setting: &Setting) -> Option<String> {
    let environment = setting.environments[0];
    let short = setting.series.iter().map(|series| series.algorithm).filter(|algorithm| {
        let Guarantees { norm_bound, source, .. } = &algorithm.guarantees;
        let is_short =
            norm_bound.is_some_and(|bound| environment.facts.theta_norm > bound + ROUNDING);
        is_short && source.is_empty() && environment.admits(algorithm)
    });
    let names = listed(short.map(|algorithm| algorithm.name.clone()))?;
    Some(format!(
        "{}, which is above the `norm_bound` of {names}; raise that key",
        Violation::LongTheta.cause(environment)
    ))
}

pub fn revealed(setting: &Setting) -> Option<String> {
    let mut worlds = setting.environments.iter().filter_map(|one| one.own_world.as_ref());
    worlds.any(|world| world.reveals).then(|| {
        "the world reveals more than the reward to Python policies, and built-in algorithms see none of that".into()
    })
}

/// Which runs are missing, and why bounds do not apply. Environments with the same cause share a sentence.
pub fn for_readers(analysis: &Analysis, names: Names) -> Vec<String> {
    let mut causes: Vec<(String, Vec<String>)> = Vec::new();
    for setting in analysis.environments() {
        for cause in caveats(analysis, setting, names) {
            match causes.iter_mut().find(|(known, _)| *known == cause) {
                Some((_, places)) => places.push(names.setting(setting)),
                None => causes.push((cause, vec![names.setting(setting)])),
            }
        }
    }
    let sentence = |(cause, places): (String, Vec<String>)| {
        Some(format!("In {}, {cause}.", listed(places.into_iter())?))
    };
    let unrepeatable = analysis.manifest.repeatability_warnings().map(|warning| warning + ".");
    unrepeatable.chain(causes.into_iter().filter_map(sentence)).collect()
}

pub fn outcome(setting: &Setting, names: Names) -> Option<String> {
    if let Some(doubt) = setting.comparisons.doubt() {
        let best = setting.series[setting.comparisons.leaders[0]].algorithm;
        return Some(format!("no winner is named, since {} {doubt}", names.short_algorithm(best)));
    }
    let names = listed(
        setting
            .comparisons
            .leaders
            .iter()
            .map(|&index| names.short_algorithm(setting.series[index].algorithm)),
    )?;
    Some(if setting.comparisons.clear_winner().is_some() {
        format!("winner: {names}")
    } else if !setting.comparisons.tested_leaders().is_empty() {
        format!("no clear winner among {names}")
    } else {
        format!("no winner is named, since a comparison needs {FEWEST_PAIRS} runs")
    })
}

fn missing_runs(setting: &Setting) -> Option<String> {
    let environment = setting.environments[0];
    let admitted = setting.series.iter().filter(|series| environment.admits(series.algorithm));
    let missing = admitted.filter_map(|series| {
        let runs = |&horizon: &u64| environment.repetitions_of(series.algorithm, horizon) as usize;
        let planned: usize = setting.horizons.iter().map(runs).sum();
        let missing = planned - series.records.len();
        (missing > 0).then(|| format!("{} ({missing} of {planned})", series.algorithm.name))
    });
    Some(format!("runs are missing for {}", listed(missing)?))
}

/// The runs that were played, but are not in the mean because they lack the measured metric.
fn missing_results(setting: &Setting) -> Option<String> {
    let name = setting.metric()?.key();
    let lacking = setting.series.iter().filter_map(|series| {
        let count =
            series.records.len() - series.cells.iter().map(|cell| cell.runs.len()).sum::<usize>();
        (count > 0)
            .then(|| format!("{} ({count} of {})", series.algorithm.name, series.records.len()))
    });
    let said = format!(
        "the mean leaves out runs that have no finite value of `{name}` after their last round, for {}",
        listed(lacking)?
    );
    let records = setting.series.iter().flat_map(|series| series.records);
    let known = BTreeSet::from_iter(records.flat_map(|record| record.metrics.keys()));
    Some(match listed(known.iter().map(|name| format!("`{name}`"))) {
        _ if known.iter().any(|known| *known == name) => said,
        Some(known) => format!("{said}; no run records that name, and the runs have {known}"),
        None => format!("{said}; no run records any metric"),
    })
}

/// The algorithms that stop with too many errors, and those that stop before θ has made all its moves.
fn misleading_stops(setting: &Setting) -> Vec<String> {
    let those = |holds: &dyn Fn(&Cell) -> bool| {
        let found = setting.series.iter().filter(|series| series.cells.iter().any(holds));
        listed(found.map(|series| series.algorithm.name.clone()))
    };
    let wrong = those(&|cell| cell.stops.is_some_and(|stops| stops.is_often_wrong)).map(|names| {
        format!("the share of wrong answers is clearly above δ for {names}, so an early stop is not a good result")
    });
    let environment = setting.environments[0];
    let moves = environment.identifies() && environment.assumptions().fixed_theta.is_err();
    let early = those(&|cell| moves && cell.count_of(MeasuredMetric::STOPPED, 1.0) > 0).map(|names| {
        format!("θ moves, and runs of {names} have stopped; such a run is judged by the best arm of the rounds that it played, which may not be the best arm of all T rounds")
    });
    wrong.into_iter().chain(early).collect()
}

/// The metrics whose mean lacks some runs at some round.
fn incomplete_metrics(setting: &Setting) -> Vec<String> {
    let cells =
        || setting.series.iter().filter_map(|series| Some((series.algorithm, series.longest()?)));
    let sentence = |name: &str| {
        let lacking = cells().filter_map(|(algorithm, cell)| {
            let points = MetricPoint::all(cell, name);
            let first = points.iter().find(|point| point.lacking > 0)?.round;
            let most = points.iter().map(|point| point.lacking).max()?;
            Some(format!(
                "{} (up to {most} of {}, first in round {first})",
                algorithm.name,
                cell.records.len()
            ))
        });
        Some(format!(
            "some runs have no finite value of the metric `{name}`, for {}. Its figure leaves out the rounds in which a run has lost its value, and elsewhere shows the mean of the runs that have one",
            listed(lacking)?
        ))
    };
    let names: BTreeSet<&str> = cells().flat_map(|(_, cell)| MetricPoint::names(cell)).collect();
    names.into_iter().filter_map(sentence).collect()
}

fn broken_assumptions(analysis: &Analysis, setting: &Setting, names: Names) -> Vec<String> {
    let (environment, world) = (setting.environments[0], setting.world);
    let sentence = |violation: Violation| {
        let invalidated =
            setting.series.iter().map(|series| series.algorithm).filter(|algorithm| {
                violation.invalidates(algorithm, environment, world)
                    && stated_bound(analysis.experiment, algorithm, world).is_none()
            });
        let names = listed(invalidated.map(|algorithm| names.short_algorithm(algorithm)))?;
        Some(format!("{}, so the bounds of {names} do not apply", violation.cause(environment)))
    };
    Violation::ALL.into_iter().filter_map(sentence).collect()
}

/// The means that need more runs, at the longest horizon or, for tails, shortly before it.
fn imprecise_means(setting: &Setting) -> impl Iterator<Item = String> {
    let longest = setting.longest_horizon();
    let imprecise = move |series: &Series, spread: Spread| {
        // A tail that the longest runs happened to miss is still there.
        let reach = if spread == Spread::HeavyTails { 100 } else { 1 };
        let recent = series
            .cells
            .iter()
            .filter(|cell| !cell.is_rate() && cell.horizon.saturating_mul(reach) >= longest);
        let (cell, needed) = recent
            .filter(|cell| cell.sample.spread() == spread)
            .filter_map(|cell| Some((cell, cell.sample.repetitions_needed()?)))
            .next_back()?;
        let mut said =
            format!("{} (about {}", series.algorithm.name, number::counted(needed as u64, "run"));
        if cell.horizon < longest {
            said += &format!(" at T = {}", number::horizon(cell.horizon));
        }
        if cell.measure == Measure::Static
            && cell.metric().is_none()
            && cell.floor < 0.0
            && cell.records[0].estimated_regret.is_some()
        {
            said += ", or `measure = \"estimated\"`";
        }
        Some(said + ")")
    };
    let kinds = [
        (
            Spread::HeavyTails,
            "heavy tails: a few runs carry the mean, and its interval may be too short",
        ),
        (Spread::Wide, "a wide spread around the mean"),
    ];
    kinds.into_iter().filter_map(move |(spread, what)| {
        let names = listed(setting.series.iter().filter_map(|series| imprecise(series, spread)))?;
        Some(format!("runs have {what}. To know it within 10%, add repetitions for {names}"))
    })
}

/// "a, b and c", cut short if it is long; `None` if there are no items.
pub fn listed(items: impl Iterator<Item = String>) -> Option<String> {
    let mut items: Vec<String> = items.collect();
    if items.len() > MOST_LISTED + 1 {
        let rest = items.split_off(MOST_LISTED).len();
        items.push(format!("{rest} others"));
    }
    let last = items.pop()?;
    Some(if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) })
}
