use std::collections::BTreeMap;

use toml::Table;
use triworld_core::catalogue::Configured;
use triworld_core::{Algorithm, Arms, Problem};

use crate::description::Facts;
use crate::world::{Adversary, Corruption, Noise, Scene};
use crate::{Measure, Rows};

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
}

/// Arms, θ, and what is done to the losses.
#[non_exhaustive]
pub struct Environment {
    /// Unique in its experiment.
    pub name: String,
    /// D.
    pub arms: Arms,
    /// θ, before any adversary acts on it, in the coordinates the arms were given in.
    pub theta: Vec<f64>,
    /// Turns a mean into a loss.
    pub noise: Configured<dyn Noise>,
    /// Sets θ_t.
    pub adversary: Option<Configured<dyn Adversary>>,
    /// Changes what the policy observes.
    pub corruption: Option<Corruption>,
    /// Ascending.
    pub horizons: Vec<u64>,
    /// Runs for each algorithm and horizon.
    pub repetitions: u32,
    /// What follows from the above.
    pub facts: Facts,
    /// The swept values that set this environment apart from its siblings.
    pub sweep: Table,
    /// The regret that the report shows.
    pub measure: Measure,
    /// The name under which it is also reported with others, as their worst.
    pub family: Option<String>,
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
    /// Whether it has a lockstep path.
    pub(crate) in_step: bool,
    /// Whether its policy estimates its own regret.
    pub(crate) estimates: bool,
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

impl Experiment {
    pub(crate) fn cells_in<'a>(
        &'a self,
        environment: &'a Environment,
    ) -> impl Iterator<Item = Cell<'a>> {
        self.algorithms.iter().flat_map(move |contender| {
            environment.horizons.iter().map(move |&horizon| Cell {
                environment,
                contender,
                horizon,
            })
        })
    }

    /// The number of runs in the grid.
    pub fn runs(&self) -> u64 {
        let runs = |environment: &Environment| {
            environment.horizons.len() as u64 * u64::from(environment.repetitions)
        };
        self.environments.iter().map(runs).sum::<u64>() * self.algorithms.len() as u64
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
    /// What a policy is told.
    pub fn problem(&self, horizon: u64) -> triworld_core::Result<Problem> {
        let (low, high) = self.noise.value.loss_range();
        Problem::new(self.arms.clone(), horizon)?
            .with_loss_range(low, high)?
            .with_noise_bound(self.noise.value.bound())
    }

    /// Why a policy's estimated regret would not have the mean of its regret here, if it would not.
    pub(crate) fn obstacle_to_estimates(&self) -> Option<&'static str> {
        if self.corruption.as_ref().is_some_and(Corruption::can_act) {
            Some("corruption biases the estimates")
        } else if self.adversary.as_ref().is_some_and(|adversary| !adversary.value.is_oblivious()) {
            Some(
                "this adversary may react to the plays, so the best arm is not known before the run",
            )
        } else {
            None
        }
    }

    /// What an adversary is told.
    pub fn scene(&self, horizon: u64) -> Scene<'_> {
        Scene { arms: &self.arms, theta: &self.theta, horizon }
    }
}
