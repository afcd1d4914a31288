//! Worlds that users write themselves.

use std::panic::{AssertUnwindSafe, catch_unwind};

use triworld_core::catalogue::{Configured, short};
use triworld_core::linalg::{greatest, norm};
use triworld_core::{Arms, Layout, Player, Stream, as_environment, failure_reason};

use super::{Objective, WorldKind};
use crate::input::{StableHash, limits};

/// An environment of your own. It gives the arms and the true means of each round, and may decide
/// what is observed. A file names it with `world = { kind = "…" }`.
///
/// ```
/// use rand::RngExt;
/// use triworld_arena::world::{World, WorldRun};
/// use triworld_core::Stream;
///
/// /// Two arms whose mean rewards take a random walk.
/// struct Wandering {
///     step: f64,
/// }
///
/// struct Walk {
///     step: f64,
///     stream: Stream,
///     arms: Vec<Vec<f64>>,
///     means: Vec<f64>,
/// }
///
/// impl World for Wandering {
///     fn start(&self, _horizon: u64, stream: Stream) -> Box<dyn WorldRun> {
///         let arms = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
///         Box::new(Walk { step: self.step, stream, arms, means: vec![0.0; 2] })
///     }
///
///     fn has_fixed_arms(&self) -> bool {
///         true
///     }
/// }
///
/// impl WorldRun for Walk {
///     fn round(&mut self, _round: u64) -> (&[Vec<f64>], &[f64]) {
///         for mean in &mut self.means {
///             *mean = (*mean + self.stream.random_range(-self.step..self.step)).clamp(-1.0, 1.0);
///         }
///         (&self.arms, &self.means)
///     }
/// }
/// ```
pub trait World: Send + Sync {
    /// Starts one run. In one repetition, every algorithm's run gets the same `stream`.
    fn start(&self, horizon: u64, stream: Stream) -> Box<dyn WorldRun>;

    /// Whether every round of a run has the same arms. Then every algorithm can play.
    fn has_fixed_arms(&self) -> bool {
        false
    }

    /// The column of the report that it belongs in.
    fn setting(&self) -> WorldKind {
        WorldKind::Stochastic
    }

    /// Whether its means and its feedback are rewards or losses.
    fn objective(&self) -> Objective {
        Objective::Reward
    }

    /// Whether it tells the policies in its own language more than the feedback.
    #[doc(hidden)]
    fn reveals_more_than_feedback(&self) -> bool {
        false
    }

    /// The name of its type, for messages.
    #[doc(hidden)]
    fn type_name(&self) -> &str {
        std::any::type_name::<Self>().rsplit("::").next().unwrap_or_default()
    }
}

super::catalogued!(World);

/// One run of a [`World`]. Each round is a call of `round`, and then one of `feedback`.
pub trait WorldRun {
    /// The K arms that are shown in `round`, and their K true means. Rounds are counted from 1.
    /// K and the length of an arm stay the same during a run.
    fn round(&mut self, round: u64) -> (&[Vec<f64>], &[f64]);

    /// What the policy observes after it has played `arm`, whose true mean is `mean`. With `None`,
    /// the environment's `noise` and `corruption` decide that.
    fn feedback(&mut self, _arm: usize, _mean: f64, _stream: &mut Stream) -> Option<f64> {
        None
    }

    /// θ in the current round, for the metric `estimation_error`.
    fn theta(&self) -> Option<Vec<f64>> {
        None
    }

    /// The scale R of the noise that algorithms are told. By default it is that of the environment's
    /// `noise`, or else 1.
    fn noise_bound(&self) -> Option<f64> {
        None
    }

    /// The bound L on the length of changing arms that algorithms are told. By default it is the
    /// greatest length in round 1.
    fn longest_arm(&self) -> Option<f64> {
        None
    }
}

/// A run of a user's world. It checks all that the world returns. An error names the world and the round.
pub struct CheckedRun {
    run: Box<dyn WorldRun>,
    name: String,
    has_fixed_arms: bool,
    /// The range that the means must lie in.
    range: (f64, f64),
    round: u64,
    /// The arms of the current round, end to end, and their means in the world's objective.
    pub numbers: Vec<f64>,
    pub means: Vec<f64>,
}

type Checked<T> = Result<T, String>;

impl CheckedRun {
    /// Starts the world, and takes its first round. Its stream does not depend on its parameters or on
    /// the horizon, so the copies of a sweep are paired.
    pub fn start(
        world: &Configured<dyn World>,
        (seed, repetition): (u64, u32),
        horizon: u64,
        range: (f64, f64),
    ) -> Checked<Self> {
        let name = world.value.type_name().to_owned();
        let stream = StableHash::new("world").count(seed).count(repetition.into()).stream();
        let mut run = Self {
            run: guarded(&name, 0, || Ok(world.value.start(horizon, stream)))?,
            name,
            has_fixed_arms: world.value.has_fixed_arms(),
            range,
            round: 0,
            numbers: Vec::new(),
            means: Vec::new(),
        };
        run.next_round().map(|()| run)
    }

