//! An environment that has been built and checked.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use toml::Table;
use triworld_core::catalogue::Configured;
use triworld_core::{Arms, Layout, Problem};

use super::custom::CheckedRun;
use super::sampler::{Redraw, Sampler};
use super::{
    Adversary, Assumptions, Corruption, Facts, MeanFunction, Measure, MeasuredMetric, Metric,
    Noise, Objective, Scene, World, WorldKind,
};
use crate::input::Rows;

/// Arms, θ, and what is done to the losses.
#[non_exhaustive]
pub struct Environment {
    /// Unique in its experiment.
    pub name: String,
    /// The arms. If they are redrawn, these are the first repetition's. If they change in each round, only their sizes are known.
    pub arms: Arms,
    /// θ, before any adversary acts on it, in the coordinates the arms were given in: that of the first
    /// repetition if it is redrawn. A labelled table has none.
    pub theta: Vec<f64>,
    /// Turns a mean into a loss.
    pub noise: Configured<dyn Noise>,
    /// Sets θ_t.
    pub adversary: Option<Configured<dyn Adversary>>,
    /// Changes what the policy observes.
    pub corruption: Option<Corruption>,
    /// Ascending.
    pub horizons: Vec<u64>,
    /// Runs for each algorithm and horizon, unless the algorithm has a number of its own.
    pub repetitions: u32,
    /// What follows from the other fields.
    pub facts: Facts,
    /// The swept values that set this environment apart from its siblings.
    pub sweep: Table,
    /// The regret that the report shows.
    pub measure: Measure,
    /// The metric that the report shows in its place.
    pub(crate) measured_metric: Option<MeasuredMetric>,
    /// The name under which it is also reported with others, as their worst.
    pub family: Option<String>,
    /// Whether θ, the noise and the adversary speak of losses or of rewards.
    pub objective: Objective,
    /// Whether means may leave [−1, 1].
    pub unbounded: bool,
    /// How many evenly spaced rounds its curves have, beside the log-spaced ones.
    pub curve_points: u64,
    /// The evenly spaced rounds that they have where the file says nothing of curves. Releases stored
    /// runs without these, and those runs stay valid.
    pub(crate) optional_curve_points: u64,
    /// How many log-spaced rounds they have in a decade.
    pub curve_density: u32,
    /// Whether tuning leaves it out.
    pub held_out: bool,
    pub(crate) supply: ArmSupply,
    /// How θ is drawn, if it is redrawn.
    pub(crate) theta_sampler: Option<Arc<Sampler>>,
    /// The adversary's large tables, which it shares and which are not among its parameters.
    pub(crate) adversary_tables: BTreeMap<String, Rows>,
    pub(crate) mean_function: MeanFunction,
    /// Ascending.
    pub(crate) metrics: Vec<Metric>,
    #[doc(hidden)]
    pub assumptions: Assumptions,
    /// The seed of its experiment.
    pub(crate) seed: u64,
}

/// Where the arms of a run come from.
pub(crate) enum ArmSupply {
    /// All runs have the same fixed arms.
    Given,
    EachRepetition(Arc<Sampler>),
    EachRound(Arc<Sampler>, Layout),
    /// A user's world, which also takes the place of θ and the adversary.
    World(Configured<dyn World>),
}

/// The arms and θ of one run.
pub(crate) struct Instance {
    pub repetition: u32,
    pub arms: Arms,
    pub theta: Vec<f64>,
    pub noise_bound: Option<f64>,
    /// A user's world that has been started, until the run takes it.
    pub world: RefCell<Option<CheckedRun>>,
}

impl ArmSupply {
    pub fn sampler(&self) -> Option<&Sampler> {
        match self {
            Self::EachRepetition(sampler) | Self::EachRound(sampler, _) => Some(sampler),
            Self::Given | Self::World(_) => None,
        }
    }

    pub fn is_foreign(&self) -> bool {
        matches!(self, Self::World(world) if world.code.is_some())
            || self.sampler().is_some_and(Sampler::is_foreign)
    }
}

impl Environment {
    pub(crate) const USUAL_CURVE_DENSITY: u32 = 8;
    /// What a policy is told, in the first repetition.
    pub fn problem(&self, horizon: u64) -> triworld_core::Result<Problem> {
        self.problem_on(&self.arms, None, horizon)
    }

