//! What the leaderboard's tables hold, apart from any format.

use triworld_arena::benchmark::{Column, Mode, Track};

use super::{Leaderboard, Row};
use crate::tables::number;

/// Beside an entered algorithm, a table shows this many of the best algorithms, and all rows of the well-known ones.
const BEST: usize = 5;
const WELL_KNOWN: [&str; 6] = ["ftrl", "exp2", "oful", "linucb", "lints", "uniform"];

/// The columns of one track at one size.
pub struct Block {
    pub title: String,
    pub headings: Vec<String>,
    pub lines: Vec<Line>,
    /// The row that the others were compared with.
    compared_with: Option<String>,
}

pub struct Line {
    pub label: String,
    pub entered: bool,
    /// Empty where it has no score.
    pub score: String,
    pub cells: Vec<Option<Number>>,
}

pub struct Number {
    pub mean: String,
    /// With a space before it.
    pub interval: String,
    pub rank: Option<usize>,
    pub mark: Mark,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Plain,
    /// A paired comparison does not show that it differs from the entered row.
    Close,
}

impl Number {
    /// The mean in the reader's markup, and then the rank.
    pub fn with_rank(&self, mean: &str) -> String {
        self.rank.map_or(mean.to_owned(), |rank| format!("{mean} ({rank})"))
    }
}

impl Block {
    /// `close` says how a number of [`Mark::Close`] is marked.
    pub fn caption(&self, close: &str) -> String {
        let compared = self.compared_with.as_ref().map(|label| {
            format!(" A mean is {close} if a paired comparison does not show that it differs from that of {label}.")
        });
        format!("{}.{}", self.title, compared.unwrap_or_default())
    }
}

impl Leaderboard {
    /// With `is_short`, a leaderboard that has no entered rows shows only the best row of each algorithm and of each column.
    pub fn blocks(&self, is_short: bool) -> Vec<Block> {
        let sizes = Track::ALL.into_iter().flat_map(|track| {
            self.dimensions(track).into_iter().map(move |dimension| (track, dimension))
        });
        sizes.filter_map(|(track, dimension)| self.block(track, dimension, is_short)).collect()
    }

    fn block(&self, track: Track, dimension: usize, is_short: bool) -> Option<Block> {
        let dimensions = self.dimensions(track);
        // The real tables have dimensions of their own, and stand beside the first size.
        let belongs = |column: &Column| match dimensions.contains(&column.dimension) {
            true => column.dimension == dimension,
            false => dimension == dimensions[0],
        };
        let columns = self.columns.iter().enumerate();
        let (places, columns): (Vec<usize>, Vec<&Column>) =
            columns.filter(|(_, column)| column.track == track && belongs(column)).unzip();
        let rows = self.shown_rows(track, dimension, &places, is_short)?;
        let lead = self.lead(track).filter(|_| self.mode == Mode::Full);
        let line = |row: &Row| {
            let number = |&place: &usize| {
                let cell = row.cells[place].as_ref()?;
                let compared = lead
                    .filter(|_| !row.entered)
                    .and_then(|lead| self.difference(place, lead, row)?.1);
                let is_close = compared.is_some_and(|ends| ends.low <= 0.0 && 0.0 <= ends.high);
                Some(Number {
                    mean: number::regret(cell.mean()),
                    interval: cell.interval(),
                    rank: cell.rank,
                    mark: if is_close { Mark::Close } else { Mark::Plain },
                })
            };
            Line {
                label: row.label(),
                entered: row.entered,
                score: self
                    .score(row, dimension)
                    .map_or(String::new(), |score| number::fixed(score, 2)),
                cells: places.iter().map(number).collect(),
            }
        };
        let title = format!(
            "{} arms with d = {dimension} and T = {}{}{}",
            if track == Track::Fixed { "Fixed" } else { "Changing" },
            number::fixed(columns[0].horizon as f64, 0),
            if dimension == dimensions[0] { "" } else { ", which tuning did not see" },
            match self.distinct_means(places[0]).len() {
                0 => String::new(),
                count => format!(", with ranks among {}", number::counted(count as u64, "row")),
            },
        );
        Some(Block {
            title,
            headings: columns.iter().map(|column| column.name.replace('-', " ")).collect(),
            lines: rows.into_iter().map(line).collect(),
            compared_with: lead.map(Row::label),
        })
    }

