//! The statistics as CSV files.

use triworld_arena::audit::{Finding, Verdict};
use triworld_arena::description::{EnvironmentDescription, written};
use triworld_arena::tuning::{Choice, Outcome, Trial};
use triworld_arena::worst_case::Winner;
use triworld_store::frame::Frame;

use crate::Rendered;

use crate::statistics::{Analysis, Frontier, Series, Setting, Standings, Sweep, highest_rate};

type Csv = Rendered<Vec<u8>>;

fn each_series<'a>(
    analysis: &'a Analysis,
) -> impl Iterator<Item = (&'a Setting<'a>, &'a Series<'a>)> {
    analysis
        .settings
        .iter()
        .flat_map(|setting| setting.series.iter().map(move |series| (setting, series)))
}

pub fn summary(analysis: &Analysis) -> Csv {
    let cells = each_series(analysis)
        .flat_map(|(setting, series)| series.cells.iter().map(move |cell| (setting, series, cell)));
    Frame::of(&cells.collect::<Vec<_>>())
        .names("environment", |(setting, ..)| setting.name)
        .names("algorithm", |(_, series, _)| &series.algorithm.name)
        .column("horizon", |(.., cell)| cell.horizon)
        .column("repetitions", |(.., cell)| cell.sample.count() as u64)
        .column("mean", |(.., cell)| cell.sample.mean())
        .interval(|(.., cell)| cell.interval)
        .column("sd", |(.., cell)| cell.sample.deviation())
        .column("median", |(.., cell)| cell.sample.quantile(0.5))
        .column("q90", |(.., cell)| cell.sample.quantile(0.9))
        .column("q99", |(.., cell)| cell.sample.quantile(0.99))
        .column("max", |(.., cell)| cell.sample.quantile(1.0))
        .column("pseudo_regret", |(.., cell)| cell.pseudo_regret())
        .column("bound", |(_, series, cell)| series.bound(cell))
        .column("repetitions_needed", |(.., cell)| {
            cell.sample.repetitions_needed().filter(|_| !cell.is_rate()).map(|count| count as u64)
        })
        .column("constants", |(_, series, _)| series.algorithm.constants())
        .names("measure", |(.., cell)| cell.measure_name())
        .optional_names("worst_member", |(setting, _, cell)| setting.worst_member(cell))
        .column("spread", |(.., cell)| {
            cell.sample.deviation().filter(|_| !cell.is_rate()).map(|_| cell.sample.spread().name())
        })
        .column("failure_share", |(.., cell)| {
            cell.metric().is_none().then(|| cell.failures.len() as f64 / cell.sample.count() as f64)
        })
        .column("failure_high", |(.., cell)| {
            cell.metric().is_none().then(|| highest_rate(cell.failures.len(), cell.sample.count()))
        })
        .with_if(
            analysis.experiment.environments.iter().any(EnvironmentDescription::identifies),
            |frame| {
                frame
                    .column("error_share", |(.., cell)| {
                        Some(cell.errors()? as f64 / cell.records.len() as f64)
                    })
                    .column("not_stopped", |(.., cell)| {
                        cell.stops.map(|stops| stops.unstopped as u64)
                    })
            },
        )
        .swept(analysis.experiment, |(setting, series, _)| (setting.name, &series.algorithm.name))
        .csv()
}

pub fn growth(analysis: &Analysis) -> Csv {
    Frame::of(&Vec::from_iter(
        each_series(analysis).filter(|(setting, _)| setting.metric().is_none()),
    ))
    .names("environment", |(setting, _)| setting.name)
    .names("algorithm", |(_, series)| &series.algorithm.name)
    .column("exponent", |(_, series)| series.growth.exponent)
    .interval(|(_, series)| series.growth.interval)
    .column("verdict", |(_, series)| series.growth.verdict.name())
    .column("from_horizon", |(_, series)| series.growth.window.map(|(from, _)| from))
    .column("to_horizon", |(_, series)| series.growth.window.map(|(_, to)| to))
    .column("reason", |(_, series)| series.growth.reason)
    .column("constants", |(_, series)| series.algorithm.constants())
    .optional_names("measure", |(_, series)| series.cells.last().map(|cell| cell.measure_name()))
    .optional_names("worst_member", |(setting, series)| setting.worst_member(series.cells.last()?))
    .column("method", |(_, series)| {
        series
            .growth
            .exponent
            .map(|_| if series.growth.from_increments { "increments" } else { "slope" })
    })
    .column("conclusion", |(_, series)| series.growth.conclusion)
    .swept(analysis.experiment, |(setting, series)| (setting.name, &series.algorithm.name))
    .csv()
}