    pub(crate) fn problem_on(
        &self,
        arms: &Arms,
        noise_bound: Option<f64>,
        horizon: u64,
    ) -> triworld_core::Result<Problem> {
        let range = self.mean_function.bounds().unwrap_or(self.noise.value.loss_range());
        let (low, high) = self.objective.as_losses(range);
        let is_unknown = self.assumptions.known_world.is_err() && self.noise.kind == "none";
        let usual = if is_unknown { 1.0 } else { self.noise.value.bound() };
        Problem::new(arms.clone(), horizon)?
            .with_loss_range(low, high)?
            .with_noise_bound(noise_bound.unwrap_or(usual))
    }

    /// Whether its arms or its means may differ between repetitions, or between rounds without an adversary.
    pub fn is_redrawn(&self) -> bool {
        self.assumptions.one_instance.is_err()
    }

    /// Which of the three worlds it is.
    pub(crate) fn kind(&self) -> WorldKind {
        let uncorrupted = match &self.supply {
            ArmSupply::World(world) => world.value.setting(),
            _ if self.assumptions.fixed_theta.is_err() => WorldKind::Adversarial,
            _ => WorldKind::Stochastic,
        };
        let is_corrupted = uncorrupted == WorldKind::Stochastic && self.corruption.is_some();
        if is_corrupted { WorldKind::Corrupted } else { uncorrupted }
    }

    /// Whether policies are asked to name an arm, and may stop.
    pub(crate) fn identifies(&self) -> bool {
        self.metrics.contains(&Metric::Error)
    }

    pub(crate) fn has_changing_arms(&self) -> bool {
        self.arms.changing().is_some()
    }

    /// The sampler of θ, if each round has a new θ.
    pub(crate) fn theta_in_each_round(&self) -> Option<&Sampler> {
        self.theta_sampler.as_deref().filter(|sampler| sampler.spec.redraw == Redraw::Round)
    }

    pub(crate) fn arms_sampler(&self) -> Option<&Sampler> {
        self.supply.sampler()
    }

    /// Whether code in another language decides its arms or means, so that nothing is known of them before a run.
    pub(crate) fn is_foreign(&self) -> bool {
        self.supply.is_foreign() || self.theta_sampler.as_deref().is_some_and(Sampler::is_foreign)
    }

    /// The range that the means must lie in, as losses or rewards according to the objective.
    pub(crate) fn range_of_means(&self) -> (f64, f64) {
        /// Beyond this, sums over a long run could overflow.
        const LARGEST: f64 = 1e12;
        Some(self.noise.value.loss_range())
            .filter(|&range| !self.unbounded || range != (-1.0, 1.0))
            .unwrap_or((-LARGEST, LARGEST))
    }

    /// Whether repetitions can be played in step: they share their fixed arms, and fit in memory.
    pub(crate) fn suits_lanes(&self) -> bool {
        const MOST_NUMBERS: usize = 1 << 21;
        match self.supply {
            ArmSupply::Given => self.arms.dimension().pow(2) <= MOST_NUMBERS,
            ArmSupply::EachRound(_, layout) => {
                layout.numbers() + layout.dimension() * layout.width() <= MOST_NUMBERS
            }
            ArmSupply::EachRepetition(_) | ArmSupply::World(_) => false,
        }
    }

    pub(crate) fn theta_in(&self, repetition: u32) -> Vec<f64> {
        self.theta_sampler
            .as_ref()
            .map_or_else(|| self.theta.clone(), |sampler| sampler.draw(repetition))
    }

    pub(crate) fn instance(&self, repetition: u32, horizon: u64) -> Result<Instance, String> {
        let (mut arms, mut noise_bound, mut started) = (self.arms.clone(), None, None);
        match &self.supply {
            ArmSupply::World(world) => {
                let run = CheckedRun::start(
                    world,
                    (self.seed, repetition),
                    horizon,
                    self.range_of_means(),
                )?;
                (arms, noise_bound) = (run.arms(Some(&self.arms))?, run.noise_bound()?);
                started = Some(run);
            }
            ArmSupply::EachRepetition(sampler) if repetition > 0 => {
                let rows = sampler.arms(repetition, self.theta.len() / sampler.vectors.width());
                arms = Arms::new(&rows.to_vec()).map_err(|error| error.to_string())?;
            }
            _ => {}
        }
        Ok(Instance {
            repetition,
            arms,
            theta: self.theta_in(repetition),
            noise_bound,
            world: started.into(),
        })
    }

    /// The lowest and highest loss that the noise can make of the mean `loss`.
    pub(crate) fn support(&self, loss: f64) -> (f64, f64) {
        self.objective.as_losses(self.noise.value.support(self.objective.sign() * loss))
    }

    /// What an adversary is told, in the first repetition.
    pub fn scene(&self, horizon: u64) -> Scene<'_> {
        Scene { arms: &self.arms, theta: &self.theta, horizon, objective: self.objective }
    }
}
