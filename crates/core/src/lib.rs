//! Linear bandit algorithms, with no I/O.
//!
//! An [`Algorithm`] is a set of parameters. Given a [`Problem`] it starts a [`Policy`], which
//! plays one run. A [`Player`] runs one in your own loop. Lower loss is better throughout.
//!
//! ```
//! use triworld_core::{Arms, Player, Problem, algorithms::Ftrl};
//!
//! let arms = Arms::new(&[vec![1.0, 0.0], vec![0.0, 1.0]])?;
//! let mut player = Player::new(&Ftrl::default(), &Problem::new(arms, 1000)?, 1)?;
//! for _ in 0..1000 {
//!     let arm = player.choose();
//!     player.observe(arm, [0.5, -0.5][arm])?;
//! }
//! assert!(player.distribution()[1] > 0.9);
//! # Ok::<(), triworld_core::Error>(())
//! ```

pub mod algorithms;
pub mod blocks;
pub mod catalogue;
pub mod contract;
pub mod kernels;
pub mod linalg;

mod algorithm;
mod arms;
mod design;
mod error;
mod metrics;
mod offer;
mod player;
mod policy;
mod problem;

pub use algorithm::{Algorithm, Bound, Constants, Guarantees, Proviso};
pub use arms::Arms;
pub use design::Design;
pub use error::{Error, Result, fail};
#[doc(hidden)]
pub use error::{failure_reason, panic_message};
pub use metrics::record;
#[doc(hidden)]
pub use metrics::{as_environment, forget_recorded, recorded};
pub use offer::{Layout, Offer};
pub use player::Player;
pub use policy::{Diagnostics, LANES, Lockstep, Policy};
pub use problem::Problem;

/// A run's random numbers. This generator gives the same sequence on every platform.
pub type Stream = rand::rngs::Xoshiro256PlusPlus;
