use std::collections::BTreeMap;
use std::sync::Arc;

use toml::Table;
use triworld_core::catalogue::Configured;
use triworld_core::{Algorithm, Arms, Problem};

use crate::description::Facts;
use crate::draw::{Recipe, Redraw};
use crate::repetitions::RepetitionRule;
use crate::tuning::Range;
use crate::world::{Adversary, Corruption, Noise, Scene};
use crate::{Host, Measure, Objective, Rows};

/// A checked experiment: every run in its grid can start.
#[non_exhaustive]
pub struct Experiment {
    /// Its title.
    pub name: String,
    /// The root of every random stream.
    pub seed: u64,
    /// In the file's order, with sweeps expanded.
    pub environments: Vec<Environment>,
    /// In the file's order, with sweeps expanded.
    pub algorithms: Vec<Contender>,
    /// The SHA-256 of each file that was read, by the name it was given as.
    pub inputs: BTreeMap<String, String>,
    /// What was read from each table, and how it was used.
    pub notes: Vec<String>,
    /// What may not be as it was meant, each with its remedy.
    pub warnings: Vec<String>,
    /// Where the runs of foreign kinds are played.
    pub host: Option<Arc<dyn Host>>,
}

/// Arms, θ, and what is done to the losses.
#[non_exhaustive]
pub struct Environment {
    /// Unique in its experiment.
    pub name: String,
    /// D: that of the first repetition if it is redrawn, and only its sizes if it changes each round.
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
    /// What follows from the above.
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
    /// How many log-spaced rounds they have in a decade.
    pub curve_density: u32,
    /// Whether tuning leaves it out.
    pub held_out: bool,
    /// How the arms and θ are drawn, if they are redrawn.
    pub(crate) arms_recipe: Option<Arc<Recipe>>,
    pub(crate) theta_recipe: Option<Arc<Recipe>>,
    /// The adversary's large tables, which it shares and which are not among its parameters.
    pub(crate) adversary_tables: BTreeMap<String, Rows>,
}

/// An algorithm as an experiment names and configures it.
#[non_exhaustive]
pub struct Contender {
    /// Unique in its experiment.
    pub name: String,
    /// Its kind and parameters.
    pub algorithm: Configured<dyn Algorithm>,
    /// The swept values that set it apart from its siblings.
    pub sweep: Table,
    /// Whether figures show it.
    pub figure: bool,
    /// The names of the only environments that it plays in, if it is kept to some.
    pub environments: Option<Vec<String>>,
    /// Whether its parameters were chosen by tuning.
    pub tuned: bool,
    /// Its section's `tune`, and the ranges that follow from that or from its kind.
    pub(crate) tune: Option<Table>,
    pub(crate) ranges: Vec<Range>,
    pub(crate) repetitions: Vec<RepetitionRule>,
    /// The place of its section among the file's algorithms.
    pub(crate) section: usize,
    /// Whether it has a lockstep path.
    pub(crate) in_step: bool,
    /// Whether its policy estimates its own regret.
    pub(crate) estimates: bool,
}

/// The arms and θ of one repetition.
pub(crate) struct Instance {
    pub repetition: u32,
    pub arms: Arms,
    pub theta: Vec<f64>,
}

/// The repetitions of one algorithm in one environment at one horizon.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    /// Where it plays.
    pub environment: &'a Environment,
    /// Who plays.
    pub contender: &'a Contender,
    /// T.
    pub horizon: u64,
}

impl Contender {
    /// Whether it is written in another language.
    pub(crate) fn is_foreign(&self) -> bool {
        self.algorithm.code.is_some()
    }
}

impl Cell<'_> {
    pub fn repetitions(self) -> u32 {
        RepetitionRule::count_in(&self.contender.repetitions, &self.environment.name, self.horizon)
            .unwrap_or(self.environment.repetitions)
    }
}

