//! `benchmark`: tuning an algorithm with the suite's effort, and playing the suite.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;

use toml::Table;
use triworld_arena::benchmark::{Entrant, Mode, Track};
use triworld_arena::description::EnvironmentDescription;
use triworld_arena::tuning::{Choice, Tuner};
use triworld_arena::{Description, Experiment, InputError, Plan, Registry, Shard};
use triworld_report::{number, stored_leaderboard, write_trials};
use triworld_store::{Folder, Group, Results, Reuse};

use super::run::{Watch, complete_watched, conclude, watched};
use super::tune::{JOURNAL, warn_of};
use crate::arguments::BenchmarkArguments;
use crate::console::{say, warn};
use crate::failure::{Failure, Outcome};
use crate::progress::duration;
use crate::suite::Suite;

/// What is to be benchmarked, and how.
pub struct Request<'a> {
    /// The suite's name.
    pub suite: &'a str,
    /// An `[[algorithm]]` section. With `None`, every built-in algorithm plays.
    pub algorithm: Option<Table>,
    /// Whether to play a few runs without tuning.
    pub quick: bool,
    /// The results folder.
    pub out: &'a Path,
    /// The part of the suite to play, after all of the tuning.
    pub shard: Option<Shard>,
    /// One for each core by default.
    pub threads: Option<NonZeroUsize>,
}

pub fn benchmark(
    arguments: BenchmarkArguments,
    registry: &Registry,
    output: &mut dyn Write,
) -> Outcome {
    let BenchmarkArguments { kind, name, keys, out, quick, all, suite, shard, threads } = arguments;
    if kind.is_none() && !all {
        let board = stored_leaderboard(Suite::named(&suite)?.name);
        let missing =
            || Failure::Other(format!("this build has no stored results for the suite {suite}"));
        return Ok(write!(output, "{}", board.ok_or_else(missing)?)?);
    }
    let algorithm = kind.map(|kind| {
        let name = name.map(|name| ("name".to_owned(), name.into()));
        Table::from_iter(keys.into_iter().chain(name).chain([("kind".to_owned(), kind.into())]))
    });
    // The user's kinds must not take the places of built-in ones in the stored results.
    let registry = if all { &Registry::default() } else { registry };
    let out = out.unwrap_or_else(|| "benchmark".into());
    let request =
        Request { suite: &suite, algorithm, quick, out: &out, shard, threads: threads.count };
    let (folder, results) = watched(registry.host.clone(), |watch| play(request, registry, watch))?;
    conclude(&results, shard, &folder, output)?;
    no_crash_in_tuning(&results)
}

/// Tunes, plays what the folder lacks, and returns all that it then holds. It writes no report.
pub fn play(request: Request, registry: &Registry, watch: Watch) -> Outcome<(Folder, Results)> {
    let suite = Suite::named(request.suite)?;
    let (sections, mode) = match request.algorithm {
        Some(section) => (
            vec![suite.completed(section, registry)],
            if request.quick { Mode::Quick } else { Mode::Full },
        ),
        None => (suite.built_in(), Mode::League),
    };
    let (mut experiment, mut benchmark) = suite.load(sections, mode, registry)?;
    // Only the suite's tuner may call a row tuned.
    experiment.algorithms.iter_mut().for_each(|algorithm| algorithm.tuned = false);
    let folder = lock(request.out, &experiment.algorithms[0].name, mode)?;
    experiment.warnings.iter().for_each(|warning| warn(warning));

    let (mut tuner, journal) = (suite.tuner(registry), request.out.join(JOURNAL));
    (tuner.threads, tuner.journal, tuner.stop) =
        (request.threads, Some(journal.as_path()), watch.stop);
    let phases = Phases::estimate(&experiment, (mode != Mode::Quick).then_some(&tuner));
    phases.announce(suite, request.threads);
    let mut choices = Vec::new();
    for (phase, track) in Track::ALL.into_iter().enumerate() {
        let progress = |part| (watch.progress)(phases.fraction(phase, part));
        let tuner = (mode != Mode::Quick).then_some(&tuner);
        let (entrants, chosen) = enter(&mut experiment, track, tuner, &progress)?;
        benchmark.entrants.extend(entrants);
        choices.extend(chosen);
    }
    if let Some(table) = write_trials(&folder, &choices)? {
        say!("{}", table.trim_end());
        choices.iter().filter(|_| mode == Mode::Full).for_each(warn_of);
    } else if mode == Mode::Full && !experiment.algorithms[0].has_ranges() {
        say!(
            "note: {} has no range to tune, so it plays only as it is given; its tuned rivals then have an advantage",
            experiment.algorithms[0].name
        );
    }

    experiment.benchmark = Some(benchmark);
    let watch = Watch { progress: &|part| (watch.progress)(phases.fraction(2, part)), ..watch };
    let results =
        complete_watched(&experiment, request.shard, &folder, Reuse::All, request.threads, watch)?;
    Ok((folder, results))
}

/// A failed search leaves no failed run in the manifest, so it is reported separately.
pub fn no_crash_in_tuning(results: &Results) -> Outcome {
    let entrants =
        results.manifest.experiment.benchmark.iter().flat_map(|benchmark| &benchmark.entrants);
    let mut crashes =
        entrants.filter_map(|entrant| Some((&entrant.name, entrant.tuning_failure.as_ref()?)));
    crashes.next().map_or(Ok(()), |(name, reason)| {
        Err(Failure::Other(format!("{name} crashed in tuning: {reason}")))
    })
}

