//! The built-in algorithms, one to a file, and the registry that names them.

mod contextual;
mod regression;

use crate::Algorithm;
use crate::catalogue::{Catalogue, Length, Parameter};

/// Declares each file, exports its algorithm and registers it.
macro_rules! algorithms {
    ($($file:ident::$algorithm:ident,)*) => {
        $(mod $file; pub use $file::$algorithm;)*

        /// Every built-in algorithm. Experiment files, `list`, the contract test, the benchmarks
        /// and the manual's table all read this.
        pub fn registry() -> Catalogue<dyn Algorithm> {
            Catalogue::default()$(.with::<$algorithm>())*
        }
    };
}

algorithms! {
    ftrl::Ftrl,
    exp2::Exp2,
    oful::Oful,
    detect_switch::DetectSwitch,
    uniform::Uniform,
    allocation_matching::AllocationMatching,
    robust_allocation::RobustAllocation,
    tsallis_ftrl::TsallisFtrl,
    scrible::Scrible,
    scrible_scaled::ScribleScaled,
    geometric_hedge::GeometricHedge,
    cw_oful::CwOful,
    tsallis_inf::TsallisInf,
    lints::LinTs,
    phased_elimination::PhasedElimination,
    greedy::Greedy,
    linucb::LinUcb,
    d_linucb::DLinUcb,
    sw_linucb::SwLinUcb,
    challenger_exp2::ChallengerExp2,
    epsilon_greedy::EpsilonGreedy,
    rand_linucb::RandLinUcb,
    linphe::LinPhe,
    ids::Ids,
    linmed::LinMed,
    contextual_ftrl::ContextualFtrl,
    real_linexp3::RealLinExp3,
    robust_linexp3::RobustLinExp3,
    squarecb::SquareCb,
    robust_phased_elimination::RobustPhasedElimination,
    multi_level_oful::MultiLevelOful,
    glm_ucb::GlmUcb,
    ecolog::EcoLog,
    logistic_ts::LogisticTs,
    g_bai::GBai,
    p1_rage::P1Rage,
    peace::Peace,
    od_linbai::OdLinBai,
    xy_static::XyStatic,
    lingape::LinGapE,
    rage::Rage,
}

pub use ids::Information;
pub use linphe::Perturbation;
pub use linucb::LinUcbRadius;
pub use oful::Radius;
pub use tsallis_inf::Estimator;
pub use xy_static::Threshold;

/// The least `exploration_multiplier` that the proofs for exponential weights allow.
///
/// With the multiplier m, a loss estimate times the learning rate is some a ≥ −1/m. The proofs need
/// exp(−a) + a − 1 ≤ a², which holds for a ≥ −1.793.
#[doc(hidden)]
pub const LEAST_EXPLORATION: f64 = 0.558;

/// Every `exploration_multiplier` is tuned over this range, whether or not a proof covers it.
const EXPLORATION_RANGE: (f64, f64) = (0.1, 3.0);

// Keys that mean the same in every algorithm that has them.
const DELTA: Parameter = Parameter::optional("delta", "δ, the chance of failure that is allowed");
const HORIZON_DELTA: Parameter =
    Parameter::optional("delta", "δ, the chance of failure that is allowed; by default 1/T");
const RISK: Parameter = Parameter::optional("delta", "δ, the allowed chance of naming a wrong arm");
/// Tuning would only trade errors for an earlier stop, so this λ has no range.
const FIXED_RIDGE: Parameter = Parameter::optional("ridge", "λ, the regulariser");
const ALLOCATION_SCALE: Parameter = Parameter::optional(
    "allocation_scale",
    "the leading constant of β_t; by default from `constants`",
)
.tuned(0.001, 10.0);
const CONSTANTS: Parameter =
    Parameter::optional("constants", "\"practical\", or the proof's with \"theory\"");
const RIDGE: Parameter = Parameter::optional("ridge", "λ, the regulariser").tuned(0.001, 100.0);
const NORM_BOUND: Parameter = Parameter::optional("norm_bound", "S, a bound on ‖θ‖");
const NOISE_BOUND: Parameter =
    Parameter::optional("noise_bound", "R, the noise's scale; by default the environment's");

