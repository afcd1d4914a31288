//! Tables that were once misread or refused, and the keys that settle how one is read.

use triworld::Registry;
use triworld::arena::input::Files;
use triworld::arena::{Experiment, InputError, load};

use crate::common::{Desk, fixture};

const FIVE: [[f64; 3]; 5] = [
    [0.5, 0.25, -0.125],
    [-0.25, 0.5, 0.375],
    [0.125, -0.5, 0.25],
    [0.375, 0.125, 0.5],
    [-0.5, -0.25, 0.125],
];

fn desk() -> Desk {
    let desk = Desk::with("");
    desk.copy_in(fixture("faults/tables"), ".");
    desk
}

/// Writes study.toml with these `keys`, and loads it.
fn load_in(desk: &Desk, keys: &str) -> Result<Experiment, InputError> {
    desk.write("study.toml", format!("horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\n{keys}"));
    load(&desk.path("study.toml"), Files::DISK, &Registry::default())
}

/// The arms of `table`, and the warnings.
fn arms(desk: &Desk, table: &str) -> Result<(Vec<Vec<f64>>, String), InputError> {
    let experiment = load_in(desk, &format!("arms = {{ {table} }}\ntheta.gap = 1e-3"))?;
    let arms = &experiment.environments[0].arms;
    Ok((
        (0..arms.count()).map(|arm| arms.raw(arm).to_vec()).collect(),
        experiment.warnings.join("\n"),
    ))
}

#[test]
fn headers_indexes_and_labels_are_not_arms_or_features() {
    let desk = desk();
    for (file, warned) in [
        ("named-index.csv", "`header"),
        ("one-two-three.csv", "`header"),
        ("hash-label.csv", "`#1 seller`"),
        ("pandas-index-arm.parquet", ""),
        ("pandas-datetime-index.parquet", ""),
        ("duckdb-decimal.parquet", ""),
        ("pandas-multiindex.csv", ""),
        ("pandas-sep-space.txt", ""),
        ("pandas-unnamed-filtered.csv", ""),
        ("r-write-table-noquote.txt", ""),
        ("label-7up.csv", ""),
        ("quoted-newline.csv", ""),
    ] {
        let (found, warnings) = arms(&desk, &format!("file = '{file}'")).unwrap();
        assert_eq!(found, FIVE, "{file}");
        assert!(
            warnings.contains(warned) && warnings.is_empty() == warned.is_empty(),
            "{file}: {warnings}"
        );
    }
}

#[test]
fn every_format_is_read() {
    let (desk, dummies) = (desk(), "[[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]]");
    for (table, expected) in [
        ("file = 'get-dummies.csv'", dummies),
        ("file = 'int8.parquet'", dummies),
        ("file = 'item-id.csv'", "[[1, 0], [0, 1], [0.5, 0.5]]"),
        ("file = 'pipes.txt', drop = [0]", "[[0, 1], [1, 0], [1, 1]]"),
        ("file = 'transposed.csv', transpose = true", "[[1, 0], [0, 1], [0.5, 0.5], [-0.5, 0.2]]"),
        ("file = 'named-arms.csv', columns = [-1, 'A']", "[[0, 1], [1, 0], [1, 0.2]]"),
    ]
    .map(|(table, expected)| (table.to_owned(), expected))
    .into_iter()
    .chain(
        [
            "arms.npz'",
            "arms.mat'",
            "arms.xlsx'",
            "arms.csv.gz'",
            "octave-two-matrices.txt', key = 'X'",
        ]
        .map(|rest| (format!("file = '{rest}"), "[[1, 0], [0, 1]]")),
    ) {
        let (found, warnings) = arms(&desk, &table).unwrap();
        assert_eq!(
            (format!("{found:?}").replace(".0", ""), warnings),
            (expected.to_owned(), String::new()),
            "{table}"
        );
    }
    let (kept, warnings) = arms(&desk, "file = 'one-two-three.csv', header = false").unwrap();
    assert_eq!((kept.len(), warnings.len()), (6, 0));
}

