use std::io::Write;
use std::path::Path;

use triworld_arena::{Description, Measure, Plan, Registry};
use triworld_report::number;

use crate::failure::Outcome;
use crate::progress::duration;

pub fn check(file: &Path, registry: &Registry, output: &mut dyn Write) -> Outcome {
    let experiment = super::experiment(file, registry)?;
    let description = Description::of(&experiment);
    writeln!(output, "{} (seed {})\n\nenvironments", description.name, description.seed)?;
    for environment in &description.environments {
        let (facts, count) = (&environment.facts, environment.arms.len());
        let gap = facts.gap.map_or("none".into(), |gap| format!("{gap:.4}"));
        let horizons: Vec<_> = environment.horizons.iter().copied().map(number::horizon).collect();
        writeln!(output, "  {} ({} world)", environment.name, environment.world.name())?;
        writeln!(
            output,
            "    d = {}, K = {count}, gap = {gap}, noise: {}",
            facts.dimension, environment.noise.kind
        )?;
        if let Some(family) = &environment.family {
            writeln!(output, "    in the family {family}")?;
        }
        if environment.measure != Measure::Static {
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
        if facts.leaves_unit_range() {
            eprintln!(
                "warning: in {}, losses can leave [−1, 1], which some proofs assume",
                environment.name
            );
        }
    }
    writeln!(output, "\nalgorithms")?;
    for entry in &description.algorithms {
        let parameters =
            entry.algorithm.parameters.iter().map(|(key, value)| format!(", {key} = {value}"));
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