impl Experiment {
    pub(crate) fn cells_in<'a>(
        &'a self,
        environment: &'a Environment,
    ) -> impl Iterator<Item = Cell<'a>> {
        self.algorithms.iter().filter(|contender| environment.admits(contender)).flat_map(
            move |contender| {
                environment.horizons.iter().map(move |&horizon| Cell {
                    environment,
                    contender,
                    horizon,
                })
            },
        )
    }

    /// The number of runs in the grid.
    pub fn runs(&self) -> u64 {
        let cells = self.environments.iter().flat_map(|environment| self.cells_in(environment));
        cells.map(|cell| u64::from(cell.repetitions())).sum()
    }

    /// Keeps the horizons up to 1/`divisor` of each environment's longest, and always its shortest.
    /// The runs that remain give the numbers they would have given anyway.
    pub fn shorten(&mut self, divisor: u64) {
        for Environment { horizons, .. } in &mut self.environments {
            let limit = (horizons[horizons.len() - 1] / divisor.max(1)).max(horizons[0]);
            horizons.retain(|&horizon| horizon <= limit);
        }
    }
}

impl Environment {
    pub(crate) const USUAL_CURVE_DENSITY: u32 = 8;
    /// What a policy is told, in the first repetition.
    pub fn problem(&self, horizon: u64) -> triworld_core::Result<Problem> {
        self.problem_on(&self.arms, horizon)
    }

    pub(crate) fn problem_on(&self, arms: &Arms, horizon: u64) -> triworld_core::Result<Problem> {
        let (low, high) = self.objective.as_losses(self.noise.value.loss_range());
        Problem::new(arms.clone(), horizon)?
            .with_loss_range(low, high)?
            .with_noise_bound(self.noise.value.bound())
    }

    /// Whether `contender` plays here. One that needs fixed arms has no runs where they change.
    pub fn admits(&self, contender: &Contender) -> bool {
        (self.arms.changing().is_none() || contender.algorithm.value.takes_changing_arms())
            && contender.environments.as_ref().is_none_or(|names| names.contains(&self.name))
    }

    /// Whether its arms or θ are drawn afresh in each repetition or round.
    pub fn is_redrawn(&self) -> bool {
        self.arms_recipe.is_some() || self.theta_recipe.is_some()
    }

    /// Whether foreign code draws its arms or θ, so that nothing is known of them before a run.
    pub(crate) fn is_foreign(&self) -> bool {
        [&self.arms_recipe, &self.theta_recipe]
            .into_iter()
            .flatten()
            .any(|recipe| recipe.is_foreign())
    }

    /// The range that its means must lie in, in its own terms.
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
            Some(layout) => layout.numbers() + layout.dimension() * layout.width() <= MOST_NUMBERS,
            None => self.arms_recipe.is_none() && self.arms.dimension().pow(2) <= MOST_NUMBERS,
        }
    }

    pub(crate) fn theta_in(&self, repetition: u32) -> Vec<f64> {
        self.theta_recipe
            .as_ref()
            .map_or_else(|| self.theta.clone(), |recipe| recipe.draw(repetition))
    }

    pub(crate) fn instance(&self, repetition: u32) -> triworld_core::Result<Instance> {
        let arms = match &self.arms_recipe {
            Some(recipe) if recipe.redraw == Redraw::Repetition && repetition > 0 => {
                Arms::new(&recipe.arms(repetition, self.theta.len() / recipe.width()))?
            }
            _ => self.arms.clone(),
        };
        Ok(Instance { repetition, arms, theta: self.theta_in(repetition) })
    }

    /// The lowest and highest loss that the noise can make of the mean `loss`.
    pub(crate) fn support(&self, loss: f64) -> (f64, f64) {
        self.objective.as_losses(self.noise.value.support(self.objective.sign() * loss))
    }

    /// Why a policy's estimated regret would not have the mean of its regret here, if it would not.
    pub(crate) fn obstacle_to_estimates(&self) -> Option<&'static str> {
        if self.arms.changing().is_some() {
            Some("the arms change each round")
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

    /// What an adversary is told, in the first repetition.
    pub fn scene(&self, horizon: u64) -> Scene<'_> {
        Scene { arms: &self.arms, theta: &self.theta, horizon, objective: self.objective }
    }
}