pub fn comparisons(analysis: &Analysis) -> Csv {
    let pairs = analysis.settings.iter().flat_map(|setting| {
        setting.comparisons.differences.iter().map(move |pair| (setting, pair))
    });
    let algorithms = &analysis.experiment.algorithms;
    Frame::of(&pairs.collect::<Vec<_>>())
        .names("environment", |(setting, _)| setting.name)
        .names("algorithm", |(_, pair)| &algorithms[pair.lower].name)
        .names("rival", |(_, pair)| &algorithms[pair.higher].name)
        .column("horizon", |(setting, _)| setting.longest_horizon())
        .column("pairs", |(_, pair)| pair.pairs as u64)
        .column("difference", |(setting, pair)| setting.sign() * pair.mean)
        .interval(|(setting, pair)| Some(pair.interval?.signed(setting.sign())))
        .column("verdict", |(setting, pair)| match (pair.is_clear(), setting.sign() < 0.0) {
            (true, false) => "lower",
            (true, true) => "higher",
            (false, _) => "no clear winner",
        })
        .swept(analysis.experiment, |(setting, pair)| (setting.name, &algorithms[pair.lower].name))
        .csv()
}

pub fn crossings(analysis: &Analysis) -> Csv {
    let found = analysis.settings.iter().flat_map(|setting| {
        setting.comparisons.crossings.iter().map(move |found| (setting, found))
    });
    let algorithms = &analysis.experiment.algorithms;
    Frame::of(&found.collect::<Vec<_>>())
        .names("environment", |(setting, _)| setting.name)
        .names("algorithm", |(_, (index, ..))| &algorithms[*index].name)
        .names("passes", |(_, (_, index, _))| &algorithms[*index].name)
        .column("horizon", |(_, (.., crossing))| crossing.horizon)
        .column("low", |(_, (.., crossing))| crossing.low)
        .column("high", |(_, (.., crossing))| crossing.high)
        .csv()
}

pub fn standings(analysis: &Analysis) -> Csv {
    let algorithms = &analysis.experiment.algorithms;
    Frame::of(&Standings::of(analysis).rows)
        .names("algorithm", |standing| &algorithms[standing.index].name)
        .column("wins", |standing| standing.wins as u64)
        .column("shared_leads", |standing| standing.shared as u64)
        .names("worst_environment", |standing| standing.worst.name)
        .column("horizon", |standing| standing.cell.horizon)
        .column("mean", |standing| standing.cell.sample.mean())
        .interval(|standing| standing.cell.interval)
        .column("constants", |standing| algorithms[standing.index].constants())
        .names("measure", |standing| standing.cell.measure_name())
        .optional_names("worst_member", |standing| standing.worst.worst_member(standing.cell))
        .csv()
}

pub fn frontier(analysis: &Analysis) -> Csv {
    let (Frontier { horizon, rows }, algorithms) =
        (Frontier::of(analysis), &analysis.experiment.algorithms);
    Frame::of(&rows)
        .names("algorithm", |row| &algorithms[row.index].name)
        .column("horizon", |_| horizon)
        .column("on_frontier", |row| row.is_efficient)
        .names("stochastic_environment", |row| row.stochastic.0.name)
        .column("stochastic_mean", |row| row.means().0)
        .named_interval("stochastic_", |row| row.stochastic.1.interval)
        .names("worst_environment", |row| &row.elsewhere.1.environment.name)
        .column("worst_mean", |row| row.means().1)
        .named_interval("worst_", |row| row.elsewhere.1.interval)
        .column("constants", |row| algorithms[row.index].constants())
        .csv()
}

pub fn sweeps(analysis: &Analysis) -> Csv {
    let (sweeps, mut rows) = (Sweep::all(analysis), Vec::new());
    for sweep in &sweeps {
        let overall = sweep.exponent(&sweep.points);
        let local = |index: usize| sweep.exponent(&sweep.points[index.saturating_sub(1)..=index]);
        rows.extend(
            sweep
                .points
                .iter()
                .enumerate()
                .map(|(index, point)| (sweep, point, local(index), overall)),
        );
    }
    Frame::of(&rows)
        .names("environment", |(sweep, ..)| &sweep.environment)
        .names("algorithm", |(sweep, ..)| &sweep.algorithm)
        .names("parameter", |(sweep, ..)| &sweep.parameter)
        .column("value", |(_, (value, _), ..)| *value)
        .column("mean", |(_, (_, cell), ..)| cell.sample.mean())
        .interval(|(_, (_, cell), ..)| cell.interval)
        .column("local_exponent", |(.., local, _)| local.map(|(slope, _)| slope))
        .column("exponent", |(.., overall)| overall.map(|(slope, _)| slope))
        .column("exponent_error", |(.., overall)| overall.and_then(|(_, error)| error))
        .names("measure", |(_, (_, cell), ..)| cell.measure_name())
        .csv()
}

