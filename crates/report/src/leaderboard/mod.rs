//! The benchmark's leaderboard: a folder's algorithms among the stored results of a suite.

mod csv;
mod layout;
mod stored;
mod text;

use std::collections::HashSet;

use triworld_arena::benchmark::{Benchmark, Column, Entrant, Mode, Track};
use triworld_arena::description::WorldKind;
use triworld_arena::tuning::{WorldRegret, score};

use crate::statistics::{Analysis, Interval, Worst, paired_interval};
use crate::tables::number;
pub use layout::{Block, Line, Mark, Number};
use stored::Entry;
pub use stored::write as stored_results;

pub struct Leaderboard {
    pub suite: String,
    pub hash: String,
    pub mode: Mode,
    pub columns: Vec<Column>,
    /// Each track in turn, from its lowest score up.
    pub rows: Vec<Row>,
    /// Why the entered rows have no rank, or cannot be cited.
    pub warnings: Vec<String>,
    can_be_cited: bool,
}

pub struct Row {
    entry: Entry,
    /// Whether it is the user's, and not one of the built-in algorithms' stored rows.
    pub entered: bool,
    is_ranked: bool,
    /// Whether it is entered under the name of another, built-in algorithm.
    is_namesake: bool,
    /// One for each column of the leaderboard, if it has all the runs of that.
    pub cells: Vec<Option<Cell>>,
}

/// A row's runs in the worst environment of a column.
pub struct Cell {
    pub worst: Worst,
    environment: String,
    failures: usize,
    rank: Option<usize>,
}

impl Cell {
    /// The interval of the mean, with a space before it.
    fn interval(&self) -> String {
        let margin = |half| number::margin(half, self.mean());
        number::interval(self.mean(), self.worst.interval, margin, number::regret)
    }

    fn of(entry: &Entry, column: &Column) -> Option<Self> {
        let members = column.environments.iter().map(|name| entry.runs.get(name));
        let members: Vec<_> = members.collect::<Option<_>>()?;
        let numbered = |runs: &&stored::Runs| Vec::from_iter((0..).zip(runs.regrets.clone()));
        let runs = Vec::from_iter(members.iter().map(numbered));
        let floors = members.iter().map(|member| member.floor);
        let worst = Worst::of(&Vec::from_iter(runs.iter().map(Vec::as_slice).zip(floors)))?;
        Some(Self {
            environment: column.environments[worst.member].clone(),
            failures: members[worst.member].failures.len(),
            rank: None,
            worst,
        })
    }

    pub fn mean(&self) -> f64 {
        self.worst.regret.mean()
    }
}

impl Row {
    fn algorithm(&self) -> &str {
        &self.entry.algorithm
    }

    pub fn is_tuned(&self) -> bool {
        self.entry.is_tuned()
    }

    fn label(&self) -> String {
        self.label_with(self.is_tuned().then_some("tuned"))
    }

    /// The algorithm's name, with `remark` in parentheses.
    pub fn label_with(&self, remark: Option<&str>) -> String {
        match Vec::from_iter(self.is_namesake.then_some("entered").into_iter().chain(remark)) {
            remarks if remarks.is_empty() => self.algorithm().to_owned(),
            remarks => format!("{} ({})", self.algorithm(), remarks.join(", ")),
        }
    }

    /// Whether the two are the same code with the same parameters, and so have the same runs.
    fn is_twin_of(&self, other: &Self) -> bool {
        self.entry.track == other.entry.track && self.entry.fingerprint == other.entry.fingerprint
    }
}

impl Leaderboard {
    /// The built-in algorithms on `suite`.
    pub fn stored(suite: &str) -> Option<Self> {
        let (stored::Header { hash, columns, .. }, entries) = stored::read(suite)?;
        let (suite, rows, warnings) = (suite.to_owned(), Vec::new(), Vec::new());
        let mut board =
            Self { suite, hash, mode: Mode::League, columns, rows, warnings, can_be_cited: false };
        entries.into_iter().for_each(|entry| board.add(entry, false, true));
        Some(board.ranked())
    }

    /// `None` unless the runs are those of a benchmark.
    pub fn of(analysis: &Analysis) -> Option<Self> {
        let Benchmark { suite, hash, mode, columns, entrants } =
            analysis.experiment.benchmark.clone()?;
        let (rows, warnings, can_be_cited) = (Vec::new(), Vec::new(), mode == Mode::Full);
        let mut board = Self { suite, hash, mode, columns, rows, warnings, can_be_cited };
        if mode == Mode::Quick {
            board.warnings.push(
                "This is a quick benchmark, so it cannot be cited. It has few runs, and the entered algorithm is not tuned."
                    .into(),
            );
        }
        let has_rivals = mode == Mode::League || board.add_stored(analysis);
        for entrant in &entrants {
            let Some(entry) = Entry::of(analysis, entrant) else { continue };
            let obstacle =
                obstacle(analysis, entrant, &entrants).or_else(|| board.lacking_world(&entry));
            board.add(entry, mode != Mode::League, has_rivals && obstacle.is_none());
            board.warnings.extend(obstacle.map(|obstacle| {
                format!(
                    "{} gets no rank on {} arms, because {obstacle}.",
                    entrant.name,
                    entrant.track.name()
                )
            }));
        }
        board.warnings.dedup();
        for warning in analysis.manifest.repeatability_warnings() {
            board
                .warnings
                .push(warning + ". Until that is corrected, the leaderboard cannot be cited.");
            board.can_be_cited = false;
        }
        board.check_twins();
        board.mark_namesakes();
        Some(board.ranked())
    }

