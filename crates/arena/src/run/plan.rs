//! Which runs to play, and their spreading over threads.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::iter::{ParallelBridge, ParallelIterator};
use triworld_core::LANES;

use super::group::{Outcome, RunGroup};
use super::hosting::Hosting;
use super::keeper::Keeper;
use super::{FailedRuns, Record, Shard, Step, Timing};
use crate::spec::Experiment;
use crate::spec::description::Place;

/// Why runs could not go on. A policy's own failures are in [`Played::failures`] instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A finished run could not be kept.
    #[error(transparent)]
    Keep(#[from] std::io::Error),
    /// A policy failed, and the task needs all of its runs.
    #[error("{0}")]
    Policy(String),
    /// It was asked to stop.
    #[error("stopped")]
    Stopped,
    /// The threads could not be started.
    #[error("cannot start threads: {0}; try fewer")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

/// Runs that are to be played, longest first.
///
/// ```
/// use triworld_arena::{Plan, Registry, input::Files, load};
///
/// const FILE: &str = r#"
///     horizons = [1000]
///     environment = [{ name = "easy", arms = [[1, 0], [0, 1]], theta = [0.5, -0.5] }]
///     algorithm = [{ kind = "oful" }]
/// "#;
/// let files = Files::embedded(&[("easy.toml", FILE)]);
/// let experiment = load("easy.toml".as_ref(), files, &Registry::default())?;
/// let played = Plan::new(&experiment).play(None)?;
/// assert!(played.records.iter().all(|record| record.regret < 10.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Plan<'a> {
    pub(super) groups: Vec<RunGroup<'a>>,
    stop: Option<&'a AtomicBool>,
}

/// The result of playing a [`Plan`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Played {
    /// In the order of runs.csv. They do not depend on the threads.
    pub records: Vec<Record>,
    /// The runs whose policy panicked, or gave a bad arm or distribution.
    pub failures: Vec<FailedRuns>,
    /// How long the runs took.
    pub timings: Vec<Timing>,
    /// What went wrong without changing any run.
    pub warnings: Vec<String>,
}

impl<'a> Plan<'a> {
    /// The whole grid.
    pub fn new(experiment: &'a Experiment) -> Self {
        let (mut groups, hosting) = (Vec::new(), Hosting::of(experiment));
        for environment in &experiment.environments {
            let root = Arc::new(environment.stream_root(experiment.seed));
            for cell in experiment.cells_in(environment) {
                let repetitions: Vec<u32> = (0..cell.repetitions()).collect();
                let chunks =
                    repetitions.chunks(if cell.contender.in_step && environment.suits_lanes() {
                        LANES
                    } else {
                        1
                    });
                groups.extend(chunks.map(|chunk| {
                    RunGroup {
                        cell,
                        root: Arc::clone(&root),
                        repetitions: chunk.to_vec(),
                        hosting: hosting
                            .clone()
                            .filter(|_| cell.contender.is_foreign() || environment.is_foreign()),
                        time_limit: None,
                    }
                }));
            }
        }
        groups.sort_by_cached_key(|group| std::cmp::Reverse(group.cost() as u128));
        Self { groups, stop: None }
    }

    /// Makes play end with [`RunError::Stopped`] soon after `stop` is set. Finished runs are kept.
    #[must_use]
    pub fn until(self, stop: &'a AtomicBool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// Ends each run at a point of its curve, once it has taken about `limit`.
    #[must_use]
    pub(crate) fn cut_short_after(mut self, limit: Option<Duration>) -> Self {
        self.groups.iter_mut().for_each(|group| group.time_limit = limit);
        self
    }

    /// Keeps one of several parts of nearly equal estimated cost. The parts depend on the plan alone.
    #[must_use]
    pub fn shard(mut self, shard: Shard) -> Self {
        let mut ours = shard.share(self.groups.iter().map(RunGroup::cost)).into_iter();
        self.groups.retain(|_| ours.next() == Some(true));
        self
    }

    /// Keeps the runs that are `wanted`.
    #[must_use]
    pub fn only(mut self, wanted: impl Fn(Place) -> bool) -> Self {
        for group in &mut self.groups {
            group.repetitions = group
                .repetitions
                .iter()
                .copied()
                .filter(|&repetition| wanted(group.place(repetition)))
                .collect();
        }
        self.groups.retain(|group| !group.repetitions.is_empty());
        self
    }

    /// The place of each run in the plan.
    pub fn places(&self) -> impl Iterator<Item = Place<'a>> {
        self.groups
            .iter()
            .flat_map(|group| group.repetitions.iter().map(|&repetition| group.place(repetition)))
    }

    /// Plays every run on `threads` threads, by default one for each core.
    pub fn play(&self, threads: Option<NonZeroUsize>) -> Result<Played, RunError> {
        self.play_watched(threads, &|_| (), &mut |_| Ok(()))
    }

