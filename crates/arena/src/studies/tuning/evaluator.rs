//! Where trials are measured: the experiment's environments under another seed.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::mpsc;

use toml::Table;
use triworld_core::linalg::{greatest, mean_and_error};

use super::{Measured, Scope, Tuner};
use crate::input::StableHash;
use crate::load::{restore, restore_contender};
use crate::run::repeatability::{Check, Turn};
use crate::run::{Journal, JournalLine, Plan, Proof, Record, RunError};
use crate::spec::description::{AlgorithmDescription, Description, Place};
use crate::spec::{Experiment, RepetitionRule};

/// The runs that earlier attempts left, by their keys.
#[derive(Default)]
pub struct StoredRuns {
    runs: HashMap<String, Record>,
    /// The keys that this search has met, whose runs need not be checked or counted again.
    met: HashSet<String>,
    turn: Turn,
    pub reused: u64,
    pub computed: u64,
}

impl StoredRuns {
    pub fn read(journal: Option<&Path>) -> std::io::Result<Self> {
        let mut stored_runs = Self::default();
        if let Some(journal) = journal {
            stored_runs.turn = Turn::of(journal);
            Journal::scan(journal, &|_| true, |line| match line {
                JournalLine::Run(key, record, Proof::Sealed) => {
                    drop(stored_runs.runs.insert(key, *record))
                }
                JournalLine::Withdrawn(key) => drop(stored_runs.runs.remove(&key)),
                _ => {}
            })?;
        }
        Ok(stored_runs)
    }
}

pub struct Evaluator<'a> {
    tuner: &'a Tuner<'a>,
    experiment: Experiment,
}

impl<'a> Evaluator<'a> {
    /// The name of the `stage` enters the seed, so that each stage has its own streams and redrawn instances.
    /// No trial can have more than `runs` runs in an environment.
    pub fn new(
        tuner: &'a Tuner<'a>,
        original: &Description,
        stage: &str,
        runs: u32,
    ) -> Result<Self, RunError> {
        let reseeded = |seed: u64| {
            rand::RngExt::random::<u64>(
                &mut StableHash::new("tuning").text(stage).count(seed).stream(),
            ) >> 1
        };
        let mut description = Description { seed: reseeded(original.seed), ..original.clone() };
        description.retain_environments(|environment| !environment.held_out);
        description.algorithms.iter_mut().for_each(|algorithm| algorithm.repetitions.clear());
        for (place, environment) in (0..).zip(&mut description.environments) {
            let longest = environment.horizons[environment.horizons.len() - 1];
            environment.horizons = vec![tuner.horizon.unwrap_or(longest)];
            environment.repetitions = runs;
            (environment.curve_points, environment.optional_curve_points) = (0, 0);
            environment.metrics =
                environment.measured_metric.iter().flat_map(|metric| metric.needs(false)).collect();
            let redrawn = environment
                .redrawn_arms
                .iter_mut()
                .map(|arms| &mut arms.keys)
                .chain(&mut environment.redrawn_theta);
            // Each environment draws its own instances, so that a few runs in each see many in all.
            for keys in redrawn
                .filter(|keys| ["generate", "seed"].iter().any(|key| keys.contains_key(*key)))
            {
                let given = keys.get("seed").and_then(toml::Value::as_integer);
                let seed = given.map_or(original.seed, i64::cast_unsigned);
                keys.insert("seed".into(), reseeded(reseeded(seed) + place).cast_signed().into());
            }
        }
        let experiment = restore(&description, "the trials".as_ref(), tuner.registry)
            .map_err(|error| RunError::Policy(error.to_string()))?;
        Ok(Self { tuner, experiment })
    }

    /// The regrets of `algorithm` in `scope`, with each of `trials` over its own parameters.
    /// `progress` is told the fraction that is done.
    pub fn measure(
        &mut self,
        (algorithm, scope): (&AlgorithmDescription, &Scope),
        trials: &[&Table],
        runs: u32,
        stored_runs: &mut StoredRuns,
        progress: &dyn Fn(f64),
    ) -> Result<Vec<Measured>, RunError> {
        self.experiment.algorithms.clear();
        let mut refusals = HashMap::new();
        let name = |index: usize| format!("trial {index}");
        for (index, &trial) in trials.iter().enumerate() {
            let mut own = AlgorithmDescription {
                name: name(index),
                environments: Some(scope.environments().cloned().collect()),
                repetitions: vec![RepetitionRule { count: runs, environments: None, up_to: None }],
                tune: None,
                ..algorithm.clone()
            };
            own.algorithm.parameters.extend(trial.clone());
            let (registry, environments) = (self.tuner.registry, &self.experiment.environments);
            match restore_contender(&own, 0, "a trial".as_ref(), registry, environments) {
                Ok(contender) => self.experiment.algorithms.push(contender),
                Err(error) => drop(refusals.insert(name(index), error.message)),
            }
        }
        let regrets = self.play(stored_runs, &mut refusals, progress)?;
        let measured = |index: usize| {
            let mean = |environment: &String| {
                mean_and_error(&regrets[&(name(index), environment.clone())]).0
            };
            match refusals.remove(&name(index)) {
                Some(reason) => Err(reason),
                None => Ok(scope
                    .settings
                    .iter()
                    .map(|(_, members)| {
                        scope.sign()
                            * greatest(members.iter().map(|name| scope.sign() * mean(name)))
                    })
                    .collect()),
            }
        };
        Ok((0..trials.len()).map(measured).collect())
    }

