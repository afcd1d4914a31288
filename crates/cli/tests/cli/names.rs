//! Categories and classes keep their spelling, and a declared type is believed.

use triworld::Registry;
use triworld::arena::input::Files;
use triworld::arena::load;

use crate::common::{Desk, fixture};

/// The notes and the warnings about a labelled table, or its refusal.
fn reading(table: impl AsRef<[u8]>, keys: &str) -> (String, String) {
    let desk = Desk::with(&format!(
        "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\nenvironment = [{{ name = 'w', contexts = {{ file = 't', label = -1, {keys} }} }}]"
    ));
    desk.write("t", table);
    match load(&desk.path("study.toml"), Files::DISK, &Registry::default()) {
        Ok(experiment) => (experiment.notes.join("\n"), experiment.warnings.join("\n")),
        Err(error) => (format!("error: {}", error.message), String::new()),
    }
}

const ONE_HOT: &str = "text = 'one-hot', missing = 'drop'";

fn arff(declared: &str, rows: &str) -> String {
    format!(
        "@relation r\n@attribute x numeric\n@attribute c {declared}\n@attribute y {{a,b}}\n@data\n{rows}"
    )
}

/// Six rows with these cells in the column `c`.
fn rows(cells: &str) -> String {
    let row = |(row, cell): (usize, &str)| format!("0.{row}5,{cell},{}\n", ["a", "b"][row % 2]);
    cells.split(' ').enumerate().map(row).collect()
}

