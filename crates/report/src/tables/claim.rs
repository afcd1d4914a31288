//! What an algorithm's paper claims for a setting, and whether the setting keeps its assumptions.

use triworld_arena::description::{AlgorithmDescription, EnvironmentDescription, WorldKind};
use triworld_arena::formula::Formula;
use triworld_arena::repeatability::Part;
use triworld_arena::{Description, Measure, Objective};
use triworld_core::linalg::{greatest, norm};
use triworld_core::{Bound, Guarantees, Proviso, algorithms};

use super::number;
use crate::figures::entry;
use crate::statistics::Setting;

/// A norm may pass its bound by this much through rounding, or a file's last decimal.
pub const ROUNDING: f64 = 1e-4;

/// The first line of a cell.
pub enum Claim {
    None,
    /// The algorithm is the user's own and no bound was stated for it, or the result is no regret.
    Unknown,
    /// There is a bound for this world, but the setting breaks one of its assumptions.
    Inapplicable,
    /// The algorithm cannot play here.
    NeedsFixedArms,
    /// The file keeps it to other environments.
    LeftOut,
    Applies {
        bound: Bound,
        as_proved: bool,
    },
}

/// An assumption that an environment breaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Violation {
    LargeLosses,
    TiedBest,
    CorruptedToo,
    StrongAttacker,
    NonlinearCorruption,
    LongTheta,
    LongArms,
    DynamicRegret,
    HeavyTails,
    NonlinearMeans,
    OwnWorld,
    NoContexts,
}

impl Claim {
    pub fn of(
        experiment: &Description,
        algorithm: &AlgorithmDescription,
        setting: &Setting,
    ) -> Self {
        if !setting.environments.iter().all(|environment| environment.suits(algorithm)) {
            return Self::NeedsFixedArms;
        }
        if !setting.admits(algorithm) {
            return Self::LeftOut;
        }
        if setting.metric().is_some() {
            return Self::Unknown;
        }
        if let Some(bound) = stated_bound(experiment, algorithm, setting.world) {
            return Self::Applies { bound, as_proved: true };
        }
        let Some((bound, borrowed)) = bound_for(&algorithm.guarantees, setting.world) else {
            let is_own = experiment.fingerprint(&Part::Algorithm(algorithm.name.clone())).is_some()
                || algorithms::registry().find(&algorithm.algorithm.kind).is_err();
            let is_silent = algorithm.guarantees == Guarantees::default();
            return if is_own && is_silent { Self::Unknown } else { Self::None };
        };
        let is_violated = |environment| {
            Violation::ALL
                .iter()
                .any(|violation| violation.invalidates(algorithm, environment, setting.world))
        };
        if setting.environments.iter().copied().any(is_violated) {
            return Self::Inapplicable;
        }
        let mut bound = bound.clone();
        if setting.world == WorldKind::Corrupted
            && setting.measure() != Measure::Corrupted
            && (borrowed || algorithm.provisos.contains(&Proviso::CorruptedMeans))
        {
            bound.text += " + 2C";
            bound.latex += "+2C";
        }
        Self::Applies { bound, as_proved: !algorithm.provisos.contains(&Proviso::OtherConstants) }
    }

    /// What stands in place of a measurement that there is not.
    pub fn absence(&self) -> &'static str {
        match self {
            Self::NeedsFixedArms => "needs fixed arms",
            Self::LeftOut => "left out",
            _ => "no runs",
        }
    }

    /// The bound that is shown, and whether its proof covers the constants.
    pub fn bound(&self) -> Option<(&Bound, bool)> {
        match self {
            Self::Applies { bound, as_proved } => Some((bound, *as_proved)),
            _ => None,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::None => "no bound".into(),
            Self::Unknown | Self::NeedsFixedArms | Self::LeftOut => String::new(),
            Self::Inapplicable => "its bound does not apply".into(),
            Self::Applies { bound, as_proved: true } => bound.text.clone(),
            Self::Applies { bound, as_proved: false } => format!("{} †", bound.text),
        }
    }
}

/// The bound that `[report]` states. It is checked again, because a manifest may come from anyone.
pub fn stated_bound(
    experiment: &Description,
    algorithm: &AlgorithmDescription,
    world: WorldKind,
) -> Option<Bound> {
    let bounds = &experiment.report.bounds;
    let own = entry(bounds, algorithm).or_else(|| bounds.get(algorithm.name_of_original()?));
    let formula = Formula::parse(own?.get(world.name())?).ok()?;
    Bound::proved(&formula.plain_text(), &formula.latex())
}

/// The bound for `world`, and whether it is the adversarial one standing in.
fn bound_for(guarantees: &Guarantees, world: WorldKind) -> Option<(&Bound, bool)> {
    let own = match world {
        WorldKind::Stochastic => guarantees.stochastic.as_ref(),
        WorldKind::Corrupted => guarantees.corrupted.as_ref(),
        WorldKind::Adversarial => None,
    };
    own.map(|bound| (bound, false)).or(guarantees.adversarial.as_ref().map(|bound| (bound, true)))
}

