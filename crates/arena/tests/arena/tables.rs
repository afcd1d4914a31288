//! Tables as people save them.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use triworld_core::Stream;

use crate::common::{npy, sheet, utf16};

const CLEAN: [[f64; 3]; 2] = [[0.5, -1.0, 0.25], [0.0, 0.001, 2.5]];

#[test]
fn every_form_gives_the_clean_files_numbers() {
    let text = [
        "0.5,-1,0.25\n0,0.001,2.5",
        "a,b,c\n0.5,-1,0.25\n0,1e-3,2.5\n",
        "\u{feff}0.5,-1,0.25\r\n0,0.001,2.5\r\n",
        "a,b,c\r0.5,-1,0.25\r0,0.001,2.5\r",
        "a\tb\tc\n0.5\t-1\t0.25\n0\t0.001\t2.5\n",
        "0,5\t-1\t0,25\n0\t0,001\t2,5\n",
        "  0.5  -1     0.25\n  0     0.001 2.5\n",
        "sep=;\na;b;c\n0,5;-1;0,25\n0;0,001;2,5\n",
        "a;b;c;\n0.5;−1;0.25;\n0;0.001;+2.5;\n",
        "\"0,5\",\"-1\",\"0,25\"\n\"0\",\"0,001\",\"2,5\"\n",
        "Arms of study 3\na,b,c\n0.5,-1,0.25\n0,0.001,2.5\n",
        "Arms,,\n,,\na,b,c\n0.5, -1, 0.25\n\n,,\n0, 0.001, 2.5\n\n",
        "Arms of study 3\n0.5 -1 0.25\n0 0.001 2.5\n",
        "My three features\na b c\n0.5 -1 0.25\n0 0.001 2.5\n",
        "Arms, revised\n0.5,-1,0.25\n0,0.001,2.5\n",
        // numpy.savetxt, pandas' to_csv three ways, and R's write.csv, write.csv2 and write.table.
        "# a b c\n5.000000000000000000e-01 -1.0e+00 2.5e-01\n0.0e+00 1.000000000000000021e-03 2.5e+00\n",
        ",0,1,2\n0,0.5,-1.0,0.25\n1,0.0,0.001,2.5\n",
        ",a,b,c\n7,0.5,-1.0,0.25\n3,0.0,0.001,2.5\n",
        "Unnamed: 0,a,b,c\n0,0.5,-1.0,0.25\n1,0.0,0.001,2.5\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.5,-1,0.25\n\"2\",0,0.001,2.5\n",
        "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";0,5;-1;0,25\n\"2\";0;0,001;2,5\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 0.5 -1 0.25\n\"2\" 0 0.001 2.5\n",
        "name,a,b,c\nRioja,0.5,-1,0.25\n\"Port; old, sweet\",0,0.001,2.5\n",
        "0.5,-1,0.25,first\n0,0.001,2.5,second\n",
        "arm,a,b,c\n0,0.5,-1,0.25\n1,0,0.001,2.5\n",
    ];
    let by_rows = CLEAN.as_flattened().iter();
    let by_columns = (0..3).flat_map(|column| CLEAN.map(|row| row[column]));
    let binary = [
        utf16("\u{feff}a\tb\tc\r\n0.5\t-1\t0.25\r\n0\t0.001\t2.5", u16::to_le_bytes),
        utf16("\u{feff}0.5,-1,0.25\n0,0.001,2.5", u16::to_be_bytes),
        utf16("0.5,-1,0.25\n0,0.001,2.5", u16::to_le_bytes),
        b"caf\xe9,\x80,\xb5\n0.5,-1,0.25\n0,0.001,2.5".to_vec(),
        npy(
            "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }",
            by_rows.flat_map(|x| x.to_le_bytes()),
        ),
        npy(
            "{'descr': '>f8', 'fortran_order': True, 'shape': (2, 3), }",
            by_columns.flat_map(f64::to_be_bytes),
        ),
    ];
    for bytes in text.map(|text| text.as_bytes().to_vec()).into_iter().chain(binary) {
        let found = sheet(&bytes).and_then(|sheet| sheet.numbers());
        assert_eq!(found, Ok(CLEAN.map(Vec::from).into()), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn what_is_ambiguous_empty_or_ragged_is_refused_with_its_place() {
    let cases = [
        ("", None, "no rows"),
        ("a,b\n", None, "no rows"),
        ("1,2\n3\n4,5\n", Some(2), "has 1 columns but line 1 has 2"),
        ("1,2,3\n4,5\n", Some(2), "has 2 columns"),
        ("a,b\n1,2\n3,\n", Some(3), "column 2 is empty"),
        ("a,b\n1,NaN\n", Some(2), "column 2 holds NaN"),
        ("1,2\n#DIV/0!,3\n4,5\n", Some(2), "column 1 holds `#DIV/0!`"),
        ("x,1\ny,2\nTotal,3\n", Some(3), "looks like a summary"),
        ("1,inf\n", Some(1), "column 2 holds inf"),
        ("a,b\n1,NA\n2,NA\n", Some(2), "column 2 holds `NA`"),
        ("a,b\nNA,NA\n1,2\n", Some(2), "column 1 holds `NA`"),
        ("0.1,oops,0.3\n1,2,3\n", Some(1), "column 2 holds `oops`"),
        ("a,b\n1,5%\n2,7%\n", Some(2), "column 2 holds `5%`"),
        ("a,b\nx,y\n1,2\n", Some(2), "is a header already"),
        ("1.234;0,5\n", Some(1), "one decimal mark"),
        ("1,234\t2\n", Some(1), "could be decimal or separate thousands"),
        ("a,b\n0.5,0.1,0.2\n", Some(1), "names 2 columns but the rows have 3"),
        ("a,b,c\n0,5,0,1,0,2\n", Some(1), "names 3 columns but the rows have 6"),
        ("a,b,c\n0.5,0.1\n", Some(1), "names 3 columns but the rows have 2"),
        ("PK\u{3}\u{4}\0\0", None, "cannot be decoded as a zip archive"),
        ("\u{1}\u{2}\0\0", None, "is not text"),
    ];
    for (text, line, said) in cases {
        let error = sheet(text).and_then(|sheet| sheet.numbers()).expect_err(text);
        assert!(error.line == line && error.message.contains(said), "{text:?}: {error}");
    }
}

#[test]
fn what_could_mean_two_things_is_read_one_way_with_a_warning() {
    for (text, expected, said) in [
        (
            "0,1.0,0.0\n1,0.0,1.0\n2,0.5,0.5\n",
            "[[1.0, 0.0], [0.0, 1.0], [0.5, 0.5]]",
            "column 1 is passed over, but could be a feature",
        ),
        (
            "a,b,c\nx,red,1\ny,blue,2\n",
            "[[1.0], [2.0]]",
            "column `b` is passed over, but could be a category",
        ),
        (
            "0,1,2\n0.5,0.5,0.5\n",
            "[[0.5, 0.5, 0.5]]",
            "line 1 is taken as a header, but could be data",
        ),
        (
            "0,1\n1,0\n",
            "[[0.0, 1.0], [1.0, 0.0]]",
            "line 1 is taken as data, but could be a header",
        ),
        (
            "2019,2020\n0.5,1\n",
            "[[2019.0, 2020.0], [0.5, 1.0]]",
            "line 1 is taken as data, but could be a header",
        ),
        (
            "title,a\nDune,1\n1984,2\nEmma,3\n",
            "[[1.0], [2.0], [3.0]]",
            "some of its cells are numbers",
        ),
        ("0,5\n-0,25\n", "[[0.0, 5.0], [-0.0, 25.0]]", "one with decimal commas"),
    ] {
        let sheet = sheet(text).unwrap();
        assert_eq!(format!("{:?}", sheet.numbers().unwrap()), expected);
        assert!(sheet.warnings().concat().contains(said), "{text}: {:?}", sheet.warnings());
    }
}

#[test]
fn a_bad_npy_file_is_refused() {
    let header =
        |kind, shape| format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}");
    let cases = [
        (
            npy(&header("<f8", "(1, 2)"), [1.0, f64::NAN].into_iter().flat_map(f64::to_le_bytes)),
            "row 1: column 2 holds NaN",
        ),
        (npy(&header("<f8", "(2, 2)"), [0; 31]), "damaged"),
        (npy(&header("<f8", "(2, 1, 1)"), [0; 16]), "3 dimensions"),
        (npy(&header("|O", "(1,)"), [0; 8]), "pickle"),
        (npy(&header("<c16", "(1,)"), [0; 16]), "astype(float)"),
        (npy(&header("<f8", "(4000000000, 2)"), []), "limit of 100000"),
    ];
    for (bytes, said) in cases {
        let error = sheet(bytes).and_then(|sheet| sheet.numbers()).unwrap_err();
        assert!(error.message.contains(said), "{error}");
    }
}

#[test]
fn columns_are_found_by_name_in_any_case_and_in_numpys_comment() {
    assert_eq!(sheet("note,Arm,loss\nfirst try,1,0.5\n").unwrap().column("arm"), Ok(vec![1.0]));
    assert_eq!(sheet("# arm loss\n1.0 0.5\n").unwrap().column("loss"), Ok(vec![0.5]));
    assert_eq!(sheet(b"name,acidit\xe9\nx,1\ny,2".as_slice()).unwrap().position("acidité"), Ok(0));
}

#[test]
fn a_random_table_in_a_random_form_reads_back_exactly() {
    let mut stream = Stream::seed_from_u64(1);
    for _ in 0..2000 {
        let (count, width) = (stream.random_range(1..6), stream.random_range(2..6));
        let mut entry = || stream.random_range(-1.0..1.0) * 10f64.powi(stream.random_range(-7..4));
        let rows: Vec<Vec<f64>> =
            (0..count).map(|_| (0..width).map(|_| entry()).collect()).collect();
        let (delimiter, mark) =
            *[(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", "."), (" ", ".")]
                .choose(&mut stream)
                .unwrap();
        let [title, header, labels, blanks]: [bool; 4] = stream.random();

        let mut lines = Vec::from_iter(title.then(|| "Table".to_owned()));
        let line = |label: String, cells: Vec<String>| {
            labels.then_some(label).into_iter().chain(cells).collect::<Vec<_>>().join(delimiter)
        };
        lines.extend(
            header.then(|| line("name".into(), (0..width).map(|i| format!("x{i}")).collect())),
        );
        for (index, row) in rows.iter().enumerate() {
            lines.push(line(
                format!("arm{index}"),
                row.iter().map(|x| format!("{x:?}").replace('.', mark)).collect(),
            ));
            lines.extend(blanks.then(String::new));
        }
        let text = lines.join(["\n", "\r\n"].choose(&mut stream).unwrap());
        assert_eq!(sheet(&text).and_then(|sheet| sheet.numbers()), Ok(rows), "{text}");
    }
}
