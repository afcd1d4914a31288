//! Tables of numbers, as people and programs save them.
//!
//! [`decode`] turns the bytes of any format into cells. [`Cells::interpret`] then decides what is a
//! header, an index, a label or a feature. It says what it passed over, and warns of what could
//! mean two things, with the [`Options`] that settle it.
//!
//! ```
//! use triworld_tables::{Limits, Options, read};
//!
//! let limits = Limits { bytes: 1 << 20, cells: 1000, rows: 100, columns: 10 };
//! let table = read(b"name,a,b\npear,1,0.5\nplum,0,2\n", &Options::default(), limits)?;
//! assert_eq!(table.numbers()?, [1.0, 0.5, 0.0, 2.0]);
//! assert_eq!(table.summary(), "2 rows of 2 features (a, b); passed over column `name` (labels)");
//! # Ok::<(), triworld_tables::Error>(())
//! ```

mod column_type;
mod encoding;
mod error;
mod formats;
mod grid;
mod layout;
mod limits;
mod lines;
mod names;
mod options;
mod table;
mod value;
mod values;

#[doc(hidden)]
pub use column_type::ColumnType;
pub use encoding::decode_text;
pub use error::{Error, Result};
#[doc(hidden)]
pub use formats::admit_start;
pub use formats::{decode, is_parquet};
pub use grid::Grid;
pub use layout::Cells;
pub use limits::Limits;
#[doc(hidden)]
pub use names::{doubt_of_twins, name_of};
pub use options::{Column, Options};
pub use table::Table;
pub use value::Value;

/// Decodes a file and interprets its cells.
pub fn read(bytes: &[u8], options: &Options, limits: Limits) -> Result<Table> {
    decode(bytes, options.key.as_deref(), limits.before(options))?.interpret(options, limits)
}