impl Violation {
    pub const ALL: [Self; 12] = [
        Self::LargeLosses,
        Self::TiedBest,
        Self::CorruptedToo,
        Self::StrongAttacker,
        Self::NonlinearCorruption,
        Self::LongTheta,
        Self::LongArms,
        Self::DynamicRegret,
        Self::HeavyTails,
        Self::NonlinearMeans,
        Self::OwnWorld,
        Self::NoContexts,
    ];

    /// Whether `algorithm` has a bound for `world`, and loses it in `environment` in this way.
    pub fn invalidates(
        self,
        algorithm: &AlgorithmDescription,
        environment: &EnvironmentDescription,
        world: WorldKind,
    ) -> bool {
        let (proof, facts) = (&algorithm.guarantees, &environment.facts);
        let Some((_, adversarial)) = bound_for(proof, world)
            .filter(|_| environment.admits(algorithm) && environment.measured_metric.is_none())
        else {
            return false;
        };
        let assumptions = environment.assumptions();
        let attacked = assumptions.no_corruption.is_err() && world == WorldKind::Corrupted;
        match self {
            // Nothing is known about such a world, so no other cause is given.
            _ if assumptions.known_world.is_err() => self == Self::OwnWorld,
            Self::OwnWorld => false,
            Self::NoContexts => {
                algorithm.provisos.contains(&Proviso::Contexts)
                    && assumptions.independent_contexts.is_err()
            }
            Self::NonlinearMeans => {
                assumptions.linear_means.is_err()
                    && !algorithm.provisos.contains(&Proviso::AnyMeans)
            }
            Self::LargeLosses => proof.needs_bounded_losses && facts.leaves_unit_range(),
            Self::TiedBest => proof.needs_unique_best && !adversarial && facts.gap == Some(0.0),
            Self::CorruptedToo => {
                assumptions.no_corruption.is_err() && world == WorldKind::Adversarial
            }
            Self::StrongAttacker => {
                attacked
                    && assumptions.weak_attacker.is_err()
                    && (proof.needs_weak_attacker || adversarial)
            }
            Self::NonlinearCorruption => {
                attacked
                    && facts.linear_corruption != Some(true)
                    && (algorithm.provisos.contains(&Proviso::LinearCorruption) || adversarial)
            }
            Self::LongArms => {
                algorithm.provisos.contains(&Proviso::ShortArms)
                    && longest_arm(environment) > 1.0 + ROUNDING
            }
            Self::LongTheta => {
                proof.norm_bound.is_some_and(|bound| facts.theta_norm > bound + ROUNDING)
            }
            Self::DynamicRegret => {
                environment.measure == Measure::Dynamic
                    && environment.world == WorldKind::Adversarial
            }
            Self::HeavyTails => facts.heavy_tails && !proof.needs_bounded_losses,
        }
    }

    /// What is so in `environment`.
    pub fn cause(self, environment: &EnvironmentDescription) -> String {
        let (facts, assumptions) = (&environment.facts, environment.assumptions());
        let reason = |assumption: Result<(), &str>| assumption.err().unwrap_or_default().to_owned();
        match self {
            Self::LargeLosses => {
                let size = facts.largest_loss.map_or("are unbounded".to_owned(), |loss| {
                    format!("can reach {} in size", number::significant(loss))
                });
                let what =
                    if environment.objective == Objective::Loss { "losses" } else { "rewards" };
                format!("{what} {size}, outside [−1, 1], and are not clipped")
            }
            Self::NonlinearMeans => reason(assumptions.linear_means),
            Self::OwnWorld => reason(assumptions.known_world),
            Self::NoContexts => reason(assumptions.independent_contexts),
            Self::TiedBest => "the best arm is tied".into(),
            Self::CorruptedToo => "feedback is corrupted as well".into(),
            Self::StrongAttacker => reason(assumptions.weak_attacker),
            Self::NonlinearCorruption if facts.linear_corruption.is_none() => {
                "the corruption is not known to be linear in the arm".into()
            }
            Self::NonlinearCorruption => "the corruption is not linear in the arm".into(),
            Self::LongTheta => {
                format!("the norm of θ reaches {}", number::significant(facts.theta_norm))
            }
            Self::LongArms if longest_arm(environment).is_infinite() => {
                "no bound on the arms' length is known".into()
            }
            Self::HeavyTails => "the noise is not sub-Gaussian".into(),
            Self::LongArms => format!(
                "the longest arm has length {}",
                number::significant(longest_arm(environment))
            ),
            Self::DynamicRegret => "regret is counted against each round's best arm".into(),
        }
    }
}

fn longest_arm(environment: &EnvironmentDescription) -> f64 {
    match &environment.redrawn_arms {
        Some(arms) => arms.longest.unwrap_or(f64::INFINITY),
        None => greatest(environment.rows.iter().map(norm)),
    }
}
