//! What follows from an environment's definition, and the checks on it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use triworld_core::catalogue::short;
use triworld_core::kernels::Lanes;
use triworld_core::linalg::{greatest, least, norm};
use triworld_core::{Error, failure_reason};

use super::generate;
use crate::input::{Node, Result};
use crate::world::{Environment, Facts, Scene};

/// Checks every θ_t that the environment can reach, and notes how large things get.
pub fn examine(environment: &Environment, node: &Node) -> Result<Facts> {
    let Environment { arms, noise, corruption, mean_function, .. } = environment;
    if let Some(corruption) = corruption {
        corruption.attack.value.suits(arms).map_err(|error| node.at("corruption").blame(&error))?;
    }
    if environment.assumptions.known_world.is_err() {
        return Ok(Facts { dimension: arms.dimension(), ..Facts::default() });
    }
    let are_fixed = !environment.has_changing_arms();
    let (mut largest_loss, mut theta_norm, mut linear) = (0f64, 0f64, true);
    for repetition in 0..environment.theta_sampler.as_ref().map_or(1, |_| environment.repetitions) {
        let theta = environment.theta_in(repetition);
        for extreme in
            extremes(environment, &theta).map_err(|error| node.at("adversary").blame(&error))?
        {
            let means = means_to_check(environment, &extreme);
            if let Some(fault) = out_of_range(environment, &means, extreme != theta) {
                let key = if mean_function.offset.is_some() { "offset" } else { "theta" };
                return Err(node.at(if extreme != theta { "adversary" } else { key }).error(fault));
            }
            largest_loss = largest_loss.max(largest_loss_at(environment, &means));
            theta_norm = theta_norm.max(norm(&extreme));
            // Arms that are redrawn in each repetition are judged by the first.
            if let Some(corruption) =
                corruption.as_ref().filter(|corruption| corruption.can_act() && are_fixed)
            {
                let losses: Vec<f64> =
                    arms.means(&extreme).map(|mean| environment.objective.sign() * mean).collect();
                linear = linear && corruption.attack.value.is_linear(arms, &losses);
            }
        }
    }
    // Only the first θ of each run has been seen. Later ones are checked when they are drawn.
    let moving = environment.theta_in_each_round();
    if let Some(sampler) = moving {
        theta_norm = sampler.longest() * (sampler.count as f64).sqrt();
        let reach = environment.arms_sampler().map_or_else(
            || greatest((0..arms.count()).map(|arm| norm(arms.raw(arm)))),
            |arms| arms.longest(),
        ) * sampler.longest();
        let ((low, high), allowed) =
            (mean_function.range((-reach, reach)), environment.range_of_means());
        let ends = repeated(environment, (low.max(allowed.0), high.min(allowed.1)));
        largest_loss =
            if ends[1] < 1e12 { largest_loss_at(environment, &ends) } else { f64::INFINITY };
    }
    let gap = || {
        generate::gap_of(
            arms,
            &environment.objective.signed(&means_to_check(environment, &environment.theta)),
        )
    };
    Ok(Facts {
        dimension: arms.dimension(),
        gap: (!environment.is_redrawn())
            .then(gap)
            .filter(|gap| gap.is_finite())
            .map(|gap| if gap < Facts::TIE { 0.0 } else { gap }),
        theta_norm: theta_norm.min(f64::MAX),
        largest_loss: Some(largest_loss).filter(|loss| loss.is_finite()),
        linear_corruption: corruption
            .as_ref()
            .filter(|_| are_fixed && moving.is_none() && mean_function.is_affine())
            .map(|_| linear),
        heavy_tails: !noise.value.is_sub_gaussian(),
        has_offset: mean_function.offset.is_some(),
    })
}

