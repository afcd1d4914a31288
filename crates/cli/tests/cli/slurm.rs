//! Slurm's scripts, and submissions to stand-ins for its commands. .ci/test-slurm uses a real Slurm.

use std::os::unix::fs::PermissionsExt;

use crate::common::{Answer, Desk, PROGRAM, STUDY};

#[test]
fn the_printed_scripts_run_with_awkward_paths() {
    let (desk, file, out) =
        (Desk::with(STUDY), "it's \"a\" study.toml", "out $(touch x) `touch y` 100%j \\n");
    desk.write(file, STUDY);
    let words = [
        "slurm",
        file,
        "--out",
        out,
        "--shards",
        "2",
        "--print",
        "--partition",
        "p",
        "--time",
        "1:00:00",
        "--account",
        "a",
        "--cpus",
        "2",
    ];
    let printed = desk.run_words(&words).done().output;
    assert!(!desk.path(out).exists());
    let [_, array, merge] = printed.split("#!/bin/sh\n").collect::<Vec<_>>()[..] else {
        panic!("{printed}")
    };
    for option in ["array=1-2", "partition=p", "time=1:00:00", "account=a", "cpus-per-task=2"] {
        assert!(array.contains(&format!("#SBATCH --{option}\n")), "{array}");
    }
    for (script, task) in [(array, "2"), (array, "1"), (merge, "")] {
        shell(&desk, script, task).done();
    }
    assert_eq!(desk.read(&format!("{out}/runs.csv")).lines().count(), 41);
    assert!(!desk.path("x").exists() && !desk.path("y").exists());
    desk.run_words(&["slurm", file, "--out", out, "--shards", "2", "--time", "1\ntouch z"])
        .ends(2, "use only letters");
}

fn shell(desk: &Desk, script: &str, task: &str) -> Answer {
    desk.command("sh")
        .args(["-c", script])
        .env("SLURM_ARRAY_TASK_ID", task)
        .output()
        .unwrap()
        .into()
}

#[test]
fn the_merge_reports_on_the_rest_when_a_task_never_starts() {
    let desk = Desk::with(STUDY);
    let printed = desk.run("slurm study.toml --out out --shards 2 --print").done().output;
    let [_, array, merge] = printed.split("#!/bin/sh\n").collect::<Vec<_>>()[..] else {
        panic!("{printed}")
    };
    assert!(!printed.contains("/dev/null"));
    shell(&desk, merge, "").ends(1, "no task has started");
    shell(&desk, array, "2").done();
    shell(&desk, merge, "").ends(1, "the merge lacks");
    assert!(desk.path("out/index.html").exists());
}

#[test]
fn many_shards_go_in_several_arrays() {
    let desk = Desk::with(STUDY);
    let printed = desk.run("slurm study.toml --out out --shards 2001 --print").done().output;
    let arrays: Vec<_> =
        printed.lines().filter_map(|line| line.strip_prefix("#SBATCH --array=")).collect();
    assert_eq!(arrays, ["1-1000", "1-1000", "1"]);
    shell(&desk, printed.split("#!/bin/sh\n").nth(2).unwrap(), "7").ends(0, "reused 0 of");
    assert!(desk.path("out/shards/1007/manifest.json").exists());
}

#[test]
fn a_second_submission_waits_until_the_first_has_left_the_queue() {
    let desk = Desk::with(STUDY);
    for (name, body) in [
        (
            "sbatch",
            "[ \"$1\" = --version ] && exit; cat >/dev/null; echo \"$@\" >>submitted; echo $((40 + $(wc -l <submitted)))",
        ),
        ("squeue", "cat queue"),
        ("scontrol", "echo 'MaxArraySize            = 3'"),
    ] {
        desk.write(&format!("bin/{name}"), format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(desk.path("bin").join(name), PermissionsExt::from_mode(0o755))
            .unwrap();
    }
    let path = format!("{}:/usr/bin:/bin", desk.path("bin").display());
    let submit = || {
        Answer::from(
            desk.command(PROGRAM)
                .args("slurm study.toml --out 5%j --shards 3".split(' '))
                .env("PATH", &path)
                .output()
                .unwrap(),
        )
    };
    assert_eq!(
        submit().done().output,
        "job 41: shards 1-2 of 3\njob 42: shards 3 of 3\njob 43: merge\n"
    );
    let (submitted, manifest) = (desk.read("submitted"), desk.read("5%j/shards/1/manifest.json"));
    assert!(
        submitted.contains("/5%%j/shards/%a.log\n")
            && submitted.contains("--dependency=afterany:41:42 "),
        "{submitted}"
    );

    desk.write("study.toml", STUDY.replace("0.1", "0.2"));
    submit().ends(1, "`squeue` cannot say");
    desk.write("queue", "43\n410\n");
    submit().ends(2, "still has jobs in Slurm's queue; wait for them, or `scancel 43`");
    assert!(
        desk.read("submitted") == submitted && desk.read("5%j/shards/1/manifest.json") == manifest
    );
    desk.write("queue", "410\n");
    assert!(submit().done().output.ends_with("job 46: merge\n"));
}
