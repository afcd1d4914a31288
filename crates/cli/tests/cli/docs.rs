//! The manual against the product. `just docs` rewrites the parts that are generated.

use std::path::{Path, PathBuf};

use triworld::algorithms;
use triworld::catalogue::short;

use crate::common::{Desk, in_repository};
use crate::{league_tables, result_tables};

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path.as_ref())
        .unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

fn pages() -> Vec<PathBuf> {
    let folders = ["docs", "docs/guide", "docs/findings", "docs/reference"].map(in_repository);
    let files = folders.iter().flat_map(|folder| folder.read_dir().unwrap());
    let files = files.map(|entry| entry.unwrap().path()).chain([in_repository("README.md")]);
    files.filter(|path| path.extension().is_some_and(|ending| ending == "md")).collect()
}

/// The help of the program, and that of each command.
fn command_pages() -> String {
    let desk = Desk::with("");
    let help = |command: &str| desk.run(format!("{command} --help").trim()).done().output;
    let overview = help("");
    let commands = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = commands.map_while(|line| line.split_whitespace().next());
    let pages = commands
        .filter(|command| *command != "help")
        .map(|command| format!("\n## triworld {command}\n\n```text\n{}```\n", help(command)));
    format!("```text\n{overview}```\n{}", String::from_iter(pages))
}

/// A doc comment for readers of Markdown that need an empty line before a list, and that take the
/// `_` of some subscripts for emphasis.
fn portable(comment: &str) -> String {
    let escaped = |(place, part): (usize, &str)| match place % 2 {
        0 => part.replace("_{", "\\_{").replace("\u{302}_", "\u{302}\\_"),
        _ => part.into(),
    };
    let parts = Vec::from_iter(comment.split('`').enumerate().map(escaped));
    parts.join("`").replace(":\n- ", ":\n\n- ").replace("**\n- ", "**\n\n- ")
}

/// Each algorithm's summary, its parameters and the doc comment on its struct.
fn algorithm_pages() -> String {
    let registry = algorithms::registry();
    let mut text = String::from("| kind | what it is |\n|---|---|\n");
    text.extend(
        registry
            .entries()
            .iter()
            .map(|entry| format!("| [`{0}`](#{0}) | {1} |\n", entry.name, entry.summary)),
    );
    for entry in registry.entries() {
        let stem = in_repository("crates/core/src/algorithms").join(entry.name.replace('-', "_"));
        let source =
            read(if stem.is_dir() { stem.join("mod.rs") } else { stem.with_extension("rs") });
        let item = source.split("\n\n").find(|item| item.contains("pub struct "));
        let lines = item.unwrap().lines().map(str::trim_start);
        let comment = lines.map(|line| line.strip_prefix("///"));
        let comment = comment.skip_while(Option::is_none).map_while(|line| line);
        text += &format!("\n## {}\n\n", entry.name);
        let comment = comment.map(|line| line.strip_prefix(' ').unwrap_or(line).to_owned() + "\n");
        text += &portable(&String::from_iter(comment).replace("[`Scrible`]", "`scrible`"));
        if !entry.parameters.is_empty() {
            text += "\n| key | default | tuned over | sets |\n|---|---|---|---|\n";
        }
        for parameter in entry.parameters {
            let default = entry.defaults.get(parameter.name).map(|value| format!("`{value}`"));
            text += &format!(
                "| `{}` | {} | {} | {} |\n",
                parameter.name,
                default.unwrap_or_default(),
                parameter
                    .range
                    .map(|(low, high)| format!("{} to {}", short(low), short(high)))
                    .unwrap_or_default(),
                parameter.purpose
            );
        }
    }
    text
}

/// What belongs between `<!-- begin SOURCE -->` and `<!-- end -->`.
fn generated(source: &str) -> String {
    match source {
        "leaders" => league_tables::leaders(),
        "advice" => league_tables::advice(),
        "pool" => league_tables::pool(),
        "algorithms" => algorithm_pages(),
        "commands" => command_pages(),
        _ if !source.contains('.') => result_tables::table(source),
        _ if source.ends_with(".rs") => format!("```rust\n{}```\n", read(in_repository(source))),
        // A table's first block is its headline.
        _ if source.ends_with("table.md") => {
            read(in_repository(source)).split("\n\n").next().unwrap().to_owned() + "\n"
        }
        _ => read(in_repository(source)),
    }
}

#[test]
fn generated_parts_are_up_to_date() {
    let mut parts = 0;
    for page in pages() {
        let text = read(&page);
        let refreshed = text.split_inclusive("<!-- end -->").map(|piece| {
            match piece.split_once("<!-- begin ") {
                Some((before, rest)) => {
                    let source = rest.split(' ').next().unwrap();
                    parts += 1;
                    // Some readers of Markdown need the empty lines around a table.
                    format!(
                        "{before}<!-- begin {source} -->\n\n{}\n<!-- end -->",
                        generated(source)
                    )
                }
                None => piece.to_owned(),
            }
        });
        let refreshed: String = refreshed.collect();
        if std::env::var_os("TRIWORLD_WRITE_DOCS").is_some() {
            std::fs::write(&page, refreshed).unwrap();
        } else {
            assert!(refreshed == text, "{} is out of date; run `just docs`", page.display());
        }
    }
    assert!(parts >= 5);
}

#[test]
fn every_toml_example_passes_check() {
    let (desk, mut checked) = (Desk::with(""), 0);
    desk.copy_in(in_repository("experiments/data/d4-k12"), ".");
    desk.copy_in(in_repository("experiments/data"), ".");
    for page in pages() {
        for example in
            read(&page).split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            desk.write("example.toml", example);
            desk.run("check example.toml").done();
            checked += 1;
        }
    }
    assert!(checked >= 3);
}

#[cfg(unix)]
#[test]
fn the_tutorial_runs_as_printed() {
    let (desk, tutorial) = (Desk::with(""), read(in_repository("docs/tutorial.md")));
    let blocks = tutorial.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let script: String = blocks.filter(|block| !block.contains("cargo install")).collect();
    let shell = format!("set -e; triworld() {{ \"$0\" \"$@\"; }}\n{script}");
    std::fs::remove_file(desk.path("study.toml")).unwrap();
    let answer = desk.command("sh").args(["-c", &shell, crate::common::PROGRAM]).output().unwrap();
    crate::common::Answer::from(answer).ends(0, "reused 432 of 576 runs");
    assert!(desk.path("study/figures/regret.svg").exists());
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = read(&page);
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}

#[test]
fn the_pages_of_the_guide_and_the_findings_are_short() {
    let is_read_through = |page: &&PathBuf| {
        ["guide", "findings"].iter().any(|part| page.parent().unwrap().ends_with(part))
    };
    for page in pages().iter().filter(is_read_through) {
        let words = read(page).split_whitespace().count();
        assert!(words <= 2000, "{} has {words} words; split it", page.display());
    }
}
