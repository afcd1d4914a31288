//! An `[[algorithm]]` section.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::name;
use super::sweep::Variant;
use crate::input::{Node, Result};
use crate::{Contender, Environment, Registry};

/// Reads the section, and fails if the algorithm refuses one of `environments`.
pub fn read(
    node: &Node,
    variant: &Variant,
    registry: &Registry,
    environments: &[Environment],
    warnings: &mut Vec<String>,
) -> Result<Contender> {
    let figure_key = node.unclaimed(&registry.algorithms, "figure");
    let reserved: Vec<_> = ["name", "sweep"].into_iter().chain(figure_key).collect();
    let algorithm = node.configure(&registry.algorithms, &reserved)?;

    let name = variant.name(&name(node, algorithm.kind)?);
    let (mut in_step, mut estimates, mut doubts) = (false, true, Vec::new());
    let mut started = false;
    let takes_changing_arms = algorithm.value.takes_changing_arms();
    for environment in environments
        .iter()
        .filter(|environment| takes_changing_arms || environment.arms.changing().is_none())
    {
        started = true;
        let start = || -> triworld_core::Result<()> {
            let problem = environment.problem(environment.horizons[0])?;
            estimates &= algorithm.value.start(&problem)?.estimated_regret(0).is_some();
            doubts
                .extend(algorithm.value.warning(&problem).map(|doubt| (&environment.name, doubt)));
            in_step = in_step
                || environment.suits_lanes() && algorithm.value.start_lockstep(&problem)?.is_some();
            Ok(())
        };
        // A panic is the policy's fault and not the file's, so it is left to fail its own runs.
        if let Ok(Err(error)) = catch_unwind(AssertUnwindSafe(start)) {
            return Err(node.error(format!(
                "`{}` cannot run in `{}`: {error}",
                algorithm.kind, environment.name
            )));
        }
    }
    if let [(first, doubt), others @ ..] = &doubts[..] {
        let others =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        warnings.push(format!("{name} in {first}{others}: {doubt}"));
    }
    Ok(Contender {
        name,
        figure: figure_key.and_then(|key| node.get(key)).map_or(Ok(true), |node| node.flag())?,
        sweep: variant.swept.clone(),
        algorithm,
        in_step,
        estimates: estimates && started,
    })
}