    /// [`Plan::play`], telling `progress` the fraction of the work that is done, and handing `keep`
    /// the runs as they finish. A large plan hands over short runs together, after each half second of work.
    /// If that fails, no further run is started.
    pub fn play_watched(
        &self,
        threads: Option<NonZeroUsize>,
        progress: &(dyn Fn(f64) + Sync),
        keep: &mut (dyn FnMut(&[Record]) -> std::io::Result<()> + Send),
    ) -> Result<Played, RunError> {
        let total: f64 = self.groups.iter().map(RunGroup::cost).sum();
        // Shares of the work are counted in 2⁻⁶⁰ths, so that threads can add them atomically.
        let (done, whole) = (AtomicU64::new(0), (1u64 << 60) as f64);
        let shared = Mutex::new((Played::default(), Keeper::new(keep, self.places().count())));
        let is_stopped = || self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed));
        let play = |group: &RunGroup| {
            let share = group.round_cost() / total * whole;
            let Outcome { records, failures, warning, seconds, saved_rounds, .. } =
                group.play(&|rounds| {
                    if is_stopped() {
                        triworld_core::fail("it was stopped".into());
                    }
                    let step = (rounds as f64 * share) as u64;
                    progress(
                        ((done.fetch_add(step, Ordering::Relaxed) + step) as f64 / whole).min(1.0),
                    );
                });
            let timing = Timing::new(group.place(0), group.rounds() - saved_rounds as f64, seconds);
            let (played, keeper) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            played.records.extend(records);
            keeper.offer(&played.records, seconds)?;
            if is_stopped() {
                return Err(RunError::Stopped);
            }
            played.timings.extend(failures.is_empty().then_some(timing));
            if played.timings.len() == played.timings.capacity() {
                played.timings = Timing::combine(std::mem::take(&mut played.timings));
                played.timings.reserve(played.timings.len());
            }
            played.failures.extend(failures);
            played.warnings.extend(warning);
            Ok::<(), RunError>(())
        };
        // A bridge hands out groups in order; an indexed iterator would split the list instead.
        let ended = pool(threads, self.groups.len())?
            .install(|| self.groups.iter().par_bridge().try_for_each(play));
        let (played, mut keeper) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        let kept = keeper.hand_over(&played.records);
        ended.and(kept.map_err(RunError::from)).map(|()| played.sorted())
    }

    /// Plays the first run of the plan on this thread, and gives `sink` each round until it returns false.
    pub fn trace(&self, sink: &mut dyn FnMut(Step) -> bool) -> Result<Record, RunError> {
        let group =
            self.groups.first().ok_or_else(|| RunError::Policy("the plan has no run".into()))?;
        group.trace(sink).map_err(|reason| {
            RunError::Policy(group.failure(group.repetitions[0], reason).to_string())
        })
    }

    /// Estimates the CPU time of [`Plan::play`] from short trials. Algorithms that change phase can
    /// be faster or slower later on.
    pub fn estimate_seconds(&self) -> f64 {
        const TRIAL_COST: f64 = 2e7;
        // One trial serves every group of an algorithm on one size of arm set.
        let mut rates = std::collections::HashMap::new();
        let seconds = |group: &RunGroup<'a>| {
            let arms = &group.cell.environment.arms;
            let kind = (
                &group.cell.contender.name,
                arms.count(),
                arms.dimension(),
                group.cell.environment.has_changing_arms(),
                group.repetitions.len(),
            );
            let rate = rates.entry(kind).or_insert_with(|| {
                let mut trial = group.clone();
                // A worker's start is paid once, and a message to it once in a whole run.
                let work = if group.hosting.is_some() { 20.0 * TRIAL_COST } else { TRIAL_COST };
                trial.cell.horizon = 1;
                group.hosting.iter().for_each(|_| drop(trial.play(&|_| ())));
                trial.cell.horizon =
                    ((work / trial.round_cost()) as u64).clamp(1, group.cell.horizon);
                let started = Instant::now();
                // A run that has stopped would not have taken longer with its own horizon.
                let has_stopped =
                    trial.play(&|_| ()).saved_rounds > 0 && group.cell.environment.identifies();
                started.elapsed().as_secs_f64()
                    / if has_stopped { group.rounds() } else { trial.rounds() }
            });
            *rate * group.rounds()
        };
        self.groups.iter().map(seconds).sum()
    }
}

impl Played {
    fn sorted(mut self) -> Self {
        self.records.sort_unstable_by(|a, b| a.place().cmp(&b.place()));
        self.failures.sort_by(|a, b| {
            (&a.environment, &a.algorithm, a.first).cmp(&(&b.environment, &b.algorithm, b.first))
        });
        self.failures.dedup_by(|later, kept| {
            let same = later.environment == kept.environment && later.algorithm == kept.algorithm;
            kept.count += u64::from(same);
            same
        });
        self.warnings.sort();
        self.warnings.dedup();
        Self { timings: Timing::combine(self.timings), ..self }
    }
}

/// `threads` threads, by default one for each core, but no more than there are `tasks`.
pub(crate) fn pool(
    threads: Option<NonZeroUsize>,
    tasks: usize,
) -> Result<rayon::ThreadPool, RunError> {
    let threads =
        threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads.min(tasks).max(1)).build()?)
}
