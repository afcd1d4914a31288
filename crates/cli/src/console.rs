//! Standard output and standard error, either of which may have lost its reader.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

/// `eprintln!`, which would panic on a closed pipe.
macro_rules! say {
    ($($words:tt)*) => {
        $crate::console::line(&format!($($words)*))
    };
}
pub(crate) use say;

static LISTENER: OnceLock<fn(&str)> = OnceLock::new();

/// From now on, sends each note and warning to `listener` in place of standard error.
pub fn redirect(listener: fn(&str)) {
    let _ = LISTENER.set(listener);
}

pub fn line(text: &str) {
    match LISTENER.get() {
        Some(listener) => listener(text),
        None => crate::progress::above_bar(|| _ = writeln!(io::stderr(), "{text}")),
    }
}

pub fn warn(warning: &str) {
    say!("warning: {warning}");
}

/// Standard output. If its reader stops, as `head` does, the command still ends as it would have.
pub struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(io::stdout().write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(io::stdout().flush(), ())
    }
}

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(
        |error| if error.kind() == ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) },
    )
}
