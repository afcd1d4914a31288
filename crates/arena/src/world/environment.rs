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
    Adversary, Corruption, Facts, Measure, Noise, Objective, Offset, Scene, Settings, World,
    WorldKind,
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
    /// How the arms and θ are drawn, if they are redrawn.
    pub(crate) arms_sampler: Option<Arc<Sampler>>,
    pub(crate) theta_sampler: Option<Arc<Sampler>>,
    /// The adversary's large tables, which it shares and which are not among its parameters.
    pub(crate) adversary_tables: BTreeMap<String, Rows>,
    /// A user's world, which takes the place of the arms, θ and the adversary.
    pub(crate) world: Option<Configured<dyn World>>,
    pub(crate) settings: Settings,
    /// The seed of its experiment.
    pub(crate) seed: u64,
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
        let (low, high) = self.objective.as_losses(self.noise.value.loss_range());
        let is_unknown = self.world.is_some() && self.noise.kind == "none";
        let usual = if is_unknown { 1.0 } else { self.noise.value.bound() };
        Problem::new(arms.clone(), horizon)?
            .with_loss_range(low, high)?
            .with_noise_bound(noise_bound.unwrap_or(usual))
    }

    /// Whether its arms or its means may differ between repetitions, or between rounds without an adversary.
    pub fn is_redrawn(&self) -> bool {
        self.samplers().next().is_some()
            || self.world.is_some()
            || self.settings.offset.as_ref().is_some_and(Offset::is_random)
    }

    /// Whether it is one fixed instance with linear means, as the proof of FTRL assumes.
    #[doc(hidden)]
    pub fn can_be_audited(&self) -> bool {
        !self.is_redrawn() && self.settings.offset.is_none()
    }

    /// Which of the three worlds it is.
    pub(crate) fn kind(&self) -> WorldKind {
        let own = self.world.as_ref().map_or(WorldKind::Stochastic, |world| world.value.setting());
        match own {
            _ if self.adversary.is_some() || self.theta_in_each_round().is_some() => {
                WorldKind::Adversarial
            }
            WorldKind::Stochastic if self.corruption.is_some() => WorldKind::Corrupted,
            own => own,
        }
    }

    pub(crate) fn has_changing_arms(&self) -> bool {
        self.arms.changing().is_some()
    }

    /// The sampler of θ, if each round has a new θ.
    pub(crate) fn theta_in_each_round(&self) -> Option<&Sampler> {
        self.theta_sampler.as_deref().filter(|sampler| sampler.redraw == Redraw::Round)
    }

    pub(crate) fn samplers(&self) -> impl Iterator<Item = &Arc<Sampler>> {
        self.arms_sampler.iter().chain(&self.theta_sampler)
    }

    /// The sampler and the sizes of the arms, if they are drawn in each round.
    pub(crate) fn changing_arms(&self) -> Option<(&Sampler, Layout)> {
        self.arms_sampler.as_deref().zip(self.arms.changing())
    }

    /// Whether code in another language decides its arms or means, so that nothing is known of them before a run.
    pub(crate) fn is_foreign(&self) -> bool {
        self.samplers().any(|sampler| sampler.is_foreign())
            || self.world.as_ref().is_some_and(|world| world.code.is_some())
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
        match self.arms.changing() {
            _ if self.world.is_some() => false,
            Some(layout) => layout.numbers() + layout.dimension() * layout.width() <= MOST_NUMBERS,
            None => self.arms_sampler.is_none() && self.arms.dimension().pow(2) <= MOST_NUMBERS,
        }
    }

    pub(crate) fn theta_in(&self, repetition: u32) -> Vec<f64> {
        self.theta_sampler
            .as_ref()
            .map_or_else(|| self.theta.clone(), |sampler| sampler.draw(repetition))
    }

    pub(crate) fn instance(&self, repetition: u32, horizon: u64) -> Result<Instance, String> {
        let start = |world| {
            CheckedRun::start(world, (self.seed, repetition), horizon, self.range_of_means())
        };
        let world = self.world.as_ref().map(start).transpose()?;
        let arms = match (&world, &self.arms_sampler) {
            (Some(world), _) => world.arms(Some(&self.arms))?,
            (_, Some(sampler)) if sampler.redraw == Redraw::Repetition && repetition > 0 => {
                let blocks = self.theta.len() / sampler.vectors.width();
                Arms::new(&sampler.arms(repetition, blocks).to_vec())
                    .map_err(|error| error.to_string())?
            }
            _ => self.arms.clone(),
        };
        let noise_bound = world.as_ref().map_or(Ok(None), CheckedRun::noise_bound)?;
        Ok(Instance {
            repetition,
            arms,
            theta: self.theta_in(repetition),
            noise_bound,
            world: world.into(),
        })
    }

    /// The lowest and highest loss that the noise can make of the mean `loss`.
    pub(crate) fn support(&self, loss: f64) -> (f64, f64) {
        self.objective.as_losses(self.noise.value.support(self.objective.sign() * loss))
    }

    /// Why a policy's estimated regret would not have the mean of its regret here, if it would not.
    pub(crate) fn obstacle_to_estimates(&self) -> Option<&'static str> {
        if self.has_changing_arms() {
            Some("the arms change each round")
        } else if self.world.is_some() {
            Some("a world of your own may react to the plays")
        } else if self.settings.offset.is_some() {
            Some("an offset biases the estimates")
        } else if self.corruption.as_ref().is_some_and(Corruption::can_act) {
            Some("corruption biases the estimates")
        } else if self.adversary.as_ref().is_some_and(|adversary| !adversary.value.is_oblivious()) {
            Some(
                "this adversary may react to the plays, so the best arm is not known before the run",
            )
        } else {
            None
        }
    }

    /// Why there is no best fixed policy that is known before a run, if there is none.
    pub(crate) fn obstacle_to_best_policy(&self) -> Option<&'static str> {
        match self.changing_arms() {
            None if self.world.is_some() => {
                Some("a world of your own does not say what Σθ_t will be")
            }
            None => {
                Some("the arms are fixed, so the best policy is the best arm of the default regret")
            }
            Some((sampler, _)) if sampler.classes().is_some() => Some("a labelled table has no θ"),
            Some((sampler, _)) if sampler.is_foreign() => {
                Some("the draws of your own function may depend on each other")
            }
            Some((sampler, _)) if !sampler.is_independent() => Some(
                "the arm sets are not drawn independently, which they would be with `order = \"random\"`",
            ),
            _ if self.settings.offset.is_some() => {
                Some("an offset makes the means other than linear")
            }
            _ if self
                .adversary
                .as_ref()
                .is_some_and(|adversary| !adversary.value.is_oblivious()) =>
            {
                Some("this adversary may react to the plays, so Σθ_t is not known before the run")
            }
            _ if self.is_foreign() => Some("your own function for θ would have to be played twice"),
            _ => None,
        }
    }

    /// What an adversary is told, in the first repetition.
    pub fn scene(&self, horizon: u64) -> Scene<'_> {
        Scene { arms: &self.arms, theta: &self.theta, horizon, objective: self.objective }
    }
}
