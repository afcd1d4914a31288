//! The proof of Kong, Zhao and Li's Theorem 1, checked step by step on live runs of FTRL.

mod examples;
mod statements;
mod sums;

use std::num::NonZeroUsize;

use rayon::iter::{IntoParallelIterator, ParallelIterator};
use triworld_core::algorithms::{Ftrl, LEAST_EXPLORATION};
use triworld_core::catalogue::Kind;

use crate::run::{RunError, pool};
use crate::spec::{Cell, Contender, Experiment};
pub use examples::{ShiftExample, shift_counterexample, smallest_counterexample};
use statements::{Context, Premise, STATEMENTS, Statement, WEIGHTED_DECOMPOSITION};
use sums::{ProofSums, Totals};

/// Expectations need several runs, whatever the file asks for.
const FEWEST_RUNS: u32 = 16;
/// A statement about expectations fails when its sides are the wrong way round by this many
/// standard errors. With 16 runs, a true one fails under once in 1,000 audits.
const STANDARD_ERRORS: f64 = 4.0;

/// One statement of the proof, in one environment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The environment's name.
    pub environment: String,
    /// The name of the FTRL entry.
    pub algorithm: String,
    /// T.
    pub horizon: u64,
    /// How many runs were audited.
    pub repetitions: u32,
    /// A short name for the statement.
    pub name: &'static str,
    /// The inequality.
    pub statement: &'static str,
    /// Its left side: the mean over runs for an expectation, and otherwise from the run with least slack.
    pub left: f64,
    /// Its right side, likewise.
    pub right: f64,
    /// The standard error of the slack, for an expectation.
    pub standard_error: Option<f64>,
    /// What that shows.
    pub verdict: Verdict,
}

/// Whether a statement held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It held, or for an expectation was not shown to fail.
    Holds,
    /// It failed, so what ran is not what the theorem is about.
    Fails,
    /// A step that is wrong in the paper failed here, through no fault of what ran.
    FailsAsPrinted,
    /// The environment breaks an assumption, in the way given.
    NotApplicable(&'static str),
}

impl Verdict {
    /// As tables print it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::FailsAsPrinted => "fails as printed",
            Self::NotApplicable(_) => "not applicable",
        }
    }
}

/// Audits each `ftrl` entry, or the default FTRL if there is none, in each environment that is one fixed instance with linear means.
///
/// It takes the longest horizon that is at most `longest`, or `longest` if there is none. The runs
/// are the very ones that a [`Plan`](crate::Plan) would play.
pub fn audit(
    experiment: &Experiment,
    longest: u64,
    threads: Option<NonZeroUsize>,
) -> Result<Vec<Finding>, RunError> {
    let default = examples::example("switch")?;
    let mut contenders: Vec<&Contender> = experiment
        .algorithms
        .iter()
        .filter(|contender| contender.algorithm.kind == Ftrl::NAME)
        .collect();
    if contenders.is_empty() {
        contenders.extend(&default.algorithms);
    }
    let (pool, mut findings) = (pool(threads, usize::MAX)?, Vec::new());
    for environment in experiment
        .environments
        .iter()
        .filter(|environment| environment.assumptions.auditable().is_ok())
    {
        let horizon = environment
            .horizons
            .iter()
            .copied()
            .rfind(|&horizon| horizon <= longest)
            .unwrap_or(longest.max(1));
        for &contender in &contenders {
            let cell = Cell { environment, contender, horizon };
            let repetitions = 0..environment.repetitions.max(FEWEST_RUNS);
            let runs: Vec<Totals> = pool.install(|| {
                repetitions
                    .into_par_iter()
                    .map(|repetition| play_and_sum(cell, experiment.seed, repetition))
                    .collect::<Result<_, _>>()
            })?;
            let first = findings.len();
            findings.extend(
                STATEMENTS.iter().map(|statement| judge(statement, cell, &runs, Verdict::Fails)),
            );
            findings.push(judge(&WEIGHTED_DECOMPOSITION, cell, &runs, Verdict::FailsAsPrinted));
            if contender.algorithm.parameters.contains_key("batch") {
                let verdict = Verdict::NotApplicable("the proof does not cover batches");
                findings[first..].iter_mut().for_each(|finding| finding.verdict = verdict);
            }
        }
    }
    Ok(findings)
}

