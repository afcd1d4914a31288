use serde::{Deserialize, Serialize};

use crate::blocks::{Allocation, Minimiser, Quota, Ridge};
use crate::catalogue::{Kind, Multiplier, Parameter, require_bound, require_positive};
use crate::kernels::Lanes;
use crate::linalg::{greatest, least};
use crate::{
    Algorithm, Arms, Bound, Constants, Diagnostics, Guarantees, Policy, Problem, Proviso, Result,
    Stream,
};

/// Plays each arm as often as the asymptotic lower bound says it must be played.
///
/// **Idea.** Estimate the gaps once, solve the lower bound's problem for them, and follow its
/// answer. If the estimates turn out wrong, start again with UCB.
///
/// **Rule.** Let f(δ) = R² (2 (1 + 1/ln T) ln(1/δ) + d ln(d ln T)).
///
/// 1. Play each arm of a barycentric spanner ⌈`warm_up` · √(ln T)⌉ times.
/// 2. Freeze the least-squares means, ε = √f(1/ln T) · max ‖x‖_{G⁻¹}, and the plays T̂ that minimise
///    Σ T̂_x Δ̂_x subject to ‖x‖²_{H⁻¹} ≤ Δ̂_x²/f(1/T). While no mean has moved by over 2ε, take turns
///    among the arms that have had at most T̂_x plays. The best arm always takes its turn.
/// 3. Otherwise forget everything and run K-armed UCB.
///
/// **Reference.** Lattimore and Szepesvári, AISTATS 2017: Algorithm 1.
///
/// **Departures.**
/// - `warm_up` is 1 in the theory. Four plays an arm often pick the wrong best arm, and ε is then
///   too wide to notice. The practical value, 16, comes from `experiments/tuning/tuning.toml`.
/// - The paper has R = 1, and leaves open the constant before d ln(d ln T); it is 1 here.
/// - The allocation is solved to 2%. Estimated gaps under 10⁻⁴ are raised to that.
/// - Turns come in random order, and UCB's index is mean − R √(4 ln T / plays).
///
/// **Cost.** O(K) in a round that repeats the last arm, O(Kd + d²) otherwise, and one solve.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AllocationMatching {
    /// Which value `warm_up` takes when it is `None`.
    pub constants: Constants,
    /// The factor on √(ln T) in the first phase.
    pub warm_up: Option<f64>,
    /// R; the problem's if `None`.
    pub noise_bound: Option<f64>,
    /// A factor on R, and so on every confidence radius.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub radius_multiplier: Multiplier,
}

const PRACTICAL_WARM_UP: f64 = 16.0;

impl Kind for AllocationMatching {
    const NAME: &'static str = "allocation-matching";
    const REVISION: Option<u32> = Some(2);
    const SUMMARY: &'static str =
        "follows the lower bound's allocation (Lattimore and Szepesvári 2017)";
    const PARAMETERS: &'static [Parameter] = &[
        super::CONSTANTS,
        Parameter::optional(
            "warm_up",
            "the factor on √(ln T) first plays; by default from `constants`",
        )
        .tuned(0.3, 1000.0),
        super::NOISE_BOUND,
        super::RADIUS_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_positive("warm_up", self.warm_up.unwrap_or(1.0))?;
        require_bound("noise_bound", self.noise_bound.unwrap_or(0.0))
    }
}

impl AllocationMatching {
    fn warm_up(&self) -> f64 {
        self.warm_up.unwrap_or(self.constants.pick(1.0, PRACTICAL_WARM_UP))
    }
}

impl Algorithm for AllocationMatching {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        self.check()?;
        let (arms, count) = (problem.arms(), problem.arms().count());
        let (dimension, log_horizon) =
            (arms.dimension() as f64, libm::log(problem.horizon().max(3) as f64));
        let warm_up = self.warm_up();
        let (spanner, mut quota) = (arms.spanner()?, Quota::new(count));
        quota.set(|arm| spanner.weights()[arm] * dimension * warm_up * log_horizon.sqrt());
        // Least squares is ridge regression with a regulariser too small to matter in any direction.
        let unit_free = arms.unit_free()?;
        Ok(Box::new(Run {
            quota,
            regression: Ridge::new(&unit_free, 1e-10 * unit_free.largest_squared_norm()),
            allocation: Allocation::new(&arms.exploration()?, Allocation::IN_PLAY_TOLERANCE),
            minimiser: Minimiser::new(count),
            noise_bound: self.noise_bound.unwrap_or(problem.noise_bound()) * self.radius_multiplier,
            dimension,
            log_horizon,
            tolerance: 0.0,
            frozen: vec![0.0; count],
            targets: vec![0.0; count],
            plays: vec![0.0; count],
            losses: vec![0.0; count],
            rounds: 0,
            switches: Vec::with_capacity(2),
        }))
    }

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Lattimore and Szepesvári 2017".into(),
            stochastic: Bound::proved("O(c(D, θ) log T)", r"O(c(D,\theta)\log T)"),
            needs_unique_best: true,
            caveat: Some("in the limit of long horizons".into()),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        Proviso::unless(self.warm_up() == 1.0 && self.radius_multiplier.is_one())
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        200.0 + 25.0 * arms.count() as f64
    }
}