#[test]
fn what_is_in_doubt_names_the_key_that_settles_it() {
    let desk = desk();
    assert!(arms(&desk, "file = 'transposed.csv'").unwrap().1.contains(
        "fewer arms (2) than features (4); if its columns are the arms, set `transpose = true`"
    ));
    assert_eq!(arms(&desk, "file = 'transposed.csv', transpose = false").unwrap().1, "");
    assert!(arms(&desk, "file = 'pipes.txt'").unwrap().1.contains(
        "column 1 is taken as a feature, but could be an index; settle it with `drop = [0]`"
    ));
    desk.write("arms.pkl", b"\x80\x04\x95\x05\x00\x00\x00\x00\x00\x00\x00]\x94K\x01a.");
    for (table, said) in [
        ("file = 'lfs-pointer.npy'", "is a Git LFS pointer"),
        ("file = 'octave-two-matrices.txt'", "more than one array (X, theta); choose with `key"),
        ("file = 'arms.npz', key = 'Y'", "`key` can be: X"),
        ("file = 'arms.pkl'", "never loaded; if you trust it, convert it with `numpy.save("),
        ("file = 'named-arms.csv', drop = ['c']", "has no column `c`; it has a, b"),
        ("file = 'named-arms.csv', columns = [2]", "use 0 to 1, or -2 to -1"),
        ("file = 'named-arms.csv', key = 'X'", "remove `key`"),
    ] {
        let error = arms(&desk, table).unwrap_err();
        assert!(error.message.contains(said), "{error}");
    }
}

#[test]
fn theta_is_matched_by_name() {
    let desk = desk();
    let theta = |text: &str, keys: &str| {
        desk.write("theta.csv", text);
        load_in(
            &desk,
            &format!("arms.file = 'named-arms.csv'\ntheta = {{ file = 'theta.csv'{keys} }}"),
        )
        .map(|experiment| experiment.environments[0].theta.clone())
    };
    // By name, as pandas writes a series, by position where the names are others, and one row of several.
    for (text, keys) in [
        ("b,a\n-0.1,0.5", ""),
        (",0\nB,-0.1\nA,0.5", ""),
        ("t0,t1\n0.5,-0.1", ""),
        ("b,a\n0,0\n-0.1,0.5", ", row = -1"),
    ] {
        assert_eq!(theta(text, keys), Ok(vec![0.5, -0.1]), "{text}");
    }
    assert!(theta("b,c\n-0.1,0.5", "").unwrap_err().message.contains("give both the same names"));
    assert!(theta("b,a\n0,0\n-0.1,0.5", "").unwrap_err().message.contains("choose with `row`"));

    desk.write("thetas.csv", "b,a\n-0.1,0.5\n");
    let replayed = load_in(
        &desk,
        "arms.file = 'named-arms.csv'\nadversary = { kind = 'replay', thetas.file = 'thetas.csv', extend = 'repeat' }",
    );
    assert_eq!(replayed.unwrap().environments[0].theta, [0.5, -0.1]);
    load_in(&desk, "arms.file = 'named-arms.csv'\ntheta.file = 'named-theta.csv'").unwrap();
    assert!(desk.run("check study.toml").done().output.contains("gap = 0.1000"));
}

#[test]
fn single_precisions_rounding_is_no_mean_over_one() {
    let desk = desk();
    load_in(&desk, "arms.file = 'float32-arms.npy'\ntheta.file = 'float32-theta.npy'").unwrap();
    assert!(!desk.run("run study.toml --out out").done().errors.contains("[−1, 1]"));
    desk.run("verify out").done();
}

#[test]
fn check_and_run_say_what_was_read_and_which_way_a_fit_goes() {
    let desk = desk();
    load_in(&desk, "arms.file = 'hash-label.csv'\ntheta.fit = -1").unwrap();
    let read = "hash-label.csv: 5 rows of 2 features (a, b); passed over column `n` (labels)\n";
    let (check, run) = (
        desk.run("check study.toml").ends(0, "warning: hash-label.csv: line 2"),
        desk.run("run study.toml --out out").done(),
    );
    for said in [check.output, run.errors] {
        assert!(
            said.contains(read) && said.contains("fitted to column `c`, which is minimised"),
            "{said}"
        );
    }
    assert!(desk.read("out/table.md").contains("is taken as a row, but could be a comment"));
}

