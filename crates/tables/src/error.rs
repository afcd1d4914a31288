/// Why a table was refused, and the remedy. The message follows the file's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct Error {
    /// Counted from 1, where the format has lines.
    pub line: Option<usize>,
    /// What is wrong, and what to do.
    pub message: String,
}

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    /// The error for a file that starts like `format`, and then breaks the rules of that format.
    pub(crate) fn damaged(format: &str, reason: impl std::fmt::Display) -> Self {
        Self::new(format!(
            "cannot be decoded as {format}: {}; it may be damaged, so save it again",
            excerpt(&reason.to_string(), 200)
        ))
    }
}

/// The start of text from a file, safe to print.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    let printable = |character: char| if character.is_control() { ' ' } else { character };
    text.chars().take(most).map(printable).chain(text.chars().nth(most).map(|_| '…')).collect()
}

/// "a, b, c", cut short if it is long.
pub(crate) fn listed(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 12;
    let items: Vec<String> = items.into_iter().map(|item| excerpt(item.as_ref(), 40)).collect();
    match &items[..] {
        [.., last] if items.len() > MOST => format!("{}, …, {last}", items[..MOST - 2].join(", ")),
        _ => items.join(", "),
    }
}

/// "1 row" or "5 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
