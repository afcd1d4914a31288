mod adaptive;
mod alternating;
mod drift;
mod minimax;
mod piecewise;
mod replay;
mod seesaw;
mod sine;
mod switch;

use std::sync::Arc;

use triworld_core::catalogue::Catalogue;
use triworld_core::{Arms, Error, Offer, Result, Stream};

use crate::input::Rows;
use crate::world::Objective;

/// Sets θ_t in each round, before the draw, knowing the past.
pub trait Adversary: Send + Sync {
    /// Points whose convex hull holds every θ_t, so that means can be checked before any run.
    /// Fails if the parameters do not fit the scene.
    fn extremes(&self, scene: Scene) -> Result<Vec<Vec<f64>>>;

    /// Starts one run.
    fn start<'a>(&'a self, scene: Scene<'a>) -> Strategy<'a>;

    /// Whether θ_t never depends on the arms played. Then the best arm is settled before the run,
    /// and estimated regret is defined.
    fn is_oblivious(&self) -> bool {
        false
    }

    /// A copy of the adversary with `table` as its parameter `key`, which was given empty. If this is
    /// implemented, the copies in a sweep share a large table. Otherwise each gets the rows as usual.
    fn with_table(&self, _key: &str, _table: &Rows) -> Option<Arc<dyn Adversary>> {
        None
    }
}

super::catalogued!(Adversary);

/// The built-in adversaries.
pub fn adversaries() -> Catalogue<dyn Adversary> {
    Catalogue::default()
        .with::<minimax::Minimax>()
        .with::<switch::Switch>()
        .with::<alternating::Alternating>()
        .with::<adaptive::Adaptive>()
        .with::<drift::Drift>()
        .with::<seesaw::Seesaw>()
        .with::<replay::Replay>()
        .with::<piecewise::Piecewise>()
        .with::<sine::Sine>()
}

/// Writes θ_t into the turn and returns the last round for which it stands.
pub type Strategy<'a> = Box<dyn FnMut(Turn) -> u64 + 'a>;

/// The two `thetas` by turns, in phases whose lengths grow geometrically from `first`.
fn by_turns<'a>(first: f64, growth: f64, thetas: [Vec<f64>; 2]) -> Strategy<'a> {
    let (mut side, mut length, mut end) = (0, first, 0.0);
    Box::new(move |mut turn| {
        turn.set(thetas[side].iter().copied());
        end += length;
        (side, length) = (1 - side, length * growth);
        end as u64
    })
}

/// What an adversary knows before a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scene<'a> {
    /// D; or only its sizes, if it [changes](Arms::changing).
    pub arms: &'a Arms,
    /// The environment's θ.
    pub theta: &'a [f64],
    /// T.
    pub horizon: u64,
    /// Whether θ gives losses or rewards.
    pub objective: Objective,
}

/// What an adversary knows when it moves.
#[non_exhaustive]
pub struct Turn<'a> {
    /// t, counted from 1.
    pub round: u64,
    /// The arm played in round t − 1.
    pub last_arm: Option<usize>,
    /// The arms of round t − 1, where they change.
    pub last_arms: Option<&'a Offer>,
    /// How often each arm was played before round t.
    pub plays: &'a [u64],
    /// The adversary's own random numbers.
    pub stream: &'a mut Stream,
    /// θ_{t−1}, to be replaced by θ_t.
    pub theta: &'a mut [f64],
}

impl Scene<'_> {
    /// θ times `factor`.
    pub fn scaled(self, factor: f64) -> impl Iterator<Item = f64> {
        self.theta.iter().map(move |entry| factor * entry)
    }

    /// θ and −θ.
    pub fn both_signs(self) -> Vec<Vec<f64>> {
        vec![self.theta.to_vec(), self.scaled(-1.0).collect()]
    }

    /// Fails unless the parameter `name` is a finite vector as long as θ.
    pub fn require_like_theta(self, name: &str, vector: &[f64]) -> Result<()> {
        if vector.len() == self.theta.len() && vector.iter().all(|entry| entry.is_finite()) {
            return Ok(());
        }
        let needed = self.theta.len();
        Err(Error::parameter(
            name,
            format!("`{name}` must have {needed} finite numbers, as theta has"),
        ))
    }
}

impl Turn<'_> {
    /// Replaces θ_t.
    pub fn set(&mut self, theta: impl IntoIterator<Item = f64>) {
        self.theta.iter_mut().zip(theta).for_each(|(old, new)| *old = new);
    }
}
