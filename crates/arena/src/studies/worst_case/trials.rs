//! The trials of one algorithm, from the family's corners to a final among the worst few.

use std::num::NonZeroUsize;

use triworld_core::linalg::mean_and_error;

use super::Budget;
use super::family::{Candidate, Family, Headroom, without_adversary};
use crate::input::StableHash;
use crate::load::{restore, restore_environments};
use crate::run::{Plan, RunError};
use crate::spec::Registry;
use crate::spec::description::{
    AlgorithmDescription, Description, EnvironmentDescription, KindDescription,
};
use crate::studies::search::{Search, finalists};
use crate::world::Environment;

/// This many of the worst trials are measured again, on another seed and with more runs.
const FINALISTS: usize = 5;
const FINAL_RUNS: u32 = 64;

pub struct Searcher<'a> {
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

impl Searcher<'_> {
    /// The family around `base`. It has only the ranges whose ends give valid means.
    pub fn family<'b>(&self, base: &'b EnvironmentDescription, horizon: u64) -> Family<'b> {
        let is_valid = |scale: f64, first: f64| {
            let adversary =
                Some(KindDescription::new("seesaw", toml::toml! { scale = scale first = first }));
            let repetitions = base.repetitions.max(FINAL_RUNS);
            self.build(vec![EnvironmentDescription {
                adversary,
                repetitions,
                ..without_adversary(base)
            }])
            .is_some()
        };
        let least_scale =
            Some((horizon as f64).sqrt().recip()).filter(|&scale| is_valid(scale, 1.0));
        let largest_flip =
            [1.0, 0.7, 0.5, 0.35, 0.25, 0.1].into_iter().find(|&scale| is_valid(scale, 0.5));
        let (largest_flip, least_scale) = (largest_flip.unwrap_or(0.0), least_scale.unwrap_or(1.0));
        let family = |headroom| Family { base, horizon, headroom, largest_flip, least_scale };
        family(self.headroom(base).filter(|&headroom| {
            let family = family(Some(headroom));
            self.build(family.corners().into_iter().map(|corner| family.member(corner)).collect())
                .is_some()
        }))
    }

    fn headroom(&self, base: &EnvironmentDescription) -> Option<Headroom> {
        base.assumptions().movable_theta.ok()?;
        let noisy = EnvironmentDescription { corruption: None, ..without_adversary(base) };
        let noise = KindDescription::new("none", toml::Table::new());
        let loaded = self.build(vec![EnvironmentDescription { noise, ..noisy.clone() }, noisy])?;
        let largest_mean = loaded[0].facts.largest_loss?;
        let is_signed = loaded[1].range_of_means().0 < 0.0;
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
            stream: StableHash::new("worst-case").count(self.experiment.seed).stream(),
        };
        let ranked = search.run(|points| {
            let candidates: Vec<_> = points.iter().map(|point| Candidate::at(point)).collect();
            tried.extend(measure(&candidates, Budget::REPETITIONS, self.experiment.seed)?);
            progress(0.85 * tried.len() as f64 / self.trials as f64);
            Ok::<_, RunError>(tried.iter().map(|trial| -trial.mean).collect())
        })?;

        // The highest ranks favour noisy trials, so the plain environment and the worst corner have a place in
        // the final whatever their rank.
        let ranked = || ranked.iter().map(|(_, point)| Candidate::at(point));
        let entrants = [corners[0]]
            .into_iter()
            .chain(ranked().find(|candidate| corners.contains(candidate)))
            .chain(ranked());
        let finalists = finalists(entrants, FINALISTS + 2, |&candidate| family.member(candidate));
        // The search wants a regret that fresh seeds will reach too, so it subtracts two standard errors.
        let sure = |trial: &Trial| trial.mean - 2.0 * trial.standard_error;
        let finals = measure(&finalists, FINAL_RUNS, self.experiment.seed ^ 2)?;
        let worst =
            finals.into_iter().max_by(|a, b| sure(a).total_cmp(&sure(b))).unwrap_or(tried[0]);
        Ok((worst.candidate, worst.mean))
    }

    /// The environments that are `described`, if all of them are valid.
    fn build(&self, described: Vec<EnvironmentDescription>) -> Option<Vec<Environment>> {
        let description = Description::new(self.experiment.seed, described, Vec::new());
        restore_environments(&description, "the search".as_ref(), self.registry).ok()
    }

    fn measure(
        &self,
        candidates: &[Candidate],
        family: Family,
        algorithm: &AlgorithmDescription,
        runs: u32,
        seed: u64,
    ) -> Result<Vec<Trial>, RunError> {
        let member = |(index, &candidate)| EnvironmentDescription {
            name: trial_name(index),
            repetitions: runs,
            curve_points: 0,
            optional_curve_points: 0,
            ..family.member(candidate)
        };
        let player = AlgorithmDescription {
            environments: None,
            repetitions: Vec::new(),
            ..algorithm.clone()
        };
        let members = candidates.iter().enumerate().map(member).collect();
        let trials = restore(
            &Description::new(seed, members, vec![player]),
            "the search".as_ref(),
            self.registry,
        )
        .map_err(|error| RunError::Policy(error.to_string()))?;
        let played = Plan::new(&trials).play(self.threads)?;
        if let Some(failure) = played.failures.first() {
            return Err(RunError::Policy(failure.to_string()));
        }
        let trial = |(index, &candidate): (usize, &Candidate)| {
            let name = trial_name(index);
            let own = played.records.iter().filter(|record| record.environment == name);
            let measure = family.member(candidate).measure_for(algorithm);
            let regrets: Vec<f64> = own.filter_map(|record| record.measured(measure)).collect();
            let (mean, standard_error) = mean_and_error(&regrets);
            Trial { candidate, mean, standard_error }
        };
        Ok(candidates.iter().enumerate().map(trial).collect())
    }
}

fn trial_name(index: usize) -> String {
    format!("trial {index}")
}
