//! A Python world, as the loop sees it.

use std::sync::Arc;

use numpy::{Ix1, Ix2};
use pyo3::prelude::*;
use triworld::arena::Objective;
use triworld::arena::description::WorldKind;
use triworld::arena::world::{World, WorldRun};
use triworld::prelude::{RngExt, Stream};
use triworld_core::fail;

use crate::arrays::Floats;
use crate::errors::or_fail;

/// After this many rounds, the package knows whether the world uses the global generators.
const WATCHED_ROUNDS: u64 = 100;

/// A `WorldKind` of the package, with its parameters as JSON.
pub struct PythonWorld {
    pub kind: Arc<Py<PyAny>>,
    pub parameters: String,
    pub traits: Traits,
}

#[derive(Clone, FromPyObject)]
pub struct Traits {
    class_name: String,
    setting: String,
    objective: String,
    fixed_arms: bool,
    reveals: bool,
}

impl World for PythonWorld {
    fn start(&self, horizon: u64, mut stream: Stream) -> Box<dyn WorldRun> {
        or_fail(|python| {
            let arguments = (&self.parameters, horizon, stream.random::<[u64; 4]>());
            let run = self.kind.call_method1(python, "start", arguments)?;
            let methods = run.call_method0(python, "watched_methods")?.extract(python)?;
            Ok(Box::new(Run { run, methods, rng: None, arms: Vec::new(), means: Vec::new() }))
        })
    }

    fn has_fixed_arms(&self) -> bool {
        self.traits.fixed_arms
    }

    fn setting(&self) -> WorldKind {
        let own = WorldKind::ALL.into_iter().find(|kind| kind.name() == self.traits.setting);
        own.unwrap_or(WorldKind::Stochastic)
    }

    fn objective(&self) -> Objective {
        if self.traits.objective == "loss" { Objective::Loss } else { Objective::Reward }
    }

    fn reveals_more_than_feedback(&self) -> bool {
        self.traits.reveals
    }

    fn type_name(&self) -> &str {
        &self.traits.class_name
    }
}

struct Run {
    /// A `WorldRun` of the package.
    run: Py<PyAny>,
    /// The world's `round`, and its `feedback` if it has one.
    methods: (Py<PyAny>, Option<Py<PyAny>>),
    /// The generator that `feedback` is given.
    rng: Option<Py<PyAny>>,
    arms: Vec<Vec<f64>>,
    means: Vec<f64>,
}

impl Run {
    fn attribute<T: for<'a, 'py> FromPyObject<'a, 'py, Error = PyErr>>(
        &self,
        name: &str,
    ) -> Option<T> {
        or_fail(|python| self.run.call_method1(python, "attribute", (name,))?.extract(python))
    }
}

impl WorldRun for Run {
    fn round(&mut self, round: u64) -> (&[Vec<f64>], &[f64]) {
        or_fail(|python| {
            if round == WATCHED_ROUNDS + 1 {
                self.methods = self.run.call_method0(python, "later_methods")?.extract(python)?;
            }
            let given = self.methods.0.bind(python).call1((round,))?;
            let plain =
                given.extract::<(Bound<PyAny>, Bound<PyAny>)>().ok().and_then(|(arms, means)| {
                    Floats::<Ix2>::as_given(&arms).zip(Floats::<Ix1>::as_given(&means))
                });
            let (arms, means) = match plain {
                Some(arrays) => arrays,
                None => {
                    let arrays = self.run.bind(python).call_method1("as_arrays", (given,))?;
                    (
                        Floats::of(&arrays.get_item(0)?, "arms")?,
                        Floats::of(&arrays.get_item(1)?, "means")?,
                    )
                }
            };
            let (count, width) = (arms.shape()[0], arms.shape()[1]);
            self.arms.resize(count, Vec::new());
            for (index, arm) in self.arms.iter_mut().enumerate() {
                arms.numbers()[index * width..][..width].clone_into(arm);
            }
            means.numbers().clone_into(&mut self.means);
            Ok(())
        });
        (&self.arms, &self.means)
    }

    fn feedback(&mut self, arm: usize, mean: f64, stream: &mut Stream) -> Option<f64> {
        let feedback = self.methods.1.as_ref()?;
        let observed = or_fail(|python| {
            let rng = match self.rng.take() {
                Some(rng) => rng,
                None => {
                    self.run.call_method1(python, "generator", (stream.random::<[u64; 4]>(),))?
                }
            };
            let observed = feedback.bind(python).call1((arm, mean, &*self.rng.insert(rng)))?;
            Ok(match observed.extract::<f64>() {
                Ok(observed) => Ok(observed),
                Err(_) => Err(observed.repr()?.to_string().chars().take(60).collect::<String>()),
            })
        });
        Some(observed.unwrap_or_else(|found| {
            fail(format!("`feedback` returned {found}, where it must give a number"))
        }))
    }

    fn theta(&self) -> Option<Vec<f64>> {
        or_fail(|python| self.run.call_method0(python, "theta")?.extract(python))
    }

    fn noise_bound(&self) -> Option<f64> {
        self.attribute("noise_bound")
    }

    fn longest_arm(&self) -> Option<f64> {
        self.attribute("longest_arm")
    }
}
