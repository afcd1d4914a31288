//! The tables of the manual that are made from the league's results.

use triworld::report::number;

use crate::common::{Row, in_repository, rows_of};

pub const WORLDS: [&str; 3] = ["stochastic", "corrupted", "adversarial"];

pub fn league() -> Vec<Row> {
    rows_of(in_repository("results/league/leaderboard.csv"))
}

fn label(row: &Row) -> String {
    let tuned = if row.text("constants") == "tuned" { " (tuned)" } else { "" };
    format!("`{}`{tuned}", row.text("algorithm"))
}

/// The rows of one column at the size that tuning saw, from the lowest `order` up, with one for each algorithm.
fn best<'a>(rows: &'a [Row], track: &str, column: &str, order: &str) -> Vec<&'a Row> {
    let is_wanted = |row: &&Row| {
        (row.text("track"), row.text("column")) == (track, column) && row.text("dimension") != "9"
    };
    let (mut found, mut seen) =
        (Vec::from_iter(rows.iter().filter(is_wanted)), std::collections::HashSet::new());
    found.sort_by(|a, b| a.number(order).total_cmp(&b.number(order)));
    found.retain(|row| seen.insert(row.text("algorithm")));
    found
}

/// The setting of `row` in each of the three worlds.
fn in_worlds<'a>(rows: &'a [Row], row: &Row) -> [&'a Row; 3] {
    let is_same = |other: &&Row| {
        ["track", "algorithm", "constants"].iter().all(|key| other.text(key) == row.text(key))
    };
    WORLDS.map(|world| {
        rows.iter().filter(is_same).find(|other| other.text("column") == world).unwrap()
    })
}

/// The first rows of the leaderboard on fixed arms, and then the best-known of the rest.
pub fn leaders() -> String {
    let rows = league();
    let mut text = format!(
        "| place | algorithm | score | {} |\n|--:|---|--:|--:|--:|--:|\n",
        WORLDS.join(" | ")
    );
    for (place, row) in (1..).zip(best(&rows, "fixed", "stochastic", "score")) {
        if place <= 5 || ["ftrl", "lints", "linucb"].contains(&row.text("algorithm")) {
            let means = in_worlds(&rows, row).map(|cell| number::regret(cell.number("mean")));
            text += &format!(
                "| {place} | {} | {:.2} | {} |\n",
                label(row),
                row.number("score"),
                means.join(" | ")
            );
        }
    }
    text
}

pub fn advice() -> String {
    let rows = league();
    let mut text = String::from(
        "| situation | first | second | third | the first's highest regret in the three worlds |\n|---|---|---|---|--:|\n",
    );
    for (situation, track, column) in [
        ("You do not know the world.", "fixed", "score"),
        ("θ is fixed, and nobody attacks.", "fixed", "stochastic"),
        ("An attacker acts before it sees the arm.", "fixed", "corrupted"),
        ("An attacker sees the arm.", "fixed", "strong-attacker"),
        ("θ changes, but does not react to the plays.", "fixed", "oblivious"),
        ("θ may react to the plays.", "fixed", "adversarial"),
        ("The arms change, and you do not know the world.", "changing", "score"),
        ("The arms change, θ is fixed, and nobody attacks.", "changing", "stochastic"),
        ("The rewards are the labels of a table.", "changing", "real"),
    ] {
        let is_score = column == "score";
        let found = match is_score {
            true => best(&rows, track, "stochastic", "score"),
            false => best(&rows, track, column, "mean"),
        };
        let cell = |row: &&Row| {
            let [mean, low, high] =
                ["mean", "low", "high"].map(|key| number::regret(row.number(key)));
            match is_score {
                true => format!("{}<br>score {:.2}", label(row), row.number("score")),
                false => format!("{}<br>{mean} [{low}, {high}]", label(row)),
            }
        };
        let risk = in_worlds(&rows, found[0])
            .map(|row| row.number("mean"))
            .into_iter()
            .fold(0.0, f64::max);
        let cells = Vec::from_iter(found[..3].iter().map(cell)).join(" | ");
        text += &format!("| {situation} | {cells} | {} |\n", number::regret(risk));
    }
    text
}

/// The environments of each column. The larger size has those of the smaller one.
pub fn pool() -> String {
    let text = std::fs::read_to_string(in_repository("crates/cli/builtin/suite-v1.toml")).unwrap();
    let suite: toml::Table = text.parse().unwrap();
    let mut table = String::from("| family | runs | environments |\n|---|--:|---|\n");
    for family in
        suite["environment"].as_array().unwrap().chunk_by(|a, b| a["family"] == b["family"])
    {
        let name = family[0]["family"].as_str().unwrap();
        let suffix = format!(", {}", name.split_once(' ').unwrap().1);
        let members =
            family.iter().map(|member| member["name"].as_str().unwrap().trim_end_matches(&suffix));
        let members = if name.ends_with("d=9") {
            "as at d=4".into()
        } else {
            Vec::from_iter(members).join("; ")
        };
        table += &format!("| {name} | {} | {members} |\n", family[0]["repetitions"]);
    }
    table
}