    /// Adds the stored rows, and says whether they are of the suite that was played.
    fn add_stored(&mut self, analysis: &Analysis) -> bool {
        let played = stored::environment_keys(analysis.experiment);
        let is_same = |(header, _): &(stored::Header, _)| {
            header.hash == self.hash
                && played.iter().all(|(name, key)| header.environments.get(name) == Some(key))
        };
        let Some((_, entries)) = stored::read(&self.suite).filter(is_same) else {
            self.warnings.push(format!(
                "These runs are not those of the suite {} in this release, so they have no rivals and no rank. \
                 Run `triworld benchmark` again.",
                self.suite
            ));
            return false;
        };
        for mut entry in entries {
            entry.limit_to(analysis.experiment);
            self.add(entry, false, true);
        }
        true
    }

    fn add(&mut self, entry: Entry, entered: bool, is_ranked: bool) {
        let cells = self.columns.iter().map(|column| Cell::of(&entry, column)).collect();
        self.rows.push(Row { entry, entered, is_ranked, is_namesake: false, cells });
    }

    /// Says which of the three worlds `entry` does not play in full, if there is one.
    fn lacking_world(&self, entry: &Entry) -> Option<String> {
        let places = self.worlds(entry.track, *self.dimensions(entry.track).first()?)?;
        let mut columns = places.into_iter().map(|place| &self.columns[place]);
        let column = columns.find(|column| Cell::of(entry, column).is_none())?;
        Some(format!("its `environments` leave out a part of the column {}", column.name))
    }

    /// A reader must not take an entered algorithm for a different built-in one of the same name.
    fn mark_namesakes(&mut self) {
        let (entered, stored): (Vec<&Row>, Vec<&Row>) =
            self.rows.iter().partition(|row| row.entered);
        let Some(given) = entered.iter().find(|row| !row.is_tuned()) else { return };
        let name = given.algorithm().to_owned();
        let namesakes =
            || stored.iter().filter(|row| row.algorithm() == name || row.label() == name);
        let are_built_in = entered.iter().all(|row| namesakes().any(|other| other.is_twin_of(row)));
        if namesakes().next().is_some() && !are_built_in {
            self.rows.iter_mut().filter(|row| row.entered).for_each(|row| row.is_namesake = true);
        }
    }

    /// A built-in algorithm that is entered must give its stored runs again.
    fn check_twins(&mut self) {
        let differs = |row: &&Row| {
            let twins = self.rows.iter().filter(|other| !other.entered && other.is_twin_of(row));
            twins.flat_map(|twin| &twin.entry.runs).any(|(name, stored)| {
                row.entry.runs.get(name).is_some_and(|runs| runs.regrets != stored.regrets)
            })
        };
        if let Some(row) = self.rows.iter().filter(|row| row.entered).find(differs) {
            self.warnings.push(format!(
                "{} does not give its stored runs on this machine, so the leaderboard cannot be cited.",
                row.label()
            ));
            self.can_be_cited = false;
        }
    }

