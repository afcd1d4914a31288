use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use triworld_core::{Arms, Design};
use triworld_tables::{Cells, Grid, Options, decode_text, is_parquet};

use super::sha256;
use super::{InputError, Result, Shape, Sheet, limits};

const NEWS_PERIOD: Duration = Duration::from_secs(3);

/// Decodes a Parquet file, once [`Shape::admit`] has passed its size.
#[doc(hidden)]
pub type ParquetDecoder = fn(Vec<u8>, Shape) -> std::result::Result<Grid, String>;

/// Where an experiment and its data are read from.
#[derive(Clone, Copy, Debug)]
pub struct Files {
    embedded: Option<&'static [(&'static str, &'static str)]>,
    parquet: Option<ParquetDecoder>,
    listener: Option<fn(&str)>,
}

/// A text file, decoded.
pub(crate) struct Text {
    pub path: PathBuf,
    /// With `\n` ending each line.
    pub content: String,
    pub sha256: String,
}

impl Files {
    /// The file system.
    pub const DISK: Self = Self { embedded: None, parquet: None, listener: None };

    /// Paths and contents compiled into the program.
    pub const fn embedded(files: &'static [(&'static str, &'static str)]) -> Self {
        Self { embedded: Some(files), parquet: None, listener: None }
    }

    /// Reads Parquet with `decoder`, in place of the built-in one.
    #[must_use]
    #[doc(hidden)]
    pub const fn with_parquet(self, decoder: ParquetDecoder) -> Self {
        Self { parquet: Some(decoder), ..self }
    }

    /// Tells `listener` when loading starts on something that may take long.
    #[must_use]
    pub const fn telling(self, listener: fn(&str)) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// Has the listener told every few seconds how far the design of `arms` has come, if that takes so long.
    #[doc(hidden)]
    pub fn watch_design(self, arms: &Arms) {
        let (count, last) = (arms.count(), Mutex::new(None));
        let goal = Design::TOLERANCE;
        arms.watch_design(move |excess| {
            let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
            if last.get_or_insert_with(Instant::now).elapsed() >= NEWS_PERIOD && excess > goal {
                *last = Some(Instant::now());
                let progress = format!("within {excess:.1e} of optimal, and ends at {goal:e}");
                self.tell(&format!("the design of {count} arms is {progress}"));
            }
        });
    }

    pub(crate) fn tell(self, news: &str) {
        self.listener.inspect(|listener| listener(news));
    }

    /// Reads a table that has at most `shape`, guessing its layout.
    pub fn sheet(self, path: &Path, shape: Shape) -> Result<Sheet> {
        self.sheet_with(path, shape, &Options::default())
    }

    /// Reads a table that has at most `shape`: the one reader for arms, θ and logs.
    pub fn sheet_with(self, path: &Path, shape: Shape, options: &Options) -> Result<Sheet> {
        let (limits, refusal) =
            (shape.0.before(options), |error| InputError::of_table(path, error));
        triworld_tables::admit_start(&self.start(path), limits).map_err(refusal)?;
        let bytes = self.bytes(path, limits.bytes)?;
        let hash = sha256(&bytes);
        let cells = match self.parquet.filter(|_| is_parquet(&bytes)) {
            Some(decoder) => {
                decoder(bytes, shape).map_err(|message| InputError::new(path, message))?.into()
            }
            None => {
                let cells = triworld_tables::decode(&bytes, options.key.as_deref(), limits);
                // A large table must not be in memory more often than necessary.
                drop(bytes);
                cells.map_err(refusal)?
            }
        };
        Sheet::new(path, hash, Cells::interpret(cells, options, shape.0), options)
    }

    /// The first bytes of a file on the disk. A pipe can be read only once, so it gives none.
    fn start(self, path: &Path) -> Vec<u8> {
        let mut start = Vec::new();
        if self.embedded.is_none() && path.is_file() {
            _ = std::fs::File::open(path)
                .and_then(|file| file.take(1 << 14).read_to_end(&mut start));
        }
        start
    }

    pub(crate) fn text(self, path: &Path) -> Result<Text> {
        let bytes = self.bytes(path, limits::EXPERIMENT_BYTES)?;
        let content = decode_text(&bytes).map_err(|error| InputError::of_table(path, error))?;
        Ok(Text { path: path.to_owned(), content, sha256: sha256(&bytes) })
    }

    fn bytes(self, path: &Path, limit: u64) -> Result<Vec<u8>> {
        let read = || -> std::io::Result<Option<Vec<u8>>> {
            if let Some(files) = self.embedded {
                let (_, content) = files
                    .iter()
                    .find(|(name, _)| Path::new(name) == path)
                    .ok_or(std::io::ErrorKind::NotFound)?;
                return Ok(Some(content.as_bytes().to_vec()));
            }
            let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
            let size = file.metadata()?.len();
            if size > limit {
                return Ok(None);
            }
            bytes.try_reserve_exact(size as usize)?;
            // A pipe has no size to ask for.
            Ok((file.take(limit + 1).read_to_end(&mut bytes)? as u64 <= limit).then_some(bytes))
        };
        let bytes = read().map_err(|error| InputError {
            is_unreadable: true,
            ..InputError::new(path, format!("cannot be read: {error}; check the path"))
        })?;
        bytes.ok_or_else(|| {
            InputError::new(
                path,
                format!("is over the limit of {} MiB; use a smaller file", limit >> 20),
            )
        })
    }
}
