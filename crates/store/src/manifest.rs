use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::ser::{Formatter, PrettyFormatter};
use serde_json::value::RawValue;
use triworld_arena::description::TableFile;
use triworld_arena::{Description, FailedRuns, InputError, Timing, sha256};

use crate::TABLES;
use crate::error::Rendered;

/// The version of the results folder that this release writes.
pub const FORMAT: u32 = 4;

/// manifest.json.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The folder's format version.
    pub format: u32,
    /// The version of Triworld that wrote it.
    pub version: String,
    /// Where it was written.
    pub machine: Machine,
    /// The runs whose policy failed when they were last tried.
    pub failures: Vec<FailedRuns>,
    /// How long the runs took. Unlike the records, this depends on the machine.
    pub timings: Vec<Timing>,
    /// The fingerprints of the algorithms and environments that gave another run when one was played again.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub unrepeatable: BTreeSet<String>,
    /// What was run.
    pub experiment: Description,
    /// Whether `experiment` fails the checksum that was written beside it.
    #[serde(skip)]
    pub(crate) altered: bool,
}

#[derive(Serialize)]
struct Sealed<'a> {
    #[serde(flatten)]
    manifest: &'a Manifest,
    checksum: String,
}

/// Of the text, so that it outlives today's fields; without blanks, which editors and git change.
fn checksum(experiment: &str) -> String {
    sha256(&experiment.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>())
}

/// The machine, without anything that names it or its user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// Such as `linux`.
    pub os: String,
    /// Such as `x86_64`.
    pub architecture: String,
    /// The processor's model, where the system tells it.
    pub cpu: Option<String>,
    /// The cores that the program could use.
    pub cores: usize,
}

impl Manifest {
    /// Its name in a results folder.
    pub const FILE: &str = "manifest.json";

    pub(crate) fn new(experiment: Description) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            machine: Machine::this(),
            failures: Vec::new(),
            timings: Vec::new(),
            unrepeatable: BTreeSet::new(),
            experiment,
            altered: false,
        }
    }

    /// A sentence, without its full stop, for each algorithm or environment that is not repeatable.
    #[doc(hidden)]
    pub fn repeatability_warnings(&self) -> impl Iterator<Item = String> {
        let parts = self.experiment.foreign_parts();
        parts.filter(|(_, fingerprint)| self.unrepeatable.contains(*fingerprint)).map(|(part, _)| {
            format!(
                "The runs of {part} are not repeatable: one of them gave another result when it was played again. \
                 The usual causes are state that one run leaves for the next in a global or a class attribute, \
                 and a random generator that is not `rng`"
            )
        })
    }

    /// Takes over the timings of the environments and algorithms that are unchanged since `old`,
    /// under the names that they have now.
    pub(crate) fn inherit_timings(&mut self, old: Self) {
        type Names<'a> = Vec<(&'a String, &'a String)>;
        fn names(experiment: &Description) -> [Names<'_>; 2] {
            [
                experiment
                    .environments
                    .iter()
                    .map(|environment| (&environment.name, &environment.fingerprint))
                    .collect(),
                experiment
                    .algorithms
                    .iter()
                    .map(|algorithm| (&algorithm.name, &algorithm.fingerprint))
                    .collect(),
            ]
        }
        fn renamed<'a>(before: &Names<'a>, now: &Names<'a>) -> HashMap<&'a String, &'a String> {
            // A name that stays has the first claim on its fingerprint.
            let kept: HashMap<_, _> = now.iter().copied().collect();
            let moved: HashMap<_, _> = now.iter().map(|&(name, print)| (print, name)).collect();
            let successor = |&(name, print): &(&'a String, &'a String)| {
                Some((name, if kept.get(name) == Some(&print) { name } else { *moved.get(print)? }))
            };
            before.iter().filter_map(successor).collect()
        }
        let (before, now) = (names(&old.experiment), names(&self.experiment));
        let [environments, algorithms] = [0, 1].map(|part| renamed(&before[part], &now[part]));
        let timings = old.timings.iter().filter_map(|timing| {
            let mut own = timing.clone();
            own.environment.clone_from(environments.get(&timing.environment)?);
            own.algorithm.clone_from(algorithms.get(&timing.algorithm)?);
            Some(own)
        });
        self.timings = Timing::combine(timings.collect());
    }

    /// The file in this release's format, and the files of the large tables that it names.
    pub(crate) fn render(&self) -> Rendered<(Vec<u8>, Vec<TableFile>)> {
        let (experiment, tables) = self.experiment.with_table_files();
        let mut bytes = Vec::new();
        let mut serializer =
            serde_json::Serializer::with_formatter(&mut bytes, ListsInLine(PrettyFormatter::new()));
        let checksum = checksum(&serde_json::to_string(&experiment)?);
        Sealed { manifest: &Self { format: FORMAT, experiment, ..self.clone() }, checksum }
            .serialize(&mut serializer)?;
        bytes.push(b'\n');
        Ok((bytes, tables))
    }

    /// Reads a manifest of this format or an older one, and the large tables beside it.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let mut manifest = Self::read_without_tables(path)?;
        // A manifest in earlier/ shares the tables of the folder above it.
        let own = path.parent().unwrap_or(Path::new(""));
        let is_earlier = own.ends_with("earlier") && !own.join(TABLES).exists();
        let folder = own.parent().filter(|_| is_earlier).unwrap_or(own);
        manifest.experiment.read_table_files(&folder.join(TABLES))?;
        Ok(manifest)
    }

    /// [`Manifest::read`], with the large tables left empty.
    pub(crate) fn read_without_tables(path: &Path) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        struct Versioned<'a> {
            format: u32,
            checksum: Option<String>,
            #[serde(borrow)]
            experiment: Option<&'a RawValue>,
        }
        let bytes = std::fs::read(path).map_err(|error| {
            InputError::new(
                path,
                format!("cannot be read: {error}; name a folder that `triworld run` wrote"),
            )
        })?;
        let unreadable = |error: serde_json::Error| {
            InputError::new(
                path,
                format!("is not a Triworld manifest: {error}; restore it, or name another folder"),
            )
        };
        let Versioned { format, checksum: written, experiment } =
            serde_json::from_slice(&bytes).map_err(unreadable)?;
        if format > FORMAT {
            let message = format!(
                "has format {format}, and this release reads up to {FORMAT}; upgrade Triworld"
            );
            return Err(InputError::new(path, message));
        }
        let mut manifest: Self = serde_json::from_slice(&bytes).map_err(unreadable)?;
        if let Some(flaw) = manifest.experiment.flaw() {
            return Err(InputError::new(path, format!("is damaged: {flaw}; restore it")));
        }
        manifest.altered = format > 1 && written != experiment.map(|text| checksum(text.get()));
        if format == 1 {
            manifest.experiment.upgrade_from_format_1();
        }
        Ok(manifest)
    }
}

impl Machine {
    /// This one.
    pub fn this() -> Self {
        let information = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model =
            information.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        Self {
            os: std::env::consts::OS.to_owned(),
            architecture: std::env::consts::ARCH.to_owned(),
            cpu: model.map(|(_, name)| name.trim().to_owned()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}

/// Indents objects, and leaves each list on its line: a table would take a line for every number.
struct ListsInLine<'a>(PrettyFormatter<'a>);

impl Formatter for ListsInLine<'_> {
    fn begin_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0.begin_object(writer)
    }

    fn end_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0.end_object(writer)
    }

    fn begin_object_key<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.0.begin_object_key(writer, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0.begin_object_value(writer)
    }

    fn end_object_value<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.0.end_object_value(writer)
    }
}
