use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::Table;
use triworld_core::blocks::Allocation;

use super::{AlgorithmDescription, CorruptionDescription, KindDescription};
use crate::identity::Identity;
use crate::{Environment, Measure, Rows};

/// One environment, with generated and fitted values written out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnvironmentDescription {
    /// Its name in tables.
    pub name: String,
    /// A hash of all that decides its runs.
    pub fingerprint: String,
    /// Which of the three worlds it is.
    pub world: WorldKind,
    /// Ascending.
    pub horizons: Vec<u64>,
    /// Runs for each algorithm and horizon.
    pub repetitions: u32,
    /// The noise.
    pub noise: KindDescription,
    /// The adversary, if any.
    pub adversary: Option<KindDescription>,
    /// The corruption, if any.
    pub corruption: Option<CorruptionDescription>,
    /// The swept values.
    pub sweep: Table,
    /// The regret that the report shows.
    #[serde(default)]
    pub measure: Measure,
    /// The name under which it is also reported with others.
    pub family: Option<String>,
    /// What follows from the rest.
    pub facts: Facts,
    /// c(D, θ) times the variance, where the noise is Gaussian and θ is fixed: in the limit, no
    /// consistent policy has regret under this times ln T.
    pub lower_bound: Option<f64>,
    /// θ, before any adversary acts on it.
    pub theta: Vec<f64>,
    /// One row an arm.
    #[serde(rename = "arms")]
    pub rows: Rows,
    /// A copy of `rows`. It is left empty if the experiment's copies would pass ten million numbers.
    #[serde(skip)]
    pub arms: Vec<Vec<f64>>,
    /// The adversary's large tables, which are not among its parameters.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub adversary_tables: BTreeMap<String, Rows>,
}

impl EnvironmentDescription {
    pub(super) fn of(environment: &Environment, rows: Rows) -> Self {
        let mut identity = Identity::of_environment(environment).revised(&environment.noise);
        if let Some(adversary) = &environment.adversary {
            identity = identity.revised_with(adversary, &environment.adversary_tables);
        }
        if let Some(corruption) = &environment.corruption {
            identity = identity.revised(&corruption.attack);
        }
        Self {
            name: environment.name.clone(),
            fingerprint: identity.hex(),
            world: match (&environment.adversary, &environment.corruption) {
                (Some(_), _) => WorldKind::Adversarial,
                (None, Some(_)) => WorldKind::Corrupted,
                (None, None) => WorldKind::Stochastic,
            },
            horizons: environment.horizons.clone(),
            repetitions: environment.repetitions,
            noise: KindDescription::of(&environment.noise),
            adversary: environment.adversary.as_ref().map(KindDescription::of),
            corruption: environment.corruption.as_ref().map(CorruptionDescription::of),
            measure: environment.measure,
            family: environment.family.clone(),
            sweep: environment.sweep.clone(),
            facts: environment.facts.clone(),
            lower_bound: lower_bound(environment),
            theta: environment.theta.clone(),
            rows,
            arms: Vec::new(),
            adversary_tables: environment.adversary_tables.clone(),
        }
    }

    /// The regret that is shown for `algorithm`: its own measure, unless that needs estimates and
    /// the algorithm has none.
    pub fn measure_for(&self, algorithm: &AlgorithmDescription) -> Measure {
        self.measure.for_policy(algorithm.estimates)
    }
}

fn lower_bound(environment: &Environment) -> Option<f64> {
    const MOST_WORK: usize = 50_000;
    let Environment { arms, theta, noise, adversary: None, corruption: None, facts, .. } =
        environment
    else {
        return None;
    };
    let affordable = arms.count() * arms.dimension() * arms.dimension() <= MOST_WORK;
    let applies = noise.kind == "gaussian" && facts.gap.is_some_and(|gap| gap >= 1e-4);
    let constant =
        (affordable && applies).then(|| Allocation::lower_bound_constant(arms, theta).ok())??;
    Some(noise.value.variance(0.0) * constant)
}

/// The three worlds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WorldKind {
    /// θ is fixed.
    Stochastic,
    /// θ is fixed and an attacker changes the feedback.
    Corrupted,
    /// An adversary sets θ_t.
    Adversarial,
}

impl WorldKind {
    /// In the order of the tables.
    pub const ALL: [Self; 3] = [Self::Stochastic, Self::Corrupted, Self::Adversarial];

    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stochastic => "stochastic",
            Self::Corrupted => "corrupted",
            Self::Adversarial => "adversarial",
        }
    }
}

/// What an environment's definition implies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Facts {
    /// The rank of the arms, d.
    pub dimension: usize,
    /// Δ_min under θ: 0 if different arms tie for best, `None` if all arms are one.
    pub gap: Option<f64>,
    /// The largest ‖θ_t‖.
    pub theta_norm: f64,
    /// The largest size that an observed loss can have; `None` if there is no limit.
    pub largest_loss: Option<f64>,
    /// Whether the corruption is linear in the arm; `None` if there is none, or it is not known.
    pub linear_corruption: Option<bool>,
}

impl Facts {
    /// A mean or a loss may pass a limit by this much: arms and θ are often saved in single precision.
    pub const ROUNDING: f64 = 1e-6;
    /// Whether a loss can lie outside [−1, 1] by more than rounding.
    pub fn leaves_unit_range(&self) -> bool {
        self.largest_loss.is_none_or(|loss| loss > 1.0 + Self::ROUNDING)
    }
}
