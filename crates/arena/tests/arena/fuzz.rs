//! Seeded mutations of good input must never cause a panic.
//!
//! `TRIWORLD_FUZZ_SECONDS` makes each test go on for that long, past its usual count.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use triworld_arena::{Description, Plan, Registry, restore};
use triworld_core::Stream;

use crate::common::{load_with, npy, sheet, utf16};

const NUMBERS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "0.5",
    "1e-12",
    "1e-300",
    "1e12",
    "1e99",
    "1e308",
    "nan",
    "inf",
    "-0.0",
    "9223372036854775807",
    "0.999",
];
const TOKENS: [&str; 24] = [
    ",", ";", "\t", " ", "\n", "\r", "\"", "#", "\0", "é", "−", "\u{feff}", "NA", "x", "[]", "{}",
    "[[]]", "true", "''", "=", ".", "]", "(", "sweep",
];

fn mutated(seeds: &[Vec<u8>], stream: &mut Stream) -> Vec<u8> {
    let mut bytes = seeds.choose(stream).unwrap().clone();
    for _ in 0..stream.random_range(1..4) {
        let start = stream.random_range(0..=bytes.len());
        let end = bytes.len().min(start + stream.random_range(0..12));
        let (range, insert): (_, Vec<u8>) = match stream.random_range(0..8) {
            0 => (start..end, Vec::new()),
            1 => (start..start, bytes[start..end].to_vec()),
            2 => (start..bytes.len().min(start + 1), vec![stream.random()]),
            3 => (start..start, TOKENS.choose(stream).unwrap().as_bytes().to_vec()),
            // Swapping one number for another keeps the syntax, and so reaches the checks behind it.
            _ => {
                let numeric = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
                let Some(digit) = (start..bytes.len()).find(|&at| bytes[at].is_ascii_digit())
                else {
                    continue;
                };
                let range = digit - bytes[..digit].iter().rev().take_while(numeric).count()
                    ..digit + bytes[digit..].iter().take_while(numeric).count();
                (range, NUMBERS.choose(stream).unwrap().as_bytes().to_vec())
            }
        };
        bytes.splice(range, insert);
    }
    bytes
}