/// Points whose convex hull holds every θ_t.
fn extremes(environment: &Environment, theta: &[f64]) -> triworld_core::Result<Vec<Vec<f64>>> {
    let Some(adversary) = &environment.adversary else { return Ok(vec![theta.to_vec()]) };
    let mut extremes = Vec::new();
    for &horizon in &environment.horizons {
        let scene = Scene { theta, ..environment.scene(horizon) };
        let reached = catch_unwind(AssertUnwindSafe(|| adversary.value.extremes(scene)));
        let reached = reached.map_err(|payload| {
            let (kind, reason) = (adversary.kind, failure_reason(&*payload));
            let remedy = match environment.arms.changing() {
                Some(_) => {
                    "the arms change each round, so it cannot use their vectors before the run"
                }
                None => "mend its `extremes`",
            };
            Error::parameter(
                "kind",
                format!("the adversary `{kind}` cannot be used here, because {reason}; {remedy}"),
            )
        })??;
        // Most adversaries reach the same points at every horizon.
        if extremes.is_empty() {
            extremes = reached;
        } else if !extremes.ends_with(&reached) {
            extremes.extend(reached);
        }
    }
    Ok(extremes)
}

/// The arms' means, as losses or rewards. For arms that are redrawn, the two ends of their range, repeated.
fn means_to_check(environment: &Environment, theta: &[f64]) -> Vec<f64> {
    let (arms, function) = (&environment.arms, &environment.mean_function);
    let ends = match environment.arms_sampler() {
        None if function.is_random() => {
            function.range((least(arms.means(theta)), greatest(arms.means(theta))))
        }
        None => {
            let mean = |(product, offset)| function.mean(Lanes([product]), Lanes([offset]))[0];
            return arms.means(theta).zip(function.offsets(arms, 0)).map(mean).collect();
        }
        Some(sampler) if !sampler.is_foreign() => function.range(sampler.reach(theta)),
        // The draws of a Python function are checked during the run.
        Some(_) if environment.range_of_means().1 > 1.0 => (f64::NEG_INFINITY, f64::INFINITY),
        Some(_) => environment.range_of_means(),
    };
    repeated(environment, ends)
}

/// The two ends of a range, repeated so that there is one for each arm.
fn repeated(environment: &Environment, (low, high): (f64, f64)) -> Vec<f64> {
    [low, high].into_iter().cycle().take(environment.arms.count().max(2)).collect()
}

fn out_of_range(environment: &Environment, means: &[f64], is_moved: bool) -> Option<String> {
    let noise = &environment.noise;
    let is_drawn = environment.arms_sampler().is_some() || environment.mean_function.is_random();
    let can_be_lifted = noise.value.loss_range() == (-1.0, 1.0);
    let is_lifted = can_be_lifted && environment.unbounded;
    let (low, high) = environment.range_of_means();
    let fits = |mean: &f64| {
        (low - Facts::ROUNDING..=high + Facts::ROUNDING).contains(mean)
            || is_lifted && is_drawn && mean.is_infinite()
    };
    let arm = means.iter().position(|mean| !fits(mean))?;
    let (what, mean) = (
        environment.objective.name(),
        short(format!("{:.6e}", means[arm]).parse().unwrap_or(means[arm])),
    );
    let found = match (is_drawn, means[arm].is_finite()) {
        (false, _) => format!("arm {arm} has mean {what} {mean}"),
        (true, true) => format!("an arm can have mean {what} {mean}"),
        (true, false) => format!("the mean {what} has no bound"),
    };
    Some(format!(
        "{found}{}, but with noise `{}` means must lie in [{}, {}]; rescale or shift theta or the arms{}",
        if is_moved { " under this adversary" } else { "" },
        noise.kind,
        short(low),
        short(high),
        if can_be_lifted && !is_lifted { ", or set `unbounded = true`" } else { "" },
    ))
}

/// The largest size of an observed loss, with the noise and any attack that the budget allows.
fn largest_loss_at(environment: &Environment, means: &[f64]) -> f64 {
    let losses = environment.objective.signed(means);
    let mut shifts = vec![0.0; losses.len()];
    if let Some(corruption) = &environment.corruption {
        let budget = corruption.budget_at(environment.horizons[environment.horizons.len() - 1]);
        corruption.attack.value.shifts(&losses, &mut shifts);
        shifts.iter_mut().filter(|shift| shift.abs() > budget).for_each(|shift| *shift = 0.0);
    }
    greatest(losses.iter().zip(shifts).map(|(&loss, shift)| {
        let (lowest, highest) = environment.support(loss);
        greatest([lowest, highest, lowest + shift, highest + shift].map(f64::abs))
    }))
}
