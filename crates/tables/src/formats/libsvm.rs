//! libsvm's rows: a label, and then index:value for each feature that is not 0.

use crate::error::excerpt;
use crate::{Error, Grid, Limits, Result};

/// A feature's index and its value.
type Pair = (u32, f64);

/// `None` if `text` is not in this format. The label becomes the last column, named `label`.
pub fn decode(text: &str, limits: Limits) -> Option<Result<Grid>> {
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or_default()));
    let lines = lines.filter(|(_, line)| !line.trim().is_empty());
    // A row may have no pair. It may also break a rule of the format, and should then be told which.
    let is_label = |word: &str| word.split(',').all(|label| label.parse::<f64>().is_ok());
    let is_pair = |word: &str| word.starts_with("qid:") || pair(word).is_some();
    let fits = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(is_label) && words.all(is_pair)
    };
    let has_colon = memchr::memchr(b':', text.as_bytes()).is_some();
    let mut fitting = lines.clone().take_while(|(_, line)| has_colon && fits(line));
    fitting.any(|(_, line)| line.contains(':')).then(|| read(lines, limits))
}

fn pair(word: &str) -> Option<Pair> {
    let (index, value) = word.split_once(':')?;
    index.parse().ok().zip(value.parse().ok())
}

fn read<'a>(lines: impl Iterator<Item = (usize, &'a str)>, limits: Limits) -> Result<Grid> {
    // Indexes count from 1, unless one of them is 0.
    let (mut grid, mut rows, mut first, mut last) = (Grid::default(), Vec::new(), 1, 0);
    for (number, line) in lines {
        let (label, pairs) = row(line).map_err(|word| {
            let word = excerpt(word, 40);
            Error::at(number, format!("`{word}` does not fit libsvm's format; write one label, and then index:value with ascending indexes"))
        })?;
        pairs.iter().for_each(|&(index, _)| (first, last) = (index.min(first), index.max(last)));
        limits.admit(rows.len() as u64 + 1, last as u64 + 2 - first as u64)?;
        rows.push((label, pairs));
        grid.lines.push(number);
    }
    let names = (first..=last).map(|index| index.to_string()).chain(["label".into()]);
    (grid.width, grid.names) = ((last - first) as usize + 2, Some(names.collect()));
    let mut numbers = vec![0.0; rows.len() * grid.width];
    for (cells, (label, pairs)) in numbers.chunks_mut(grid.width).zip(rows) {
        pairs.into_iter().for_each(|(index, value)| cells[(index - first) as usize] = value);
        cells[cells.len() - 1] = label;
    }
    grid.cells = numbers.into();
    Ok(grid)
}

/// The label and the pairs, or the word that is neither.
fn row(line: &str) -> std::result::Result<(f64, Vec<Pair>), &str> {
    let mut words = line.split_whitespace().filter(|word| !word.starts_with("qid:"));
    let label = words.next().unwrap_or_default();
    let (label, mut pairs) = (label.parse().map_err(|_| label)?, Vec::<Pair>::new());
    for word in words {
        let ascends = |&(index, _): &(u32, f64)| pairs.last().is_none_or(|last| last.0 < index);
        pairs.push(pair(word).filter(ascends).ok_or(word)?);
    }
    Ok((label, pairs))
}
