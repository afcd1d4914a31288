//! Resuming: after edits, kills and a full disk.

use std::process::Child;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use triworld::prelude::Stream;

use crate::common::{Answer, Desk, PROGRAM, STUDY};

const RUN: &str = "run study.toml --out out";

fn journal_size(desk: &Desk, folder: &str) -> u64 {
    desk.path(folder).join("journal.jsonl").metadata().map_or(0, |file| file.len())
}

/// Starts [`RUN`], and returns once the journal has `size` bytes or the run has ended.
fn start_until(desk: &Desk, size: u64) -> Child {
    let mut child = desk.command(PROGRAM).args(RUN.split(' ')).spawn().unwrap();
    let started = Instant::now();
    while journal_size(desk, "out") < size && child.try_wait().unwrap().is_none() {
        assert!(started.elapsed().as_secs() < 600, "the run hangs");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Asserts that `out` has what a new folder gets.
fn assert_like_a_clean_run(desk: &Desk) {
    let _ = std::fs::remove_dir_all(desk.path("clean"));
    desk.run("run study.toml --out clean --threads 1").ends(0, "reused 0 of");
    assert!(desk.read("out/runs.csv") == desk.read("clean/runs.csv"));
}

#[test]
fn only_what_is_missing_is_computed() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).ends(0, "reused 0 of 40 runs");
    desk.run(RUN).ends(0, "reused 40 of 40 runs");
    desk.write(
        "study.toml",
        STUDY.replace("= 10\n", "= 13\n").replace("[100,", "[50, 100,").replace("plain", "renamed"),
    );
    desk.run(RUN).ends(0, "reused 40 of 78 runs");
    assert_like_a_clean_run(&desk);
}

#[test]
fn a_changed_parameter_or_data_file_is_never_stale_and_loses_nothing() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).done();
    let (first, arms) = (desk.read("out/runs.csv"), desk.read("arms.csv"));
    // Records are safe even where only runs.csv has them.
    std::fs::remove_file(desk.path("out/journal.jsonl")).unwrap();

    desk.write("study.toml", STUDY.replace("delta = 0.1", "delta = 0.0001"));
    desk.run(RUN).ends(0, "reused 20 of 40 runs");
    assert_like_a_clean_run(&desk);
    desk.write("arms.csv", arms.replace("0.6,0.6", "0.6,0.7"));
    desk.run(RUN).ends(0, "reused 0 of 40 runs");
    assert_like_a_clean_run(&desk);

    desk.write("study.toml", STUDY);
    desk.write("arms.csv", arms);
    desk.run(RUN).ends(0, "reused 40 of 40 runs");
    assert_eq!(desk.read("out/runs.csv"), first);
}

#[test]
fn a_run_killed_at_twenty_random_moments_gives_the_clean_bytes() {
    let desk = Desk::with(&STUDY.replace("= 10\n", "= 400\n").replace("[100, 1000]", "[40_000]"));
    desk.run("run study.toml --out clean").done();
    let (whole, mut stream, mut cut_short) =
        (journal_size(&desk, "clean"), Stream::seed_from_u64(1), 0);
    // The last few kills come after the last run, while the tables are written.
    for step in 0..20 {
        let mut child = start_until(&desk, whole * step.min(16) / 16);
        std::thread::sleep(Duration::from_micros(
            stream.random_range(0..if step < 16 { 2000 } else { 400_000 }),
        ));
        child.kill().unwrap();
        child.wait().unwrap();
        cut_short += u32::from(journal_size(&desk, "out") < whole);
    }
    assert!(cut_short >= 2, "no kill came before the end");
    desk.run(RUN).done();
    assert!(desk.read("out/runs.csv") == desk.read("clean/runs.csv"));
    desk.run("verify out --sample 9").done();
}

#[cfg(unix)]
#[test]
fn a_second_writer_is_refused_and_ctrl_c_says_how_to_go_on() {
    let endless = STUDY
        .replace("[100, 1000]", "[1e12]")
        .replace("kind = \"oful\"\ndelta = 0.1", "kind = 'ftrl'");
    let desk = Desk::with(&endless);
    let mut child = desk.command(PROGRAM).args(RUN.split(' ')).spawn().unwrap();
    while !desk.path("out/journal.jsonl").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let others = [desk.run(RUN), desk.run("report out")];
    assert!(
        desk.command("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    Answer::from(child.wait_with_output().unwrap()).ends(1, "give the same command again");
    for other in others {
        other.ends(2, "is being written by another process");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_loses_only_the_runs_in_flight() {
    let desk = Desk::with(STUDY);
    // A limit on file size cuts a write short in the middle of a record, as a full disk does.
    let limited = desk
        .command("sh")
        .args(["-c", &format!("trap '' XFSZ; ulimit -f 24; exec \"$0\" {RUN}"), PROGRAM])
        .output()
        .unwrap();
    Answer::from(limited).ends(1, "cannot write out/journal.jsonl");
    let journal = desk.read("out/journal.jsonl");
    let kept = journal.matches('\n').count();
    assert!(kept > 0 && !journal.ends_with('\n'));
    desk.run(RUN).ends(0, &format!("reused {kept} of 40 runs"));

    std::fs::remove_file(desk.path("out/summary.csv")).unwrap();
    std::os::unix::fs::symlink("/dev/full", desk.path("out/.triworld-partial")).unwrap();
    desk.run(RUN).ends(1, "No space left on device");
    assert_like_a_clean_run(&desk);
}

#[test]
fn a_folder_that_is_not_ours_is_left_alone() {
    let desk = Desk::with(STUDY);
    desk.write("notes/table.md", "mine");
    desk.write("app/manifest.json", "{\"name\": \"mine\"}");
    desk.run("run study.toml --out notes").ends(2, "is not a results folder");
    desk.run("run study.toml --out app").ends(2, "is not a Triworld manifest");
    desk.run("run study.toml --out arms.csv").ends(2, "cannot be written to");
    assert!(
        ["notes", "app"].iter().all(|folder| desk.path(folder).read_dir().unwrap().count() == 1)
    );
}

#[test]
fn verify_needs_only_the_folder_and_catches_a_changed_digit() {
    let desk = Desk::with(STUDY);
    desk.run(RUN).done();
    ["study.toml", "arms.csv"]
        .iter()
        .for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());
    assert!(desk.run("verify out").done().output.contains("40 runs of 40 checked"));
    desk.run("run out/manifest.json --out again").done();
    let runs = desk.read("out/runs.csv");
    assert_eq!(desk.read("again/runs.csv"), runs);

    let regret = runs.lines().nth(5).unwrap().split(',').nth(4).unwrap();
    desk.write(
        "out/runs.csv",
        runs.replacen(regret, &regret.parse::<f64>().unwrap().next_up().to_string(), 1),
    );
    assert!(
        desk.run("verify out")
            .ends(1, "1 of 40 runs checked did not match")
            .output
            .contains("oful in plain at horizon 100")
    );
    desk.run("merge again out --out both").ends(2, "conflicts with an earlier folder");
}
