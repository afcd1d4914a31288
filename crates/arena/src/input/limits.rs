//! The largest input that is accepted. docs/guide/experiments.md lists the same figures.

/// Bytes in a table, unless it is drawn from.
pub const TABLE_BYTES: u64 = 128 << 20;
/// Bytes in an experiment file.
pub const EXPERIMENT_BYTES: u64 = 4 << 20;
/// Cells in a table that is generated, or is given and not drawn from.
pub const CELLS: u64 = 5_000_000;
/// Bytes in a table that contexts or arms are drawn from.
pub const POOL_BYTES: u64 = 1 << 30;
/// Cells in such a table.
pub const POOL_CELLS: u64 = 60_000_000;
/// K.
pub const ARMS: u64 = 100_000;
/// Features of an arm.
pub const FEATURES: u64 = 2048;
/// Kd², where each arm has a θ of its own.
pub const BLOCK_CELLS: u64 = 50_000_000;
/// `curve_points`, and that times the runs of an environment.
pub const CURVE_POINTS: (u64, u64) = (10_000, 10_000_000);
/// T.
pub const HORIZON: u64 = 1_000_000_000_000;
/// Runs in a grid.
pub const RUNS: u64 = 1_000_000;
/// Environments, or algorithms, once sweeps are expanded.
pub const VARIANTS: usize = 10_000;
/// Characters in a name.
pub const NAME: usize = 200;

/// The most arms of `width` features that a generator may list.
pub(crate) fn listed_arms(width: usize) -> usize {
    ARMS.min(CELLS / width as u64) as usize
}
