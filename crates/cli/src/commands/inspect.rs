//! `design` and `replay`: one computation, printed as CSV.

use std::io::Write;
use std::path::Path;

use triworld_arena::input::{Files, Options, Shape};
use triworld_arena::{InputError, Registry, Replay};
use triworld_core::{Arms, Player, Problem};

use crate::arguments::{ReplayArguments, TableFlags};
use crate::console::{line, say, warn};
use crate::failure::{Failure, Outcome};

/// Reads arms, and says how.
fn arms(path: &Path, flags: &TableFlags) -> Outcome<Arms> {
    let sheet = Files::DISK.sheet_with(path, Shape::ARMS, &flags.options())?;
    let arms = sheet.arms()?;
    Files::DISK.telling(line).watch_design(&arms);
    say!("{}: {}", path.display(), sheet.summary());
    for warning in sheet.warnings().iter().chain(&sheet.doubt_as_arms()) {
        warn(&format!("{}: {warning}", path.display()));
    }
    Ok(arms)
}

pub fn design(path: &Path, flags: &TableFlags, output: &mut dyn Write) -> Outcome {
    let arms = arms(path, flags)?;
    let design = arms.design().map_err(|error| InputError::new(path, error.to_string()))?;
    writeln!(output, "arm,weight")?;
    for (arm, weight) in design.weights().iter().enumerate() {
        writeln!(output, "{arm},{weight:?}")?;
    }
    output.flush()?;
    say!("K = {}, d = {}, g = {}", arms.count(), arms.dimension(), design.max_leverage());
    Ok(())
}

pub fn replay(arguments: &ReplayArguments, registry: &Registry, output: &mut dyn Write) -> Outcome {
    let flag = |name: &'static str| move |error| Failure::Input(format!("--{name}: {error}"));
    let algorithm = registry
        .algorithms
        .configure(&arguments.algorithm, toml::Table::new())
        .map_err(flag("algorithm"))?;
    let problem = Problem::new(arms(&arguments.arms, &arguments.table)?, arguments.horizon)
        .map_err(flag("horizon"))?;
    let problem = problem.with_noise_bound(arguments.noise_bound).map_err(flag("noise-bound"))?;
    let mut options = Options::default();
    options.key = arguments.log_key.clone();
    let replay =
        Replay::new(&Files::DISK.sheet_with(&arguments.log, Shape::LOG, &options)?, &problem)?;
    let player = Player::new(&*algorithm.value, &problem, 0)
        .map_err(|error| InputError::new(&arguments.arms, error.to_string()))?;

    let header: Vec<_> = (0..problem.arms().count()).map(|arm| format!("p{arm}")).collect();
    writeln!(output, "{}", header.join(","))?;
    for distribution in replay.distributions(player) {
        let cells: Vec<_> =
            distribution.iter().map(|probability| format!("{probability:?}")).collect();
        writeln!(output, "{}", cells.join(","))?;
    }
    Ok(())
}
