//! What makes an experiment one of the benchmark: its suite, and the layout of its leaderboard.

use serde::{Deserialize, Serialize};

use super::description::EnvironmentDescription;

/// It changes no run. A manifest holds it, so that any report of the folder has the leaderboard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Benchmark {
    /// The suite's name, such as `v1`.
    pub suite: String,
    /// A hash of the whole suite, even if only a part of it is played.
    pub hash: String,
    pub mode: Mode,
    pub columns: Vec<Column>,
    pub entrants: Vec<Entrant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// One algorithm is tuned, and is set among the stored results.
    Full,
    /// One algorithm plays a few runs without tuning.
    Quick,
    /// The stored results themselves are computed.
    League,
}

/// Algorithms are tuned and ranked separately on fixed arms and on changing arms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Track {
    Fixed,
    Changing,
}

impl Track {
    pub const ALL: [Self; 2] = [Self::Fixed, Self::Changing];

    pub fn of(environment: &EnvironmentDescription) -> Self {
        if environment.has_changing_arms() { Self::Changing } else { Self::Fixed }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Fixed => "fixed",
            Self::Changing => "changing",
        }
    }
}

/// Its number is the mean regret in the worst of its environments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub track: Track,
    pub name: String,
    pub dimension: usize,
    pub horizon: u64,
    pub environments: Vec<String>,
}

/// One setting of an algorithm in one track.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entrant {
    pub track: Track,
    /// Its name on the leaderboard, which it shares with the other settings of its algorithm.
    pub name: String,
    /// Its name in the experiment.
    pub algorithm: String,
    /// Why no setting could be chosen for it, if runs crashed in tuning.
    pub tuning_failure: Option<String>,
}
