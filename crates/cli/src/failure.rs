use triworld_arena::{InputError, RunError};

use crate::console::say;

pub const GO_ON: &str = "finished runs are kept, so give the same command again to go on";

/// Why a command stopped.
#[derive(Debug)]
pub enum Failure {
    /// The user can mend it.
    Input(String),

    /// Anything else.
    Other(String),
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub(crate) fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Input(message) => (message, 2),

            Self::Other(message) => (message, 1),
        };
        say!("error: {message}");
        status
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Keep(error) => Self::Other(format!("{error}; {GO_ON}")),
            other => Self::Other(other.to_string()),
        }
    }
}

impl From<triworld_store::Error> for Failure {
    fn from(error: triworld_store::Error) -> Self {
        match error {
            triworld_store::Error::Input(error) => error.into(),
            other => Self::Other(format!("{other}; {GO_ON}")),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Other(format!("cannot write the output: {error}"))
    }
}
