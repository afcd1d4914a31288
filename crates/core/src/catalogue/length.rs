use serde::{Deserialize, Serialize};

/// A number of rounds, from 1 to 10⁶. The default is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u64")]
pub struct Length(u64);

impl Length {
    /// Whether it is a single round.
    pub fn is_one(&self) -> bool {
        self.0 == 1
    }

    pub(crate) const fn of(rounds: u64) -> Self {
        Self(rounds)
    }

    pub(crate) fn rounds(self) -> usize {
        self.0 as usize
    }
}

impl Default for Length {
    fn default() -> Self {
        Self(1)
    }
}

impl TryFrom<u64> for Length {
    type Error = String;

    fn try_from(rounds: u64) -> Result<Self, String> {
        match (1..=1_000_000).contains(&rounds) {
            true => Ok(Self(rounds)),
            false => Err(format!("it is {rounds}, but it must be from 1 to 1e6")),
        }
    }
}
