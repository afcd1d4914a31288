//! A Python policy, as the loop sees it.

use std::sync::Arc;

use numpy::{Ix1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use triworld::prelude::{Algorithm, Arms, Offer, Policy, Problem, Result, RngExt, Stream};
use triworld_core::fail;

use crate::arrays::Floats;
use crate::errors::or_fail;

/// What a round of NumPy calls takes, in the units of [`Algorithm::cost`].
const INTERPRETER_COST: f64 = 1e5;

/// A `PolicyKind` of the package, with its parameters as JSON.
#[derive(Clone)]
pub struct PythonAlgorithm {
    pub kind: Arc<Py<PyAny>>,
    pub parameters: String,
    pub takes_changing_arms: bool,
    pub wants_rewards: bool,
}

impl Algorithm for PythonAlgorithm {
    fn start(&self, problem: &Problem) -> Result<Box<dyn Policy>> {
        Ok(Box::new(Run {
            algorithm: self.clone(),
            problem: problem.clone(),
            arms: None,
            methods: None,
            choice: 0,
        }))
    }

    fn takes_changing_arms(&self) -> bool {
        self.takes_changing_arms
    }

    fn cost(&self, arms: &Arms) -> f64 {
        INTERPRETER_COST + (arms.count() * arms.features()) as f64
    }
}

struct Run {
    algorithm: PythonAlgorithm,
    problem: Problem,
    /// This round's arms. Each round's are a new array, so that a policy may keep them.
    arms: Option<Py<PyArray2<f64>>>,
    /// The object is made in the first round, when there is a stream to seed it from.
    methods: Option<Methods>,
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
}

impl Run {
    fn fill(&mut self, python: Python, write: impl Fn(usize, &mut [f64])) -> PyResult<()> {
        let (count, features) = (self.problem.arms().count(), self.problem.arms().features());
        let array = PyArray2::zeros(python, [count, features], false);
        array
            .readwrite()
            .as_slice_mut()?
            .chunks_mut(features)
            .enumerate()
            .for_each(|(arm, row)| write(arm, row));
        self.arms = Some(array.unbind());
        Ok(())
    }

    fn begin(&mut self, python: Python, stream: &mut Stream) -> PyResult<Methods> {
        let arms = self.problem.arms().clone();
        if arms.changing().is_none() {
            self.fill(python, |arm, row| row.copy_from_slice(arms.raw(arm)))?;
        }
        let fixed = self.arms.as_ref().filter(|_| arms.changing().is_none());
        let problem = (
            arms.features(),
            arms.count(),
            self.problem.horizon(),
            self.problem.noise_bound(),
            fixed,
        );
        let arguments = (&self.algorithm.parameters, problem, stream.random::<[u64; 4]>());
        self.algorithm.kind.bind(python).call_method1("start", arguments)?.extract()
    }

    /// The arm that `method` has returned.
    fn arm(&self, method: &str, returned: Index) -> usize {
        let last = self.problem.arms().count() - 1;
        returned.unwrap_or_else(|found| {
            fail(format!("`{method}` returned {found}, where it must give an arm from 0 to {last}"))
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
        or_fail(|python| self.fill(python, |arm, row| arms.write_arm(arm, row)));
    }

    fn choose(&mut self, stream: &mut Stream) -> usize {
        let choice = or_fail(|python| {
            let methods = match self.methods.take() {
                Some(methods) => methods,
                None => self.begin(python, stream)?,
            };
            index(&self.methods.insert(methods).choose.bind(python).call1((self.arms.as_ref(),))?)
        });
        self.choice = self.arm("choose", choice);
        self.choice
    }

    fn observe(&mut self, arm: usize, loss: f64) {
        let Some(Methods { observe, .. }) = &self.methods else { return };
        let value = if self.algorithm.wants_rewards { 0.0 - loss } else { loss };
        or_fail(|python| observe.bind(python).call1((arm, value)).map(drop));
    }

    fn theta_estimate(&self) -> Option<Vec<f64>> {
        let estimate = self.methods.as_ref()?.theta_estimate.as_ref()?;
        let theta = or_fail(|python| {
            let given = Some(estimate.bind(python).call0()?).filter(|given| !given.is_none());
            given.map(|given| vector(&given, "the result of `theta_estimate`")).transpose()
        });
        let sign = if self.algorithm.wants_rewards { -1.0 } else { 1.0 };
        Some(theta?.iter().map(|entry| sign * entry).collect())
    }

    fn recommend(&self) -> Option<usize> {
        let recommend = self.methods.as_ref()?.recommend.as_ref()?;
        Some(self.arm("recommend", or_fail(|python| index(&recommend.bind(python).call0()?))))
    }

    fn has_stopped(&self) -> bool {
        let Some(Methods { has_stopped: Some(has_stopped), .. }) = &self.methods else {
            return false;
        };
        let answer = or_fail(|python| {
            let given = has_stopped.bind(python).call0()?;
            (!given.is_none()).then(|| given.is_truthy()).transpose()
        });
        answer.unwrap_or_else(|| {
            fail("`has_stopped` returned None, where it must give True or False".into())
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
        let chances = or_fail(|python| {
            vector(&distribution.bind(python).call0()?, "the result of `distribution`")
        });
        if chances.len() != probabilities.len() {
            fail(format!(
                "`distribution` gave {} chances for {} arms",
                chances.len(),
                probabilities.len()
            ));
        }
        probabilities.copy_from_slice(&chances);
    }
}
