mod adversarial_phase;
mod regret_estimate;
mod stochastic_phase;

use serde::{Deserialize, Serialize};

use super::Exp2;
use crate::blocks::Allocation;
use crate::catalogue::{Kind, Multiplier, Parameter, require_positive, require_probability};
use crate::kernels::Lanes;
use crate::{
    Algorithm, Arms, Bound, Constants, Diagnostics, Guarantees, Lockstep, Problem, Proviso, Result,
    Stream,
};
use adversarial_phase::AdversarialPhase;
use stochastic_phase::StochasticPhase;

/// Detects which world it is in, and switches algorithm.
///
/// **Idea.** Run an adversarial learner until one arm is clearly best. Then explore only as much
/// as a stochastic world needs, and start again if the world stops looking stochastic.
///
/// **Rule.** Time restarts with each epoch. Let κ² = C₁ ln T, C₁ = `test_scale` · d ln(TK/δ) and
/// β_t = `allocation_scale` · ln(tK/δ).
///
/// 1. Run the learner until some t₀ ≥ L at which an arm x̂ has Σ (y − ℓ̂(x̂)) ≥ −5κ√t₀ and every
///    other has Σ (y − ℓ̂(x)) ≤ −25κ√t₀. Freeze the estimated gaps Δ̂.
/// 2. Play ½ x̂ + ½ OP(t, Δ̂), and estimate the gaps again with Catoni's mean. Start a new epoch
///    with L = 2t₀ if one leaves [0.39 Δ̂, 1.81 Δ̂], or if Σ_{s>t₀} (y − ℓ̂(x̂)) ≥ 20κ√t₀.
///
/// **Reference.** Lee, Luo, Wei, Zhang and Zhang, ICML 2021: Algorithm 2. The rule is a
/// reconstruction that could not be checked against the paper's pseudo-code.
///
/// **Departures.**
/// - The learner is EXP2, retuned each round to the rounds so far, in place of GeometricHedge.P.
///   Its bound holds in expectation, not with high probability.
/// - Both scales are 2¹⁵ in the theory, with which phase 1 never ends. The practical values, 10⁻⁴
///   for the test and 0.3 for the allocation, come from `experiments/tuning/tuning.toml`.
/// - The first L is d ln(TK/δ); the paper's constant is not known to us.
/// - OP is solved to 2%, and again only when t has grown by a quarter.
/// - Catoni's mean is taken over binned samples, and the gaps are tested each time t has grown by
///   1/64. The other tests run every round.
/// - Copies of an arm count as one arm.
///
/// **Cost.** O(Kd² + d³) a round in phase 1. In phase 2, O(log K) a round and O(log T) solves. Runs in step
/// pay for phase 1 while any of them is in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DetectSwitch {
    /// Which values the two scales take when they are `None`.
    pub constants: Constants,
    /// δ, the chance of failure that the tests allow.
    pub delta: f64,
    /// The leading constant of C₁.
    pub test_scale: Option<f64>,
    /// The leading constant of β_t.
    pub allocation_scale: Option<f64>,
    /// A factor on the learning rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub rate_multiplier: Multiplier,
    /// A factor on the share of exploration that goes with that rate.
    #[serde(skip_serializing_if = "Multiplier::is_one")]
    pub exploration_multiplier: Multiplier,
}

const PRACTICAL_TEST_SCALE: f64 = 1e-4;
const PRACTICAL_ALLOCATION_SCALE: f64 = 0.3;

impl Default for DetectSwitch {
    fn default() -> Self {
        Self {
            constants: Constants::Practical,
            delta: 0.01,
            test_scale: None,
            allocation_scale: None,
            rate_multiplier: Multiplier::default(),
            exploration_multiplier: Multiplier::default(),
        }
    }
}

impl Kind for DetectSwitch {
    const NAME: &'static str = "detect-switch";
    const REVISION: Option<u32> = Some(1);
    const SUMMARY: &'static str = "tests for the world and switches (after Lee et al. 2021)";
    const PARAMETERS: &'static [Parameter] = &[
        super::CONSTANTS,
        super::DELTA,
        Parameter::optional(
            "test_scale",
            "the leading constant of C₁; by default from `constants`",
        )
        .tuned(1e-7, 0.01),
        super::ALLOCATION_SCALE,
        super::RATE_MULTIPLIER,
        super::EXPLORATION_MULTIPLIER,
    ];

    fn check(&self) -> Result<()> {
        require_probability("delta", self.delta)?;
        require_positive("test_scale", self.test_scale.unwrap_or(1.0))?;
        require_positive("allocation_scale", self.allocation_scale.unwrap_or(1.0))
    }
}

impl DetectSwitch {
    fn learner(&self) -> Exp2 {
        Exp2 {
            rate_multiplier: self.rate_multiplier,
            exploration_multiplier: self.exploration_multiplier,
            ..Exp2::default()
        }
    }
}

