//! `init` and `completions`: files that set a user up.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::CommandFactory;
use triworld_arena::InputError;

use crate::arguments::Arguments;
use crate::builtin;
use crate::console::say;
use crate::failure::Outcome;

pub fn init(file: &Path) -> Outcome {
    File::create_new(file).and_then(|mut new| new.write_all(builtin::STARTER.as_bytes())).map_err(
        |error| match error.kind() {
            ErrorKind::AlreadyExists => {
                InputError::new(file, "exists already; choose another name")
            }
            _ => InputError::new(file, format!("cannot be written: {error}; check the path")),
        },
    )?;
    say!("wrote {0}; run it with `triworld run {0} --out DIR`", file.display());
    Ok(())
}

/// The script is for the program's own name, which in a user's crate is not `triworld`.
pub fn completions(shell: clap_complete::Shell, output: &mut dyn Write) -> Outcome {
    let program = std::env::args_os().next().unwrap_or_default();
    let name = Path::new(&program).file_stem().and_then(|stem| stem.to_str());
    let name = name.filter(|name| {
        name.chars().all(|character| character.is_alphanumeric() || "-_".contains(character))
    });
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Arguments::command(),
        name.unwrap_or("triworld"),
        &mut script,
    );
    Ok(output.write_all(&script)?)
}
