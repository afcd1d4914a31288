//! An experiment that has been loaded and checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::Table;
use triworld_core::Algorithm;
use triworld_core::catalogue::Configured;

use super::benchmark::Benchmark;
use super::report::ReportOptions;
use super::{Host, Range, Registry, RepetitionRule};
use crate::world::Environment;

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
    pub(crate) report: ReportOptions,
    /// Its leaderboard, if it plays a suite of the benchmark.
    #[doc(hidden)]
    pub benchmark: Option<Benchmark>,
    /// Where the runs of foreign kinds are played.
    #[doc(hidden)]
    pub host: Option<Arc<dyn Host>>,
}

/// An algorithm as an experiment names and configures it.
#[derive(Clone)]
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
    /// The names of the environments that it plays in. With `None`, it plays in all.
    pub environments: Option<Vec<String>>,
    /// Whether its parameters were chosen by tuning.
    pub tuned: bool,
    /// The `tune` key of its section. The ranges come from that key, or else from the kind.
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

/// The repetitions of one algorithm in one environment at one horizon.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub environment: &'a Environment,
    pub contender: &'a Contender,
    pub horizon: u64,
}

impl Contender {
    /// Whether tuning has any range to search.
    #[doc(hidden)]
    pub fn has_ranges(&self) -> bool {
        !self.ranges.is_empty()
    }

    /// A copy called `name`, with the `parameters` that tuning chose.
    #[doc(hidden)]
    pub fn tuned_copy(
        &self,
        name: String,
        parameters: &Table,
        registry: &Registry,
    ) -> triworld_core::Result<Self> {
        let parameters = self.algorithm.parameters.clone().into_iter().chain(parameters.clone());
        let algorithm = registry.algorithms.configure(self.algorithm.kind, parameters.collect())?;
        Ok(Self { name, algorithm, tuned: true, ..self.clone() })
    }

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
    /// Whether `contender` plays here. One that needs fixed arms has no runs where they change.
    pub fn admits(&self, contender: &Contender) -> bool {
        (!self.has_changing_arms() || contender.algorithm.value.takes_changing_arms())
            && contender.environments.as_ref().is_none_or(|names| names.contains(&self.name))
    }
}
