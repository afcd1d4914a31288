//! What follows from an environment's definition, and the checks on it.

use triworld_core::catalogue::short;
use triworld_core::linalg::{greatest, least, norm};

use super::generate;
use crate::Environment;
use crate::description::Facts;
use crate::input::{Node, Result};

/// A gap under this is a tie, but for rounding in ⟨x, θ⟩.
const TIE: f64 = 1e-12;

/// Checks every θ_t that the environment can reach, and notes how large things get.
pub fn examine(environment: &Environment, node: &Node) -> Result<Facts> {
    let Environment { arms, theta, noise, adversary, corruption, .. } = environment;
    let at = |key| node.get(key).unwrap_or(node.clone());
    let mut extremes = Vec::new();
    match adversary {
        None => extremes.push(theta.clone()),
        Some(adversary) => {
            for &horizon in &environment.horizons {
                let reached = adversary.value.extremes(environment.scene(horizon));
                let reached = reached.map_err(|error| at("adversary").blame(&error))?;
                // Most adversaries reach the same points at every horizon.
                if extremes.is_empty() {
                    extremes = reached;
                } else if !extremes.ends_with(&reached) {
                    extremes.extend(reached);
                }
            }
        }
    }

    let (low, high) = noise.value.loss_range();
    let (mut largest_loss, mut shifts) = (0f64, vec![0.0; arms.count()]);
    let mut linear = true;
    for extreme in &extremes {
        let means: Vec<f64> = arms.means(extreme).collect();
        if let Some(arm) = means
            .iter()
            .position(|mean| !(low - Facts::ROUNDING..=high + Facts::ROUNDING).contains(mean))
        {
            let (key, cause) = if extreme == theta {
                ("theta", "")
            } else {
                ("adversary", " under this adversary")
            };
            return Err(at(key).error(format!(
                "arm {arm} has mean loss {}{cause}, but with noise `{}` means must lie in \
                 [{low}, {high}]; rescale or shift theta or the arms",
                short(format!("{:.6e}", means[arm]).parse().unwrap_or(means[arm])),
                noise.kind
            )));
        }
        if let Some(corruption) = corruption {
            let attack = &corruption.attack;
            let budget = corruption.budget_at(environment.horizons[environment.horizons.len() - 1]);
            attack.value.suits(arms).map_err(|error| at("corruption").blame(&error))?;
            attack.value.shifts(&means, &mut shifts);
            shifts.iter_mut().filter(|shift| shift.abs() > budget).for_each(|shift| *shift = 0.0);
            linear = linear && (!corruption.can_act() || attack.value.is_linear(arms, &means));
        }
        for (&mean, shift) in means.iter().zip(&shifts) {
            let (lowest, highest) = noise.value.support(mean);
            let ends = [lowest, highest, lowest + shift, highest + shift];
            largest_loss = largest_loss.max(greatest(ends.map(f64::abs)));
        }
    }
    Ok(Facts {
        dimension: arms.dimension(),
        gap: Some(generate::gap(arms, theta))
            .filter(|gap| gap.is_finite())
            .map(|gap| if gap < TIE { 0.0 } else { gap }),
        theta_norm: least([greatest(extremes.iter().map(|theta| norm(theta))), f64::MAX]),
        largest_loss: Some(largest_loss).filter(|loss| loss.is_finite()),
        linear_corruption: corruption.as_ref().map(|_| linear),
    })
}
