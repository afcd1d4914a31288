use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::str::FromStr;

/// One of several parts of an experiment, written `I/N` with I counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// The most parts that an experiment can be split into.
    pub const MOST: u32 = 10_000;

    /// Part `index` of `count`; `None` unless 1 ≤ `index` ≤ `count` ≤ [`Shard::MOST`].
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (1 <= index && index <= count && count <= Self::MOST).then_some(Self { index, count })
    }

    /// Gives each of the descending `costs` to the part with the least load. Says which ones this part gets.
    pub(super) fn share(self, costs: impl Iterator<Item = f64>) -> Vec<bool> {
        let mut loads: BinaryHeap<_> =
            (1..=self.count).map(|index| Reverse((0u128, index))).collect();
        let assign = |cost: f64| {
            let Some(mut lightest) = loads.peek_mut() else { return false };
            let Reverse((load, index)) = &mut *lightest;
            *load = load.saturating_add(cost as u128);
            *index == self.index
        };
        costs.map(assign).collect()
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Self::new(index.trim().parse().ok()?, count.trim().parse().ok()?)
        };
        parse().ok_or_else(|| {
            format!("write I/N, such as 2/3, with I from 1 to N and N at most {}", Self::MOST)
        })
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
