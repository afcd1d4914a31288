//! When finished runs are handed over to be kept.

use std::io;

use super::Record;

/// From this many runs on, a plan hands over short runs together, and a journal packs them.
pub const MANY_RUNS: usize = 10_000;
/// A process that is killed loses at most this many seconds of finished work.
const MOST_UNKEPT_SECONDS: f64 = 0.5;

type Keep<'a> = &'a mut (dyn FnMut(&[Record]) -> io::Result<()> + Send);

pub struct Keeper<'a> {
    keep: Keep<'a>,
    waits: bool,
    /// How many records have been handed over, and the time that the later ones took.
    kept: usize,
    seconds: f64,
}

impl<'a> Keeper<'a> {
    pub fn new(keep: Keep<'a>, runs: usize) -> Self {
        Self { keep, waits: runs >= MANY_RUNS, kept: 0, seconds: 0.0 }
    }

    /// `records` are all that have finished. The new ones took `seconds`.
    pub fn offer(&mut self, records: &[Record], seconds: f64) -> io::Result<()> {
        self.seconds += seconds;
        if self.waits && self.seconds < MOST_UNKEPT_SECONDS {
            Ok(())
        } else {
            self.hand_over(records)
        }
    }

    pub fn hand_over(&mut self, records: &[Record]) -> io::Result<()> {
        let new = &records[std::mem::replace(&mut self.kept, records.len())..];
        self.seconds = 0.0;
        if new.is_empty() { Ok(()) } else { (self.keep)(new) }
    }
}
