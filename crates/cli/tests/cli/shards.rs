//! Shards and merges.

use crate::common::{Desk, STUDY};

#[test]
fn three_shards_merge_to_the_clean_bytes_in_any_order_and_overlap() {
    let desk = Desk::with(STUDY);
    desk.run("run study.toml --out clean").done();
    for shard in 1..=3 {
        desk.run(&format!("run study.toml --out part{shard} --shard {shard}/3")).done();
    }
    let partial = desk.run("merge part3 part1 --out out").ends(1, "the merge lacks");
    assert!(
        partial.errors.contains("missing: oful in plain at horizon 1000, repetitions"),
        "{}",
        partial.errors
    );
    desk.run("merge part2 part1 part2 --out out").done();
    for name in ["runs.csv", "summary.csv", "table.md", "figures/curves.svg"] {
        assert!(desk.read(&format!("out/{name}")) == desk.read(&format!("clean/{name}")), "{name}");
    }
    desk.run("run study.toml --out out").ends(0, "reused 40 of 40");

    desk.write("study.toml", STUDY.replace("0.1", "0.2"));
    desk.run("run study.toml --out other --shard 1/3").done();
    desk.run("merge part2 other --out new").ends(2, "the algorithm `oful` differs");
    desk.run("merge other --out out").ends(2, "holds another experiment");
    assert!(!desk.path("new").exists());
}