    /// The arms that policies are started on. Fixed arms that equal the `known` ones share their design.
    pub fn arms(&self, known: Option<&Arms>) -> Checked<Arms> {
        let rows = self.numbers.chunks(self.numbers.len() / self.means.len());
        guarded(&self.name, 1, || {
            let is_equal =
                |known: &&Arms| (0..known.count()).map(|k| known.raw(k)).eq(rows.clone());
            let arms = match self.has_fixed_arms {
                true => match known.filter(is_equal) {
                    Some(known) => Ok(known.clone()),
                    None => Arms::new(&Vec::from_iter(rows.clone().map(<[_]>::to_vec))),
                },
                false => Arms::each_round(
                    Layout::rows(self.means.len(), self.numbers.len() / self.means.len()),
                    self.run.longest_arm().unwrap_or_else(|| greatest(rows.clone().map(norm))),
                ),
            };
            arms.map_err(|error| error.to_string())
        })
    }

    #[inline]
    pub fn next_round(&mut self) -> Checked<()> {
        self.round += 1;
        guarded(&self.name, self.round, || {
            let (arms, means) = self.run.round(self.round);
            let (count, width) = (arms.len(), arms.first().map_or(0, Vec::len));
            if self.round == 1 {
                if !(1..=limits::ARMS).contains(&(count as u64))
                    || !(1..=limits::FEATURES).contains(&(width as u64))
                {
                    return Err(format!(
                        "it gave {count} arms of {width} features; give 1 to {} arms of 1 to {} features",
                        limits::ARMS,
                        limits::FEATURES
                    ));
                }
                (self.numbers, self.means) = (vec![0.0; count * width], vec![0.0; count]);
            }
            let (first_count, first_width) =
                (self.means.len(), self.numbers.len() / self.means.len());
            if let Some(arm) =
                arms.iter().find(|arm| count != first_count || arm.len() != first_width)
            {
                return Err(format!(
                    "it gave {count} arms of {} features, after {first_count} arms of {first_width}; keep the same shape",
                    arm.len()
                ));
            }
            if means.len() != first_count || count == 0 {
                return Err(format!(
                    "it gave {} means for {count} arms; give one for each",
                    means.len()
                ));
            }
            for (own, arm) in self.numbers.chunks_mut(width).zip(arms) {
                if self.has_fixed_arms && self.round > 1 {
                    if own != arm {
                        return Err("its arms differ from those of round 1, although it declares them fixed".into());
                    }
                } else if arm
                    .iter()
                    .fold(true, |fits, entry| fits & (entry.abs() <= Arms::LARGEST_ENTRY))
                {
                    own.copy_from_slice(arm);
                } else {
                    return Err("an arm has a number that is NaN or infinite".into());
                }
            }
            if let Some(mean) = means.iter().find(|mean| !mean.is_finite()) {
                return Err(format!("it gave the mean {mean}; give finite numbers"));
            }
            let (low, high) = self.range;
            if let Some(mean) = means.iter().find(|mean| !(low..=high).contains(*mean)) {
                return Err(format!(
                    "it gave the mean {mean}, which is not a number from {} to {}",
                    short(low),
                    short(high)
                ));
            }
            self.means.copy_from_slice(means);
            Ok(())
        })
    }

    /// What is observed for `arm`, in the world's objective, if the world decides that.
    #[inline]
    pub fn feedback(&mut self, arm: usize, stream: &mut Stream) -> Checked<Option<f64>> {
        guarded(&self.name, self.round, || match self.run.feedback(arm, self.means[arm], stream) {
            Some(value) if value.is_nan() || value.abs() > Player::LARGEST_LOSS => {
                Err(format!("its feedback was {value}, which is not a number from -1e12 to 1e12"))
            }
            observed => Ok(observed),
        })
    }

    pub fn theta(&self) -> Checked<Option<Vec<f64>>> {
        guarded(&self.name, self.round, || Ok(self.run.theta()))
    }

    pub fn noise_bound(&self) -> Checked<Option<f64>> {
        guarded(&self.name, 0, || Ok(self.run.noise_bound()))
    }
}

/// Calls the code of the world `name`. Round 0 stands for its start.
#[inline]
fn guarded<T>(name: &str, round: u64, call: impl FnOnce() -> Checked<T>) -> Checked<T> {
    let outcome = as_environment(|| catch_unwind(AssertUnwindSafe(call)));
    outcome.unwrap_or_else(|payload| Err(failure_reason(&*payload))).map_err(|reason| match round {
        0 => format!("the world {name} failed when it started: {reason}"),
        _ => format!("the world {name} failed in round {round}: {reason}"),
    })
}
