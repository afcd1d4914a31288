//! The paper's Table 1, with what was measured beside each bound.

mod claim;
mod labels;
pub mod latex;
pub mod markdown;
mod notes;
pub mod number;
mod plain;
pub mod terminal;

use triworld_arena::MeasuredMetric;
use triworld_arena::description::WorldKind;
use triworld_arena::report::Band;

use crate::names::{Names, world_title};
use crate::statistics::{Analysis, Cell, Role, Series, Setting, Stops, highest_rate};
pub use claim::Claim;
pub use latex::latex;
pub use markdown::markdown;
pub use plain::PlainTable;
pub use terminal::{audit, headline, terminal, tuning, worst_cases};

/// A block is split so that it fits a page.
const MOST_COLUMNS: usize = 3;
const OF_ERRORS: &str =
    "The error rate is the share of runs that name a wrong arm, and its interval is Wilson's.";
const OF_HIGH_REGRET: &str = "Runs with high regret are those that come near the regret of uniform play, or are far above the usual run.";
const OF_UNSTOPPED: &str =
    "A run that has not stopped by round T counts with T, so a mean after ≥ is a lower bound.";

/// The table's content, apart from any format.
pub struct Table {
    pub title: String,
    /// The headline, if there is one; then each world's other settings; then the families' members.
    pub blocks: Vec<Block>,
    /// Where the bounds come from.
    pub sources: String,
    pub warnings: Vec<String>,
    /// What a reader of the printed table must know. The warnings also advise its author.
    pub notes: Vec<String>,
}

/// Settings side by side, with a row for each algorithm.
pub struct Block {
    pub title: String,
    pub part: Part,
    pub columns: Vec<Heading>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Headline,
    World,
    Members,
}

pub struct Heading {
    pub name: String,
    pub world: WorldKind,
    /// Such as "T = 10⁷", and "16 runs".
    pub horizon: String,
    pub runs: String,
    /// What the numbers are, unless they are one environment's static regret.
    pub measure: Option<String>,
    /// Who wins, if there are rivals.
    pub outcome: Option<String>,
    /// The metric that takes the place of regret.
    metric: Option<MeasuredMetric>,
}

pub struct Row {
    pub algorithm: String,
    /// The entry is `None` where there are no runs.
    pub cells: Vec<(Claim, Option<Entry>)>,
}

pub struct Entry {
    pub regret: String,
    /// Empty for one repetition, and otherwise with a space before it.
    pub interval: String,
    /// How regret grows, in words, and the same with the exponent. Both are empty for one horizon.
    pub conclusion: &'static str,
    pub growth: String,
    /// The worst member of a family, and what is odd about the runs.
    pub remarks: Vec<String>,
    pub wins: bool,
    /// How many of its runs have high regret, and how many it has.
    failures: (usize, usize),
}

impl Table {
    pub fn of(analysis: &Analysis, names: Names) -> Self {
        let mut blocks = Vec::new();
        let mut add = |title: String, part, settings: &[&Setting]| {
            blocks.extend(
                settings
                    .chunks(MOST_COLUMNS)
                    .map(|columns| Block::of(analysis, names, (&title, part), columns)),
            );
        };
        if let Some(headline) = analysis.headline() {
            add("Three worlds".into(), Part::Headline, &headline);
        }
        let rest = |wanted: &dyn Fn(&Setting) -> bool| {
            analysis.beyond_headline().filter(|setting| wanted(setting)).collect::<Vec<_>>()
        };
        for world in WorldKind::ALL {
            let settings = rest(&|setting| setting.world == world && setting.role != Role::Member);
            add(world_title(world, &settings).into(), Part::World, &settings);
        }
        for family in analysis.settings.iter().filter(|setting| setting.role == Role::Family) {
            add(
                format!("Members of {}", names.setting(family)),
                Part::Members,
                &rest(&|setting| setting.family() == Some(family.name)),
            );
        }
        Self {
            title: analysis.experiment.name.clone(),
            blocks,
            sources: match analysis.settings.iter().any(|setting| setting.metric().is_none()) {
                true => notes::sources(analysis.experiment, names),
                false => String::new(),
            },
            notes: notes::for_readers(analysis, names),
            warnings: [notes::warnings(analysis), labels::warnings(analysis)].concat(),
        }
    }

