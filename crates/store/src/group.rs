use serde::{Deserialize, Serialize};

/// Files that are written together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Group {
    /// runs.csv, curves.parquet and metrics.parquet.
    Tables,
    /// The statistics, the figures and the page.
    Report,
    /// audit.csv.
    Audit,
    /// The experiment that `worst-case` found.
    Search,
    /// worst-case.csv.
    WorstCases,
    /// What `tune` found. It stays whichever experiment is run in the folder.
    Tuning,
}