#[test]
fn design_takes_the_keys_as_flags() {
    let desk = desk();
    desk.run("design --transpose transposed.csv").ends(0, "K = 4, d = 2");
    desk.run("design one-two-three.csv --header false --columns 0,-1").ends(0, "K = 6, d = 2");
    desk.run("design octave-two-matrices.txt --key X --drop -1").ends(0, "K = 2, d = 1");
}

/// The rows, the features and the classes of a labelled table.
fn labelled(desk: &Desk, table: &str) -> Result<[usize; 3], InputError> {
    let experiment = load_in(desk, &format!("contexts = {{ {table} }}"))?;
    let mut numbers = experiment.notes[0].split(' ').filter_map(|word| word.parse().ok());
    let arms = &experiment.environments[0].arms;
    Ok([numbers.next().unwrap(), arms.features() / arms.count(), arms.count()])
}

#[test]
fn the_fields_usual_tables_are_read() {
    let desk = desk();
    desk.write("sparse.arff", "% c\n@RELATION r\n@attribute 'a b' real\n@attribute c real\n@attribute y {n,'p q'}\n@data\n{0 1.5}\n{1 2, 2 'p q'}\n");
    for (table, sizes) in [
        ("file = 'labelled.arff', label = 'y'", [3, 3, 2]),
        ("file = 'sparse.arff', label = 'y'", [2, 2, 2]),
        ("file = 'labelled.libsvm', label = 'label'", [3, 3, 2]),
        ("file = 'categories.csv', label = 'edible', text = 'one-hot'", [4, 5, 2]),
        ("file = 'missing-cells.csv', label = 'y', missing = 'drop'", [3, 2, 2]),
        ("file = 'class-called-none.csv', label = 'risk'", [4, 2, 3]),
    ] {
        assert_eq!(labelled(&desk, table).unwrap(), sizes, "{table}");
    }
    let dropping = "contexts = { file = 'missing-cells.csv', label = 'y', missing = 'drop' }";
    assert!(load_in(&desk, dropping).unwrap().notes[0].contains("2 rows with a missing cell"));

    let row = |table: &str, row: usize| arms(&desk, table).unwrap().0.swap_remove(row);
    assert_eq!(row("file = 'labelled.libsvm'", 0), [0.5, 0.0, 0.25, 1.0]);
    assert_eq!(row("file = 'sparse.arff', drop = ['y']", 1), [0.0, 2.0]);
    assert_eq!(row("file = 'thousands.csv'", 3), [12_400.75, 0.125, 1.0]);
    // The columns are bell, flat; foul, none, sweet.
    let encoded = "file = 'categories.csv', drop = ['edible'], text = 'one-hot'";
    assert_eq!(row(encoded, 0), [0.0, 1.0, 0.0, 1.0, 0.0]);
    let sparse = arms(&desk, "file = 'sparse.mat', key = 'X'").unwrap().0;
    assert_eq!((sparse.len(), &sparse[5][..]), (6, &[0.176, 0.863, 0.541][..]));
    assert_eq!(row("file = 'period.parquet'", 0), [0.637, 0.27, 0.041]);
    let inline = load(&desk.path("drop-beside-rows.toml"), Files::DISK, &Registry::default());
    assert_eq!(inline.unwrap().environments[0].arms.features(), 2);
}

#[test]
fn a_table_or_a_key_that_cannot_be_used_is_refused_with_its_cause() {
    let desk = desk();
    for (table, said) in [
        ("file = 'sparse.mat'", "X"),
        ("file = 'formulas-without-results.xlsx'", "column 3 has a formula without its result"),
        ("file = 'categories.csv'", "`text = \"one-hot\"`"),
        ("file = 'missing-cells.csv'", "`missing = \"drop\"`"),
        ("file = 'labelled.arff', header = false", "has no effect"),
        ("rows = [[1, 0], [0, 1]], key = 'X'", "has no effect"),
        ("generate = 'basis', dimension = 2, seed = 1", "has no effect"),
    ] {
        let error = arms(&desk, table).unwrap_err().to_string();
        assert!(error.contains(said), "{table}: {error}");
    }
}
