//! Code outside an experiment: algorithms in the user's own loop, and the tests of `check`.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use numpy::Ix2;
use pyo3::prelude::*;
use triworld::arena::input::Files;
use triworld::arena::{Plan, load_table};
use triworld::contract::{self, Rule, Violation};
use triworld::linalg::{greatest, norm};
use triworld::prelude::{Arms, Problem, Registry};
use triworld_core::Layout;

use crate::arrays::Floats;
use crate::errors::input;
use crate::{job, metrics, registry};

const NEWS_PERIOD: Duration = Duration::from_secs(2);

#[pyclass(frozen)]
pub struct Player(Mutex<triworld_core::Player>, Option<String>);

impl Player {
    fn own(&self) -> MutexGuard<'_, triworld_core::Player> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Player {
    #[new]
    fn new(
        python: Python,
        kind: &str,
        parameters: &str,
        arms: (Vec<Vec<f64>>, bool),
        horizon: u64,
        losses: (f64, (f64, f64)),
        seed: u64,
    ) -> PyResult<Self> {
        let (parameters, (arms, changing)) = (registry::table(parameters)?, arms);
        let (noise_bound, (low, high)) = losses;
        let start = || {
            let algorithm = Registry::default().algorithms.configure(kind, parameters)?.value;
            let layout = Layout::rows(arms.len(), arms.first().map_or(0, Vec::len));
            let arms = match changing {
                true => Arms::each_round(layout, greatest(arms.iter().map(|arm| norm(arm))))?,
                false => Arms::new(&arms)?,
            };
            let problem = Problem::new(arms, horizon)?
                .with_noise_bound(noise_bound)?
                .with_loss_range(low, high)?;
            let player = triworld_core::Player::new(&*algorithm, &problem, seed)?;
            Ok::<_, triworld_core::Error>(Self(Mutex::new(player), algorithm.warning(&problem)))
        };
        python.detach(start).map_err(input)
    }

    fn warning(&self) -> Option<String> {
        self.1.clone()
    }

    fn see_arms(&self, arms: &Bound<PyAny>) -> PyResult<()> {
        self.own().see_arms(Floats::<Ix2>::of(arms, "`arms`")?.numbers()).map_err(input)
    }

    fn choose(&self) -> usize {
        self.own().choose()
    }

    fn observe(&self, arm: usize, loss: f64) -> PyResult<()> {
        self.own().observe(arm, loss).map_err(input)
    }

    fn distribution(&self) -> Vec<f64> {
        self.own().distribution()
    }
}

/// The rule that `kind` broke, if any, with its remedy and whether it is only a bias towards a position.
#[pyfunction]
pub fn check(
    kinds: &Bound<PyAny>,
    kind: &str,
    parameters: &str,
) -> PyResult<Option<(String, &'static str, bool)>> {
    let algorithm = registry::of(kinds, None)?
        .algorithms
        .configure(kind, registry::table(parameters)?)
        .map_err(input)?
        .value;
    let said =
        |violation: Violation, is_bias| (violation.found.clone(), remedy(&violation), is_bias);
    let last_news = Cell::new(Instant::now());
    let progress = |done: usize, all: usize, test: &str| {
        if last_news.get().elapsed() > NEWS_PERIOD {
            last_news.set(Instant::now());
            job::tell(&format!("checking `{kind}`: test {} of {all}, with {test}", done + 1));
        }
    };
    Ok(match metrics::playing(|| contract::check_watched(&*algorithm, &progress)) {
        Ok(bias) => bias.map(|bias| said(bias, true)),
        Err(violation) => Some(said(violation, false)),
    })
}

/// Plays `experiment` twice in this process, and says what was wrong with its world, if anything.
#[pyfunction]
pub fn check_world(kinds: &Bound<PyAny>, experiment: &str) -> PyResult<Option<String>> {
    let (registry, table) = (registry::of(kinds, None)?, registry::table(experiment)?);
    kinds.py().detach(|| {
        let experiment = load_table(table, "the check".as_ref(), Files::embedded(&[]), &registry).map_err(input)?;
        let play = || Plan::new(&experiment).play(1.try_into().ok()).map_err(input);
        let first = play()?;
        if let Some(failure) = first.failures.first() {
            return Ok(Some(failure.reason.clone()));
        }
        let second = play()?.records;
        let is_repeated = second.len() == first.records.len()
            && second.iter().zip(&first.records).all(|(new, old)| new.plays_like(old));
        Ok((!is_repeated).then(|| {
            "the world played differently when it was given the same generators again; take all randomness from `rng`, and keep no state outside the world".into()
        }))
    })
}

/// The remedy in Python's terms, where those differ from Rust's.
fn remedy(violation: &Violation) -> &'static str {
    match violation.rule {
        Rule::DoesNotFail => "handle this case",
        Rule::IsDeterministic => {
            "take all randomness from `rng`, and keep no state outside the policy"
        }
        Rule::Learns => {
            "maximise what `observe` is given, or set `objective = \"loss\"`, and choose defaults that learn"
        }
        Rule::UsesTheRoundsArms => "choose among the arms that `choose` was given in this round",
        Rule::BreaksTiesFairly => "break ties at random, as `triworld.argmax` does",
        _ => violation.remedy,
    }
}
