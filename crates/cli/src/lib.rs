//! Triworld as a library: add your own kinds to a [`Registry`], and call [`main`] to get every command.
//!
//! ```no_run
//! use serde::{Deserialize, Serialize};
//! use triworld::prelude::*;
//!
//! /// Always plays one arm.
//! #[derive(Clone, Default, Serialize, Deserialize)]
//! struct First {}
//!
//! impl Kind for First {
//!     const NAME: &'static str = "first";
//!     const SUMMARY: &'static str = "plays arm 0";
//! }
//!
//! impl Algorithm for First {
//!     fn start(&self, _: &Problem) -> Result<Box<dyn Policy>> {
//!         Ok(Box::new(self.clone()))
//!     }
//! }
//!
//! impl Policy for First {
//!     fn choose(&mut self, _: &mut Stream) -> usize {
//!         0
//!     }
//!     fn observe(&mut self, _arm: usize, _loss: f64) {}
//!     fn distribution(&self, probabilities: &mut [f64]) {
//!         probabilities.fill(0.0);
//!         probabilities[0] = 1.0;
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     triworld::main(&Registry::default().with_algorithm::<First>())
//! }
//! ```

#[doc(hidden)]
pub mod embed;

mod arguments;
mod builtin;
mod commands;
mod console;
mod failure;
mod progress;
mod signals;
mod suite;

use std::collections::HashSet;
use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::Mutex;

pub use triworld_arena::{self as arena, Registry};
pub use triworld_core::{algorithms, blocks, catalogue, contract, kernels, linalg, record};
pub use triworld_report as report;
pub use triworld_store as store;

/// What an algorithm or an environment of your own needs.
pub mod prelude {
    pub use rand::RngExt;
    pub use triworld_arena::Registry;
    pub use triworld_arena::world::{
        Adversary, ArmSource, Attack, Draw, Noise, Scene, Strategy, Turn,
    };
    pub use triworld_core::catalogue::{
        Kind, Parameter, require, require_bound, require_positive, require_probability,
    };
    pub use triworld_core::kernels::Lanes;
    pub use triworld_core::{
        Algorithm, Arms, Bound, Diagnostics, Error, Guarantees, Offer, Policy, Problem, Result,
        Stream,
    };
}

/// Runs the command that the process was started with.
///
/// The status is 0 when it is done, 2 for bad input and 1 for anything else.
pub fn main(registry: &Registry) -> ExitCode {
    print_each_panic_once();
    main_with(registry, std::env::args_os())
}

/// [`main`] on a given command line, whose first word is the program's name.
pub fn main_with(
    registry: &Registry,
    words: impl IntoIterator<Item = impl Into<OsString> + Clone>,
) -> ExitCode {
    ExitCode::from(embed::main(words, Vec::new(), |plugins| match plugins {
        [] => Ok(registry),
        _ => Err(embed::Failure::Input(
            "this program has no Python in it; for --plugin, use the `triworld` that pip installs"
                .into(),
        )),
    }))
}

/// A policy that panics does so in hundreds of runs. Those of the libraries that decode files
/// become errors about the file.
fn print_each_panic_once() {
    let (print, seen) = (std::panic::take_hook(), Mutex::new(HashSet::new()));
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        let is_decoder = ["polars-", "parquet-", "calamine-", "npyz-", "zip-"]
            .iter()
            .any(|library| place.contains(library));
        if !is_decoder && seen.lock().is_ok_and(|mut seen| seen.insert(place)) {
            print(panic);
        }
    }));
}
