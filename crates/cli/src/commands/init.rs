//! `init` and `completions`: files that set a user up.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::CommandFactory;
use triworld_arena::InputError;

use crate::arguments::Arguments;
use crate::builtin::Template;
use crate::console::say;
use crate::failure::Outcome;

pub fn init(file: &Path, template: Template) -> Outcome {
    let data = template.data().map(|(name, contents)| (file.with_file_name(name), contents));
    let data = data.filter(|(path, contents)| {
        std::fs::read(path).ok().is_none_or(|stored| stored != contents.as_bytes())
    });
    if let Some((path, _)) = data.as_ref().filter(|(path, _)| path.exists() || path == file) {
        return Err(InputError::new(
            path,
            "is in the way of the template's table; choose another folder",
        )
        .into());
    }
    create(file, template.text())?;
    data.map_or(Ok(()), |(path, contents)| create(&path, contents))?;
    say!("wrote {0}; run it with `triworld run {0} --out DIR`", file.display());
    Ok(())
}

fn create(path: &Path, contents: &str) -> Result<(), InputError> {
    File::create_new(path).and_then(|mut new| new.write_all(contents.as_bytes())).map_err(|error| {
        match error.kind() {
            ErrorKind::AlreadyExists => {
                InputError::new(path, "exists already; choose another name")
            }
            _ => InputError::new(path, format!("cannot be written: {error}; check the path")),
        }
    })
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
