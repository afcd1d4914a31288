//! The generator `subsets`.

use crate::input::{Node, Result, Rows, limits};

/// Every choice of `size` of `dimension` items, in lexicographic order.
pub fn subsets(node: &Node) -> Result<Rows> {
    let dimension =
        node.require("dimension", "dimension = 9")?.count(1..=limits::FEATURES)? as usize;
    let size = node.require("size", "size = 3")?.count(1..=dimension as u64)? as usize;
    let count = (0..size.min(dimension - size))
        .fold(1.0, |count, k| count * (dimension - k) as f64 / (k + 1) as f64);
    let most = limits::listed_arms(dimension);
    if count > most as f64 {
        let count = if count < 1e15 { format!("{count:.0}") } else { "over 1e15".into() };
        return Err(node.error(format!(
            "there are {count} subsets, but at most {most} arms of {dimension} features can be listed; use a smaller problem"
        )));
    }
    let (mut chosen, mut subsets) = (Vec::from_iter(0..size), Vec::new());
    loop {
        subsets.push(chosen.clone());
        let Some(place) = (0..size).rfind(|&place| chosen[place] < dimension - size + place) else {
            return Ok(Rows::indicators(&subsets, dimension));
        };
        (chosen[place] + 1..).zip(&mut chosen[place..]).for_each(|(item, slot)| *slot = item);
    }
}
