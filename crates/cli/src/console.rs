//! Standard output and standard error, either of which may have lost its reader.

use std::io::{self, ErrorKind, Write};

/// `eprintln!`, which would panic on a closed pipe.
macro_rules! say {
    ($($words:tt)*) => {
        $crate::console::line(&format!($($words)*))
    };
}
pub(crate) use say;

pub fn line(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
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