fn play_and_sum(cell: Cell, seed: u64, repetition: u32) -> Result<Totals, RunError> {
    let played = || -> Result<Totals, Box<dyn std::error::Error>> {
        let mut sums = ProofSums::new(cell.environment)?;
        let mut policy =
            cell.contender.algorithm.value.start(&cell.environment.problem(cell.horizon)?)?;
        cell.play(
            &cell.environment.stream_root(seed),
            [&cell.environment.instance(repetition, cell.horizon)?],
            &mut policy,
            &mut sums,
        )?;
        Ok(sums.totals)
    };
    played().map_err(|error| {
        RunError::Policy(format!(
            "{} failed in {}: {error}",
            cell.contender.name, cell.environment.name
        ))
    })
}

fn judge(statement: &Statement, cell: Cell, runs: &[Totals], failure: Verdict) -> Finding {
    let lowest = |total: &dyn Fn(&Totals, usize) -> f64| {
        let total = |arm| runs.iter().map(|run| total(run, arm)).sum::<f64>();
        (0..cell.environment.arms.count())
            .min_by(|&a, &b| total(a).total_cmp(&total(b)))
            .unwrap_or(0)
    };
    let multiplier = cell.contender.algorithm.parameters.get("exploration_multiplier");
    let is_allowed = |multiplier: &f64| (LEAST_EXPLORATION..1.0).contains(multiplier);
    let multiplier = multiplier.and_then(toml::Value::as_float).filter(is_allowed);
    let context = Context {
        largest_step: multiplier.map_or(1.0, f64::recip),
        environment: cell.environment,
        horizon: cell.horizon as f64,
        best: lowest(&|run, arm| run.means[arm]),
        best_corrupted: lowest(&|run, arm| run.means[arm] + run.shifts[arm]),
    };
    let misprinted = statement.needs.contains(&Premise::LinearCorruption)
        && cell.environment.facts.linear_corruption == Some(false);
    let sides: Vec<(f64, f64)> = runs.iter().map(|run| (statement.sides)(run, &context)).collect();

    let count = runs.len() as f64;
    let ((left, right), standard_error) = if statement.in_expectation {
        let (left, right) = sides
            .iter()
            .fold((0.0, 0.0), |sum, side| (sum.0 + side.0 / count, sum.1 + side.1 / count));
        let squares: f64 =
            sides.iter().map(|side| (side.1 - side.0 - (right - left)).powi(2)).sum();
        ((left, right), Some((squares / (count - 1.0).max(1.0) / count).sqrt()))
    } else {
        (
            sides
                .iter()
                .copied()
                .max_by(|a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1)))
                .unwrap_or_default(),
            None,
        )
    };
    // Sums of T terms carry rounding, and some statements are equalities in the limit.
    let allowance = STANDARD_ERRORS * standard_error.unwrap_or(0.0)
        + 1e-7 * right.abs()
        + 1e-14 * context.horizon;
    let verdict = match statement.needs.iter().find_map(|premise| premise.broken_in(&context)) {
        Some(reason) => Verdict::NotApplicable(reason),
        None if left <= right + allowance => Verdict::Holds,
        None if misprinted => Verdict::FailsAsPrinted,
        None => failure,
    };
    Finding {
        environment: cell.environment.name.clone(),
        algorithm: cell.contender.name.clone(),
        horizon: cell.horizon,
        repetitions: runs.len() as u32,
        name: statement.name,
        statement: statement.text,
        left,
        right,
        standard_error,
        verdict,
    }
}
