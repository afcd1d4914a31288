//! Coverage-guided fuzzing of every table format. `just fuzz` builds and runs it.

#![no_main]

use triworld_tables::{Column, Limits, Options, read};

const LIMITS: Limits = Limits { bytes: 1 << 20, cells: 100_000, rows: 10_000, columns: 256 };

/// The reader catches the panics of its libraries. One of its own must end the search, caught or not.
fn stop_at_own_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().contains("crates/tables")) {
            abort(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: stop_at_own_panics(), |bytes: &[u8]| {
    // The length picks the keys, so that a real file is a seed as it is.
    let mut options = Options::default();
    match bytes.len() % 8 {
        0 => options.header = Some(true),
        1 => options.header = Some(false),
        2 => options.columns = Some(vec![Column::Position(-1)]),
        3 => options.transpose = Some(true),
        4 => options.row = Some(1),
        5 => (options.one_hot, options.drop_missing) = (true, true),
        6 => (options.one_hot, options.target) = (true, Some(Column::Position(-1))),
        _ => {}
    }
    for options in [&Options::default(), &options] {
        if let Ok(table) = read(bytes, options, LIMITS) {
            let _ = (table.numbers(), table.summary(), table.classes(), table.row_names());
        }
    }
    options.nodes = Some(vec!["a".into(), "1".into()]);
    if let Ok(table) = read(bytes, &options, LIMITS) {
        let _ = (table.edges().count(), table.summary());
    }
});