impl Algorithm for DetectSwitch {
    // Phase 2 keeps 6 kB for each arm in each lane.
    super::start_in_lanes!(Run::new, up to 2000 arms);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            source: "Lee et al. 2021".into(),
            stochastic: Bound::proved("O(c(D, θ) log²T)", r"O(c(D,\theta)\log^2 T)"),
            corrupted: Bound::proved("O(d log²T / Δ + C)", r"O(d\log^2 T/\Delta+C)"),
            adversarial: Bound::proved("O(√(dT log²T))", r"O(\sqrt{dT\log^2 T})"),
            needs_bounded_losses: true,
            needs_unique_best: true,
            needs_weak_attacker: true,
            caveat: Some(
                "what ran is a reconstruction; the practical constants are 10⁵ to 3·10⁸ times smaller than the proof's".into(),
            ),
            ..Guarantees::default()
        }
    }

    fn provisos(&self) -> Vec<Proviso> {
        let as_proved = self.constants == Constants::Theory
            && self.test_scale.or(self.allocation_scale).is_none()
            && self.learner().has_papers_constants();
        [vec![Proviso::LinearCorruption], Proviso::unless(as_proved)].concat()
    }

    fn is_unit_free(&self) -> bool {
        true
    }

    fn cost(&self, arms: &Arms) -> f64 {
        super::covariance_cost(arms)
    }
}

struct Run<const N: usize> {
    adversarial: AdversarialPhase<N>,
    stochastic: Vec<StochasticPhase>,
    in_phase_one: [bool; N],
    rounds: u64,
    switches: [Vec<u64>; N],
}

impl<const N: usize> Run<N> {
    fn new(settings: &DetectSwitch, problem: &Problem) -> Result<Self> {
        let (arms, horizon) = (problem.arms(), problem.horizon() as f64);
        let scale = |given: Option<f64>, practical| {
            given.unwrap_or(settings.constants.pick(Allocation::THEORY_SCALE, practical))
        };
        let confidence = arms.count() as f64 / settings.delta;
        let first_length = arms.dimension() as f64 * libm::log(horizon * confidence);
        let kappa =
            (scale(settings.test_scale, PRACTICAL_TEST_SCALE) * first_length * libm::log(horizon))
                .sqrt();
        let allocation_scale = scale(settings.allocation_scale, PRACTICAL_ALLOCATION_SCALE);
        Ok(Self {
            adversarial: AdversarialPhase::new(arms, settings.learner(), kappa, first_length)?,
            stochastic: (0..N)
                .map(|_| StochasticPhase::new(problem, kappa, allocation_scale, confidence))
                .collect::<Result<_>>()?,
            in_phase_one: [true; N],
            rounds: 0,
            // Each epoch is at least twice as long as the last, so there are under 64.
            switches: std::array::from_fn(|_| Vec::with_capacity(128)),
        })
    }
}

impl<const N: usize> Lockstep<N> for Run<N> {
    #[inline(always)]
    fn choose_each(&mut self, streams: &mut [Stream; N]) -> [usize; N] {
        // The learner draws in every lane, so those in phase 2 get their streams back.
        let (mut arms, untouched) = ([0; N], streams.clone());
        if self.in_phase_one != [false; N] {
            arms = self.adversarial.choose(streams);
        }
        for lane in (0..N).filter(|&lane| !self.in_phase_one[lane]) {
            streams[lane] = untouched[lane].clone();
            arms[lane] = self.stochastic[lane].choose(&mut streams[lane]);
        }
        arms
    }

    #[inline(always)]
    fn observe_each(&mut self, arms: [usize; N], losses: Lanes<N>) {
        self.rounds += 1;
        if self.in_phase_one != [false; N] {
            self.adversarial.observe(
                arms,
                losses,
                Lanes::from_fn(|lane| self.in_phase_one[lane].into()),
            );
        }
        for (lane, stochastic) in self.stochastic.iter_mut().enumerate() {
            if self.in_phase_one[lane] {
                let Some(detection) = self.adversarial.test(lane) else { continue };
                stochastic.begin(&detection);
            } else if stochastic.observe_and_test(arms[lane], losses[lane]) {
                continue;
            } else {
                self.adversarial.restart(lane);
            }
            self.in_phase_one[lane] ^= true;
            self.switches[lane].push(self.rounds);
        }
    }

    fn distribution_of(&self, lane: usize, probabilities: &mut [f64]) {
        if self.in_phase_one[lane] {
            self.adversarial.learner.distribution(lane, probabilities);
        } else {
            probabilities.copy_from_slice(self.stochastic[lane].distribution());
        }
    }

    fn estimated_regret_of(&self, lane: usize, arm: usize) -> Option<f64> {
        let phase_two = self.stochastic[lane].regret.against(arm);
        Some(self.adversarial.estimated_regret(lane, arm) + phase_two)
    }

    fn diagnose_lane(&self, lane: usize, diagnostics: &mut Diagnostics) {
        diagnostics.phase = Some(if self.in_phase_one[lane] { 1 } else { 2 });
    }

    fn switches_of(&self, lane: usize) -> &[u64] {
        &self.switches[lane]
    }
}