    /// Explains the cells, and those marks and symbols that appear in them.
    pub fn legend(&self) -> String {
        let cells = || self.blocks.iter().flat_map(|block| &block.rows).flat_map(|row| &row.cells);
        let entries = || cells().filter_map(|(_, entry)| entry.as_ref());
        let bounds = || cells().filter_map(|(claim, _)| claim.bound());
        let metrics = || {
            self.blocks.iter().flat_map(|block| &block.columns).map(|column| column.metric.as_ref())
        };
        let symbols = [
            ('T', "T is the number of rounds"),
            ('K', "K the number of arms"),
            ('d', "d their dimension"),
            ('Δ', "Δ the smallest gap"),
            ('C', "C the corruption budget"),
        ];
        let is_used =
            |symbol| symbol == 'T' || bounds().any(|(bound, _)| bound.text.contains(symbol));
        let symbols =
            symbols.iter().filter(|symbol| is_used(symbol.0)).map(|symbol| symbol.1.to_owned());
        let first = format!(
            "Each cell gives {}the mean {}{}.",
            if bounds().next().is_some() { "the proved bound and " } else { "" },
            if metrics().all(|metric| metric.is_none()) {
                "regret"
            } else {
                "of what its column names"
            },
            if entries().any(|entry| !entry.interval.is_empty()) {
                " with its 95% interval"
            } else {
                ""
            },
        );
        let fewest =
            entries().filter(|entry| entry.failures.0 == 0).map(|entry| entry.failures.1).min();
        let unseen = fewest.map(|runs| {
            format!(
                "Where none is counted, their share may still be up to {:.0}% with {}.",
                (100.0 * highest_rate(0, runs)).max(1.0),
                number::counted(runs as u64, "run")
            )
        });
        let better =
            if metrics().flatten().any(|metric| metric.sign() < 0.0) { "better" } else { "lower" };
        let bold = format!(
            "Bold marks a mean that is {better} than all others in its column in paired comparisons."
        );
        let sentences = [
            (true, &*first),
            (
                entries().any(|entry| !entry.growth.is_empty()),
                "It also says how regret grows with T, with the measured exponent of T in brackets.",
            ),
            (
                entries().any(|entry| entry.conclusion == "polylog"),
                "Polylog means consistent with a power of log T.",
            ),
            (entries().any(|entry| entry.failures.0 > 0), OF_HIGH_REGRET),
            (
                unseen.is_some() && entries().any(|entry| entry.failures.0 > 0),
                unseen.as_deref().unwrap_or_default(),
            ),
            (
                bounds().any(|(_, as_proved)| !as_proved),
                "† marks a bound whose proof does not cover the constants that were used.",
            ),
            (entries().any(|entry| entry.wins), &bold),
            (metrics().any(|metric| metric == Some(&MeasuredMetric::Error)), OF_ERRORS),
            (entries().any(|entry| entry.regret.starts_with('≥')), OF_UNSTOPPED),
        ];
        let sentences = Vec::from_iter(
            sentences.iter().filter(|sentence| sentence.0).map(|sentence| sentence.1),
        );
        format!("{} {}.", sentences.join(" "), notes::listed(symbols).unwrap_or_default())
    }

    /// The three worlds side by side, if the experiment has them.
    pub fn headline(&self) -> Option<&Block> {
        self.blocks.first().filter(|block| block.part == Part::Headline)
    }
}

impl Block {
    fn of(
        analysis: &Analysis,
        names: Names,
        (title, part): (&str, Part),
        settings: &[&Setting],
    ) -> Self {
        let cell = |setting: &Setting, index: usize| {
            let series = &setting.series[index];
            let entry = Entry::of(series, analysis.experiment.report.band == Band::Quartiles).map(
                |mut entry| {
                    let member = series.longest().and_then(|cell| match part {
                        Part::Headline => {
                            worst_section(setting, cell).map(|name| names.plain(name))
                        }
                        _ => {
                            setting.worst_member(cell).map(|_| names.environment(cell.environment))
                        }
                    });
                    entry.remarks.extend(member.map(|member| format!("in {member}")));
                    Entry { wins: setting.comparisons.clear_winner() == Some(index), ..entry }
                },
            );
            (Claim::of(analysis.experiment, series.algorithm, setting), entry)
        };
        let row = |(index, series): (usize, &Series)| Row {
            algorithm: names.algorithm(series.algorithm),
            cells: settings.iter().map(|setting| cell(setting, index)).collect(),
        };
        Self {
            title: title.to_owned(),
            part,
            columns: settings.iter().map(|setting| Heading::of(setting, names)).collect(),
            rows: settings[0].series.iter().enumerate().map(row).collect(),
        }
    }
}

/// The section of a family's worst member, if the family has several. Swept values are not fit for print.
fn worst_section<'a>(setting: &Setting, cell: &Cell<'a>) -> Option<&'a str> {
    let section = cell.environment.section_name();
    setting.environments.iter().any(|other| other.section_name() != section).then_some(section)
}

impl Heading {
    fn of(setting: &Setting, names: Names) -> Self {
        let horizon = setting.longest_horizon();
        let counts = || {
            setting.environments.iter().flat_map(|environment| {
                let algorithms = setting.series.iter().map(|series| series.algorithm);
                algorithms
                    .filter(|algorithm| environment.admits(algorithm))
                    .map(|algorithm| environment.repetitions_of(algorithm, horizon))
            })
        };
        let (fewest, most) = (counts().min().unwrap_or(0), counts().max().unwrap_or(0));
        let range = if fewest < most { format!("{fewest} to ") } else { String::new() };
        let is_redrawn =
            setting.environments.iter().all(|environment| environment.has_many_instances());
        let unit = if is_redrawn { "instance" } else { "run" };
        let is_higher = setting.sign() < 0.0;
        let measure =
            Some(names.result(setting) + if is_higher { ", higher is better" } else { "" })
                .filter(|name| name != "regret");
        let worst = (setting.role == Role::Family)
            .then(|| format!("worst of {}", setting.environments.len()));
        Self {
            name: names.setting(setting),
            world: setting.world,
            horizon: format!("T = {}", number::horizon(horizon)),
            runs: range + &number::counted(most.into(), unit),
            measure: worst
                .into_iter()
                .chain(measure)
                .reduce(|worst, measure| format!("{worst}, {measure}")),
            outcome: notes::outcome(setting, names),
            metric: setting.metric().cloned(),
        }
    }

