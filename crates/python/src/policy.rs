//! A Python policy, as the loop sees it.

use std::sync::Arc;
use std::time::Duration;

use numpy::ndarray::ArrayView2;
use numpy::{Ix1, PyArray2};
use pyo3::prelude::*;
use triworld::prelude::{Algorithm, Arms, Offer, Policy, Problem, Result, RngExt, Stream};

use crate::arrays::Floats;
use crate::errors::{attempt, or_fail};
use crate::native::Native;

/// What a round of NumPy calls takes, in the units of [`Algorithm::cost`].
const INTERPRETER_COST: f64 = 1e5;
/// The same, when they are compiled.
const COMPILED_COST: f64 = 5e3;

/// The attributes of a `PolicyKind` of the package.
#[derive(Clone, FromPyObject)]
pub struct Traits {
    class_name: String,
    takes_changing_arms: bool,
    wants_rewards: bool,
    is_compiled: bool,
}

/// A `PolicyKind`, with its parameters as JSON.
#[derive(Clone)]
pub struct PythonAlgorithm {
    pub kind: Arc<Py<PyAny>>,
    pub parameters: String,
    pub traits: Traits,
}

impl Algorithm for PythonAlgorithm {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        let arms = problem.arms();
        let rows = match arms.changing() {
            Some(_) => vec![0.0; arms.count() * arms.features()],
            None => (0..arms.count()).flat_map(|arm| arms.raw(arm)).copied().collect(),
        };
        Ok(Box::new(Run {
            algorithm: self.clone(),
            problem: problem.clone(),
            rows,
            fixed_arms: None,
            methods: None,
            native: None,
            round: 0,
            checked_round: 1,
            choice: 0,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        self.traits.takes_changing_arms
    }

    fn cost(&self, arms: &Arms) -> f64 {
        let calls = if self.traits.is_compiled { COMPILED_COST } else { INTERPRETER_COST };
        calls + (arms.count() * arms.features()) as f64
    }
}

struct Run {
    algorithm: PythonAlgorithm,
    problem: Problem,
    /// This round's arms, row after row.
    rows: Vec<f64>,
    fixed_arms: Option<Py<PyArray2<f64>>>,
    /// The object is made in the first round, when there is a stream to seed it from.
    methods: Option<Methods>,
    native: Option<Native>,
    round: u64,
    /// The next round in which a compiled policy is called through Python, to be checked there.
    checked_round: u64,
    choice: usize,
}

/// The `Methods` of the package.
#[derive(FromPyObject)]
struct Methods {
    choose: Py<PyAny>,
    observe: Py<PyAny>,
    theta_estimate: Option<Py<PyAny>>,
    distribution: Option<Py<PyAny>>,
    recommend: Option<Py<PyAny>>,
    has_stopped: Option<Py<PyAny>>,
    compiled: Option<Py<PyAny>>,
}

impl Run {
    /// Arms that change are a new array in each round, so that a policy may keep them.
    fn arms<'py>(&self, python: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        if let Some(arms) = &self.fixed_arms {
            return arms.bind(python).clone();
        }
        let arms = self.problem.arms();
        let table = ArrayView2::from_shape([arms.count(), arms.features()], &self.rows);
        PyArray2::from_array(python, &table.expect("there are K rows of d numbers"))
    }

    fn begin(&mut self, python: Python, stream: &mut Stream) -> PyResult<()> {
        if self.problem.arms().changing().is_none() {
            self.fixed_arms = Some(self.arms(python).unbind());
        }
        let problem = (
            self.problem.arms().features(),
            self.problem.arms().count(),
            self.problem.horizon(),
            self.problem.noise_bound(),
            self.fixed_arms.as_ref(),
        );
        let arguments = (&self.algorithm.parameters, problem, stream.random::<[u64; 4]>());
        let methods: Methods =
            self.algorithm.kind.bind(python).call_method1("start", arguments)?.extract()?;
        if let Some(run) = methods.compiled.as_ref().map(|run| run.bind(python)) {
            let seconds = run.getattr("compiling_seconds")?.extract()?;
            triworld::arena::exclude_from_timings(Duration::from_secs_f64(seconds));
            self.native = Some(Native::of(run.clone())?);
        }
        self.methods = Some(methods);
        Ok(())
    }

    /// The compiled methods, if this round calls them without the interpreter.
    fn native(&self) -> Option<&Native> {
        self.native.as_ref().filter(|_| self.round != self.checked_round)
    }

    fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> T {
        self.or_fail(attempt(call))
    }

    fn or_fail<T>(&self, outcome: std::result::Result<T, String>) -> T {
        outcome.unwrap_or_else(|reason| self.fail(&reason))
    }

