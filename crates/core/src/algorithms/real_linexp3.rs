use crate::blocks::{Constant, ContextualWeights};
use crate::catalogue::{Kind, Parameter};
use crate::{Algorithm, Bound, Guarantees, Problem, Proviso, Result};

super::contextual::parameters! {
    /// Exponential weights on contexts, with least-squares estimates.
    ///
    /// **Rule.** The round of `contextual-ftrl`, with constants. For K arms and contexts of length d,
    /// β = 1/η with η = √(ln K / (dKT ln T)), and γ = √(ln T / T).
    ///
    /// **Reference.** Neu and Olkhovskaya, COLT 2020: Algorithm 1, tuned as in Theorem 2 with σ = R = 1.
    ///
    /// **Departures.** The paper knows the distribution of the contexts, and estimates the inverse covariance by resampling. We invert
    /// the estimate of `contextual-ftrl`, and keep a policy for `batch` rounds, so the proof does not cover what runs. γ is at most ½, and ln T at least 1.
    /// On other arms than contexts, the length of θ takes the place of dK, and no bound is printed.
    ///
    /// **Cost.** O((1 + window/batch) Kd²) a round.
    pub struct RealLinExp3 {
        /// A factor on the learning rate.
        pub rate_multiplier: Multiplier,
    }
}

impl Kind for RealLinExp3 {
    const NAME: &'static str = "real-linexp3";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "exponential weights on contexts (Neu and Olkhovskaya 2020)";
    const PARAMETERS: &'static [Parameter] = &super::contextual::keys(super::RATE_MULTIPLIER);
}

impl Algorithm for RealLinExp3 {
    super::contextual::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Neu and Olkhovskaya 2020".into(),
            adversarial: Bound::proved("O(√(dKT log K) log T)", r"O(\sqrt{dKT\log K}\log T)"),
            needs_bounded_losses: true,
            caveat: Some(super::contextual::KNOWN_CONTEXTS.into()),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        vec![Proviso::Contexts, Proviso::OtherConstants]
    }
}

fn start<const N: usize>(
    settings: &RealLinExp3,
    problem: &Problem,
) -> Result<ContextualWeights<Constant<false>, N>> {
    let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
    let log_horizon = libm::log(horizon).max(1.0);
    let beta = (arms.dimension() as f64 * horizon * log_horizon / arms.log_count()).sqrt()
        / settings.rate_multiplier;
    let gamma = ((log_horizon / horizon).sqrt() * settings.exploration_multiplier).min(0.5);
    ContextualWeights::new(Constant { beta, gamma }, arms, settings.window, settings.batch)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, distribution_in_contexts};
    use crate::catalogue::Length;

    #[test]
    fn third_round_worked_by_hand() {
        // K = 2, d = 1 and T = 100. Both contexts are 2, so Σ = 2 and the estimate of arm 0 is 1.
        let (eta, gamma) = ((2f64.ln() / (200.0 * 100f64.ln())).sqrt(), 100f64.ln().sqrt() / 10.0);
        let first = gamma / 2.0 + (1.0 - gamma) / (1.0 + (3.0 * eta).exp());
        let settings =
            RealLinExp3 { window: Length::of(1), batch: Length::of(1), ..Default::default() };
        let found = distribution_in_contexts(&settings, 100, &[(2.0, 1, 9.0), (2.0, 0, 1.0)], 3.0);
        assert_close(&found, &[first, 1.0 - first], 1e-8);
    }
}
