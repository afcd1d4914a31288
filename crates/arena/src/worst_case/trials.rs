//! The trials of one algorithm, from the family's corners to a final among the worst few.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::Path;

use triworld_core::linalg::mean_and_error;

use super::Budget;
use super::family::Candidate;
use crate::description::{AlgorithmDescription, EnvironmentDescription};
use crate::identity::Identity;
use crate::input::{Document, Files};
use crate::load::{by_name, check, document};
use crate::search::{FINALISTS, Search, finalists};
use crate::{Description, Plan, Registry, RunError};

const FINAL_RUNS: u32 = 64;

pub struct Hunt<'a> {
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

impl Hunt<'_> {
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
        let (corners, mut tried) = (Candidate::corners(base), Vec::<Trial>::new());
        let search = Search {
            dimensions: corners[0].0.len(),
            starts: corners.iter().map(|corner| corner.0.to_vec()).collect(),
            trials: self.trials,
            generation: 10,
            parents: 3,
            reach: 0.3,
            stream: Identity::new("worst-case").count(self.experiment.seed).stream(),
        };
        let ranked = search.run(|points| {
            let candidates: Vec<_> = points.iter().map(|point| Candidate::at(point)).collect();
            tried.extend(measure(&candidates, Budget::REPETITIONS, self.experiment.seed)?);
            progress(0.85 * tried.len() as f64 / self.trials as f64);
            Ok::<_, RunError>(tried.iter().map(|trial| -trial.mean).collect())
        })?;

        // Noisy trials crowd the top, so the plain environment and the worst corner have a place in
        // the final whatever their rank.
        let ranked = || ranked.iter().map(|(_, point)| Candidate::at(point));
        let entrants = [corners[0]]
            .into_iter()
            .chain(ranked().find(|candidate| corners.contains(candidate)))
            .chain(ranked());
        let finalists = finalists(entrants, FINALISTS + 2, |candidate| {
            candidate.section(base, horizon, &mut |_| false.into())
        });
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
        let anywhere = AlgorithmDescription { environments: None, ..algorithm.clone() };
        let mut file = document(self.experiment, sections, &[anywhere]);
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
            let name = name(index);
            let own = played.records.iter().filter(|record| record.environment == name);
            let regrets: Vec<f64> =
                own.filter_map(|record| record.measured(base.measure_for(algorithm))).collect();
            let (mean, standard_error) = mean_and_error(&regrets);
            Trial { candidate, mean, standard_error }
        };
        Ok(candidates.iter().enumerate().map(trial).collect())
    }
}
