/// Why core refused an argument or could not finish a computation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The arm set cannot be used.
    #[error("{0}")]
    Arms(String),
    /// A named parameter is unknown, missing or out of range.
    #[error("{message}")]
    Parameter {
        /// The parameter's key.
        name: String,
        /// What is wrong and how to mend it.
        message: String,
    },
    /// A solver did not reach its tolerance.
    #[error("{0}")]
    Numerical(String),
}

/// A result whose error is core's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error about the parameter `name`.
    pub fn parameter(name: &str, message: impl Into<String>) -> Self {
        Self::Parameter { name: name.to_owned(), message: message.into() }
    }
}

/// What a caught panic said.
pub fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// What [`fail`] unwinds with.
struct Fault(String);

/// Ends the run that is being played, as a panic would, but prints nothing. `reason` completes
/// "in this run, …".
pub fn fail(reason: String) -> ! {
    std::panic::resume_unwind(Box::new(Fault(reason)))
}

/// Why a run unwound: the reason given to [`fail`], or that it panicked.
pub fn failure_reason(payload: &(dyn std::any::Any + Send)) -> String {
    payload.downcast_ref().map_or_else(
        || format!("it panicked: {}", panic_message(payload)),
        |Fault(reason)| reason.clone(),
    )
}
