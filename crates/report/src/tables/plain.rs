//! results.tex and results.md: algorithms by environments, with one number in each cell.

use triworld_arena::MeasuredMetric;
use triworld_arena::report::Band;

use super::{
    Heading, OF_ERRORS, OF_UNSTOPPED, interval, latex, markdown, mean, median, notes, stops,
};
use crate::names::Names;
use crate::statistics::{Analysis, FEWEST_PAIRS, Role, Setting};

pub struct PlainTable {
    algorithms: Vec<String>,
    columns: Vec<Column>,
    /// What all columns share: the name of the regret, the horizon, and the number of runs.
    shared: [Option<String>; 3],
    has_families: bool,
    /// For each column, the metric that takes the place of regret.
    metrics: Vec<Option<MeasuredMetric>>,
    /// Where some algorithms were told more than others.
    advantage: Option<String>,
}

struct Column {
    name: String,
    /// As `shared`, but only what differs between the columns.
    details: Vec<String>,
    cells: Vec<Option<Number>>,
}

struct Number {
    mean: String,
    interval: String,
    median: Option<String>,
    rank: Rank,
    /// The runs that there are and the runs that were planned, if some are lacking.
    shortfall: Option<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rank {
    Lowest,
    /// Compared with the lowest, and not clearly above it.
    Close,
    /// With too few runs to be compared with the lowest.
    Untested,
    Other,
}

impl PlainTable {
    /// A family stands for its members.
    pub fn of(analysis: &Analysis, names: Names) -> Self {
        let settings = Vec::from_iter(analysis.main_settings());
        let has_medians = analysis.experiment.report.band == Band::Quartiles;
        let facts = Vec::from_iter(settings.iter().map(|setting| {
            let Heading { horizon, runs, .. } = Heading::of(setting, names);
            [names.result(setting), horizon, runs]
        }));
        let shared = [0, 1, 2].map(|fact| {
            Some(facts[0][fact].clone())
                .filter(|first| facts.iter().all(|other| other[fact] == *first))
        });
        let column = |(setting, facts): (&&Setting, [String; 3])| {
            let own = facts.into_iter().zip(&shared).filter(|(_, shared)| shared.is_none());
            let worst = (setting.role == Role::Family)
                .then(|| format!("worst of {}", setting.environments.len()));
            Column {
                name: names.setting(setting),
                details: worst.into_iter().chain(own.map(|detail| detail.0)).collect(),
                cells: (0..setting.series.len())
                    .map(|index| Number::of(setting, index, has_medians))
                    .collect(),
            }
        };
        let mut table = Self {
            algorithms: analysis
                .experiment
                .algorithms
                .iter()
                .map(|algorithm| names.algorithm(algorithm))
                .collect(),
            columns: settings.iter().zip(facts).map(column).collect(),
            has_families: settings.iter().any(|setting| setting.role == Role::Family),
            metrics: settings.iter().map(|setting| setting.metric().cloned()).collect(),
            advantage: advantage(&settings, names),
            shared,
        };
        if table.has_tested_means() {
            let numbers = table.columns.iter_mut().flat_map(|column| &mut column.cells).flatten();
            numbers
                .filter(|number| number.rank == Rank::Untested)
                .for_each(|number| number.interval += " ?");
        }
        table
    }

    /// `close` is how a number of [`Rank::Close`] is marked.
    fn caption(&self, close: &str) -> String {
        let cells = || self.columns.iter().flat_map(|column| &column.cells);
        let any = |holds: fn(&Number) -> bool| cells().flatten().any(holds);
        let [regret, horizon, runs] = &self.shared;
        let measures = |metric| self.metrics.iter().flatten().any(|measured| measured == metric);
        let higher = self.metrics.iter().flatten().filter(|metric| metric.sign() < 0.0).count();
        let (best, worse) = match higher {
            0 => ("lowest", "higher"),
            _ if higher == self.metrics.len() => ("highest", "lower"),
            _ => ("best", "worse"),
        };
        let bold = format!("The {best} mean in each environment is in bold.");
        let first = format!(
            "Mean {}{}{}{}.",
            regret.as_deref().unwrap_or(if self.metrics.iter().all(Option::is_none) {
                "regret"
            } else {
                "of the measure that each heading names"
            }),
            horizon
                .as_ref()
                .map(|count| format!(
                    " {} {count} rounds",
                    if measures(&MeasuredMetric::StoppingTime) { "within" } else { "after" }
                ))
                .unwrap_or_default(),
            runs.as_ref().map(|count| format!(" over {count}")).unwrap_or_default(),
            if any(|entry| !entry.interval.is_empty()) { ", with its 95% interval" } else { "" },
        );
        let close =
            format!("A mean is {close} if paired comparisons do not show that it is {worse}.");
        let untested = match self.has_tested_means() {
            true => format!(
                "A question mark says that a mean was not compared with the {best}, which needs {FEWEST_PAIRS} runs of both."
            ),
            false => format!("The means were not compared, since that needs {FEWEST_PAIRS} runs."),
        };
        let sentences = [
            (true, &*first),
            (horizon.is_none(), "T is the number of rounds."),
            (
                self.has_families,
                "For a family of environments, it is the mean in the worst member.",
            ),
            (any(|entry| entry.rank == Rank::Lowest), &bold),
            (measures(&MeasuredMetric::Error), OF_ERRORS),
            (any(|entry| entry.mean.starts_with('≥')), OF_UNSTOPPED),
            (any(|entry| entry.rank == Rank::Close), &close),
            (any(|entry| entry.rank == Rank::Untested), &untested),
            (
                any(|entry| entry.shortfall.is_some()),
                "Where runs are missing, the brackets say how many of the planned runs the mean has.",
            ),
            (self.advantage.is_some(), self.advantage.as_deref().unwrap_or_default()),
            (cells().any(Option::is_none), "A dash means that the algorithm has no runs there."),
        ];
        Vec::from_iter(sentences.iter().filter(|sentence| sentence.0).map(|sentence| sentence.1))
            .join(" ")
    }