    fn fail(&self, reason: &str) -> ! {
        let Self { algorithm, round, .. } = self;
        triworld_core::fail(format!(
            "{} failed in round {round}: {reason}",
            algorithm.traits.class_name
        ))
    }

    /// The arm that `method` has returned.
    fn arm(&self, method: &str, returned: Index) -> usize {
        let last = self.problem.arms().count() - 1;
        returned.unwrap_or_else(|found| {
            self.fail(&format!(
                "`{method}` returned {found}, where it must give an arm from 0 to {last}"
            ))
        })
    }
}

/// A whole number, or else how the value is printed.
type Index = std::result::Result<usize, String>;

fn index(given: &Bound<PyAny>) -> PyResult<Index> {
    Ok(match given.extract() {
        Ok(index) => Ok(index),
        Err(_) => Err(given.repr()?.to_string().chars().take(60).collect()),
    })
}

fn vector(given: &Bound<PyAny>, what: &str) -> PyResult<Vec<f64>> {
    Ok(Floats::<Ix1>::of(given, what)?.numbers().to_vec())
}

impl Policy for Run {
    fn see_arms(&mut self, arms: &Offer) {
        let rows = self.rows.chunks_mut(self.problem.arms().features());
        rows.enumerate().for_each(|(arm, row)| arms.write_arm(arm, row));
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        if self.methods.is_none() {
            or_fail(|python| self.begin(python, stream));
        }
        if let Some(native) = self.native.as_ref().filter(|_| self.round == self.checked_round) {
            self.checked_round = self.call(|python| native.next_check(python, self.round));
        }
        self.round += 1;
        let choice = match (self.native(), &self.methods) {
            (Some(native), _) => {
                let rows = self.fixed_arms.is_none().then_some(&self.rows[..]);
                let arm = self.or_fail(native.choose(rows));
                usize::try_from(arm).map_err(|_| arm.to_string())
            }
            (None, methods) => {
                let Methods { choose, .. } = methods.as_ref().expect("the run has begun");
                self.call(|python| index(&choose.bind(python).call1((self.arms(python),))?))
            }
        };
        let (arm, count) = (self.arm("choose", choice), self.problem.arms().count());
        if arm >= count {
            self.fail(&format!("it chose arm {arm} of {count}, but arms are counted from 0"));
        }
        self.choice = arm;
        arm
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let Some(Methods { observe, .. }) = &self.methods else { return };
        let value = if self.algorithm.traits.wants_rewards { 0.0 - loss } else { loss };
        match self.native() {
            Some(native) => self.or_fail(native.observe(arm, value)),
            None => self.call(|python| observe.bind(python).call1((arm, value)).map(drop)),
        }
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        let estimate = self.methods.as_ref()?.theta_estimate.as_ref()?;
        let theta = self.call(|python| {
            let given = Some(estimate.bind(python).call0()?).filter(|given| !given.is_none());
            given.map(|given| vector(&given, "the result of `theta_estimate`")).transpose()
        });
        let sign = if self.algorithm.traits.wants_rewards { -1.0 } else { 1.0 };
        Some(theta?.iter().map(|entry| sign * entry).collect())
    }

    fn recommend(&self) -> Option<usize> {
        let recommend = self.methods.as_ref()?.recommend.as_ref()?;
        Some(self.arm("recommend", self.call(|python| index(&recommend.bind(python).call0()?))))
    }

    fn has_stopped(&self) -> bool {
        let Some(Methods { has_stopped: Some(has_stopped), .. }) = &self.methods else {
            return false;
        };
        if let Some(native) = self.native() {
            return self.or_fail(native.has_stopped());
        }
        let answer = self.call(|python| {
            let given = has_stopped.bind(python).call0()?;
            (!given.is_none()).then(|| given.is_truthy()).transpose()
        });
        answer.unwrap_or_else(|| {
            self.fail("`has_stopped` returned None, where it must give True or False")
        })
    }

    /// A policy that does not say is taken to have chosen for certain.
    fn distribution(&self, probabilities: &mut [f64]) {
        let Some(Methods { distribution: Some(distribution), .. }) = &self.methods else {
            return probabilities
                .iter_mut()
                .enumerate()
                .for_each(|(arm, chance)| *chance = f64::from(arm == self.choice));
        };
        let chances = self.call(|python| {
            vector(&distribution.bind(python).call0()?, "the result of `distribution`")
        });
        if chances.len() != probabilities.len() {
            self.fail(&format!(
                "`distribution` gave {} chances for {} arms",
                chances.len(),
                probabilities.len()
            ));
        }
        probabilities.copy_from_slice(&chances);
    }
}
