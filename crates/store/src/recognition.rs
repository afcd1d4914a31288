//! Recognising Triworld's files by their contents, in a folder that has no index of its files.

use std::path::Path;

use crate::{CURVES, Group, METRICS, RUNS};

/// What the tables and the PDF figures say of their origin.
pub const MARK: &str = "Written by Triworld";

/// Each file, and what a release has put in it.
const SIGNATURES: [(&str, Group, &str); 27] = [
    ("table.md", Group::Report, MARK),
    ("table.tex", Group::Report, MARK),
    ("results.md", Group::Report, MARK),
    ("results.tex", Group::Report, MARK),
    (RUNS, Group::Tables, "environment,algorithm,horizon,repetition,regret,corruption_spent,"),
    (CURVES, Group::Tables, "repetition"),
    (METRICS, Group::Tables, "repetition"),
    ("summary.csv", Group::Report, "environment,algorithm,horizon,repetitions,mean,low,high,"),
    ("growth.csv", Group::Report, "environment,algorithm,exponent,low,high,verdict,"),
    ("comparisons.csv", Group::Report, "environment,algorithm,rival,horizon,pairs,"),
    ("crossings.csv", Group::Report, "environment,algorithm,passes,horizon,"),
    ("standings.csv", Group::Report, "algorithm,wins,shared_leads,"),
    ("sweeps.csv", Group::Report, "environment,algorithm,parameter,value,"),
    ("table.md", Group::Report, "Bold marks a mean that paired comparisons"),
    ("table.tex", Group::Report, "Bold marks a mean that paired comparisons"),
    ("index.html", Group::Report, "Made by Triworld "),
    ("audit.csv", Group::Audit, "environment,algorithm,horizon,repetitions,check,"),
    ("worst-case.csv", Group::WorstCases, "algorithm,searched_from,"),
    ("worst-case.toml", Group::Search, "from `triworld worst-case`"),
    ("frontier.csv", Group::Report, "algorithm,horizon,on_frontier,"),
    ("leaderboard.csv", Group::Report, "suite,track,algorithm,constants,entered,"),
    ("leaderboard-differences.csv", Group::Report, "track,algorithm,constants,column,"),
    ("leaderboard.md", Group::Report, MARK),
    ("leaderboard.tex", Group::Report, MARK),
    ("stored.jsonl", Group::Report, "{\"hash\":"),
    ("tuning.csv", Group::Tuning, "algorithm,tuned_for,trial,"),
    ("tuned.toml", Group::Tuning, "from `triworld tune`"),
];
const FIGURES: [&str; 13] = [
    "leaderboard",
    "leaderboard-changing",
    "ranking",
    "frontier",
    "cumulative",
    "regret",
    "regret-over-log2",
    "regret-over-sqrt",
    "curves",
    "distribution",
    "bounds",
    "adaptation",
    "sweeps",
];
const SVG_MARK: &str = r##"opacity="1" fill="#FFFFFF" stroke="none"/>"##;
const PDF_MARKS: [&str; 2] = [MARK, "TRIWLD+"];

/// The files of `folder` that look like ours, each with its group and its contents.
pub fn own_files(folder: &Path) -> Vec<(String, Group, Vec<u8>)> {
    let mut found = Vec::new();
    let mut adopt = |name: String, group, mark: &str| {
        let contents = std::fs::read(folder.join(&name)).ok().filter(|bytes| contains(bytes, mark));
        contents.map(|contents| found.push((name, group, contents))).is_some()
    };
    for (name, group, mark) in SIGNATURES {
        adopt(name.to_owned(), group, mark);
    }
    for (name, page) in FIGURES.into_iter().flat_map(|name| (1..=5).map(move |page| (name, page))) {
        let stem =
            if page == 1 { format!("figures/{name}") } else { format!("figures/{name}-{page}") };
        for mark in PDF_MARKS {
            adopt(format!("{stem}.pdf"), Group::Report, mark);
        }
        // A PNG has no mark of its own.
        if adopt(format!("{stem}.svg"), Group::Report, SVG_MARK) {
            adopt(format!("{stem}.png"), Group::Report, "IHDR");
        }
    }
    found
}

/// Whether the file called `name` looks like ours, whoever wrote it.
pub fn looks_like_ours(folder: &Path, name: &str) -> bool {
    let mut marks = SIGNATURES.iter().filter(|(known, ..)| *known == name);
    marks.any(|(.., mark)| {
        std::fs::read(folder.join(name)).is_ok_and(|bytes| contains(&bytes, mark))
    })
}

fn contains(contents: &[u8], mark: &str) -> bool {
    contents.windows(mark.len()).any(|window| window == mark.as_bytes())
}
