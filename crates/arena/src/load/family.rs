//! What the members of a `family` must have in common.

use std::collections::{HashMap, HashSet};

use crate::input::{Node, Result};
use crate::world::Environment;

/// `sections` has the place in the file of each of `environments`.
pub fn check<'a>(
    environments: &[Environment],
    sections: impl Iterator<Item = &'a Node<'a>>,
) -> Result<()> {
    let names: HashSet<_> = environments.iter().map(|environment| &environment.name).collect();
    let mut families: HashMap<&String, (&Environment, Vec<u64>)> = HashMap::new();
    for (member, section) in environments.iter().zip(sections) {
        let Some(family) = &member.family else { continue };
        let refuse = |message| Err(section.at("family").error(message));
        if names.contains(family) {
            return refuse(format!(
                "`{family}` is the name of an environment and of a family; rename one"
            ));
        }
        let (first, shared) =
            families.entry(family).or_insert_with(|| (member, member.horizons.clone()));
        shared.retain(|horizon| member.horizons.contains(horizon));
        if shared.is_empty() {
            return refuse(format!(
                "the members of `{family}` have no horizon in common; give them the same `horizons`"
            ));
        }
        if first.measured_metric != member.measured_metric {
            return refuse(format!(
                "in the family `{family}`, `{}` and `{}` measure different things; give them the same `measure`",
                first.name, member.name
            ));
        }
        if first.measure.in_expectation() != member.measure.in_expectation() {
            return refuse(format!(
                "in the family `{family}`, `{}` measures {} regret and `{}` {}; give them the same `measure`",
                first.name,
                first.measure.name(),
                member.name,
                member.measure.name()
            ));
        }
    }
    Ok(())
}
