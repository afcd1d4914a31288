//! leaderboard.csv and leaderboard-differences.csv.

use triworld_store::frame::Frame;

use super::Leaderboard;
use crate::Rendered;
use crate::statistics::highest_rate;

impl Leaderboard {
    /// A line for each row in each column.
    pub fn csv(&self) -> Rendered<Vec<u8>> {
        let cells = self.rows.iter().flat_map(|row| {
            let columns = self.columns.iter().zip(&row.cells);
            // A row without a rank keeps the lines that it has no number for.
            columns
                .filter(|(column, cell)| {
                    cell.is_some() || !row.is_ranked && column.track == row.entry.track
                })
                .map(move |(column, cell)| (row, column, cell.as_ref()))
        });
        let runs = |cell: &super::Cell| cell.worst.runs.len();
        Frame::of(&Vec::from_iter(cells))
            .names("suite", |_| &self.suite)
            .column("track", |(row, ..)| row.entry.track.name())
            .names("algorithm", |(row, ..)| row.algorithm())
            .optional_names("constants", |(row, ..)| row.entry.constants.as_deref())
            .column("entered", |(row, ..)| row.entered)
            .names("column", |(_, column, _)| &column.name)
            .column("dimension", |(_, column, _)| column.dimension as u64)
            .column("mean", |&(.., cell)| Some(cell?.mean()))
            .interval(|&(.., cell)| cell?.worst.interval)
            .optional_names("worst_environment", |&(.., cell)| Some(&cell?.environment))
            .column("failure_share", |&(.., cell)| Some(cell?.failures as f64 / runs(cell?) as f64))
            .column("rank", |&(.., cell)| Some(cell?.rank? as u64))
            .names("parameters", |(row, ..)| &row.entry.parameters)
            .column("repetitions", |&(.., cell)| Some(runs(cell?) as u64))
            .column("failure_high", |&(.., cell)| Some(highest_rate(cell?.failures, runs(cell?))))
            .column("score", |(row, column, _)| self.score(row, column.dimension))
            .csv()
    }

    /// A line for each entered row against each stored row in each column.
    pub fn differences_csv(&self) -> Rendered<Vec<u8>> {
        let mut lines = Vec::new();
        for row in self.rows.iter().filter(|row| row.entered) {
            for (place, column) in self.columns.iter().enumerate() {
                lines.extend(self.rows.iter().filter(|rival| !rival.entered).filter_map(|rival| {
                    let (mean, interval) = self.difference(place, row, rival)?;
                    Some((row, column, rival, mean, interval))
                }));
            }
        }
        Frame::of(&lines)
            .column("track", |(row, ..)| row.entry.track.name())
            .names("algorithm", |(row, ..)| row.algorithm())
            .optional_names("constants", |(row, ..)| row.entry.constants.as_deref())
            .names("column", |(_, column, ..)| &column.name)
            .column("dimension", |(_, column, ..)| column.dimension as u64)
            .names("rival", |(_, _, rival, ..)| rival.algorithm())
            .optional_names("rival_constants", |(_, _, rival, ..)| rival.entry.constants.as_deref())
            .column("difference", |&(.., mean, _)| mean)
            .interval(|&(.., interval)| interval)
            .column("verdict", |(.., interval)| match interval {
                Some(interval) if interval.high < 0.0 => "lower",
                Some(interval) if interval.low > 0.0 => "higher",
                Some(_) => "no clear winner",
                None => "too few runs",
            })
            .csv()
    }
}
