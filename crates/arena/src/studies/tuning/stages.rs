//! One algorithm's search, and then its final.

use toml::Table;

use super::evaluator::{Evaluator, StoredRuns};
use super::score::Scorer;
use super::{Choice, Measured, Outcome, Range, Scope, Trial, Tuner};
use crate::run::RunError;
use crate::spec::description::AlgorithmDescription;
use crate::studies::search::{FINALISTS, Search, finalists};

pub struct Stages<'a> {
    pub search: Evaluator<'a>,
    pub last: Evaluator<'a>,
    pub stored_runs: StoredRuns,
}

impl Stages<'_> {
    pub fn choose(
        &mut self,
        algorithm: &AlgorithmDescription,
        ranges: &[Range],
        scope: Scope,
        search: Search,
        progress: &dyn Fn(f64),
    ) -> Result<Choice, RunError> {
        let (planned, mut tried) = (
            search.trials + 1 + (FINALISTS + 1) * Tuner::FINAL_FACTOR as usize,
            vec![Table::new()],
        );
        let mut measured =
            self.search.measure(algorithm, &scope, &[&tried[0]], &mut self.stored_runs)?;
        let ranked = search.run(|points| {
            let at = |point: &Vec<f64>| {
                ranges
                    .iter()
                    .zip(point)
                    .map(|(range, &position)| (range.key.clone(), range.at(position)))
                    .collect()
            };
            tried.extend(points.iter().map(at));
            measured.extend(self.search.measure(
                algorithm,
                &scope,
                &Vec::from_iter(&tried[measured.len()..]),
                &mut self.stored_runs,
            )?);
            progress(tried.len() as f64 / planned as f64);
            let scorer = Scorer::new(&scope.is_stochastic, &measured, &measured[0]);
            Ok::<_, RunError>(measured[1..].iter().map(|regrets| scorer.rank(regrets)).collect())
        })?;

        // The best ranks favour settings that were lucky, so the original setting always enters the final.
        let entrants = [0].into_iter().chain(ranked.iter().map(|(index, _)| index + 1));
        let finalists =
            finalists(entrants.filter(|&index| measured[index].is_ok()), FINALISTS + 1, |&index| {
                tried[index].clone()
            });
        let finals = self.last.measure(
            algorithm,
            &scope,
            &Vec::from_iter(finalists.iter().map(|&index| &tried[index])),
            &mut self.stored_runs,
        )?;
        let given = if finalists.first() == Some(&0) { &finals[0] } else { &measured[0] };
        let in_search = Scorer::new(&scope.is_stochastic, &measured, &measured[0]);
        let in_final = Scorer::new(&scope.is_stochastic, measured.iter().chain(&finals), given);
        let sound = finalists.iter().zip(&finals).filter(|(_, regrets)| regrets.is_ok());
        let Some((&chosen, _)) =
            sound.min_by(|a, b| in_final.rank(a.1).total_cmp(&in_final.rank(b.1)))
        else {
            let reason = finals.iter().chain(&measured).find_map(|regrets| regrets.clone().err());
            return Err(RunError::Policy(format!(
                "no setting of {} can be chosen, since each fails: {}",
                algorithm.name,
                reason.unwrap_or_default()
            )));
        };

        let point =
            ranked.iter().filter(|(index, _)| index + 1 == chosen).flat_map(|(_, point)| point);
        let edges = ranges.iter().zip(point).filter_map(|(range, &position)| {
            range.edge(position).map(|(side, end)| (range.key.clone(), side, end))
        });
        let trial = |(parameters, regrets)| Trial {
            parameters,
            search: Outcome::of(regrets, &in_search),
            last: None,
        };
        let mut trials: Vec<Trial> = tried.into_iter().zip(measured).map(trial).collect();
        finalists.into_iter().zip(finals).for_each(|(index, regrets)| {
            trials[index].last = Some(Outcome::of(regrets, &in_final))
        });
        Ok(Choice {
            algorithm: algorithm.name.clone(),
            scope,
            trials,
            chosen,
            edges: edges.collect(),
        })
    }
}

impl Outcome {
    fn of(regrets: Measured, scorer: &Scorer) -> Self {
        Self { score: scorer.score(&regrets), regrets }
    }
}
