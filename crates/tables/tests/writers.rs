//! Random tables, written as pandas, NumPy, R and spreadsheets write them. Each must be read exactly,
//! or warned of, or refused.

use std::io::Write;

use rand::rngs::Xoshiro256PlusPlus as Stream;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use triworld_tables::{Column, Limits, Options, read};

const LIMITS: Limits = Limits { bytes: 1 << 20, cells: 10_000, rows: 100, columns: 20 };
const LABELS: [&str; 12] = [
    "pear",
    "red apple",
    "Part 2, The",
    "#1 seller",
    "7up",
    "1984",
    "NA",
    "a;b",
    "5\" disk",
    "two\nlines",
    "2020-01-31",
    "été",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Writer {
    Pandas,
    NumPy,
    R,
    Spreadsheet,
}

/// A table before it is written: `extra` columns come before or after the numbers.
#[derive(Debug)]
struct Frame {
    numbers: Vec<Vec<f64>>,
    /// 0 for fractions, 1 for small whole numbers, 2 for truths.
    kind: u8,
    names: Option<Vec<String>>,
    /// Each with its name, if the header gives it one.
    before: Vec<(Option<String>, Vec<String>)>,
    after: Vec<(Option<String>, Vec<String>)>,
}

fn pick<T: Copy>(choices: &[T], stream: &mut Stream) -> T {
    *choices.choose(stream).unwrap()
}

fn frame(writer: Writer, stream: &mut Stream) -> Frame {
    let (height, width, kind) =
        (stream.random_range(3..9), stream.random_range(1..6), pick(&[0, 0, 0, 1, 2], stream));
    let mut entry = || match kind {
        0 if stream.random_bool(0.1) => f64::from(stream.random_range(-1..2)),
        0 => stream.random_range(-1.0..1.0) * 10f64.powi(stream.random_range(-6..3)),
        1 => f64::from(stream.random_range(-3..10)),
        _ => f64::from(stream.random_range(0..2)),
    };
    let numbers = (0..height).map(|_| (0..width).map(|_| entry()).collect()).collect();
    let names = match (writer, stream.random_range(0..4)) {
        (_, 0) => None,
        (Writer::Pandas, 1) => Some((0..width).map(|i| i.to_string()).collect()),
        // A lone column under a 1 has the very bytes of a vector that starts with 1.
        (Writer::Spreadsheet, 1) if width > 1 => Some((1..=width).map(|i| i.to_string()).collect()),
        (Writer::R, _) => Some((1..=width).map(|i| format!("V{i}")).collect()),
        _ => Some((0..width).map(|i| format!("x{i}")).collect()),
    };
    let shuffled = |mut items: Vec<String>, stream: &mut Stream| {
        items.shuffle(stream);
        items[..height].to_vec()
    };
    let counted = |from: usize| (from..from + height).map(|row| row.to_string()).collect();
    let filtered = shuffled((0..60).map(|row| row.to_string()).collect(), stream);
    let labels = shuffled(LABELS.map(String::from).into(), stream);
    let named = |name: &str| Some(name.to_owned());
    let before = match (writer, stream.random_range(0..8)) {
        (Writer::NumPy, _) | (_, 0 | 1) => vec![],
        (Writer::Pandas, 2) => vec![(named(""), counted(0))],
        (Writer::Pandas, 3) => {
            vec![(named(pick(&["", "Unnamed: 0", "user", "movieId"], stream)), filtered)]
        }
        (Writer::Pandas, 4) if names.is_some() || kind == 0 => [|row| row / 2, |row| row % 2]
            .map(|level: fn(usize) -> usize| {
                (named(""), (0..height).map(|row| level(row).to_string()).collect())
            })
            .into(),
        (Writer::R, 2..=4) => vec![(
            pick(&[None, Some("")], stream).map(String::from),
            pick(&[&counted(1), &filtered], stream).clone(),
        )],
        (_, 2..=5) => vec![(named(pick(&["id", "No.", "item"], stream)), counted(1))],
        _ => vec![(named("name"), labels.clone())],
    };
    let after = if writer != Writer::NumPy && stream.random_bool(0.2) {
        vec![(named("label"), labels)]
    } else {
        vec![]
    };
    Frame { numbers, kind, names, before, after }
}

fn write(writer: Writer, frame: &Frame, stream: &mut Stream) -> Vec<u8> {
    let delimiter = pick(&[",", ",", ";", "\t", " "], stream);
    let mark =
        if delimiter == ";" && writer != Writer::NumPy && stream.random() { "," } else { "." };
    let quotes_all_text = writer == Writer::R && stream.random_bool(0.7);
    let text = |cell: &String| match quotes_all_text
        || cell.contains(['"', '\n'])
        || cell.contains(delimiter)
    {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    let number = |&number: &f64| {
        match (writer, frame.kind) {
            (Writer::NumPy, _) => format!("{number:.18e}"),
            (Writer::Pandas, 0) => format!("{number:?}"),
            (Writer::Pandas, 2) => ["False", "True"][number as usize].into(),
            (_, 2) => ["FALSE", "TRUE"][number as usize].into(),
            _ => number.to_string(),
        }
        .replace('.', mark)
    };
    let mut lines = Vec::from_iter(
        (writer == Writer::Spreadsheet && stream.random_bool(0.2)).then(|| "Arms".to_owned()),
    );
    if let Some(names) = &frame.names {
        let [before, after] = [&frame.before, &frame.after]
            .map(|columns| columns.iter().filter_map(|(name, _)| name.as_ref()));
        let header = before.chain(names).chain(after).map(text).collect::<Vec<_>>().join(delimiter);
        lines.push(if writer == Writer::NumPy { format!("# {header}") } else { header });
    }
    for (row, numbers) in frame.numbers.iter().enumerate() {
        let [before, after] = [&frame.before, &frame.after]
            .map(|columns| columns.iter().map(|(_, cells)| text(&cells[row])).collect::<Vec<_>>());
        lines.push([before, numbers.iter().map(number).collect(), after].concat().join(delimiter));
    }
    let text = lines.join("\n") + "\n";
    match (writer, stream.random_range(0..6)) {
        (Writer::Spreadsheet, 0) => {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
        }
        (Writer::Spreadsheet, 1..=3) => {
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes()
        }
        (Writer::Pandas | Writer::NumPy, 0) => {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).unwrap()
        }
        _ => text.into_bytes(),
    }
}

#[test]
fn no_table_is_misread_in_silence_and_the_keys_settle_the_rest() {
    const TABLES: u32 = 20_000;
    let mut stream = Stream::seed_from_u64(1);
    let (mut exact, mut warned, mut refused, mut unsettled) = (0, 0, 0, 0);
    for _ in 0..TABLES {
        let writer =
            pick(&[Writer::Pandas, Writer::NumPy, Writer::R, Writer::Spreadsheet], &mut stream);
        let frame = frame(writer, &mut stream);
        let (bytes, width) = (write(writer, &frame, &mut stream), frame.numbers[0].len());
        let expected = Ok((width, frame.numbers.concat()));
        let reading = |options: &Options| {
            let table = read(&bytes, options, LIMITS)?;
            Ok::<_, triworld_tables::Error>((
                (table.width(), table.numbers()?),
                table.warnings().len(),
            ))
        };
        let shown = String::from_utf8_lossy(&bytes);
        match reading(&Options::default()) {
            Ok((found, _)) if Ok::<_, ()>(found.clone()) == expected => exact += 1,
            Ok((found, 0)) => panic!("{writer:?} wrote\n{shown}\nwhich was read as {found:?}"),
            Ok(_) => warned += 1,
            Err(_) => refused += 1,
        }

        let mut told = Options::default();
        told.header = Some(frame.names.is_some() && writer != Writer::NumPy);
        told.columns =
            Some((0..width).map(|i| Column::Position((frame.before.len() + i) as i64)).collect());
        match reading(&told) {
            Ok((found, _)) if Ok(found.clone()) == expected => {}
            Ok((found, 0)) => panic!("{writer:?} wrote\n{shown}\nwhich {told:?} read as {found:?}"),
            _ => unsettled += 1,
        }
    }
    println!(
        "of {TABLES}: {exact} exact, {warned} otherwise with a warning, {refused} refused; {unsettled} not settled by keys"
    );
    assert!(exact > TABLES * 4 / 5 && refused < TABLES / 20 && unsettled < TABLES / 30);
}
