//! Files that NumPy, SciPy, pandas, Arrow and openpyxl wrote: see write_fixtures.py.

use std::path::Path;

use triworld_tables::{Limits, Options, read};

const LIMITS: Limits = Limits { bytes: 1 << 20, cells: 100, rows: 100, columns: 20 };

fn fixtures() -> Vec<(String, Vec<u8>, Options)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let files = folder.read_dir().unwrap().flatten().map(|entry| {
        let (name, mut options) = (entry.file_name().into_string().unwrap(), Options::default());
        options.key = name.starts_with("several").then(|| "X".into());
        (name, std::fs::read(entry.path()).unwrap(), options)
    });
    files.collect()
}

#[test]
fn every_format_gives_the_same_table_without_a_warning() {
    assert_eq!(fixtures().len(), 23);
    for (name, bytes, options) in fixtures() {
        let table =
            read(&bytes, &options, LIMITS).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(table.numbers().unwrap(), [3.0, 7.0, 0.0, 1.0, 3.0, 2.0, 4.0, 9.0], "{name}");
        assert_eq!(
            (table.width(), table.layers()),
            (2, name.starts_with("layers").then_some(2)),
            "{name}"
        );
        assert_eq!(table.warnings(), [""; 0], "{name}");
    }
}

#[test]
fn every_format_keeps_to_the_limits() {
    for (name, bytes, options) in fixtures() {
        for limits in [Limits { cells: 7, ..LIMITS }, Limits { rows: 1, ..LIMITS }] {
            assert!(read(&bytes, &options, limits).is_err(), "{name} passes {limits:?}");
        }
    }
}

#[test]
fn a_file_of_several_tables_asks_for_a_key() {
    for (name, bytes, _) in fixtures().iter().filter(|(name, ..)| name.starts_with("several")) {
        let error = read(bytes, &Options::default(), LIMITS).unwrap_err().to_string();
        assert!(error.contains("key = ") && error.contains('X'), "{name}: {error}");
    }
}

#[test]
fn no_file_that_is_cut_short_is_read() {
    for (name, bytes, options) in fixtures() {
        for length in [bytes.len() / 3, bytes.len() / 2, bytes.len() - 9] {
            let found = read(&bytes[..length], &options, LIMITS).and_then(|table| table.numbers());
            assert!(
                found.is_err() || name == "plain.mat" && found.unwrap().len() == 8,
                "{name} at {length}"
            );
        }
    }
}
