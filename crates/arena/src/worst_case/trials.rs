//! The trials of one algorithm, from the family's corners to a final among the worst few.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::Path;

use toml::{Table, Value};
use triworld_core::linalg::mean_and_error;

use super::Budget;
use super::family::{Candidate, Family, Headroom};
use crate::description::{AlgorithmDescription, EnvironmentDescription};
use crate::identity::Identity;
use crate::input::{Document, Files};
use crate::load::{Given, by_name, check, document, environment_section};
use crate::search::{FINALISTS, Search, finalists};
use crate::{Description, Experiment, InputError, Plan, Registry, RunError};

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
    /// The family around `base`, with a range of levels if its arms allow one.
    pub fn family<'b>(&self, base: &'b EnvironmentDescription, horizon: u64) -> Family<'b> {
        let family = |headroom| Family { base, horizon, headroom };
        let headroom = self.headroom(base).filter(|&headroom| {
            let (family, mut given) = (family(Some(headroom)), HashMap::new());
            let corners = family.corners().into_iter();
            let sections = corners.map(|corner| family.section(corner, &mut by_name(&mut given)));
            self.load(sections.collect(), &given, None).is_ok()
        });
        family(headroom)
    }

    fn headroom(&self, base: &EnvironmentDescription) -> Option<Headroom> {
        let (mut plain, mut given) = (base.clone(), HashMap::new());
        (plain.family, plain.adversary, plain.corruption) = (None, None, None);
        let noisy = environment_section(&plain, &mut by_name(&mut given));
        let mut exact = noisy.clone();
        exact.remove("noise");
        let loaded = self.load(vec![exact, noisy], &given, None).ok()?.environments;
        let largest_mean = loaded[0].facts.largest_loss?;
        let is_signed = base.noise.kind != "bernoulli";
        let largest_loss = loaded[1].facts.largest_loss.filter(|_| is_signed);
        let noise = largest_loss.map_or(0.0, |loss| loss - largest_mean);
        Some(Headroom { largest_mean, limit: 1.0 - noise, is_signed })
    }

    /// The worst candidate for `algorithm`, and its mean regret in the final.
    pub fn worst(
        &self,
        family: Family,
        algorithm: &AlgorithmDescription,
        progress: &dyn Fn(f64),
    ) -> Result<(Candidate, f64), RunError> {
        let measure = |candidates: &[Candidate], runs, seed| {
            self.measure(candidates, family, algorithm, runs, seed)
        };
        let (corners, dimensions) = (family.corners(), family.dimensions());
        let mut tried = Vec::<Trial>::new();
        let search = Search {
            dimensions,
            starts: corners.iter().map(|corner| corner.0[..dimensions].to_vec()).collect(),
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
        let finalists = finalists(entrants, FINALISTS + 2, |&candidate| {
            family.section(candidate, &mut |_| false.into())
        });
        // The aim is a regret that is sure to be reached, so luck of two standard errors is taken off.
        let sure = |trial: &Trial| trial.mean - 2.0 * trial.standard_error;
        let finals = measure(&finalists, FINAL_RUNS, self.experiment.seed ^ 2)?;
        let worst =
            finals.into_iter().max_by(|a, b| sure(a).total_cmp(&sure(b))).unwrap_or(tried[0]);
        Ok((worst.candidate, worst.mean))
    }

    /// `sections` as an experiment, named after their places. `player` is an algorithm and a seed.
    /// Without one the sections are only checked.
    fn load(
        &self,
        mut sections: Vec<Table>,
        given: &HashMap<String, Given>,
        player: Option<(&AlgorithmDescription, u64)>,
    ) -> Result<Experiment, InputError> {
        for (index, section) in sections.iter_mut().enumerate() {
            section.insert("name".into(), trial_name(index).into());
        }
        let mut file = document(self.experiment, sections, &[]);
        let algorithm = match player {
            Some((algorithm, seed)) => {
                file.insert("seed".into(), seed.cast_signed().into());
                let mut section = algorithm.algorithm.section();
                section.insert("name".into(), algorithm.name.as_str().into());
                section
            }
            None => toml::toml! { kind = "uniform" },
        };
        file.insert("algorithm".into(), vec![Value::Table(algorithm)].into());
        let path = Path::new("the search");
        check(&Document::made(path, file), path, Files::embedded(&[]), given, self.registry)
    }

    fn measure(
        &self,
        candidates: &[Candidate],
        family: Family,
        algorithm: &AlgorithmDescription,
        runs: u32,
        seed: u64,
    ) -> Result<Vec<Trial>, RunError> {
        let mut given = HashMap::new();
        let section = |&candidate: &Candidate| {
            let mut section = family.section(candidate, &mut by_name(&mut given));
            section.insert("repetitions".into(), runs.into());
            section.insert("curve_points".into(), 0.into());
            section
        };
        let sections = candidates.iter().map(section).collect();
        let trials = self
            .load(sections, &given, Some((algorithm, seed)))
            .map_err(|error| RunError::Policy(error.to_string()))?;
        let played = Plan::new(&trials).play(self.threads)?;
        if let Some(failure) = played.failures.first() {
            return Err(RunError::Policy(failure.to_string()));
        }
        let trial = |(index, &candidate): (usize, &Candidate)| {
            let name = trial_name(index);
            let own = played.records.iter().filter(|record| record.environment == name);
            let regrets: Vec<f64> = own
                .filter_map(|record| record.measured(family.base.measure_for(algorithm)))
                .collect();
            let (mean, standard_error) = mean_and_error(&regrets);
            Trial { candidate, mean, standard_error }
        };
        Ok(candidates.iter().enumerate().map(trial).collect())
    }
}

fn trial_name(index: usize) -> String {
    format!("trial {index}")
}
