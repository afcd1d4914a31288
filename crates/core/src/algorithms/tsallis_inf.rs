use serde::{Deserialize, Serialize};

use crate::catalogue::{Kind, Multiplier, Parameter, require_positive};
use crate::kernels::{Buffer, Lanes, draw};
use crate::{Algorithm, Arms, Bound, Guarantees, Lockstep, Problem, Proviso, Result, Stream};

/// The best-of-three-worlds algorithm for K-armed bandits. It ignores the features.
///
/// **Idea.** FTRL with the ½-Tsallis entropy and a learning rate that depends on t alone. Beside
/// the linear algorithms it shows what their structure buys as K grows.
///
/// **Rule.** Play w_i = 4/(η_t (L̂_i − x))², with x < min L̂ such that Σ w = 1. The
/// importance-weighted estimator has η_t = 2/√t and adds ℓ/w_i to the played arm. The
/// reduced-variance one has η_t = 4/√t, and first takes ½ from the loss of arms with w_i ≥ η_t² = 16/t.
///
/// **Reference.** Zimmert and Seldin, JMLR 2021: Algorithm 2 and Theorem 1.
///
/// **Departures.** Losses are mapped from the range it is told onto [0, 1]. The paper's figures
/// for the reduced-variance estimator fit a `baseline_threshold` near 4, not the 16 that it prints.
///
/// **Cost.** O(K) a round.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TsallisInf {
    /// How losses are estimated.
    pub estimator: Estimator,
    /// The baseline is used for arms whose weight is at least this over t; 16 if `None`.
    pub baseline_threshold: Option<f64>,
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
}

/// [`TsallisInf`]'s loss estimator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Estimator {
    /// ℓ/w for the played arm.
    #[default]
    ImportanceWeighted,
    /// The same around a baseline of ½.
    ReducedVariance,
}

impl Kind for TsallisInf {
    const NAME: &'static str = "tsallis-inf";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "K-armed FTRL that ignores features (Zimmert and Seldin 2021)";
    const PARAMETERS: &'static [Parameter] = &[
        Parameter::optional("estimator", "\"importance-weighted\" or \"reduced-variance\""),
        Parameter::optional(
            "baseline_threshold",
            "the baseline is for weights of at least this over t; by default 16",
        ),
        super::RATE_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_positive("baseline_threshold", self.baseline_threshold.unwrap_or(1.0))
    }
}

impl Algorithm for TsallisInf {
    super::start_in_lanes!(Run::new);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Zimmert and Seldin 2021".into(),
            stochastic: Bound::proved("O(K log T / Δ)", r"O(K\log T/\Delta)"),
            corrupted: Bound::proved(
                "O(K log T / Δ + √(CK log T / Δ))",
                r"O(K\log T/\Delta+\sqrt{CK\log T/\Delta})",
            ),
            adversarial: Bound::proved("O(√(KT))", r"O(\sqrt{KT})"),
            needs_bounded_losses: true,
            needs_unique_best: true,
            needs_weak_attacker: true,
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        [
            vec![Proviso::CorruptedMeans, Proviso::AnyMeans],
            Proviso::unless(self.baseline_threshold.is_none() && self.rate_multiplier.is_one()),
        ]
        .concat()
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        30.0 * arms.count() as f64
    }
}

struct Run<const N: usize> {
    estimator: Estimator,
    multiplier: Multiplier,
    baseline_threshold: f64,
    loss_range: (f64, f64),
    /// L̂.
    totals: Buffer<N>,
    /// Σ ⟨w, ℓ̂⟩.
    played: Lanes<N>,
    weights: Buffer<N>,
    /// η_t (min L̂ − x)/2, from which the next round's search starts. It is at least 1.
    offset: Lanes<N>,
    round: f64,
}

impl<const N: usize> Run<N> {
    fn new(settings: &TsallisInf, problem: &Problem) -> Result<Self> {
        let count = problem.arms().count();
        Ok(Self {
            estimator: settings.estimator,
            multiplier: settings.rate_multiplier,
            baseline_threshold: settings.baseline_threshold.unwrap_or(16.0),
            loss_range: problem.loss_range(),
            totals: Buffer::zeros(count),
            played: Lanes::ZERO,
            weights: Buffer::zeros(count),
            offset: Lanes::splat((count as f64).sqrt()),
            round: 1.0,
        })
    }