struct Run {
    quota: Quota,
    regression: Ridge,
    allocation: Allocation,
    /// The scores are the numbers of plays in phase 2, and UCB's indices in phase 3.
    minimiser: Minimiser,
    noise_bound: f64,
    dimension: f64,
    log_horizon: f64,
    /// 2ε, μ̂ and T̂.
    tolerance: f64,
    frozen: Vec<f64>,
    targets: Vec<f64>,
    plays: Vec<f64>,
    /// Each arm's total loss in phase 3.
    losses: Vec<f64>,
    rounds: u64,
    switches: Vec<u64>,
}

impl Run {
    /// f(δ), given ln(1/δ).
    fn threshold(&self, log_confidence: f64) -> f64 {
        let of_dimension = self.dimension * libm::log(self.dimension * self.log_horizon);
        self.noise_bound
            * self.noise_bound
            * (2.0 * (1.0 + 1.0 / self.log_horizon) * log_confidence + of_dimension)
    }

    fn begin_matching(&mut self) {
        self.frozen.copy_from_slice(self.regression.arm_means());
        let variance = greatest(self.regression.arm_variances().iter().copied());
        self.tolerance =
            2.0 * (self.threshold(libm::log(self.log_horizon)) * variance).sqrt() + 1e-8;

        let best = least(self.frozen.iter().copied());
        for (gap, mean) in self.targets.iter_mut().zip(&self.frozen) {
            *gap = if mean - best < 1e-12 { 0.0 } else { (mean - best).max(1e-4) };
        }
        let total =
            self.threshold(self.log_horizon) * self.allocation.solve_asymptotic(&self.targets);
        for (arm, weight) in self.allocation.weights().iter().enumerate() {
            self.targets[arm] =
                if self.targets[arm] == 0.0 { f64::INFINITY } else { total * weight };
            self.minimiser.scores_mut()[arm][0] =
                if self.plays[arm] <= self.targets[arm] { 0.0 } else { f64::INFINITY };
        }
        self.switches.push(self.rounds);
    }

    fn begin_recovery(&mut self) {
        self.plays.fill(0.0);
        self.minimiser.scores_mut().fill(Lanes([-1e300]));
        self.switches.push(self.rounds);
    }
}

impl Policy for Run {
    fn choose(&mut self, stream: &mut Stream) -> usize {
        match self.switches.len() {
            0 => self.quota.draw(stream),
            _ => self.minimiser.choose(std::array::from_mut(stream))[0],
        }
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        self.rounds += 1;
        self.plays[arm] += 1.0;
        let (plays, score) = (self.plays[arm], &mut self.minimiser.scores_mut()[arm][0]);
        match self.switches.len() {
            0 => {
                self.regression.add(arm, loss);
                self.quota.record(arm);
                if self.quota.is_met() {
                    self.begin_matching();
                }
            }
            1 => {
                *score += if plays <= self.targets[arm] { 1.0 } else { f64::INFINITY };
                self.regression.add(arm, loss);
                let mut means = self.regression.means().iter().zip(&self.frozen);
                if means.any(|(mean, frozen)| (mean[0] - frozen).abs() > self.tolerance) {
                    self.begin_recovery();
                }
            }
            _ => {
                self.losses[arm] += loss;
                *score = self.losses[arm] / plays
                    - self.noise_bound * (4.0 * self.log_horizon / plays).sqrt();
            }
        }
    }

    fn distribution(&self, probabilities: &mut [f64]) {
        match self.switches.len() {
            0 => self.quota.distribution(probabilities),
            _ => self.minimiser.last_distribution(probabilities),
        }
    }

    fn diagnose(&self, diagnostics: &mut Diagnostics) {
        diagnostics.phase = Some(self.switches.len() as u32 + 1);
    }

    fn switches(&self) -> &[u64] {
        &self.switches
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::testing::{basis, counts, plays};

    fn theory() -> AllocationMatching {
        AllocationMatching { constants: Constants::Theory, ..Default::default() }
    }

    #[test]
    fn on_the_basis_an_arm_gets_f_over_its_squared_gap() {
        let log = 1e4f64.ln();
        let threshold = 2.0 * (log + 1.0) + 3.0 * (3.0 * log).ln();
        let played =
            counts(&plays(&theory(), &basis(3, 10_000), 10_000, |_, arm| [0.0, 0.2, 0.5][arm]), 3);
        for (arm, gap) in [(1, 0.2), (2, 0.5)] {
            let ratio = played[arm] as f64 * gap * gap / threshold;
            assert!((1.0..1.04).contains(&ratio), "{played:?}");
        }
    }

    #[test]
    fn it_recovers_when_the_first_estimates_were_wrong() {
        let problem = basis(2, 10_000).with_noise_bound(0.1).unwrap();
        let loss = |round, arm| if round < 8 { [-0.9, 0.0][arm] } else { [0.9, 0.0][arm] };
        assert!(counts(&plays(&theory(), &problem, 10_000, loss), 2)[0] < 20);
    }
}
