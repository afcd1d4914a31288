use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::Table;
use triworld_core::blocks::Allocation;
use triworld_core::linalg::dot;

use super::{AlgorithmDescription, CorruptionDescription, KindDescription};
use crate::input::{Rows, limits};
use crate::spec::{Purpose, RepetitionRule};
use crate::world::sampler::{Redraw, Role, Sampler, SamplerSpec};
use crate::world::{
    ArmSupply, Environment, Facts, MeanFunction, Measure, MeasuredMetric, Metric, Objective,
    WorldKind,
};

/// One environment as plain data. A file is parsed into this, a manifest holds it, and every
/// [`Environment`] is built from it. Values that are generated or fitted only once are written out.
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
    /// Runs for each algorithm and horizon, unless the algorithm has a number of its own.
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
    /// The metric that the report shows in its place.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured_metric: Option<MeasuredMetric>,
    /// The name under which it is also reported with others.
    pub family: Option<String>,
    /// What follows from the rest.
    pub facts: Facts,
    /// c(D, θ) times the variance, where the noise is Gaussian and θ is fixed: in the limit, no
    /// consistent policy has regret under this times ln T.
    pub lower_bound: Option<f64>,
    /// Whether θ, the noise and the adversary speak of losses or of rewards.
    #[serde(default)]
    pub objective: Objective,
    /// Whether means may leave [−1, 1].
    #[serde(default)]
    pub unbounded: bool,
    /// [`Environment::curve_points`].
    #[serde(default)]
    pub curve_points: u64,
    #[serde(default)]
    pub(crate) optional_curve_points: u64,
    /// [`Environment::curve_density`], unless that is the usual one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve_density: Option<u32>,
    /// [`Environment::held_out`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub held_out: bool,
    /// Whether it has code in another language, which a manifest does not hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_foreign: bool,
    /// How the arms are drawn, if they are redrawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub redrawn_arms: Option<RedrawnArms>,
    /// The keys of `theta`, if it is redrawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub redrawn_theta: Option<Table>,
    /// θ, before any adversary acts on it. It is empty if it is redrawn, or there is none.
    pub theta: Vec<f64>,
    /// One row an arm. If the arms are redrawn, the table that they are drawn from, or no rows.
    #[serde(rename = "arms")]
    pub rows: Rows,
    /// A copy of `rows`. It is left empty if the experiment's copies would pass ten million numbers.
    #[serde(skip)]
    pub arms: Vec<Vec<f64>>,
    /// The adversary's large tables, which are not among its parameters.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub adversary_tables: BTreeMap<String, Rows>,
    /// The user's world, if one takes the place of the arms, θ and the adversary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_world: Option<WorldDescription>,
    #[serde(flatten)]
    pub(crate) mean_function: MeanFunction,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) metrics: Vec<Metric>,
}

/// A world that a user has written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorldDescription {
    /// Its kind and parameters.
    #[serde(flatten)]
    pub world: KindDescription,
    /// Whether every round of a run has the same arms.
    pub fixed_arms: bool,
    /// K, in the first repetition.
    pub count: usize,
    /// Whether it tells Python policies more than the feedback.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reveals: bool,
}

/// Arms that are drawn afresh in each repetition or round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RedrawnArms {
    /// The keys of `arms` or `contexts`, without their table.
    pub keys: Table,
    /// Whether they are contexts, with a θ for each arm.
    pub are_contexts: bool,
    /// Whether they change each round.
    pub each_round: bool,
    /// K.
    pub count: usize,
    /// The greatest length of an arm; `None` if there is none.
    pub longest: Option<f64>,
}

impl RedrawnArms {
    pub(crate) fn of(sampler: &Sampler, count: usize) -> Self {
        Self {
            keys: sampler.spec.keys.clone(),
            are_contexts: sampler.spec.role == Role::Contexts,
            each_round: sampler.spec.redraw == Redraw::Round,
            count,
            longest: Some(sampler.longest()).filter(|longest| longest.is_finite()),
        }
    }