/// Locks `out` for the benchmark of the algorithm `name`.
fn lock(out: &Path, name: &str, mode: Mode) -> Outcome<Folder> {
    let folder = super::lock(out)?;
    let holds_other_work = match folder.manifest()?.map(|manifest| manifest.experiment.benchmark) {
        Some(Some(earlier)) => {
            if let Some(entrant) = earlier.entrants.first().filter(|entrant| {
                earlier.mode == Mode::Full && (mode != Mode::Full || entrant.name != name)
            }) {
                say!(
                    "note: this replaces the leaderboard of {} in {}; its runs are kept, so its own command restores it",
                    entrant.name,
                    out.display()
                );
            }
            false
        }
        Some(None) => true,
        None => folder.has(Group::Tuning) && out.join("tuned.toml").exists(),
    };
    if holds_other_work {
        let message =
            "holds a study, whose tables the benchmark would replace; choose another folder";
        return Err(InputError::new(out, message).into());
    }
    Ok(folder)
}

/// Lists the algorithms that play in `track`. With a `tuner`, it also adds their tuned copies to `experiment`.
fn enter(
    experiment: &mut Experiment,
    track: Track,
    tuner: Option<&Tuner>,
    progress: &dyn Fn(f64),
) -> Outcome<(Vec<Entrant>, Vec<Choice>)> {
    let mut description = Description::of(experiment);
    description.retain_environments(|environment| Track::of(environment) == track);
    description.algorithms.retain(|algorithm| !algorithm.tuned);
    let mut entrants = Vec::from_iter(description.algorithms.iter().map(|algorithm| Entrant {
        track,
        name: algorithm.name.clone(),
        algorithm: algorithm.name.clone(),
        tuning_failure: None,
    }));
    let Some(tuner) = tuner.filter(|_| !entrants.is_empty()) else {
        return Ok((entrants, Vec::new()));
    };
    let in_track = triworld_arena::restore(&description, "the benchmark".as_ref(), tuner.registry)?;
    let mut tuning = tuner.tune_each(&in_track, progress)?;
    for entrant in &mut entrants {
        let failure = tuning.failures.iter().find(|(name, _)| *name == entrant.name);
        entrant.tuning_failure = failure.map(|(_, reason)| reason.clone());
    }
    for choice in &mut tuning.choices {
        choice.scope.name = Some(format!("{} arms", track.name()));
        let Some(original) =
            in_track.algorithms.iter().find(|known| known.name == choice.algorithm)
        else {
            continue;
        };
        let suffix = if track == Track::Fixed { "" } else { " for changing arms" };
        let (name, chosen) =
            (format!("{} tuned{suffix}", original.name), &choice.trials[choice.chosen]);
        let mut copy = original
            .tuned_copy(name.clone(), &chosen.parameters, tuner.registry)
            .map_err(|error| Failure::Other(error.to_string()))?;
        let admitted =
            in_track.environments.iter().filter(|environment| environment.admits(original));
        copy.environments = Some(admitted.map(|environment| environment.name.clone()).collect());
        experiment.algorithms.push(copy);
        entrants.push(Entrant {
            track,
            name: original.name.clone(),
            algorithm: name,
            tuning_failure: None,
        });
    }
    Ok((entrants, tuning.choices))
}

/// The work of tuning in each track, and then that of playing the suite.
struct Phases {
    /// Estimates, for one core.
    seconds: [f64; 3],
    rounds: f64,
}

impl Phases {
    fn estimate(experiment: &Experiment, tuner: Option<&Tuner>) -> Self {
        let (description, mut phases) =
            (Description::of(experiment), Self { seconds: [0.0; 3], rounds: 0.0 });
        let has_ranges = experiment.algorithms.iter().any(|algorithm| algorithm.has_ranges());
        let tuning_runs = tuner.filter(|_| has_ranges).map(|tuner| tuner.most_runs() as f64);
        // Each environment is played once for each run of tuning, and then with one or two settings.
        let mut add =
            |phase: usize, times: f64, wanted: &dyn Fn(&EnvironmentDescription, u32) -> bool| {
                let plan = Plan::new(experiment).only(|(name, _, _, repetition)| {
                    description
                        .environments
                        .iter()
                        .any(|known| known.name == name && wanted(known, repetition))
                });
                phases.seconds[phase] = times * plan.estimate_seconds();
                phases.rounds +=
                    times * plan.places().map(|(_, _, horizon, _)| horizon as f64).sum::<f64>();
            };
        add(2, if tuning_runs.is_some() { 2.0 } else { 1.0 }, &|_, _| true);
        if let Some(runs) = tuning_runs {
            for (phase, track) in Track::ALL.into_iter().enumerate() {
                add(phase, runs, &|environment, repetition| {
                    repetition == 0 && !environment.held_out && Track::of(environment) == track
                });
            }
        }
        phases
    }

    fn announce(&self, suite: &Suite, threads: Option<NonZeroUsize>) {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let cores = threads.map_or(cores, |threads| threads.get().min(cores));
        say!(
            "the suite {} takes up to {} million rounds; that is about {} on {}, less any runs that the folder holds",
            suite.name,
            number::fixed((self.rounds / 1e6).ceil(), 0),
            duration(self.seconds.iter().sum::<f64>() / cores as f64),
            number::counted(cores as u64, "core")
        );
    }

    /// The fraction of all work that is done, once `part` of `phase` is.
    fn fraction(&self, phase: usize, part: f64) -> f64 {
        let done = self.seconds[..phase].iter().sum::<f64>() + part * self.seconds[phase];
        done / self.seconds.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }
}
