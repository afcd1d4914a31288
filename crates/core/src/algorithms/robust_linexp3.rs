use crate::blocks::{Constant, ContextualWeights};
use crate::catalogue::{Kind, Parameter};
use crate::{Algorithm, Bound, Guarantees, Problem, Proviso, Result};

super::contextual::parameters! {
    /// Exponential weights on contexts, with importance-weighted estimates.
    ///
    /// **Rule.** The round of `contextual-ftrl`, with constants and another estimate. For K arms and contexts x of length d, the played arm a adds
    /// E\[xxᵀ\]⁻¹ x y / p(a|x) to its L. It has β = 1/η with η = T^(−2/3) (Kd)^(−1/3) (ln K)^(2/3), and γ = (Kd ln K / T)^(1/3).
    ///
    /// **Reference.** Neu and Olkhovskaya, COLT 2020: Algorithm 1 with equation 2, tuned as in Theorem 1.
    ///
    /// **Departures.** The paper knows E\[xxᵀ\]. We take the mean over all contexts so far, after `window` rounds of uniform play, and keep a policy
    /// for `batch` rounds. So the proof does not cover what runs. γ is at most ½. The paper needs `contexts`. On other arms it
    /// plays with a warning: the estimate is then U⁻¹ a y / (K p(a)), where U is the covariance of uniform play, and no bound is printed.
    ///
    /// **Cost.** O(Kd + d²) a round on contexts.
    pub struct RobustLinExp3 {
        /// A factor on the learning rate.
        pub rate_multiplier: Multiplier,
    }
}

impl Kind for RobustLinExp3 {
    const NAME: &'static str = "robust-linexp3";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str =
        "importance-weighted exponential weights on contexts (Neu and Olkhovskaya 2020)";
    const PARAMETERS: &'static [Parameter] = &super::contextual::keys(super::RATE_MULTIPLIER);
}

impl Algorithm for RobustLinExp3 {
    super::contextual::algorithm_methods!();

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Neu and Olkhovskaya 2020".into(),
            adversarial: Bound::proved(
                "O(T^(2/3) (Kd log K)^(1/3))",
                r"O(T^{2/3}(Kd\log K)^{1/3})",
            ),
            needs_bounded_losses: true,
            caveat: Some(super::contextual::KNOWN_CONTEXTS.into()),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        vec![Proviso::Contexts, Proviso::OtherConstants]
    }

    fn warning(&self, problem: &Problem) -> Option<String> {
        let warning = "its paper needs `contexts`, so what runs here is our generalisation; use `real-linexp3`, or give `contexts`";
        problem.arms().changing().is_none_or(|layout| !layout.is_context()).then(|| warning.into())
    }
}

fn start<const N: usize>(
    settings: &RobustLinExp3,
    problem: &Problem,
) -> Result<ContextualWeights<Constant<true>, N>> {
    let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
    let (dimension, log_count) = (arms.dimension() as f64, arms.log_count());
    let beta = libm::cbrt(horizon * horizon * dimension / (log_count * log_count))
        / settings.rate_multiplier;
    let gamma =
        (libm::cbrt(dimension * log_count / horizon) * settings.exploration_multiplier).min(0.5);
    ContextualWeights::new(Constant { beta, gamma }, arms, settings.window, settings.batch)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{assert_close, distribution_in_contexts};
    use crate::catalogue::Length;

    #[test]
    fn fourth_round_worked_by_hand() {
        // K = 2, d = 1 and T = 1,000. The contexts are 1, 3 and 1, so E[x²] is 5 and then 11/3.
        let (eta, gamma) = ((2f64.ln().powi(2) / 2e6).cbrt(), (2.0 * 2f64.ln()).cbrt() / 10.0);
        let chance = |lead: f64| gamma / 2.0 + (1.0 - gamma) / (1.0 + (eta * lead).exp());
        let once = 3.0 / 5.0 / 0.5;
        let first = chance(2.0 * (once + 3.0 / 11.0 / chance(once)));
        let settings =
            RobustLinExp3 { window: Length::of(1), batch: Length::of(1), ..Default::default() };
        let history = [(1.0, 1, 9.0), (3.0, 0, 1.0), (1.0, 0, 1.0)];
        assert_close(
            &distribution_in_contexts(&settings, 1000, &history, 2.0),
            &[first, 1.0 - first],
            1e-8,
        );
    }
}