    /// The regrets of each algorithm in each environment. Those with a failed run join `refusals`.
    fn play(
        &self,
        stored_runs: &mut StoredRuns,
        refusals: &mut HashMap<String, String>,
        progress: &dyn Fn(f64),
    ) -> Result<HashMap<(String, String), Vec<f64>>, RunError> {
        let description = Description::of(&self.experiment);
        let keys: HashMap<_, _> = description.runs().map(|run| (run.place(), run.key())).collect();
        let mut journal =
            self.tuner.journal.map(|path| Journal::open(path, &description)).transpose()?;
        let check = Check {
            experiment: &self.experiment,
            threads: self.tuner.threads,
            stop: self.tuner.stop,
        };
        // Earlier releases stored a trial's runs without their metrics.
        for run in description.runs() {
            let key = &keys[&run.place()];
            if stored_runs.runs.get(key).is_some_and(|record| run.result(record).is_none()) {
                stored_runs.runs.remove(key);
            }
        }
        let new =
            description.runs().filter(|run| stored_runs.met.insert(keys[&run.place()].clone()));
        let stored = Vec::from_iter(
            new.filter_map(|run| run.claim(stored_runs.runs.get(&keys[&run.place()])?)),
        );
        let stale = check.stale(&stored, &stored_runs.turn)?;
        let is_stale = |place: Place| stale.iter().any(|part| part.decides(place));
        stored_runs.reused += stored.iter().filter(|run| !is_stale(run.place())).count() as u64;
        if !stale.is_empty() {
            journal.iter_mut().try_for_each(|journal| journal.withdraw(is_stale))?;
            let withdrawn = keys.iter().filter(|(place, _)| is_stale(**place));
            withdrawn.for_each(|(_, key)| drop(stored_runs.runs.remove(key)));
        }
        let plan = Plan::new(&self.experiment)
            .only(|place| !stored_runs.runs.contains_key(&keys[&place]))
            .until(self.tuner.stop);
        // No curve of a trial is ever shown, and curves are most of a record.
        let brief = Record::without_curves;
        let mut keep = |records: &[Record]| {
            journal.iter_mut().try_for_each(|journal| {
                journal.append(&records.iter().map(brief).collect::<Vec<_>>())
            })
        };
        // `progress` cannot be called from other threads, so this one only passes the fractions on.
        let (threads, (sender, fractions)) = (self.tuner.threads, mpsc::channel());
        let played = std::thread::scope(|scope| {
            let playing = scope.spawn(|| {
                plan.play_watched(threads, &move |fraction| _ = sender.send(fraction), &mut keep)
            });
            fractions.into_iter().for_each(progress);
            playing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        journal.iter_mut().try_for_each(Journal::sync)?;
        stored_runs.computed += played.records.len() as u64;
        stored_runs.runs.extend(
            played.records.iter().map(|record| (keys[&record.place()].clone(), brief(record))),
        );
        for failure in played.failures {
            refusals
                .entry(failure.algorithm)
                .or_insert(format!("in {}, {}", failure.environment, failure.reason));
        }
        let mut regrets: HashMap<_, Vec<f64>> = HashMap::new();
        for run in description.runs() {
            let (environment, algorithm, ..) = run.place();
            let regret =
                stored_runs.runs.get(&keys[&run.place()]).and_then(|record| run.result(record));
            if regret.is_none() {
                let name = run.environment.measure_name();
                let reason = || {
                    format!(
                        "in {environment}, a run has no finite value of `{name}` after its last round"
                    )
                };
                refusals.entry(algorithm.to_owned()).or_insert_with(reason);
            }
            regrets
                .entry((algorithm.to_owned(), environment.to_owned()))
                .or_default()
                .push(regret.unwrap_or(f64::INFINITY));
        }
        Ok(regrets)
    }
}
