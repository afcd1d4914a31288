//! The experiments behind `reproduce`, `benchmark` and `init`, compiled in with their data.
//!
//! A package cannot reach outside its folder, so builtin/ has copies of files in experiments/.

use triworld_arena::input::Files;

const DIGITS: &str = include_str!("../builtin/data/digits.csv");

pub const PAPER: &str = "paper.toml";
pub const FILES: Files = Files::embedded(&[
    (PAPER, include_str!("../builtin/paper.toml")),
    ("data/digits.csv", DIGITS),
    ("data/wine.csv", include_str!("../builtin/data/wine.csv")),
]);

/// What `init` can write.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Template {
    /// Fixed arms in the stochastic, corrupted and adversarial worlds
    #[default]
    ThreeWorlds,
    /// New arms or a new context in each round
    Contextual,
    /// An attacker, with a sweep over its budget
    Corrupted,
    /// A θ that jumps or drifts
    Drifting,
    /// Guessing the classes of a table; it writes digits.csv too
    Labelled,
    /// Choosing a route across a grid
    Routing,
    /// Clicks whose chance is the logistic function of ⟨x, θ⟩
    Logistic,
    /// Naming the best arm, with a fixed budget and with a fixed confidence
    Identification,
}

impl Template {
    pub fn text(self) -> &'static str {
        match self {
            Self::ThreeWorlds => include_str!("../builtin/templates/three-worlds.toml"),
            Self::Contextual => include_str!("../builtin/templates/contextual.toml"),
            Self::Corrupted => include_str!("../builtin/templates/corrupted.toml"),
            Self::Drifting => include_str!("../builtin/templates/drifting.toml"),
            Self::Labelled => include_str!("../builtin/templates/labelled.toml"),
            Self::Routing => include_str!("../builtin/templates/routing.toml"),
            Self::Logistic => include_str!("../builtin/templates/logistic.toml"),
            Self::Identification => include_str!("../builtin/templates/identification.toml"),
        }
    }

    /// The name and the contents of a table that it needs beside it.
    pub fn data(self) -> Option<(&'static str, &'static str)> {
        matches!(self, Self::Labelled).then_some(("digits.csv", DIGITS))
    }
}
