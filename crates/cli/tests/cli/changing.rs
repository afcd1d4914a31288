//! Every command, where the arms change.

use crate::common::{Desk, in_repository};

const STUDY: &str = r#"
repetitions = 10
horizons = [400]
algorithm = [{ kind = "ftrl" }, { kind = "oful" }, { kind = "lints" }]
[[environment]]
name = "changing"
family = "both"
objective = "reward"
arms = { generate = "ball", dimension = 2, count = 4, redraw = "round" }
theta = { generate = "sphere", redraw = "repetition" }
noise = { kind = "student", scale = 0.2, freedom = 3 }
corruption = { kind = "flip", rounds = 0 }
sweep = { "corruption.rounds" = [0, 30] }
[[environment]]
name = "labels"
contexts = { file = "fruit.csv", label = "kind", intercept = 1 }
[[environment]]
name = "instances"
arms = { file = "arms.csv", sample = 2, redraw = "repetition" }
theta = [0.3, -0.4]
noise = { kind = "pareto", scale = 0.1, shape = 2 }
"#;

fn desk() -> Desk {
    let desk = Desk::with(STUDY);
    desk.write(
        "fruit.csv",
        "size,kind,hue\n0.1,plum,0.9\n0.8,pear,0.2\n0.2,plum,0.7\n0.5,fig,0.5\n",
    );
    desk
}

#[test]
fn an_algorithm_that_needs_fixed_arms_is_left_out_and_the_rest_run() {
    let desk = desk();
    let checked = desk.run("check study.toml").done().output;
    assert!(
        checked.contains("ftrl needs fixed arms")
            && checked.contains("3 classes (fig, pear, plum)")
            && checked.contains("90 runs"),
        "{checked}"
    );
    let answer = desk.run("run study.toml --out out").done();
    assert!(
        answer.output.contains("needs fixed arms") && !answer.errors.contains("missing"),
        "{}",
        answer.errors
    );
    for name in ["table.md", "table.tex", "index.html"] {
        let text = desk.read(&format!("out/{name}"));
        assert!(
            text.contains("needs fixed arms")
                && text.contains("10 instances")
                && !text.contains("no runs"),
            "{name}"
        );
    }
    assert!(
        answer.errors.contains("not sub-Gaussian")
            && answer.errors.contains("not linear in the context")
    );
    assert!(answer.errors.contains("the class \"fig\" has one row"));
    assert_eq!(desk.row("out/summary.csv", "both", "oful").text("measure"), "dynamic");
    let page = desk.read("out/index.html");
    assert!(page.find("id=regret-by-round").unwrap() < page.find("id=table").unwrap());
    assert!(desk.read("out/figures/cumulative.svg").contains("round t"));

    desk.write(
        "none.toml",
        STUDY
            .replace(r#", { kind = "oful" }, { kind = "lints" }"#, "")
            .split("[[environment]]\nname = \"instances")
            .next()
            .unwrap(),
    );
    desk.run("check none.toml").ends(2, "every algorithm needs fixed arms");
    desk.run("audit study.toml --out audit").ends(2, "the arms or their means are redrawn");
}

#[test]
fn threads_shards_resume_and_verify_give_the_same_bytes() {
    let desk = desk();
    desk.run("run study.toml --out one --threads 1").done();
    desk.run("run study.toml --out one").ends(0, "reused 90 of 90");
    (1..=3).for_each(|part| {
        drop(desk.run(&format!("run study.toml --out part{part} --shard {part}/3")).done())
    });
    desk.run("merge part1 part2 part3 --out merged").done();
    std::fs::remove_file(desk.path("fruit.csv")).unwrap();
    desk.run("run one/manifest.json --out again --threads 3").done();
    assert!(
        ["merged", "again"]
            .iter()
            .all(|other| desk.read(&format!("{other}/runs.csv")) == desk.read("one/runs.csv"))
    );
    assert!(desk.run("verify merged").done().output.contains("90 runs of 90"));

    desk.write(
        "fruit.csv",
        "size,kind,hue\n0.1,plum,0.9\n0.8,pear,0.2\n0.2,pear,0.7\n0.5,fig,0.5\n",
    );
    desk.run("run study.toml --out one").ends(0, "reused 70 of 90");
}

#[test]
fn the_search_finds_that_a_switch_hurts_on_changing_arms() {
    let desk = desk();
    desk.run("run study.toml --out plain").done();
    desk.run("worst-case study.toml --out worst --trials 20").done();
    let found = desk.rows("worst/worst-case.csv");
    let base = "changing[corruption.rounds=0]";
    let worst = found
        .iter()
        .find(|row| row.text("algorithm") == "oful" && row.text("searched_from") == base)
        .unwrap();
    assert!(
        worst.number("mean") > 3.0 * desk.row("plain/summary.csv", base, "oful").number("mean")
    );
    // The labelled table has nothing to search.
    assert!(
        found.len() == 7 && found.iter().all(|row| !row.text("searched_from").contains("fruit"))
    );
}

#[test]
fn the_search_keeps_a_large_table_beside_its_file() {
    let desk = Desk::with("");
    desk.run("init digits.toml --template labelled").done();
    let attacked = "[[environment]]\ncorruption = { kind = 'flip', budget = 5 }";
    desk.write("digits.toml", desk.read("digits.toml").replace("[[environment]]", attacked));
    desk.run("worst-case digits.toml --out worst --trials 1 --horizon 20").done();
    assert!(desk.read("worst/worst-case.toml").len() < 5000);
    assert_eq!(desk.read("worst/worst-case-table-1.csv").lines().count(), 1797);
}

#[test]
fn every_template_runs_as_it_is_written() {
    let desk = Desk::with("");
    for name in
        ["contextual", "corrupted", "drifting", "labelled", "routing", "logistic", "identification"]
    {
        desk.run(&format!("init {name}.toml --template {name}")).done();
        desk.write(
            "short.toml",
            desk.read(&format!("{name}.toml")).replace("repetitions = ", "repetitions = 3 # "),
        );
        desk.run(&format!("run short.toml --out {name}")).done();
    }
    desk.run("init again.toml --template labelled").done();
    desk.write("digits.csv", "mine");
    desk.run("init third.toml --template labelled").ends(2, "is in the way");
    assert!(desk.read("digits.csv") == "mine" && !desk.path("third.toml").exists());
}

#[test]
fn the_surveyed_papers_environments_pass_check_and_are_in_the_manual() {
    let manual = std::fs::read_to_string(in_repository("docs/findings/thirty-papers.md")).unwrap();
    let files: Vec<_> = in_repository("experiments/survey").read_dir().unwrap().flatten().collect();
    for file in &files {
        Desk::with("").run_words(&["check", file.path().to_str().unwrap()]).done();
        assert!(manual.contains(&format!("survey/{})", file.file_name().display())));
    }
    assert_eq!(files.len(), 19);
}