pub fn audit(findings: &[Finding]) -> Csv {
    Frame::of(findings)
        .names("environment", |finding| &finding.environment)
        .names("algorithm", |finding| &finding.algorithm)
        .column("horizon", |finding| finding.horizon)
        .column("repetitions", |finding| finding.repetitions)
        .column("check", |finding| finding.name)
        .column("left", |finding| finding.left)
        .column("right", |finding| finding.right)
        .column("slack", |finding| finding.right - finding.left)
        .column("standard_error", |finding| finding.standard_error)
        .column("verdict", |finding| finding.verdict.name())
        .column("reason", |finding| {
            if let Verdict::NotApplicable(reason) = finding.verdict { Some(reason) } else { None }
        })
        .column("statement", |finding| finding.statement)
        .csv()
}

/// Each winner of a search beside its runs on fresh seeds.
pub fn worst_cases(analysis: &Analysis, winners: &[Winner], trials: usize) -> Csv {
    let measured = |winner| {
        let series = analysis.of_winner(winner)?;
        Some((winner, series, series.longest()?))
    };
    Frame::of(&winners.iter().filter_map(measured).collect::<Vec<_>>())
        .names("algorithm", |(winner, ..)| &winner.algorithm)
        .names("searched_from", |(winner, ..)| &winner.base)
        .names("environment", |(winner, ..)| &winner.environment)
        .column("horizon", |(winner, ..)| winner.horizon)
        .column("trials", |_| trials as u64)
        .column("searched_mean", |(winner, ..)| winner.searched_regret)
        .column("mean", |(.., cell)| cell.sample.mean())
        .interval(|(.., cell)| cell.interval)
        .column("bound", |(_, series, cell)| series.bound(cell))
        .column("exponent", |(_, series, _)| series.growth.exponent)
        .column("verdict", |(_, series, _)| series.growth.verdict.name())
        .column("constants", |(_, series, _)| series.algorithm.constants())
        .csv()
}

/// A row for each trial, with a column for each tuned parameter and for each setting in each stage.
pub fn tuning(choices: &[Choice]) -> Csv {
    let rows: Vec<(&Choice, usize, &Trial)> = choices
        .iter()
        .flat_map(|choice| {
            choice.trials.iter().enumerate().map(move |(index, trial)| (choice, index, trial))
        })
        .collect();
    let mut frame = Frame::of(&rows)
        .names("algorithm", |(choice, ..)| &choice.algorithm)
        .optional_names("tuned_for", |(choice, ..)| choice.scope.name.as_deref())
        .column("trial", |(_, index, _)| *index as u64)
        .column("chosen", |(choice, index, _)| choice.chosen == *index)
        .column("score", |(.., trial)| trial.search.score)
        .column("final_score", |(.., trial)| trial.last.as_ref()?.score)
        .optional_names("failure", |(.., trial)| trial.failure());
    for key in distinct(rows.iter().flat_map(|(.., trial)| trial.parameters.keys())) {
        let name = format!("parameter.{key}");
        // Words from a list may be anything, and so are guarded. A negative number must not be.
        frame = match rows
            .iter()
            .any(|(.., trial)| trial.parameters.get(key).is_some_and(|value| value.is_str()))
        {
            true => frame.written(&name, |(.., trial)| {
                trial
                    .parameters
                    .get(key)
                    .map(|value| value.as_str().map_or_else(|| written(value), str::to_owned))
            }),
            false => frame.column(&name, |(.., trial)| trial.parameters.get(key).map(written)),
        };
    }
    type Stage = fn(&Trial) -> Option<&Outcome>;
    let stages: [(&str, Stage); 2] =
        [("regret", |trial| Some(&trial.search)), ("final_regret", |trial| trial.last.as_ref())];
    for (prefix, stage) in stages {
        for setting in
            distinct(choices.iter().flat_map(|choice| &choice.scope.settings).map(|(name, _)| name))
        {
            frame = frame.column(&format!("{prefix}.{setting}"), |(choice, _, trial)| {
                let place = choice.scope.settings.iter().position(|(name, _)| name == setting)?;
                Some(stage(trial)?.regrets.as_ref().ok()?[place] as f32)
            });
        }
    }
    frame.column("semifinal_score", |(.., trial)| trial.semifinal.as_ref()?.score).csv()
}

/// In the order of their first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
