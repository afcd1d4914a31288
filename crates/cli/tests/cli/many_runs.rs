//! A study of many short runs packs its journal.

use crate::common::Desk;

const RUN: &str = "run study.toml --out out";

#[test]
fn a_packed_journal_is_small_is_reused_and_loses_only_a_damaged_pack() {
    let desk = Desk::with(
        "horizons = [20]\nrepetitions = 10000\nalgorithm = [{ kind = 'g-bai' }]\n\
         [[environment]]\nname = 'e'\nmeasure = 'error'\narms.file = 'arms.csv'\ntheta = [0, 0.5]\nnoise = { kind = 'gaussian', scale = 1 }",
    );
    desk.run(RUN).done();
    let (journal, runs) = (desk.read("out/journal.jsonl"), desk.read("out/runs.csv"));
    assert!(journal.len() < 100 * 10_000, "{}", journal.len());

    // The end is torn, as after a kill, and one character of the first pack is changed.
    let other = if &journal[500..501] == "A" { "B" } else { "A" };
    desk.write(
        "out/journal.jsonl",
        [&journal[..500], other, &journal[501..journal.len() - 9]].concat(),
    );
    std::fs::remove_file(desk.path("out/runs.csv")).unwrap();
    let said = desk.run(RUN).ends(0, "torn or damaged: 2").errors;
    let reused: u32 = said
        .split("reused ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .replace(',', "")
        .parse()
        .unwrap();
    assert!((10_000 - 2 * 512..10_000).contains(&reused), "{said}");
    assert_eq!(desk.read("out/runs.csv"), runs);

    desk.run("merge out --out merged").done();
    assert!(desk.read("merged/journal.jsonl").len() < 100 * 10_000);
    desk.run("run study.toml --out merged").ends(0, "0 to compute");
}