const VARIATION: Parameter = Parameter::optional(
    "variation",
    "B, a bound on Σ ‖θ_{t+1} − θ_t‖, from which the default follows",
)
.tuned(0.001, 1000.0);
const RADIUS_MULTIPLIER: Parameter =
    Parameter::optional("radius_multiplier", "a factor on the confidence radius; by default 1")
        .tuned(0.01, 10.0);
const RATE_MULTIPLIER: Parameter =
    Parameter::optional("rate_multiplier", "a factor on the learning rate; by default 1")
        .tuned(0.3, 300.0);
const EXPLORATION_MULTIPLIER: Parameter = Parameter::optional(
    "exploration_multiplier",
    "a factor on the share of exploration that goes with that rate; by default 1",
)
.tuned(EXPLORATION_RANGE.0, EXPLORATION_RANGE.1);

const BATCH: Parameter = Parameter::optional(
    "batch",
    "the rounds for which a distribution is kept; by default 1, and the proof covers no other",
);

/// Implements both ways of starting an algorithm, given a function from `(&Self, &Problem)` to a
/// run in any number of lanes.
macro_rules! start_in_lanes {
    ($start:path $(, up to $most:literal arms)?) => {
        fn start(&self, problem: &$crate::Problem) -> $crate::Result<Box<dyn $crate::Policy>> {
            $crate::catalogue::Kind::check(self)?;
            Ok(Box::new($crate::kernels::Vectorised($start(self, problem)?)))
        }

        fn start_lockstep(
            &self,
            problem: &$crate::Problem,
        ) -> $crate::Result<Option<Box<dyn $crate::Lockstep<{ $crate::LANES }>>>> {
            $crate::catalogue::Kind::check(self)?;
            $(if problem.arms().count() > $most {
                return Ok(None);
            })?
            Ok(Some(Box::new($crate::kernels::Vectorised($start(self, problem)?))))
        }
    };
}
use start_in_lanes;

/// [`Algorithm::cost`] of a round that forms and factors the covariance of its distribution.
fn covariance_cost(arms: &crate::Arms) -> f64 {
    let (count, dimension) = (arms.count() as f64, arms.dimension() as f64);
    count * (dimension * (dimension + 3.0) / 2.0 + 25.0)
        + dimension * dimension * (dimension / 3.0 + 10.0)
}

/// [`covariance_cost`], where the rounds of a batch share one distribution.
fn batch_cost(arms: &crate::Arms, batch: Length) -> f64 {
    let draw = if batch.is_one() { 0.0 } else { 100.0 + 4.0 * arms.dimension() as f64 };
    covariance_cost(arms) / batch.rounds() as f64 + draw
}

fn caveat_of_batch(batch: Length) -> Option<String> {
    (!batch.is_one()).then(|| "the proof does not cover a batch of more than one round".into())
}

/// [`Algorithm::guarantees`] of an algorithm whose bound fits no column of the tables.
fn of_dynamic_regret(source: &str) -> crate::Guarantees {
    let caveat = "its bound is on dynamic regret and grows with θ's path, so it is not printed";
    crate::Guarantees { source: source.into(), caveat: Some(caveat.into()), ..Default::default() }
}

#[cfg(test)]
mod testing;

#[test]
fn the_least_exploration_is_where_the_quadratic_bound_on_exp_ends() {
    let holds_from = |start: f64| {
        let mut points = (0..1000).map(|step| start + f64::from(step) / 100.0);
        points.all(|a| (-a).exp_m1() + a <= a * a)
    };
    assert!(
        holds_from(-1.0 / LEAST_EXPLORATION) && !holds_from(-1.0 / (LEAST_EXPLORATION - 0.001))
    );
}

#[test]
fn keys_of_one_name_are_tuned_over_one_range() {
    // These multiply constants that are several powers of ten larger than those of their namesakes.
    let exceptions = [
        ("robust-phased-elimination", "radius_multiplier"),
        ("challenger-exp2", "c_multiplier"),
        ("multi-level-oful", "radius_multiplier"),
        ("glm-ucb", "radius_multiplier"),
    ];
    let mut ranges = std::collections::HashMap::new();
    for entry in registry().entries() {
        for key in
            entry.parameters.iter().filter(|key| !exceptions.contains(&(entry.name, key.name)))
        {
            let Some(range) = key.range else { continue };
            assert_eq!(
                *ranges.entry(key.name).or_insert(range),
                range,
                "{} {}",
                entry.name,
                key.name
            );
        }
    }
}