    /// Whether the means are a table's labels, and so not linear in the arms.
    pub fn are_labelled(&self) -> bool {
        self.spec().is_some_and(|spec| spec.is_labelled)
    }

    pub(crate) fn role(&self) -> Role {
        if self.are_contexts { Role::Contexts } else { Role::Arms }
    }

    pub(super) fn spec(&self) -> Option<SamplerSpec> {
        SamplerSpec::of_keys(&self.keys, self.role())
    }
}

impl EnvironmentDescription {
    /// The names in its key `metrics`.
    #[doc(hidden)]
    pub fn standard_metrics(&self) -> impl Iterator<Item = &'static str> {
        self.metrics.iter().map(|metric| metric.name())
    }

    pub(super) fn of(environment: &Environment, rows: Rows) -> Self {
        let curve_density = Some(environment.curve_density)
            .filter(|&density| density != Environment::USUAL_CURVE_DENSITY);
        Self {
            name: environment.name.clone(),
            fingerprint: environment.hash(Purpose::Storage).hex(),
            world: environment.kind(),
            horizons: environment.horizons.clone(),
            repetitions: environment.repetitions,
            noise: KindDescription::of(&environment.noise),
            adversary: environment.adversary.as_ref().map(KindDescription::of),
            corruption: environment.corruption.as_ref().map(CorruptionDescription::of),
            measure: environment.measure,
            measured_metric: environment.measured_metric.clone(),
            family: environment.family.clone(),
            sweep: environment.sweep.clone(),
            facts: environment.facts.clone(),
            lower_bound: lower_bound(environment),
            objective: environment.objective,
            unbounded: environment.unbounded,
            curve_points: environment.curve_points,
            optional_curve_points: environment.optional_curve_points,
            curve_density,
            held_out: environment.held_out,
            is_foreign: environment.is_foreign(),
            redrawn_arms: environment
                .arms_sampler()
                .map(|sampler| RedrawnArms::of(sampler, environment.arms.count())),
            redrawn_theta: environment
                .theta_sampler
                .as_ref()
                .map(|sampler| sampler.spec.keys.clone()),
            theta: if environment.theta_sampler.is_some() {
                Vec::new()
            } else {
                environment.theta.clone()
            },
            rows,
            arms: Vec::new(),
            adversary_tables: environment.adversary_tables.clone(),
            own_world: match &environment.supply {
                ArmSupply::World(world) => Some(WorldDescription {
                    world: KindDescription::of(world),
                    fixed_arms: !environment.has_changing_arms(),
                    count: environment.arms.count(),
                    reveals: world.value.reveals_more_than_feedback(),
                }),
                _ => None,
            },
            mean_function: environment.mean_function.clone(),
            metrics: environment.metrics.clone(),
        }
    }

    /// Whether it has values that the parser refuses, as an edited manifest may.
    pub(super) fn is_out_of_range(&self) -> bool {
        let is_fraction = |number: f64| (0.0..=1.0).contains(&number);
        let densities = 1..=Environment::USUAL_CURVE_DENSITY;
        self.horizons.iter().any(|&horizon| horizon > limits::HORIZON)
            || self.curve_points.max(self.optional_curve_points) > limits::CURVE_POINTS.0
            || self.curve_density.is_some_and(|density| !densities.contains(&density))
            || self.corruption.as_ref().is_some_and(|corruption| {
                corruption.budget < 0.0
                    || !is_fraction(corruption.start)
                    || !is_fraction(corruption.budget_power)
            })
    }

    /// Whether `name` is its own, its section's or its family's.
    pub fn answers_to(&self, name: &str) -> bool {
        answers_to(name, &self.name, &self.sweep, self.family.as_deref())
    }

    /// Its name without the swept values.
    #[doc(hidden)]
    pub fn section_name(&self) -> &str {
        super::unswept_name(&self.name, &self.sweep)
    }

    /// How many runs `algorithm` has here at `horizon`.
    pub fn repetitions_of(&self, algorithm: &AlgorithmDescription, horizon: u64) -> u32 {
        RepetitionRule::count_in(&algorithm.repetitions, &self.name, horizon)
            .unwrap_or(self.repetitions)
    }

    /// The number of arms, K.
    pub fn count(&self) -> usize {
        let own = self.own_world.as_ref().map(|world| world.count);
        own.or(self.redrawn_arms.as_ref().map(|arms| arms.count)).unwrap_or(self.rows.len())
    }

    /// [`Environment::is_redrawn`].
    pub fn is_redrawn(&self) -> bool {
        self.redrawn_arms.is_some()
            || self.redrawn_theta.is_some()
            || self.own_world.is_some()
            || self.mean_function.is_random()
    }

    /// The total mean of each fixed arm over `horizon` rounds, if that follows from Σ θ_t.
    #[doc(hidden)]
    pub fn totals(&self, theta_sum: &[f64], horizon: u64) -> Option<Vec<f64>> {
        let offset = |arm| {
            self.mean_function
                .offset
                .as_ref()
                .map_or(0.0, |offset| offset.of(0, arm, [].into_iter()))
        };
        let total = |(arm, row)| dot(row, theta_sum) + horizon as f64 * offset(arm);
        self.mean_function.is_affine().then(|| self.rows.iter().enumerate().map(total).collect())
    }

    /// Whether the arms change each round.
    pub fn has_changing_arms(&self) -> bool {
        self.redrawn_arms.as_ref().is_some_and(|arms| arms.each_round)
            || self.own_world.as_ref().is_some_and(|world| !world.fixed_arms)
    }

    /// Whether each repetition has its own fixed arms, or its own θ.
    pub fn has_many_instances(&self) -> bool {
        self.redrawn_theta.is_some()
            || self.mean_function.is_random()
            || self.redrawn_arms.as_ref().is_some_and(|arms| !arms.each_round)
    }

    /// [`Environment::admits`].
    pub fn admits(&self, algorithm: &AlgorithmDescription) -> bool {
        self.suits(algorithm)
            && algorithm.environments.as_ref().is_none_or(|names| names.contains(&self.name))
    }

    /// Whether `algorithm` could play here: one that needs fixed arms cannot where they change.
    pub fn suits(&self, algorithm: &AlgorithmDescription) -> bool {
        !self.has_changing_arms() || algorithm.takes_changing_arms
    }

    /// Whether policies are asked to name an arm, and may stop.
    #[doc(hidden)]
    pub fn identifies(&self) -> bool {
        self.measured_metric.as_ref().is_some_and(MeasuredMetric::is_identification)
    }

    /// Its `measure`, as a file names it.
    #[doc(hidden)]
    pub fn measure_name(&self) -> &str {
        self.measured_metric.as_ref().map_or(self.measure.name(), MeasuredMetric::name)
    }

    /// The regret that is shown for `algorithm`: its own measure, unless that needs estimates and
    /// the algorithm has none.
    pub fn measure_for(&self, algorithm: &AlgorithmDescription) -> Measure {
        self.measure.for_policy(algorithm.estimates)
    }
}

pub(crate) fn answers_to(name: &str, own: &str, sweep: &Table, family: Option<&str>) -> bool {
    name == own || name == super::unswept_name(own, sweep) || Some(name) == family
}

fn lower_bound(environment: &Environment) -> Option<f64> {
    const MOST_WORK: usize = 50_000;
    let Environment { arms, theta, noise, facts, assumptions, .. } = environment;
    assumptions.linear_means.and(assumptions.fixed_theta).and(assumptions.no_corruption).ok()?;
    let affordable = arms.count() * arms.dimension() * arms.dimension() <= MOST_WORK;
    let applies = noise.kind == "gaussian" && facts.gap.is_some_and(|gap| gap >= 1e-4);
    let losses = environment.objective.signed(theta);
    let constant =
        (affordable && applies).then(|| Allocation::lower_bound_constant(arms, &losses).ok())??;
    Some(noise.value.variance(0.0) * constant)
}
