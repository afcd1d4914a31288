//! A folder never adopts another experiment's runs, and never harms a file that it did not write.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::SystemTime;

use crate::common::{Desk, PROGRAM, STUDY, fixture};

const RUN: &str = "run study.toml --out out";

/// A desk with old.toml run into A and new.toml into B.
fn two_folders() -> Desk {
    let desk = Desk::with("");
    desk.copy_in(fixture("faults/folders"), ".");
    desk.run("run old.toml --out A").done();
    desk.run("run new.toml --out B").done();
    desk
}

#[test]
fn another_experiments_manifest_adopts_no_run() {
    let desk = two_folders();
    desk.write("A/manifest.json", desk.read("B/manifest.json"));
    desk.run("report A").ends(2, "not this experiment's");
    desk.run("run new.toml --out A").ends(0, "reused 0 of 1 run");
    assert_eq!(desk.row("A/summary.csv", "e", "uniform").text("mean"), "21.5");
    desk.run("run old.toml --out A").ends(0, "reused 1 of 1 run");
}

#[test]
fn a_changed_digit_in_the_journal_is_computed_again() {
    let desk = two_folders();
    let (journal, runs) = (desk.read("B/journal.jsonl"), desk.read("B/runs.csv"));
    desk.write("B/journal.jsonl", journal.replacen("21.5", "21.6", 1));
    desk.run("run new.toml --out B").ends(0, "damaged: 1\nreused 0 of 1 run");
    assert_eq!(desk.read("B/runs.csv"), runs);
    assert!(!desk.run("run new.toml --out B").done().errors.contains("damaged"));
}

#[test]
fn files_that_it_did_not_write_stay_as_they_are() {
    let desk = Desk::with(STUDY);
    desk.write("out/notes/a.txt", "mine");
    desk.run("audit study.toml --out out").done();
    let mine = [
        "out/index.html",
        "out/figures/sweeps.png",
        "out/figures/regret.pdf",
        "out/runs.csv.partial",
    ];
    mine.iter().for_each(|name| desk.write(name, "mine"));
    desk.run(RUN).ends(2, "did not write what is now in index.html");
    assert_eq!(desk.rows("out/runs.csv").len(), 40);

    // A table of ours that has been edited is the user's too, even when the experiment changes.
    desk.write("out/table.tex", desk.read("out/table.tex") + "% mine");
    desk.write("study.toml", STUDY.replace("0.1", "0.2"));
    desk.run(RUN).ends(2, "what is now in table.tex, index.html");
    assert!(mine.iter().chain(&["out/table.tex"]).all(|name| desk.read(name).ends_with("mine")));
    ["out/index.html", "out/table.tex"]
        .iter()
        .for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());
    desk.run(RUN).ends(0, "what is now in figures/regret.pdf");

    for name in ["runs.csv", "journal.jsonl"] {
        desk.run(&format!("audit study.toml --out {name}.d")).done();
        desk.write(&format!("{name}.d/{name}"), "mine");
        desk.run(&format!("run study.toml --out {name}.d"))
            .ends(2, &format!("what is now in {name}"));
        assert_eq!(desk.read(&format!("{name}.d/{name}")), "mine");
    }
}

#[test]
fn a_ledger_from_elsewhere_removes_nothing_outside_its_folder() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).done();
    let hash = triworld::arena::sha256(desk.read("arms.csv").as_bytes());
    let entry = format!(
        "{{\n\"../arms.csv\":{{\"group\":\"report\",\"from\":null,\"sha256\":[\"{hash}\"]}},"
    );
    desk.write("out/.triworld-files", desk.read("out/.triworld-files").replacen('{', &entry, 1));
    desk.run("report out").done();
    assert!(desk.path("arms.csv").exists());
}

#[test]
fn a_search_is_refused_in_a_studys_folder_but_not_in_its_own() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).done();
    let before = stamps(&desk.path("out"));
    desk.run("worst-case study.toml --out out --trials 2").ends(2, "holds a study");
    assert_eq!(stamps(&desk.path("out")), before);
    for trials in [2, 9] {
        desk.run(&format!("worst-case study.toml --out worst --trials {trials}")).done();
    }
    desk.run("run worst/worst-case.toml --out worst").ends(0, "; 0 to compute");
    assert!(desk.path("worst/worst-case.csv").exists());
    desk.run("run study.toml --out worst").done();
    assert!(!desk.path("worst/worst-case.csv").exists());
}

#[test]
fn an_audit_goes_with_its_experiment() {
    let desk = Desk::with(STUDY);
    desk.write("other.toml", STUDY.replace("0.3", "0.2"));
    for (audited, stays) in [("study", true), ("other", false)] {
        desk.run(&format!("audit {audited}.toml --out {audited}")).done();
        desk.run(&format!("run study.toml --out {audited}")).done();
        assert_eq!(desk.path(audited).join("audit.csv").exists(), stays);
    }
    desk.run("run other.toml --out study").done();
    assert!(!desk.path("study/audit.csv").exists());
}

#[test]
fn hidden_files_do_not_make_a_folder_foreign() {
    let desk = Desk::with(STUDY);
    ["out/.gitkeep", "out/.DS_Store", "out/Thumbs.db"].iter().for_each(|name| desk.write(name, ""));
    desk.run(RUN).done();
}

#[test]
fn closed_pipes_change_no_exit_status() {
    let desk = Desk::with(STUDY);
    desk.run("run study.toml --out part --shard 1/2").done();
    let closed = || std::io::pipe().map(|(_, writer)| Stdio::from(writer)).unwrap();
    let status = |line: &str| {
        desk.command(PROGRAM)
            .args(line.split(' '))
            .stdout(closed())
            .stderr(closed())
            .status()
            .unwrap()
            .code()
    };
    assert_eq!(
        [status("merge part --out out"), status(RUN), status("list")],
        [Some(1), Some(0), Some(0)]
    );
}

/// When each file under `folder` was last written.
fn stamps(folder: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let stamp = |path: PathBuf| {
        if path.is_dir() {
            stamps(&path)
        } else {
            [(path.clone(), path.metadata().unwrap().modified().unwrap())].into()
        }
    };
    folder.read_dir().unwrap().flat_map(|entry| stamp(entry.unwrap().path())).collect()
}

#[test]
fn a_resume_rewrites_only_what_has_changed() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).done();
    let before = stamps(&desk.path("out"));
    for line in [RUN, "report out", "merge out --out out"] {
        desk.run(line).done();
        assert_eq!(stamps(&desk.path("out")), before, "{line}");
    }
    desk.write("study.toml", format!("name = 'titled'\n{STUDY}"));
    desk.run(RUN).done();
    let changed =
        stamps(&desk.path("out")).into_iter().filter(|(path, stamp)| before[path] != *stamp);
    let changed: Vec<_> = changed.map(|(path, _)| path.file_name().unwrap().to_owned()).collect();
    assert_eq!(changed, [".triworld-files", "index.html", "manifest.json", "table.tex"]);
}
