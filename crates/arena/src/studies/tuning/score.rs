//! One number for a trial. docs/guide/tuning.md gives the reasons.

use triworld_core::linalg::greatest;

use crate::spec::description::WorldKind;

/// A mean regret, with what it takes to compare it with the regrets of other environments.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct WorldRegret {
    pub world: WorldKind,
    /// d times T.
    pub size: f64,
    pub regret: f64,
}

/// The geometric mean over the worlds of 1 + R/√(dT), for the highest such ratio of each world.
///
/// It is 1 for no regret. A negative regret counts as none, so it cannot pay for a failure elsewhere.
#[doc(hidden)]
pub fn score(regrets: &[WorldRegret]) -> f64 {
    let worst = |world: WorldKind| {
        let members = regrets.iter().filter(|member| member.world == world);
        let ratio = greatest(members.map(|member| member.regret.max(0.0) / member.size.sqrt()));
        (ratio >= 0.0).then(|| libm::log1p(ratio))
    };
    let logs = Vec::from_iter(WorldKind::ALL.into_iter().filter_map(worst));
    libm::exp(logs.iter().sum::<f64>() / logs.len().max(1) as f64)
}

/// The mean over the worlds of the worst mean of a metric in each. After the factor `sign`, lower is better.
pub fn of_metric(means: &[WorldRegret], sign: f64) -> f64 {
    let worst = |world: WorldKind| {
        let members = means.iter().filter(|member| member.world == world);
        members.map(|member| sign * member.regret).reduce(f64::max)
    };
    let worst = Vec::from_iter(WorldKind::ALL.into_iter().filter_map(worst));
    sign * worst.iter().sum::<f64>() / worst.len().max(1) as f64
}

#[cfg(test)]
mod tests {
    use WorldKind::{Adversarial, Corrupted, Stochastic};

    use super::*;

    fn score_of(regrets: &[(WorldKind, f64, f64)]) -> f64 {
        let each = |&(world, size, regret)| WorldRegret { world, size, regret };
        score(&Vec::from_iter(regrets.iter().map(each)))
    }

    #[test]
    fn each_world_counts_once_with_its_highest_scaled_regret() {
        // The worlds give 1 + 1, 1 + 3 and 1 + 0, and the cube root of their product is 2.
        let regrets = [
            (Stochastic, 1e4, 100.0),
            (Stochastic, 1e6, 900.0),
            (Corrupted, 1e4, 300.0),
            (Adversarial, 1e4, -5000.0),
        ];
        assert!((score_of(&regrets) - 2.0).abs() < 1e-12);
        assert!((score_of(&regrets[..2]) - 2.0).abs() < 1e-12);
    }

    #[test]
    fn a_large_gain_in_one_world_outweighs_a_small_loss_in_the_worst() {
        // These are two trials of LinUCB on routes, with d = 10 and T = 100,000.
        let of = |regrets: [f64; 3]| {
            let worlds = WorldKind::ALL.into_iter().zip(regrets);
            score_of(&Vec::from_iter(worlds.map(|(world, regret)| (world, 1e6, regret))))
        };
        assert!(of([7.0, 1681.0, 9050.0]) < of([18.0, 6897.0, 8758.0]));
    }
}