    /// η_t.
    fn rate(&self) -> f64 {
        let numerator = if self.estimator == Estimator::ReducedVariance { 4.0 } else { 2.0 };
        numerator * self.multiplier / self.round.sqrt()
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        let (least, half_rate) = (Lanes::least(&self.totals), self.rate() / 2.0);
        for _ in 0..100 {
            let (mut mass, mut slope) = (Lanes::ZERO, Lanes::ZERO);
            for (weight, &total) in self.weights.iter_mut().zip(self.totals.iter()) {
                let root = 1.0 / (half_rate * (total - least) + self.offset);
                *weight = root * root;
                mass += *weight;
                slope += *weight * root;
            }
            // Newton's method on 1/√mass, which is nearly linear. A lane that has converged stays put.
            let step =
                (mass - 1.0).abs().if_at_most(1e-12, 0.0, mass * (mass.sqrt() - 1.0) / slope);
            if step == Lanes::ZERO {
                break;
            }
            self.offset = (self.offset + step).max(1.0);
        }
        draw(&self.weights, streams)
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        let (low, high) = self.loss_range;
        let losses = (losses - low) / (high - low);
        let floor = match self.estimator {
            Estimator::ImportanceWeighted => f64::INFINITY,
            Estimator::ReducedVariance => self.baseline_threshold / self.round,
        };
        for (lane, &arm) in arms.iter().enumerate() {
            let weight = self.weights[arm][lane];
            let excess = losses[lane] - if weight >= floor { 0.5 } else { 0.0 };
            self.totals[arm][lane] += excess / weight;
            self.played[lane] += excess;
        }
        if floor <= 1.0 {
            for (total, &weight) in self.totals.iter_mut().zip(self.weights.iter()) {
                let baseline = Lanes::splat(floor).if_at_most(weight, 0.5, 0.0);
                *total += baseline;
                self.played += weight * baseline;
            }
        }
        self.round += 1.0;
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        Lanes::extract(&self.weights, lane, probabilities);
    }

    fn estimated_regret_of(&self, lane: usize, arm: usize) -> Option<f64> {
        let (low, high) = self.loss_range;
        Some((high - low) * (self.played[lane] - self.totals[arm][lane]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, distribution_after};

    /// L̂₀ − L̂₁, from the rule 2/(η√w) = L̂ − x.
    fn lead(weights: &[f64], rate: f64) -> f64 {
        2.0 / rate * (1.0 / weights[0].sqrt() - 1.0 / weights[1].sqrt())
    }

    #[test]
    fn second_round_worked_by_hand() {
        // A loss of 0.5 in [−1, 1] is 0.75, and it was drawn with probability ½.
        let weights = distribution_after(&TsallisInf::default(), &basis(2, 10), &[(0, 0.5)]);
        assert!((lead(&weights, 2.0 / 2f64.sqrt()) - 1.5).abs() < 1e-10);
    }

    #[test]
    fn the_baseline_is_used_once_weights_reach_the_squared_rate() {
        // Losses at the bottom of the range keep the weights near ½, which reaches 16/t at t = 32.
        let algorithm = TsallisInf {
            estimator: Estimator::ReducedVariance,
            baseline_threshold: None,
            ..Default::default()
        };
        let after = |history: &[_]| distribution_after(&algorithm, &basis(2, 100), history);
        for (round, baseline) in [(30, 0.0), (40, 0.5)] {
            let mut history = vec![(0, -1.0); round - 1];
            history.iter_mut().skip(32).for_each(|(_, loss)| *loss = 0.0);
            let before = after(&history);
            history.push((0, 1.0));
            let rate = |round: usize| 4.0 / (round as f64).sqrt();
            let growth = lead(&after(&history), rate(round + 1)) - lead(&before, rate(round));
            assert!((growth - (1.0 - baseline) / before[0]).abs() < 1e-9, "{before:?}");
        }
    }
}
