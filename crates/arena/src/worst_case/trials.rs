//! The search itself: corners, random points, neighbours of the worst, and a final among the top few.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::Path;

use super::Budget;
use super::family::Candidate;
use crate::description::{AlgorithmDescription, EnvironmentDescription};
use crate::identity::Identity;
use crate::input::{Document, Files};
use crate::load::{by_name, check, document};
use crate::{Description, Plan, Registry, RunError};

/// Trials that are chosen together, and run side by side.
const GENERATION: usize = 10;
/// Later trials are neighbours of this many of the worst so far.
const PARENTS: usize = 3;
/// This many of the worst are measured again, on other seeds and with more runs.
const FINALISTS: usize = 5;
const FINAL_RUNS: u32 = 64;

pub struct Search<'a> {
    pub experiment: &'a Description,
    pub registry: &'a Registry,
    pub threads: Option<NonZeroUsize>,
    pub trials: usize,
}

#[derive(Clone, Copy)]
struct Trial {
    candidate: Candidate,
    mean: f64,
    standard_error: f64,
}

impl Search<'_> {
    /// The worst candidate for `algorithm`, and its mean regret in the final.
    pub fn worst(
        &self,
        base: &EnvironmentDescription,
        algorithm: &AlgorithmDescription,
        horizon: u64,
        progress: &dyn Fn(f64),
    ) -> Result<(Candidate, f64), RunError> {
        let measure = |candidates: &[Candidate], runs, seed| {
            self.measure(candidates, (base, algorithm, horizon), runs, seed)
        };
        let mut stream = Identity::new("worst-case").count(self.experiment.seed).stream();
        let (corners, mut tried) = (Candidate::corners(base), Vec::<Trial>::new());
        while tried.len() < self.trials {
            let share = tried.len() as f64 / self.trials as f64;
            let propose = |index: usize| match (corners.get(index), tried.get(index % PARENTS)) {
                (Some(&corner), _) => corner,
                (None, Some(parent)) if share >= 0.5 => {
                    parent.candidate.neighbour(0.3 * (1.05 - share), &mut stream)
                }
                _ => Candidate::random(&mut stream),
            };
            let candidates: Vec<_> =
                (tried.len()..self.trials).take(GENERATION).map(propose).collect();
            tried.extend(measure(&candidates, Budget::REPETITIONS, self.experiment.seed)?);
            tried.sort_by(|a, b| b.mean.total_cmp(&a.mean));
            progress(0.85 * tried.len() as f64 / self.trials as f64);
        }

        // Noisy trials crowd the top, so the plain environment and the worst corner have a place in
        // the final whatever their rank.
        let ranked = || tried.iter().map(|trial| trial.candidate);
        let mut finalists: Vec<Candidate> = Vec::new();
        for candidate in [corners[0]]
            .into_iter()
            .chain(ranked().find(|candidate| corners.contains(candidate)))
            .chain(ranked())
        {
            let section =
                |candidate: Candidate| candidate.section(base, horizon, &mut |_| false.into());
            let is_new = finalists.iter().all(|&other| section(other) != section(candidate));
            finalists.extend(is_new.then_some(candidate));
            if finalists.len() == FINALISTS + 2 {
                break;
            }
        }
        // The aim is a regret that is sure to be reached, so luck of two standard errors is taken off.
        let sure = |trial: &Trial| trial.mean - 2.0 * trial.standard_error;
        let finals = measure(&finalists, FINAL_RUNS, self.experiment.seed ^ 2)?;
        let worst =
            finals.into_iter().max_by(|a, b| sure(a).total_cmp(&sure(b))).unwrap_or(tried[0]);
        Ok((worst.candidate, worst.mean))
    }

    fn measure(
        &self,
        candidates: &[Candidate],
        (base, algorithm, horizon): (&EnvironmentDescription, &AlgorithmDescription, u64),
        runs: u32,
        seed: u64,
    ) -> Result<Vec<Trial>, RunError> {
        let (name, mut given) = (|index: usize| format!("trial {index}"), HashMap::new());
        let section = |(index, candidate): (usize, &Candidate)| {
            let mut section = candidate.section(base, horizon, &mut by_name(&mut given));
            section.insert("name".into(), name(index).into());
            section.insert("repetitions".into(), runs.into());
            section.insert("curve_points".into(), 0.into());
            section
        };
        let sections = candidates.iter().enumerate().map(section).collect();
        let mut file = document(self.experiment, sections, std::slice::from_ref(algorithm));
        file.insert("seed".into(), seed.cast_signed().into());
        let path = Path::new("the search");
        let trials =
            check(&Document::made(path, file), path, Files::embedded(&[]), &given, self.registry)
                .map_err(|error| RunError::Policy(error.to_string()))?;
        let played = Plan::new(&trials).play(self.threads)?;
        if let Some(failure) = played.failures.first() {
            return Err(RunError::Policy(failure.to_string()));
        }
        let trial = |(index, &candidate): (usize, &Candidate)| {
            let (name, count) = (name(index), f64::from(runs));
            let own = played.records.iter().filter(|record| record.environment == name);
            let regrets: Vec<f64> =
                own.filter_map(|record| record.measured(base.measure_for(algorithm))).collect();
            let mean = regrets.iter().sum::<f64>() / count;
            let squares: f64 = regrets.iter().map(|regret| (regret - mean).powi(2)).sum();
            Trial { candidate, mean, standard_error: (squares / (count - 1.0) / count).sqrt() }
        };
        Ok(candidates.iter().enumerate().map(trial).collect())
    }
}
