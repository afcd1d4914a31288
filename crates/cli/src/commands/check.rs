use std::io::Write;
use std::path::Path;

use triworld_arena::description::{EnvironmentDescription, written};
use triworld_arena::{Description, Measure, Objective, Plan, Registry};
use triworld_report::number;

use crate::console::{say, warn};
use crate::failure::Outcome;
use crate::progress::duration;

pub fn check(file: &Path, registry: &Registry, output: &mut dyn Write) -> Outcome {
    let experiment = super::read_experiment(file, registry)?;
    let description = Description::of(&experiment);
    experiment.warnings.iter().for_each(|warning| warn(warning));
    writeln!(output, "{} (seed {})", description.name, description.seed)?;
    if !experiment.notes.is_empty() {
        writeln!(output, "\ntables\n  {}", experiment.notes.join("\n  "))?;
    }
    writeln!(output, "\nenvironments")?;
    for environment in &description.environments {
        let (facts, count) = (&environment.facts, environment.count());
        let gap = facts.gap.map(|gap| {
            if gap == 0.0 || gap >= 0.01 { format!("{gap:.4}") } else { format!("{gap:.3e}") }
        });
        let gap = gap.unwrap_or(if environment.is_redrawn() { "random" } else { "none" }.into());
        let horizons: Vec<_> = environment.horizons.iter().copied().map(number::horizon).collect();
        writeln!(output, "  {} ({} world)", environment.name, environment.world.name())?;
        writeln!(
            output,
            "    d = {}, K = {count}, gap = {gap}, noise: {}",
            facts.dimension, environment.noise.kind
        )?;
        for line in draws(environment, &description) {
            writeln!(output, "    {line}")?;
        }
        if let Some(family) = &environment.family {
            writeln!(output, "    in the family {family}")?;
        }
        if let Some(metric) = &environment.measured_metric {
            let better = if metric.sign() < 0.0 { "higher" } else { "lower" };
            writeln!(output, "    reported in `{}`, where {better} is better", metric.name())?;
        } else if environment.measure != Measure::Static {
            writeln!(output, "    reported in {} regret", environment.measure.name())?;
        }
        if let Some(linear) = facts.linear_corruption {
            writeln!(
                output,
                "    the corruption is {}linear in the arm",
                if linear { "" } else { "not " }
            )?;
        }
        if let Some(constant) = environment.lower_bound {
            writeln!(output, "    asymptotic lower bound: {} ln T", number::significant(constant))?;
        }
        let repetitions = number::counted(environment.repetitions.into(), "repetition");
        writeln!(output, "    {repetitions} at T = {}", horizons.join(", "))?;
        let assumptions = environment.assumptions();
        if facts.leaves_unit_range() && assumptions.fixed_arms.and(assumptions.known_world).is_ok()
        {
            say!(
                "warning: in {}, losses can leave [−1, 1], which some proofs assume",
                environment.name
            );
        }
    }
    writeln!(output, "\nalgorithms")?;
    for entry in &description.algorithms {
        let parameters = entry
            .algorithm
            .parameters
            .iter()
            .map(|(key, value)| format!(", {key} = {}", written(value)));
        writeln!(
            output,
            "  {} ({}{})",
            entry.name,
            entry.algorithm.kind,
            parameters.collect::<String>()
        )?;
    }
    let (runs, time) = (
        number::counted(experiment.runs(), "run"),
        duration(Plan::new(&experiment).estimate_seconds()),
    );
    Ok(writeln!(output, "\n{runs}; estimated time {time} on one core")?)
}

/// What is drawn afresh and how often, and who cannot play for it.
fn draws(environment: &EnvironmentDescription, description: &Description) -> Vec<String> {
    let mut lines = Vec::new();
    lines.extend(
        (environment.objective == Objective::Reward)
            .then(|| "higher rewards are better".to_owned()),
    );
    lines.extend(environment.redrawn_arms.iter().map(|arms| {
        let what =
            if arms.are_contexts { "a θ for each arm, and a new context" } else { "new arms" };
        format!("{what} in each {}", if arms.each_round { "round" } else { "repetition" })
    }));
    let assumptions = environment.assumptions();
    let period = if assumptions.movable_theta.is_err() { "round" } else { "repetition" };
    lines.extend(environment.redrawn_theta.iter().map(|_| format!("a new θ in each {period}")));
    lines.extend(assumptions.linear_means.err().map(String::from));
    lines.extend(environment.own_world.iter().map(|described| {
        let arms = if described.fixed_arms { "fixed" } else { "changing" };
        format!("the world {}, with {arms} arms", described.world.kind)
    }));
    let left_out = description.algorithms.iter().filter(|algorithm| !environment.admits(algorithm));
    lines.extend(left_out.map(|algorithm| {
        let reason = if environment.suits(algorithm) {
            "is kept to other environments"
        } else {
            "needs fixed arms"
        };
        format!("{} {reason}, and is left out here", algorithm.name)
    }));
    lines
}