    /// What goes under the name.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        [format!("{}, {}", self.horizon, self.runs)].into_iter().chain(self.measure.clone())
    }

    /// The same in one short line.
    pub fn summary(&self) -> String {
        self.measure.iter().fold(self.horizon.clone(), |text, measure| format!("{text}, {measure}"))
    }
}

impl Entry {
    /// What follows the regret on its line.
    pub fn interval_and_growth(&self) -> String {
        if self.growth.is_empty() {
            self.interval.clone()
        } else {
            format!("{}, {}", self.interval, self.growth)
        }
    }

    /// The growth and then `regret`, which is this entry's in the reader's markup.
    pub fn summary(&self, regret: &str) -> String {
        if self.conclusion.is_empty() {
            regret.into()
        } else {
            format!("{}: {regret}", self.conclusion)
        }
    }

    fn of(series: &Series, has_median: bool) -> Option<Self> {
        let (cell, growth) = (series.longest()?, &series.growth);
        let (regret, two_places) = (&cell.sample, |value| number::fixed(value, 2));
        let exponent = growth.exponent.map(|exponent| {
            format!(
                " ({}{})",
                two_places(exponent),
                number::interval(exponent, growth.interval, two_places, two_places)
            )
        });
        let (count, failures) = (regret.count(), cell.failures.len());
        let planned = cell.environment.repetitions_of(series.algorithm, cell.horizon);
        let remarks = [
            (count < planned as usize)
                .then(|| format!("(only {})", number::counted(count as u64, "run"))),
            median(cell).filter(|_| has_median || 0 < failures && failures < count),
            (failures > 0).then(|| format!("high regret in {failures} of {count} runs")),
        ];
        let conclusion = growth.window.map_or("", |_| growth.conclusion);
        Some(Self {
            regret: mean(cell),
            interval: interval(cell),
            conclusion,
            growth: conclusion.to_owned() + &exponent.unwrap_or_default(),
            remarks: remarks.into_iter().flatten().chain(stops(cell)).collect(),
            wins: false,
            failures: (failures, count),
        })
    }
}

/// The interval of a cell's mean, with a space before it; or nothing.
pub fn interval(cell: &Cell) -> String {
    let (mean, form) = (cell.sample.mean(), form(cell));
    match cell.metric() {
        // Nothing bounds such a mean from above.
        _ if cell.is_cut_short() => String::new(),
        Some(_) => number::interval(mean, cell.interval, form, form),
        None => number::interval(mean, cell.interval, |half| number::margin(half, mean), form),
    }
}

pub fn mean(cell: &Cell) -> String {
    let mark = if cell.is_cut_short() { "≥ " } else { "" };
    mark.to_owned() + &form(cell)(cell.sample.mean())
}

/// The median of a rate, whose values are 0 and 1, would say nothing.
fn median(cell: &Cell) -> Option<String> {
    let median = cell.sample.quantile(0.5);
    let is_cut_short = cell.is_cut_short() && median >= cell.horizon as f64;
    let mark = if is_cut_short { "≥ " } else { "" };
    (!cell.is_rate()).then(|| format!("median {mark}{}", form(cell)(median)))
}

/// How the numbers of `cell` are printed.
pub fn form(cell: &Cell) -> impl Fn(f64) -> String + Copy + use<> {
    let margin = cell.interval.map_or(0.0, |ends| (ends.high - ends.low) / 2.0);
    let of_metric = cell.metric().map(|_| number::form_of_metric(cell.sample.mean(), margin));
    move |value| of_metric.map_or_else(|| number::regret(value), |form| form(value))
}

/// Beside a stopping time: the share of errors in the runs that stopped, and the runs that did not.
fn stops(cell: &Cell) -> Vec<String> {
    let Some(Stops { runs, unstopped, wrong, .. }) = cell.stops else { return Vec::new() };
    let wrong = wrong.map(|share| {
        let places = if share == 0.0 { 0 } else { 1 + usize::from(share < 0.001) };
        format!("{}% wrong", number::fixed(100.0 * share, places))
    });
    let [unstopped_runs, runs] = [unstopped, runs].map(|count| number::fixed(count as f64, 0));
    let unstopped = (unstopped > 0).then(|| format!("{unstopped_runs} of {runs} not stopped"));
    wrong.into_iter().chain(unstopped).collect()
}