#[test]
fn codes_that_are_one_number_stay_apart_and_a_warning_names_them() {
    let table =
        format!("x,code,y\n{}", "0.1,250.1,01\n0.2,250.10,1\n0.3,V45,2\n0.4,E88,2.0\n".repeat(2));
    let (notes, warnings) = reading(table, ONE_HOT);
    assert!(notes.contains("(x, code=250.1, code=250.10, code=E88, code=V45)"), "{notes}");
    assert!(notes.contains("its 3 classes (01, 1, 2)"), "{notes}");
    assert!(warnings.contains(r#""250.1" and "250.10" are taken as two values of column `code`"#));
    assert!(warnings.contains(r#""01" and "1" are taken as two classes"#));

    let long = "0.1,700000000000000001\n0.2,700000000000000002\n".repeat(2);
    assert!(reading(long, "").0.contains("(700000000000000001, 700000000000000002)"));
    let merged = reading(format!("x,c,y\n{}", rows("250 250.0 V45 250 250.0 V45")), ONE_HOT).1;
    assert!(merged.contains("`250` and `250.0` are taken as one name"), "{merged}");
}

#[test]
fn the_types_of_arff_are_believed() {
    for (declared, cells, read) in [
        ("{1,2,10}", "1 2 10 1 2 10", "6 rows of 4 features (x, c=1, c=2, c=10)"),
        ("{none,1,2}", "none none 1 2 1 2", "6 rows of 4 features (x, c=1, c=2, c=none)"),
        ("{NA,EU,nan}", "NA EU EU NA nan EU", "6 rows of 4 features (x, c=EU, c=NA, c=nan)"),
        ("{'?',b}", "'?' ? b b '?' b", "5 rows of 3 features (x, c=?, c=b)"),
        ("{none,full}", "? none none none none none", "5 rows of 2 features (x, c=none)"),
        ("date \"yyyyMMdd\"", "20240101 20240101 20240102 20240102", "4 rows of 1 feature (x)"),
        ("string", "1 1 2 2", "4 rows of 3 features (x, c=1, c=2)"),
    ] {
        let (notes, warnings) = reading(arff(declared, &rows(cells)), ONE_HOT);
        assert!(notes.contains(read) && warnings.is_empty(), "{declared}: {notes}\n{warnings}");
    }
}

#[test]
fn without_one_hot_a_category_is_left_out_unless_it_is_asked_for_or_is_a_truth_value() {
    let three = arff("{1,2,3}", &rows("1 2 3 1"));
    let (notes, warnings) = reading(&three, "");
    assert!(notes.contains("1 feature (x)") && warnings.contains("could be a category"));
    assert!(reading(&three, "columns = ['x', 'c']").0.contains("2 features (x, c)"));
    assert!(reading(arff("{0,1}", &rows("0 1 1 0")), "").0.contains("2 features (x, c)"));
}

#[test]
fn the_type_of_a_column_does_not_depend_on_the_rows_that_are_dropped() {
    let table = "x,plan,y\n0.2,none,b\n?,full,a\n0.3,none,a\n0.4,none,b\n0.5,none,a\n";
    assert!(reading(table, ONE_HOT).0.contains("4 rows of 2 features (x, plan=none)"));
}

#[test]
fn dates_are_no_categories_unless_they_are_asked_for() {
    for cells in ["2020-01-31 2020-02-01", "31.1.2020 1.2.2020", "1/31/20 2/1/20", "9:30 23:59"] {
        let table = format!("x,c,y\n{}", rows(&format!("{cells} {cells}")));
        assert!(
            reading(&table, ONE_HOT).0.contains("1 feature (x); passed over column `c` (dates")
        );
        assert!(reading(&table, &format!("{ONE_HOT}, columns = ['c']")).0.contains("2 features"));
    }
    let ranges = format!("x,c,y\n{}", rows("10-19 4-4-2 10-19 4-4-2"));
    assert!(reading(ranges, ONE_HOT).0.contains("(x, c=10-19, c=4-4-2)"));
}

#[test]
fn arff_is_read_as_weka_reads_it() {
    for rows in [
        ".1,.1,a % old\n.2,.2,a %\n.3,.1,b\n.5,.3,b\n",
        ".1 .1 a\n.2 .2 b\n.3, .1 a\n.4\t.2\tb\n",
        "{0 .1} % note\n{0 .2,2 b}\n{1 .5}\n{1 .2,2 b}\n",
    ] {
        let (notes, _) = reading(arff("numeric", rows), "");
        assert!(
            notes.contains("4 rows of 2 features") && notes.contains("2 classes (a, b)"),
            "{notes}"
        );
    }
    for (rows, said) in [
        (".1,.1,a\n.2,.2,c\n", "`y` has `c`, which is not among its declared values"),
        (".1,low,a\n", "`c` has `low`, which is not a number"),
        (".1,.1,a,{2}\n", "has a weight"),
        ("{0 .1}, {2}\n", "has a weight"),
        ("1,?,a\n2,?,b\n", "2 of 2 are missing in column `c`"),
    ] {
        let (error, _) = reading(arff("numeric", rows), ONE_HOT);
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn libsvm_is_recognised_whatever_its_first_rows_are() {
    for (table, said) in [
        ("0,2 1:0.5 2:0.1\n1 1:0.4 2:0.2\n1,2 1:0.3 2:0.3\n", "`0,2` does not fit libsvm's format"),
        ("1,3 1:0.5 2:0.1\n2 1:0.2 3:0.4\n0,2 2:0.7\n", "`1,3` does not fit libsvm's format"),
        ("1 3:0.2 1:0.4\n0 2:0.7\n", "`1:0.4` does not fit libsvm's format"),
        (&("1\n".repeat(20) + "2 1:0.5 2:1\n2 2:1\n"), "22 rows of 2 features"),
    ] {
        assert!(reading(table, "").0.contains(said), "{table}");
    }
    let packed = std::fs::read(fixture("faults/tables/wide.svm.bz2")).unwrap();
    let (notes, warnings) = reading(&packed, "");
    assert!(notes.contains("4 rows of 9 features") && warnings.is_empty(), "{notes}{warnings}");
    assert!(reading(&packed[..packed.len() - 9], "").0.contains("cannot be decoded as bzip2"));
    assert!(reading(b"\xfd7zXZ\0\0", "").0.contains("`unxz FILE`"));
}