/// `accepts` says whether the input was good.
fn fuzz(seeds: &[Vec<u8>], usual: usize, accepts: impl Fn(&[u8]) -> bool) {
    let seconds =
        std::env::var("TRIWORLD_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (deadline, mut stream) =
        (Instant::now() + Duration::from_secs(seconds), Stream::seed_from_u64(1));
    assert!(seeds.iter().all(|seed| accepts(seed)));
    let (mut tried, mut accepted) = (0, 0);
    while tried < usual || Instant::now() < deadline {
        let input = mutated(seeds, &mut stream);
        let outcome = catch_unwind(AssertUnwindSafe(|| accepts(&input)));
        accepted += usize::from(
            outcome
                .unwrap_or_else(|_| panic!("input {tried}:\n{}", String::from_utf8_lossy(&input))),
        );
        tried += 1;
    }
    println!("{tried} inputs, {accepted} accepted");
    assert!(tried / 50 < accepted && accepted < tried, "the mutations are too strong or too weak");
}

#[test]
fn the_table_reader_never_panics() {
    let seeds = [
        b"Title\n\"\",\"arm\",\"loss\"\n\"1\",0.5,-1\n\"2\",0,1e-3\n".to_vec(),
        b"name;a;b\nx;0,5;2\ny;1;3,25\n".to_vec(),
        b"# arm loss\n1 0.5\n0 0.25\n".to_vec(),
        b",0,1\n0,1.0,0.0\n1,0.5,2.0\n".to_vec(),
        utf16("\u{feff}a\tb\r\n1\t2\r\n", u16::to_le_bytes),
        npy("{'descr': '<i2', 'fortran_order': True, 'shape': (2, 2), }", [1, 0, 2, 0, 3, 0, 4, 0]),
    ];
    fuzz(&seeds, 10_000, |bytes| {
        let Ok(sheet) = sheet(bytes) else { return false };
        let _ = (sheet.column("loss"), sheet.position("b"));
        sheet.arms().is_ok_and(|arms| arms.design().is_ok())
    });
}

#[test]
fn the_loader_never_panics_and_what_it_accepts_can_be_played() {
    let registry = Registry::default();
    let environments = [
        "arms = { generate = 'paths', grid = [2, 3] }\ntheta = { generate = 'cube', scale = 0.1 }",
        "arms = { generate = 'paths', edges = [[0, 1], [1, 2], [0, 2]], from = 0, to = 2 }\ntheta = [0.1, 0.2, 0]",
        "arms = { generate = 'paths', edges.file = 'e.csv', from = 'a', to = 'z' }\ntheta = [0.1, 0.2, 0]",
        "arms = { generate = 'subsets', dimension = 3, size = 2 }\ntheta = [0.1, 0.2, 0]",
        "arms = [[1, 0], [0, 1], [0.5, 0.5]]\ntheta = [0.1, -0.4]\nadversary = { kind = 'alternating', shift = [0.1, 0], growth = 1.6 }",
        "arms = { generate = 'sphere', dimension = 3, count = 5 }\ntheta.gap = 0.1\nnoise = { kind = 'gaussian', scale = 0.3 }\nsweep = { 'theta.gap' = [0.1, 0.2] }",
        "arms.file = 't.csv'\ntheta.fit = 'y'\ncorruption = { kind = 'demote', count = 2, loss = 1, budget = 5, start = 0.1 }",
        "arms = { generate = 'hypercube', dimension = 3 }\nadversary = { kind = 'replay', thetas.file = 't.csv', extend = 'stretch' }",
        "arms = { generate = 'end-of-optimism', epsilon = 0.1, slope = 2 }\ntheta = [-0.5, 0]\nadversary = { kind = 'seesaw', scale = 1, first = 0.2, growth = 2 }\ncorruption = { kind = 'nudge', arm = 1, margin = 0.1, budget = 3 }",
        "arms = { generate = 'basis', dimension = 2 }\ntheta = [0.2, 0.6]\nnoise.kind = 'bernoulli'\nadversary = { kind = 'drift', to = [1, 0], trips = 2 }",
    ];
    let redrawn = [
        "arms = [[1, 0], [0, 1], [0.5, 0.5]]\ntheta = { generate = 'ball', scale = 0.5, redraw = 'round' }\noffset = [0.1, 0, 0.2]\nmetrics = ['estimation_error', 'reward']",
        "arms = { generate = 'ball', dimension = 2, count = 3, redraw = 'round' }\ntheta = [0.1, 0.4]\noffset.scale = 0.1\nmetrics = ['estimation_error', 'arm_changes', 'best_arm_share']",
        "arms = { generate = 'sphere', dimension = 3, count = 5, redraw = 'round', first = [[1, 0, 0]], seed = 2 }\ntheta = { generate = 'ball', redraw = 'repetition', nonzero = 2 }\nadversary.kind = 'adaptive'",
        "arms = { file = 't.csv', sample = 2, redraw = 'repetition', normalise = 'clip', length = 0.5, intercept = 0.1 }\ntheta = [0.1, 0.2, 0, 0.3]\ncurve_points = 4",
        "arms = { rows = [[1, 0], [0, 1], [0.5, 0.5], [0, 0.2]], count = 2, order = 'shuffled', shared = true }\ntheta = [0.1, -0.4]\ncorruption = { kind = 'flip', rounds = 9 }",
        "contexts = { generate = 'cube', dimension = 2, redraw = 'round', centre = 0.1, clamp = 0.5 }\ntheta = [[0.1, 0.2], [0.3, 0], [0, 0.4]]\nobjective = 'reward'",
        "contexts = { generate = 'gaussian', dimension = 2, count = 6, sample = 3, redraw = 'repetition', normalise = 'unit' }\ntheta = { generate = 'sphere', count = 2 }",
        "contexts = { rows = [[1, 0], [0, 1]], order = 'random' }\ntheta = [[0.1, 0.2], [0.3, 0]]\nadversary.kind = 'switch'\nmeasure = 'best-policy'",
        "contexts = { generate = 'sphere', dimension = 2, redraw = 'repetition' }\ntheta = [0.1, 0.2, 0.3, 0]",
        "contexts = { rows = [[0.1, 0, 1], [0.3, 0.1, 0], [0, 0.5, 2], [0.2, 0.2, 1]], label = 2, order = 'random' }",
        "contexts = { file = 'c.csv', label = 'y', text = 'one-hot', missing = 'drop', sample = 1 }\ncorruption = { kind = 'target', arm = 1, budget = { scale = 2, power = 0.5 } }",
    ];
    let mut seeds = Vec::new();
    for (environment, entry) in environments.iter().flat_map(|environment| {
        registry.algorithms.entries().iter().map(move |entry| (environment, entry))
    }) {
        let (kind, defaults) = (entry.name, &entry.defaults);
        seeds.push(format!("seed = 1\nrepetitions = 3\nhorizons = [40, 200]\n[[environment]]\nname = 'w'\n{environment}\n[[algorithm]]\nkind = '{kind}'\n{defaults}").into_bytes());
    }
    let takes_changing_arms = |kind: &&str| {
        registry.algorithms.configure(kind, Default::default()).unwrap().value.takes_changing_arms()
    };
    for kind in
        registry.algorithms.entries().iter().map(|entry| entry.name).filter(takes_changing_arms)
    {
        seeds.extend(redrawn.map(|environment| {
            format!("repetitions = 3\nhorizons = [40]\n[[environment]]\nname = 'w'\n{environment}\n[[algorithm]]\nkind = '{kind}'").into_bytes()
        }));
    }
    let report = "[report]\nwidth = 3.25\nfont = 'serif'\nband = 'se'\nx_label = 'Round'\nlabels = { w = 'W' }\n\
        colors.uniform = '#d62728'\nlines.uniform = 'dashed'\nbounds.uniform = 'O(d\\sqrt{T})'";
    seeds.extend(redrawn.iter().chain(&environments).map(|environment| {
        format!("horizons = [40]\nalgorithm = [{{ kind = 'uniform' }}]\n{report}\n[[environment]]\nname = 'w'\n{environment}").into_bytes()
    }));
    fuzz(&seeds, 3000, |bytes| {
        let files = [
            ("e.csv", "from,to\na,b\nb,z\na,z\n"),
            ("t.csv", "a,b,y\n0.1,0,0.2\n0.3,0.1,0\n0,0.5,0.4\n0.2,0.2,0.1\n"),
            ("c.csv", "a,b,y\n0.1,red,cat\n0.3,blue,dog\n,red,cat\n0.2,blue,cat\n0.4,red,dog\n"),
        ];
        let Ok(experiment) = load_with(bytes, &files, &registry) else { return false };
        // What is built from a description must have that very description.
        let description = Description::of(&experiment);
        let again = restore(&description, "again".as_ref(), &registry).unwrap();
        assert!(Description::of(&again) == description);
        let short = Plan::new(&experiment)
            .only(|(_, _, horizon, repetition)| horizon <= 1000 && repetition < 3);
        let failures = short.play(1.try_into().ok()).unwrap().failures;
        assert!(
            failures.iter().all(|failure| !failure.reason.contains("panicked")),
            "{failures:?}"
        );
        true
    });
}