    fn ranked(mut self) -> Self {
        for column in 0..self.columns.len() {
            let means = self.distinct_means(column);
            for row in self.rows.iter_mut().filter(|row| row.is_ranked) {
                if let Some(cell) = &mut row.cells[column] {
                    cell.rank = Some(1 + means.iter().filter(|&&mean| mean < cell.mean()).count());
                }
            }
        }
        let mut rows = std::mem::take(&mut self.rows);
        rows.sort_by(|a, b| {
            self.order(a).partial_cmp(&self.order(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        Self { rows, ..self }
    }

    /// Among equal scores, an entered row comes first, and then a tuned one.
    fn order(&self, row: &Row) -> (bool, f64, bool, bool) {
        let track = row.entry.track;
        let score = self.dimensions(track).first().and_then(|&smallest| self.score(row, smallest));
        (track == Track::Changing, score.unwrap_or(f64::INFINITY), !row.entered, !row.is_tuned())
    }

    /// The mean of each row that has a rank in `column`. Twins count once.
    fn distinct_means(&self, column: usize) -> Vec<f64> {
        let mut seen = HashSet::new();
        let ranked = self.rows.iter().filter(|row| row.is_ranked);
        let cells = ranked.filter_map(|row| Some((row, row.cells[column].as_ref()?)));
        cells
            .filter(|(row, _)| seen.insert(&row.entry.fingerprint))
            .map(|(_, cell)| cell.mean())
            .collect()
    }

    /// The dimensions at which `track` has the three worlds. Tuning saw only the first.
    pub fn dimensions(&self, track: Track) -> Vec<usize> {
        let is_first =
            |column: &&Column| column.track == track && column.name == WorldKind::ALL[0].name();
        self.columns.iter().filter(is_first).map(|column| column.dimension).collect()
    }

    /// The places of the three worlds among the columns.
    pub fn worlds(&self, track: Track, dimension: usize) -> Option<[usize; 3]> {
        let [stochastic, corrupted, adversarial] = WorldKind::ALL.map(|world| {
            self.columns.iter().position(|column| {
                (column.track, column.dimension, &*column.name) == (track, dimension, world.name())
            })
        });
        Some([stochastic?, corrupted?, adversarial?])
    }

    /// The tuner's score of `row` over the three worlds at `dimension`.
    fn score(&self, row: &Row, dimension: usize) -> Option<f64> {
        let places = self.worlds(row.entry.track, dimension).filter(|_| row.is_ranked)?;
        let in_world = |(world, place): (WorldKind, usize)| {
            let size = dimension as f64 * self.columns[place].horizon as f64;
            Some(WorldRegret { world, size, regret: row.cells[place].as_ref()?.mean() })
        };
        let regrets: Option<Vec<_>> =
            WorldKind::ALL.into_iter().zip(places).map(in_world).collect();
        Some(score(&regrets?))
    }

    /// The rows of `track`, without the stored rows that an entered one repeats.
    fn distinct_rows(&self, track: Track) -> impl Iterator<Item = &Row> {
        let is_repeated = |row: &Row| {
            let mut entered = self.rows.iter().filter(|other| other.entered && other.is_ranked);
            entered.any(|other| other.is_twin_of(row) && other.algorithm() == row.algorithm())
        };
        self.rows
            .iter()
            .filter(move |row| row.entry.track == track && (row.entered || !is_repeated(row)))
    }

    /// The rows that a figure of `track` shows.
    pub fn ranked_rows(&self, track: Track) -> impl Iterator<Item = &Row> {
        self.distinct_rows(track).filter(|row| row.is_ranked)
    }

    /// The mean of `row` minus that of `rival`, and an interval that holds for all rivals of the column together.
    fn difference(&self, column: usize, row: &Row, rival: &Row) -> Option<(f64, Option<Interval>)> {
        let (ours, theirs) = (row.cells[column].as_ref()?, rival.cells[column].as_ref()?);
        let pairs = ours.worst.runs.iter().zip(&theirs.worst.runs);
        let differences = Vec::from_iter(pairs.map(|(ours, theirs)| ours.1 - theirs.1));
        let rivals = self.rows.iter().filter(|row| !row.entered && row.cells[column].is_some());
        row.is_ranked
            .then(|| (ours.mean() - theirs.mean(), paired_interval(&differences, rivals.count())))
    }
}

/// Why `entrant` gets no rank, if it gets none. A crash of one setting costs the others in its track their ranks too.
fn obstacle(analysis: &Analysis, entrant: &Entrant, all: &[Entrant]) -> Option<String> {
    let Analysis { experiment, manifest, .. } = analysis;
    let settings =
        all.iter().filter(|other| (&other.name, other.track) == (&entrant.name, entrant.track));
    let is_ours = |algorithm: &str| settings.clone().any(|other| other.algorithm == algorithm);
    let in_track = || {
        analysis
            .environments()
            .filter(|setting| Track::of(setting.environments[0]) == entrant.track)
    };
    let crashes = Vec::from_iter(manifest.failures.iter().filter(|failure| {
        is_ours(&failure.algorithm) && in_track().any(|setting| setting.name == failure.environment)
    }));
    if let Some(first) = crashes.first() {
        let count: u64 = crashes.iter().map(|failure| failure.count).sum();
        let (place, reason) = (&first.environment, first.reason.replace(char::is_control, " "));
        return Some(format!(
            "it crashed in {count} of its runs. The first was repetition {} of \"{place}\": {reason}",
            first.first.1
        ));
    }
    if let Some(reason) = settings.clone().find_map(|other| other.tuning_failure.as_ref()) {
        return Some(format!("it crashed in tuning: {}", reason.replace(char::is_control, " ")));
    }
    let lacks_runs = in_track().any(|setting| {
        let environment = setting.environments[0];
        experiment.algorithms.iter().zip(&setting.series).any(|(algorithm, series)| {
            let played = series.longest().map_or(0, |cell| cell.runs.len());
            is_ours(&algorithm.name)
                && environment.admits(algorithm)
                && played < environment.repetitions as usize
        })
    });
    lacks_runs
        .then(|| "runs are missing. Run the benchmark again, or merge all of its shards".into())
}
