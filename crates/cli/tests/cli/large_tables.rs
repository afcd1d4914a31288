//! A large table is stored once in the results folder, and the folder then needs nothing else.

use crate::common::Desk;

const STUDY: &str = "repetitions = 3\nhorizons = [50]\nalgorithm = [{ kind = 'linucb' }]\n[[environment]]\nname = 'w'
    contexts = { file = 'pool.csv', label = 'y', normalise = 'unit' }\nsweep = { 'contexts.order' = ['turn', 'random'] }";

fn desk() -> Desk {
    let desk = Desk::with(STUDY);
    let row = |row: usize| format!("{}.5,{},{},{}\n", row % 7, row % 11, row % 13, row % 3);
    desk.write("pool.csv", "a,b,c,y\n".to_owned() + &String::from_iter((0..20_000).map(row)));
    desk
}

/// The name of the one file in the folder's tables/.
fn table_of(desk: &Desk, folder: &str) -> String {
    let files = desk.path(folder).join("tables").read_dir().unwrap();
    let names: Vec<_> =
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(names.len(), 1);
    format!("{folder}/tables/{}", names[0])
}

#[test]
fn verify_shards_and_merge_work_from_the_folder_alone() {
    let desk = desk();
    desk.run("run study.toml --out whole").done();
    assert!(desk.read("whole/manifest.json").len() < 10_000);
    // The table reader knows nothing of the code that wrote this file.
    desk.run(&format!("design {}", table_of(&desk, "whole"))).ends(0, "20000 rows of 4 features");

    std::fs::remove_file(desk.path("pool.csv")).unwrap();
    desk.run("verify whole").done();
    desk.run("run whole/manifest.json --shard 1/2 --out first").done();
    desk.run("run first/manifest.json --shard 2/2 --out second").done();
    desk.run("merge first second --out merged").done();
    assert_eq!(desk.read("merged/runs.csv"), desk.read("whole/runs.csv"));
    desk.run("verify merged").done();

    desk.write("study.toml", crate::common::STUDY);
    desk.run("run study.toml --out whole").done();
    desk.run("run whole/earlier/manifest-1.json --out whole").ends(0, "reused 6 of 6");
}

#[test]
fn a_damaged_or_missing_table_is_named_and_a_new_run_writes_it_again() {
    let desk = desk();
    desk.run("run study.toml --out out").done();
    let table = table_of(&desk, "out");
    let mut bytes = std::fs::read(desk.path(&table)).unwrap();
    bytes[1000] ^= 1;
    desk.write(&table, bytes);
    desk.run("verify out").ends(2, &format!("{table}: is not the table that was stored"));
    std::fs::remove_file(desk.path(&table)).unwrap();
    desk.run("report out").ends(2, &format!("{table}: cannot be read"));
    desk.run("run study.toml --out out").ends(0, "reused 6 of 6");
    desk.run("verify out").done();
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_ten_times_over_the_limit_is_refused_without_being_read() {
    let desk = desk();
    let keys = "{'descr': '|u1', 'fortran_order': False, 'shape': (770000, 785)}";
    let header = [b"\x93NUMPY\x01\x00", &[keys.len() as u8, 0][..], keys.as_bytes()].concat();
    let cases = [
        (header, 770_000 * 785, "more cells than the limit of 60000000"),
        (b"1,2\n".to_vec(), 10 << 30, "over the limit of 1024 MiB"),
    ];
    for (start, size, message) in cases {
        desk.write("pool.csv", start);
        std::fs::File::options()
            .write(true)
            .open(desk.path("pool.csv"))
            .unwrap()
            .set_len(size)
            .unwrap();
        // The limit on memory, in kilobytes, is below the size of either file.
        let script = format!("ulimit -d 200000; exec {} check study.toml", crate::common::PROGRAM);
        let errors = desk.command("sh").args(["-c", &script]).output().unwrap().stderr;
        assert!(String::from_utf8_lossy(&errors).contains(message), "{errors:?}");
    }
}
