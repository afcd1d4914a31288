//! An environment's `corruption`.

use triworld_core::catalogue::Catalogue;

use super::kinds::{configure, kind};
use crate::input::{Node, Result, limits};
use crate::spec::description::CorruptionDescription;
use crate::world::{Attack, Attacker};

pub fn read(node: &Node, attacks: &Catalogue<dyn Attack>) -> Result<CorruptionDescription> {
    let rounds_key = node.unclaimed(attacks, "rounds");
    let terms: Vec<_> = ["budget", "attacker", "start"].into_iter().chain(rounds_key).collect();
    let attack = kind(node, attacks, &terms)?;
    let usual_attacker = configure(&attack, attacks, node)?.value.usual_attacker();
    let rounds = rounds_key.and_then(|key| node.get(key));
    let rounds = rounds.map(|node| node.count(0..=limits::HORIZON)).transpose()?;
    let (budget, budget_power) = match node.get("budget") {
        None if rounds.is_some() => (f64::INFINITY, 0.0),
        _ => budget(&node.require("budget", "budget = 1000` or `rounds = 200")?)?,
    };
    let attacker = match node.get("attacker") {
        Some(node) if node.choice("attacker", &["strong", "weak"])? == "weak" => Attacker::Weak,
        Some(_) => Attacker::Strong,
        None => usual_attacker,
    };
    let start = node.get("start").map_or(Ok(0.0), |node| fraction(&node))?;
    Ok(CorruptionDescription { attack, budget, budget_power, rounds, attacker, start })
}

/// The factor and the power of T.
fn budget(node: &Node) -> Result<(f64, f64)> {
    let amount = |node: &Node, rule| node.number_where(|amount| amount >= 0.0, rule);
    if !node.value.is_table() {
        return Ok((
            amount(node, "a number, at least 0, or a table such as { scale = 3, power = 0.5 }")?,
            0.0,
        ));
    }
    node.table(&["scale", "power"])?;
    let scale =
        node.get("scale").map_or(Ok(1.0), |scale| amount(&scale, "a number, at least 0"))?;
    Ok((scale, fraction(&node.require("power", "power = 0.5")?)?))
}

fn fraction(node: &Node) -> Result<f64> {
    node.number_where(|fraction| (0.0..=1.0).contains(&fraction), "a fraction from 0 to 1")
}
