//! An `[[algorithm]]` section.

use std::panic::{AssertUnwindSafe, catch_unwind};

use triworld_core::catalogue::unknown;

use super::kinds::{configure, kind};
use super::ranges;
use super::sweep::Variant;
use crate::input::{Document, Node, Result, limits};
use crate::spec::description::{AlgorithmDescription, answers_to};
use crate::spec::{Contender, Registry, RepetitionRule};
use crate::world::Environment;

/// Reads the section, and fails if the algorithm refuses one of `environments`.
pub fn read(
    node: &Node,
    variant: &Variant,
    registry: &Registry,
    environments: &[Environment],
    warnings: &mut Vec<String>,
) -> Result<Contender> {
    let own_keys = ["figure", "environments", "tune", "tuned", "repetitions"]
        .map(|key| node.unclaimed(&registry.algorithms, key));
    let reserved: Vec<_> =
        ["name", "sweep"].into_iter().chain(own_keys.into_iter().flatten()).collect();
    let [figure, kept_to, tune, tuned, repetitions] = own_keys.map(|key| node.get(key?));
    let algorithm =
        configure(&kind(node, &registry.algorithms, &reserved)?, &registry.algorithms, node)?;
    let contender = Contender {
        name: variant.name(&node.name_or(algorithm.kind)?),
        figure: figure.map_or(Ok(true), |node| node.flag())?,
        environments: kept_to.map(|node| named(&node, environments)).transpose()?,
        tuned: tuned.map_or(Ok(false), |node| node.flag())?,
        ranges: ranges::read(tune.as_ref(), &algorithm, &variant.swept, &registry.algorithms)?,
        tune: tune.and_then(|node| node.value.as_table().cloned()),
        repetitions: repetitions.map_or(Ok(Vec::new()), |node| rules(&node, environments))?,
        section: variant.section,
        sweep: variant.swept.clone(),
        algorithm,
        in_step: false,
        estimates: false,
    };
    try_starting(contender, node, environments, warnings)
}

/// The algorithm that is `described`, at the place `section` among the algorithms. Errors name `path`.
pub fn restore(
    described: &AlgorithmDescription,
    section: usize,
    path: &std::path::Path,
    registry: &Registry,
    environments: &[Environment],
) -> Result<Contender> {
    let document = Document::made(path, described.tune.clone().unwrap_or_default());
    let (root, catalogue) = (document.root(), &registry.algorithms);
    let algorithm = configure(&described.algorithm, catalogue, &root)?;
    let tune = described.tune.as_ref().map(|_| &root);
    let contender = Contender {
        name: described.name.clone(),
        figure: described.figure,
        environments: described.environments.clone(),
        tuned: described.tuned,
        ranges: ranges::read(tune, &algorithm, &described.sweep, catalogue)?,
        tune: described.tune.clone(),
        repetitions: described.repetitions.clone(),
        section,
        sweep: described.sweep.clone(),
        algorithm,
        in_step: false,
        estimates: false,
    };
    try_starting(contender, &root, environments, &mut Vec::new())
}

/// The section's `repetitions`: a number, or a list of rules.
fn rules(node: &Node, environments: &[Environment]) -> Result<Vec<RepetitionRule>> {
    let rule = |node: &Node| {
        let mut count = node.clone();
        if node.value.is_table() {
            node.table(&["count", "environments", "up_to"])?;
            count = node.require("count", "count = 64")?;
        }
        let rule = RepetitionRule {
            count: count.count(1..=limits::RUNS)? as u32,
            environments: node
                .get("environments")
                .map(|node| named(&node, environments))
                .transpose()?,
            up_to: node.get("up_to").map(|node| node.count(1..=limits::HORIZON)).transpose()?,
        };
        // The means of a redrawn θ have been checked only for the environment's own repetitions.
        let is_unchecked = |environment: &&Environment| {
            environment.theta_sampler.is_some()
                && rule.covers(&environment.name)
                && rule.count > environment.repetitions
        };
        match environments.iter().find(is_unchecked) {
            Some(Environment { name, repetitions, .. }) => Err(count.error(format!(
                "`{name}` draws only {repetitions} values of theta; raise its `repetitions`, and give the other algorithms fewer"
            ))),
            None => Ok(rule),
        }
    };
    match node.value.is_array() {
        true => node.items("a list of rules such as { count = 64 }")?.iter().map(rule).collect(),
        false => Ok(vec![rule(node)?]),
    }
}

/// The environments that the list at `node` names, by their own names, their sections' or their families'.
fn named(node: &Node, environments: &[Environment]) -> Result<Vec<String>> {
    let answers = |environment: &Environment, name: &str| {
        answers_to(name, &environment.name, &environment.sweep, environment.family.as_deref())
    };
    let mut names = Vec::new();
    for item in node.items("a list of the names of environments or families")? {
        let name = item.text()?;
        if !environments.iter().any(|environment| answers(environment, name)) {
            let valid: Vec<&str> =
                environments.iter().map(|environment| &*environment.name).take(30).collect();
            return Err(item.error(unknown("environment", name, &valid)));
        }
        names.push(name);
    }
    let wanted = environments
        .iter()
        .filter(|environment| names.iter().any(|name| answers(environment, name)));
    Ok(wanted.map(|environment| environment.name.clone()).collect())
}

/// Starts a policy in each environment, and notes whether it has a lockstep path and estimates its regret.
fn try_starting(
    contender: Contender,
    node: &Node,
    environments: &[Environment],
    warnings: &mut Vec<String>,
) -> Result<Contender> {
    let Contender { name, algorithm, .. } = &contender;
    let (mut started, mut in_step, mut estimates, mut doubts) = (false, false, true, Vec::new());
    for environment in environments.iter().filter(|environment| environment.admits(&contender)) {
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
    Ok(Contender { in_step, estimates: estimates && started, ..contender })
}