    /// Whether any mean was compared with the lowest. Only then do the others need a mark.
    fn has_tested_means(&self) -> bool {
        let mut numbers = self.columns.iter().flat_map(|column| &column.cells).flatten();
        numbers.any(|number| matches!(number.rank, Rank::Close | Rank::Other))
    }

    pub fn markdown(&self) -> String {
        let line = |first: &str, cell: &dyn Fn(&Column) -> String| {
            format!("| {first} | {} |\n", Vec::from_iter(self.columns.iter().map(cell)).join(" | "))
        };
        let heading = |column: &Column| {
            let lines = [&column.name].into_iter().chain(&column.details);
            Vec::from_iter(lines.map(|text| markdown::escape(text))).join("<br>")
        };
        let mut text = line("Algorithm", &heading) + &line("---", &|_| "--:".into());
        for (index, name) in self.algorithms.iter().enumerate() {
            let marks = [("**", "**"), ("*", "*")];
            let cell = |column: &Column| column.cell(index, marks, markdown::escape).join("<br>");
            text += &line(&markdown::escape(name), &cell);
        }
        format!(
            "{text}\n{}\n\n<!-- {} -->\n",
            markdown::escape(&self.caption("in italics")),
            triworld_store::MARK
        )
    }

    pub fn latex(&self) -> String {
        let cell = |column: &Column, index| {
            let plain = column.cell(index, [("", ""); 2], str::to_owned);
            latex::Cell {
                lines: column.cell(
                    index,
                    [("\\textbf{", "}"), ("\\underline{", "}")],
                    latex::escape,
                ),
                width: plain.iter().map(|line| line.chars().count()).max().unwrap_or(0),
            }
        };
        let heading =
            |column: &Column| [std::slice::from_ref(&column.name), &column.details[..]].concat();
        let row = |index| self.columns.iter().map(|column| cell(column, index)).collect();
        let grid = latex::Grid {
            corners: ("Algorithm", "Environment"),
            rows: self.algorithms.iter().map(|name| vec![name.clone()]).collect(),
            columns: self.columns.iter().map(heading).collect(),
            cells: (0..self.algorithms.len()).map(row).collect(),
        };
        latex::preamble() + &grid.floats(&self.caption("underlined"))
    }
}

impl Column {
    /// Its lines. `marks` stand around a mean that is the lowest, and around one that is close to it.
    fn cell(
        &self,
        index: usize,
        marks: [(&str, &str); 2],
        escape: fn(&str) -> String,
    ) -> Vec<String> {
        let Some(Number { mean, interval, median, rank, shortfall }) = &self.cells[index] else {
            return vec!["–".into()];
        };
        let (before, after) = match rank {
            Rank::Lowest => marks[0],
            Rank::Close => marks[1],
            Rank::Untested | Rank::Other => ("", ""),
        };
        let first = format!(
            "{before}{}{after}{}{}",
            escape(mean),
            escape(interval),
            shortfall
                .map_or(String::new(), |(runs, planned)| format!(" ({runs} of {planned} runs)"))
        );
        [first].into_iter().chain(median.as_deref().map(escape)).collect()
    }
}

impl Number {
    fn of(setting: &Setting, index: usize, has_median: bool) -> Option<Self> {
        let (series, leaders) = (&setting.series[index], &setting.comparisons.leaders);
        let (cell, lowest) = (
            series.longest()?,
            leaders.first().and_then(|&leader| setting.series[leader].longest()),
        );
        let planned = cell.environment.repetitions_of(series.algorithm, cell.horizon) as usize;
        let remark = stops(cell)
            .into_iter()
            .reduce(|wrong, rest| format!("{wrong}, {rest}"))
            .map(|said| format!(" ({said})"));
        Some(Self {
            mean: mean(cell),
            median: median(cell).filter(|_| has_median),
            interval: interval(cell) + &remark.unwrap_or_default(),
            rank: match (lowest, setting.comparisons.with_lowest(index)) {
                _ if setting.comparisons.doubt().is_some() => Rank::Other,
                (Some(lowest), _) if lowest.sample.mean() == cell.sample.mean() => Rank::Lowest,
                (_, Some(pair)) if pair.is_clear() => Rank::Other,
                (_, Some(pair)) if pair.is_tested() => Rank::Close,
                (Some(_), _) => Rank::Untested,
                (None, _) => Rank::Other,
            },
            shortfall: Some((cell.sample.count(), planned)).filter(|(runs, _)| *runs < planned),
        })
    }
}

fn advantage(settings: &[&Setting], names: Names) -> Option<String> {
    let said = settings.iter().find_map(|setting| notes::revealed(setting))?;
    let places = settings.iter().filter(|setting| notes::revealed(setting).is_some());
    Some(format!("In {}, {said}.", notes::listed(places.map(|setting| names.setting(setting)))?))
}