    /// From the lowest score up. `None` if the entered algorithm does not play here.
    fn shown_rows(
        &self,
        track: Track,
        dimension: usize,
        places: &[usize],
        is_short: bool,
    ) -> Option<Vec<&Row>> {
        let score = |row: &Row| self.score(row, dimension);
        let is_shown =
            |row: &&Row| !row.is_ranked || places.iter().any(|&place| row.cells[place].is_some());
        let mut rows = Vec::from_iter(self.distinct_rows(track).filter(is_shown));
        rows.sort_by(|a, b| {
            score(a).unwrap_or(f64::INFINITY).total_cmp(&score(b).unwrap_or(f64::INFINITY))
        });
        let is_league = self.mode == Mode::League;
        if is_league && !is_short {
            return Some(rows);
        }
        let mut seen = Vec::new();
        rows.retain(|row| {
            let is_first = !row.entered && !seen.contains(&row.algorithm());
            seen.extend(is_first.then_some(row.algorithm()));
            let leads = places
                .iter()
                .any(|&place| row.cells[place].as_ref().is_some_and(|cell| cell.rank == Some(1)));
            let is_known = !is_league && WELL_KNOWN.contains(&row.algorithm());
            row.entered || leads || is_known || is_first && (is_league || seen.len() <= BEST)
        });
        (is_league || rows.iter().any(|row| row.entered)).then_some(rows)
    }

    /// The entered row that stands for its algorithm. It is the tuned one, so that the choice owes nothing to these runs.
    fn lead(&self, track: Track) -> Option<&Row> {
        self.ranked_rows(track).filter(|row| row.entered).max_by_key(|row| row.is_tuned())
    }

    /// What the numbers of every block are.
    pub fn legend(&self) -> String {
        format!(
            "Each cell gives the mean regret in the worst environment of its column, and the rank in parentheses. \
             T is the number of rounds, and d the dimension of the arms. The rows are ordered by the score, which is the \
             geometric mean of 1 + regret/√(dT) over the first three columns. Oblivious adversaries do not react to the plays{}. {}The suite is {}.",
            if self.mode == Mode::Quick {
                ""
            } else {
                ", and a strong attacker sees the arm. The column real is on a data table, which has its own d and T"
            },
            if self.mode == Mode::League {
                ""
            } else {
                "The rivals shown are the leaders and some well-known algorithms. "
            },
            self.suite_name()
        )
    }

    fn suite_name(&self) -> String {
        let hash: String = self.hash.chars().take(12).collect();
        format!("Triworld {} (hash {hash})", self.suite)
    }

    /// A sentence for a paper for each track in which the entered algorithm can be cited.
    pub fn citations(&self) -> Vec<String> {
        let sentence = |track: Track| {
            let (lead, dimension) = (self.lead(track)?, *self.dimensions(track).first()?);
            let places = self.worlds(track, dimension)?;
            let [stochastic, corrupted, adversarial] = places.map(|place| {
                let (cell, world) = (lead.cells[place].as_ref()?, &self.columns[place].name);
                Some(format!(
                    "{}{} in the {world} world (rank {})",
                    number::regret(cell.mean()),
                    cell.interval(),
                    cell.rank?
                ))
            });
            Some(format!(
                "On the benchmark {}, with {} arms, d = {dimension} and T = {}, {} has the mean regret {}, {} and {}, among {}. The intervals are 95% intervals, and its parameters are {}.",
                self.suite_name(),
                track.name(),
                number::fixed(self.columns[places[0]].horizon as f64, 0),
                lead.label_with(Some(if lead.is_tuned() { "tuned" } else { "not tuned" })),
                stochastic?,
                corrupted?,
                adversarial?,
                number::counted(self.distinct_means(places[0]).len() as u64, "row"),
                lead.entry.parameters,
            ))
        };
        Track::ALL.into_iter().filter(|_| self.can_be_cited).filter_map(sentence).collect()
    }
}
