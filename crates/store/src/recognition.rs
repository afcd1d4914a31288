//! Telling our files by their contents, in a folder that has no ledger.

use std::path::Path;

use triworld_arena::sha256;

use crate::ledger::{Entry, Group, Ledger};
use crate::{CURVES, RUNS};

/// Each file, and what every release has put in it.
const MARKS: [(&str, Group, &str); 17] = [
    (RUNS, Group::Tables, "environment,algorithm,horizon,repetition,regret,corruption_spent,"),
    (CURVES, Group::Tables, "repetition"),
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
    ("tuning.csv", Group::Tuning, "algorithm,tuned_for,trial,"),
    ("tuned.toml", Group::Tuning, "from `triworld tune`"),
];
const FIGURES: [&str; 11] = [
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
const PDF_MARK: &str = "TRIWLD+";

pub fn ledger_of(folder: &Path) -> Ledger {
    let mut ledger = Ledger::default();
    let mut adopt = |name: String, group, mark: &str| {
        let contents =
            std::fs::read(folder.join(&name)).ok().filter(|contents| bears(contents, mark));
        let entry =
            contents.map(|contents| Entry { group, from: None, sha256: vec![sha256(&contents)] });
        entry.map(|entry| ledger.0.insert(name, entry)).is_some()
    };
    for (name, group, mark) in MARKS {
        adopt(name.to_owned(), group, mark);
    }
    for (name, page) in FIGURES.into_iter().flat_map(|name| (1..=5).map(move |page| (name, page))) {
        let stem =
            if page == 1 { format!("figures/{name}") } else { format!("figures/{name}-{page}") };
        adopt(format!("{stem}.pdf"), Group::Report, PDF_MARK);
        // A PNG has no mark of its own.
        if adopt(format!("{stem}.svg"), Group::Report, SVG_MARK) {
            adopt(format!("{stem}.png"), Group::Report, "IHDR");
        }
    }
    ledger
}

/// Whether the file called `name` looks like ours, whoever wrote it.
pub fn looks_like_ours(folder: &Path, name: &str) -> bool {
    let mark = MARKS.iter().find(|(known, ..)| *known == name);
    mark.is_some_and(|(.., mark)| {
        std::fs::read(folder.join(name)).is_ok_and(|contents| bears(&contents, mark))
    })
}

fn bears(contents: &[u8], mark: &str) -> bool {
    contents.windows(mark.len()).any(|window| window == mark.as_bytes())
}
