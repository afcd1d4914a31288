//! One algorithm's search, and then its semifinal and its final.

use std::cmp::Ordering;

use toml::Table;

use super::evaluator::{Evaluator, StoredRuns};
use super::{Choice, Outcome, Range, Scope, Trial, Tuner};
use crate::run::RunError;
use crate::spec::description::AlgorithmDescription;
use crate::studies::search::{Search, finalists};

/// How many trials enter a stage after the search, and how many times the runs of the search each then has.
#[derive(Clone, Copy)]
pub struct Stage {
    pub entrants: usize,
    pub factor: u32,
}

pub const SEMIFINAL: Stage = Stage { entrants: 6, factor: 4 };
/// Its runs include those of the semifinal.
pub const FINAL: Stage = Stage { entrants: 3, factor: 12 };

pub struct Stages<'a> {
    pub search: Evaluator<'a>,
    /// It serves both later stages.
    pub last: Evaluator<'a>,
    pub stored_runs: StoredRuns,
}

impl Stages<'_> {
    /// The inner error says why no trial can be chosen. `progress` is told the fraction that is done.
    pub fn choose(
        &mut self,
        tuner: &Tuner,
        (algorithm, ranges, scope): (&AlgorithmDescription, &[Range], Scope),
        search: Search,
        progress: &dyn Fn(f64),
    ) -> Result<Result<Choice, String>, RunError> {
        let Self { search: first_seed, last: second_seed, stored_runs } = self;
        let (runs, planned, mut done) = (tuner.runs.get(), tuner.most_runs() as f64, 0.0);
        // Each of `trials` has had `before` times the runs of the search on this seed, and gets `after` times.
        let mut measure = |evaluator: &mut Evaluator, trials: &[&Table], before, after: u32| {
            let (start, added) = (done, trials.len() as f64 * f64::from(after - before));
            done += added * f64::from(runs);
            let measured = evaluator.measure(
                (algorithm, &scope),
                trials,
                runs.saturating_mul(after),
                stored_runs,
                &|part| progress((start + part * (done - start)) / planned),
            )?;
            Ok::<_, RunError>(Vec::from_iter(measured.into_iter().map(|one| scope.outcome(one))))
        };

        let mut trials: Vec<Trial> = Vec::new();
        let mut try_out = |settings: Vec<Table>| {
            let outcomes = measure(first_seed, &Vec::from_iter(&settings), 0, 1)?;
            trials.extend(settings.into_iter().zip(outcomes).map(|(parameters, search)| Trial {
                parameters,
                search,
                semifinal: None,
                last: None,
            }));
            Ok::<_, RunError>(Vec::from_iter(trials[1..].iter().map(|trial| trial.search.rank())))
        };
        try_out(vec![Table::new()])?;
        let setting_at = |point: &Vec<f64>| {
            let values = ranges.iter().zip(point);
            values.map(|(range, &position)| (range.key.clone(), range.at(position))).collect()
        };
        let ranked = search.run(|points| try_out(points.iter().map(setting_at).collect()))?;

        // The best ranks favour settings that were lucky, so the original setting enters every stage.
        let entrants = [0].into_iter().chain(ranked.iter().map(|(index, _)| index + 1));
        let entrants = entrants.filter(|&index| trials[index].failure().is_none());
        let mut left =
            finalists(entrants, SEMIFINAL.entrants, |&index| trials[index].parameters.clone());
        for (stage, before) in [(SEMIFINAL, 0), (FINAL, SEMIFINAL.factor)] {
            left.truncate(stage.entrants);
            let settings = Vec::from_iter(left.iter().map(|&index| &trials[index].parameters));
            let outcomes = measure(second_seed, &settings, before, stage.factor)?;
            for (&index, outcome) in left.iter().zip(outcomes) {
                let trial = &mut trials[index];
                *(if before == 0 { &mut trial.semifinal } else { &mut trial.last }) = Some(outcome);
            }
            left.retain(|&index| trials[index].failure().is_none());
            left.sort_by(|&a, &b| (a > 0).cmp(&(b > 0)).then(order(&trials, a, b)));
        }
        let Some(chosen) = left.into_iter().min_by(|&a, &b| order(&trials, a, b)) else {
            return Ok(Err(trials.iter().find_map(Trial::failure).unwrap_or_default().to_owned()));
        };

        let point =
            ranked.iter().filter(|(index, _)| index + 1 == chosen).flat_map(|(_, point)| point);
        let edges = ranges.iter().zip(point).filter_map(|(range, &position)| {
            range.edge(position).map(|(side, end)| (range.key.clone(), side, end))
        });
        let (algorithm, edges) = (algorithm.name.clone(), edges.collect());
        Ok(Ok(Choice { algorithm, scope, trials, chosen, edges }))
    }
}

/// By the scores in the last stages that the two trials reached.
fn order(trials: &[Trial], a: usize, b: usize) -> Ordering {
    trials[a].latest().rank().total_cmp(&trials[b].latest().rank())
}

impl Outcome {
    /// Lower is better. A trial that failed has infinity.
    fn rank(&self) -> f64 {
        self.score.map_or(f64::INFINITY, |score| self.sign * score)
    }
}
