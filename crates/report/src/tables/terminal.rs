//! Aligned text.

use std::collections::BTreeSet;

use triworld_arena::audit::{Finding, Verdict};
use triworld_arena::description::written;
use triworld_arena::tuning::{Choice, Trial};
use triworld_arena::worst_case::Winner;

use super::{Block, Entry, Part, Row, Table, number};
use crate::names::Names;
use crate::statistics::Analysis;

/// A few lines for each setting. Families stand for their members.
pub fn terminal(table: &Table) -> String {
    let mut text = String::new();
    for block in table.blocks.iter().filter(|block| block.part != Part::Members) {
        for (index, column) in block.columns.iter().enumerate() {
            let rows = block.rows.iter().map(|row| {
                let (claim, entry) = &row.cells[index];
                cells(&row.algorithm, entry.as_ref().ok_or(claim.absence()))
            });
            let details: String = column.lines().map(|line| format!(", {line}")).collect();
            text += &format!("{} ({} world{details})\n", column.name, column.world.name());
            let grows = |row: &Row| {
                row.cells[index].1.as_ref().is_some_and(|entry| !entry.growth.is_empty())
            };
            let growth = if block.rows.iter().any(grows) { "growth (exponent)" } else { "" };
            text += &aligned(
                [
                    "algorithm",
                    if column.metric.is_some() { "mean" } else { "regret" },
                    "(95%)",
                    growth,
                    "",
                ],
                &[1],
                rows,
            );
            text.extend(column.outcome.iter().map(|outcome| format!("  {outcome}\n")));
            text.push('\n');
        }
    }
    text
}

/// The headline with two lines in a cell: the growth with the regret, and the paper's bound.
pub fn headline(block: &Block) -> String {
    let line =
        |first: &str, cell: &dyn Fn(usize) -> String| [first.into(), cell(0), cell(1), cell(2)];
    let rows = block.rows.iter().flat_map(|row| {
        let measured = |index: usize| match &row.cells[index] {
            (_, Some(entry)) => entry.summary(&entry.regret),
            (claim, None) => claim.absence().into(),
        };
        let bound = |index: usize| row.cells[index].0.text();
        [line("", &|_| String::new()), line(&row.algorithm, &measured), line("", &bound)]
    });
    let names = line(&block.title, &|index| block.columns[index].name.clone());
    let details = line("", &|index| block.columns[index].summary());
    aligned(names.each_ref().map(String::as_str), &[], [details].into_iter().chain(rows)) + "\n"
}

pub fn worst_cases(analysis: &Analysis, winners: &[Winner]) -> String {
    let row = |winner: &Winner| {
        let series = analysis.of_winner(winner)?;
        let [name, regret, interval, growth, _] = cells(
            &Names::exact(analysis.experiment).algorithm(series.algorithm),
            Entry::of(series, false).as_ref().ok_or("no runs"),
        );
        let bound = series
            .longest()
            .and_then(|cell| series.bound(cell))
            .map(number::regret)
            .unwrap_or_default();
        Some([
            name,
            winner.base.clone(),
            number::horizon(winner.horizon),
            regret,
            interval,
            bound,
            growth,
        ])
    };
    let heading =
        ["algorithm", "searched from", "T", "regret", "(95%)", "proved", "growth (exponent)"];
    format!(
        "the worst case found, on fresh seeds\n{}",
        aligned(heading, &[3, 5], winners.iter().filter_map(row))
    )
}

pub fn tuning(choices: &[Choice]) -> String {
    let score = |choice: &Choice, trial: &Trial| {
        let form = |score| {
            if choice.scope.metric().is_some() {
                number::significant(score)
            } else {
                number::fixed(score, 2)
            }
        };
        trial.latest().score.map_or("fails".into(), form)
    };
    let row = |choice: &Choice| {
        let chosen = &choice.trials[choice.chosen];
        let parameters: Vec<_> = chosen
            .parameters
            .iter()
            .map(|(key, value)| format!("{key} = {}", written(value)))
            .collect();
        [
            choice.name(),
            score(choice, &choice.trials[0]),
            score(choice, chosen),
            if parameters.is_empty() { "as it was".into() } else { parameters.join(", ") },
        ]
    };
    let meaning = |choice: &Choice| match choice.scope.metric() {
        Some(metric) => format!(
            "the mean of `{}` in the worst environment of a world, averaged over the worlds",
            metric.name()
        ),
        None => "1 for no regret and higher for more".to_owned(),
    };
    format!(
        "the score of each algorithm, which is {}\n{}",
        Vec::from_iter(BTreeSet::from_iter(choices.iter().map(meaning))).join(", or "),
        aligned(["algorithm", "before", "after", "choice"], &[1, 2], choices.iter().map(row))
    )
}

pub fn audit(findings: &[Finding]) -> String {
    let mut text = String::new();
    for group in
        findings.chunk_by(|a, b| a.environment == b.environment && a.algorithm == b.algorithm)
    {
        let Finding { environment, algorithm, horizon, repetitions, .. } = &group[0];
        text += &format!(
            "{algorithm} in {environment} (T = {}, {repetitions} runs)\n",
            number::horizon(*horizon)
        );
        let row = |finding: &Finding| {
            let [left, right, slack] = [finding.left, finding.right, finding.right - finding.left]
                .map(number::significant);
            let verdict = match finding.verdict {
                Verdict::NotApplicable(reason) => format!("not applicable: {reason}"),
                other => other.name().to_owned(),
            };
            let error =
                finding.standard_error.map(|error| format!("± {}", number::significant(error)));
            [finding.name.to_owned(), left, right, slack, error.unwrap_or_default(), verdict]
        };
        text += &aligned(
            ["check", "left", "right", "slack", "", "verdict"],
            &[1, 2, 3],
            group.iter().map(row),
        );
        text.push('\n');
    }
    let first = findings.iter().enumerate().filter(|(index, finding)| {
        findings[..*index].iter().all(|other| other.name != finding.name)
    });
    text + &aligned(
        ["check", "left ≤ right"],
        &[],
        first.map(|(_, finding)| [finding.name.to_owned(), finding.statement.to_owned()]),
    )
}

fn cells(algorithm: &str, entry: Result<&Entry, &str>) -> [String; 5] {
    match entry {
        Ok(entry) => [
            algorithm.into(),
            entry.regret.clone(),
            entry.interval.trim().into(),
            entry.growth.clone(),
            entry.remarks.join("; "),
        ],
        Err(absence) => [algorithm, "", "", absence, ""].map(String::from),
    }
}

/// Indented columns, flush left but for those in `right`.
fn aligned<const N: usize>(
    heading: [&str; N],
    right: &[usize],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let lines = [heading.map(String::from)].into_iter().chain(rows).map(Vec::from);
    in_columns(&Vec::from_iter(lines), |column| right.contains(&column))
}

/// `lines` of equal length in indented columns, each flush left unless it `is_right`.
pub fn in_columns(lines: &[Vec<String>], is_right: impl Fn(usize) -> bool) -> String {
    let length = |cell: &str| cell.chars().count();
    let width = |column: usize| lines.iter().map(|line| length(&line[column])).max().unwrap_or(0);
    let widths = Vec::from_iter((0..lines.first().map_or(0, Vec::len)).map(width));
    let mut text = String::new();
    for line in lines {
        let padded = line.iter().enumerate().map(|(column, cell)| {
            let padding = " ".repeat(widths[column] - length(cell));
            if is_right(column) {
                format!("  {padding}{cell}")
            } else {
                format!("  {cell}{padding}")
            }
        });
        text += padded.collect::<String>().trim_end();
        text.push('\n');
    }
    text
}
