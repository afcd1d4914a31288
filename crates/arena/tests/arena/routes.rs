//! The generators `paths` and `subsets`.

use std::collections::HashSet;

use triworld_arena::{InputError, Registry};

use crate::common::load_with;

/// The arms as strings of 0s and 1s, and their rank.
fn arms(keys: &str, edges: &str) -> Result<(Vec<String>, usize), InputError> {
    let text = format!(
        "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\ntheta = {{ generate = 'cube', scale = 0.01 }}\narms = {{ {keys} }}"
    );
    let study = load_with(text, &[("edges.csv", edges)], &Registry::default())?;
    let arms = &study.environments[0].arms;
    let written = |arm| arms.raw(arm).iter().map(f64::to_string).collect();
    Ok(((0..arms.count()).map(written).collect(), arms.dimension()))
}

const FROM_FILE: &str = "generate = 'paths', edges.file = 'edges.csv', from = 'a', to = 'z'";

#[test]
fn grids_and_subsets_have_their_known_counts_and_ranks() {
    assert_eq!(
        arms("generate = 'paths', grid = [2, 3]", "").unwrap().0,
        ["1010100", "1001001", "0100011"]
    );
    assert_eq!(
        arms("generate = 'subsets', dimension = 3, size = 2", "").unwrap().0,
        ["110", "101", "011"]
    );
    for (keys, count, rank, ones) in [
        ("generate = 'paths', grid = [4, 4]", 20, 10, 6),
        ("generate = 'paths', grid = [6, 6]", 252, 26, 10),
        ("generate = 'subsets', dimension = 9, size = 3", 84, 9, 3),
        ("generate = 'subsets', dimension = 4, size = 4", 1, 1, 4),
    ] {
        let (rows, found) = arms(keys, "").unwrap();
        assert_eq!(
            (rows.len(), HashSet::<&String>::from_iter(&rows).len(), found),
            (count, count, rank)
        );
        assert!(rows.iter().all(|row| row.matches('1').count() == ones));
    }
}

#[test]
fn a_table_of_edges_is_read_with_or_without_a_header() {
    let edges = "a,b,1\na,z,2\nb,z,3\nb,dead end,4\na,b,5\n";
    let expected = ["10100", "01000", "00101"];
    for text in [
        edges.to_owned(),
        format!("from,to,minutes\n{edges}"),
        "a b\na z\nb z\nb x\na b\n".into(),
        "u;v\na;b\na;z\nb;z\nb;x\na;b".into(),
    ] {
        assert_eq!(arms(FROM_FILE, &text).unwrap().0, expected, "{text}");
    }
    let numbered =
        arms("generate = 'paths', edges.file = 'edges.csv', from = 0, to = '2'", "0,1\n1,2\n0,2\n");
    assert_eq!(numbered.unwrap().0, ["110", "001"]);
    let inline = arms("generate = 'paths', edges = [[0, 1], [1, 2], [0, 2]], from = 0, to = 2", "");
    assert_eq!(inline.unwrap().0, ["110", "001"]);
    let chain: String = (0..2048).map(|node| format!("{node},{}\n", node + 1)).collect();
    assert_eq!(
        arms("generate = 'paths', edges.file = 'edges.csv', from = 0, to = 2048", &chain)
            .unwrap()
            .0
            .len(),
        1
    );
}

#[test]
fn a_graph_with_a_cycle_or_with_no_or_too_many_paths_is_refused() {
    for (keys, edges, said) in [
        (FROM_FILE, "a,b\nb,c\nc,b\nc,z", "cycle through `b`"),
        (FROM_FILE, "a,b\nz,b", "no path leads from `a` to `z`"),
        (FROM_FILE, "a,b\nb,y", "unknown node `z`"),
        (FROM_FILE, "a\nz", "edges.csv"),
        (FROM_FILE, "a,b\nb,\nb,z", "edges.csv"),
        (FROM_FILE, "a,b\nb,\nb,z", "has no value; fill it in, or remove the row"),
        ("generate = 'paths', grid = [11, 11]", "", "184756 paths"),
        ("generate = 'paths', grid = [32, 32]", "", "over 1e15 paths"),
        ("generate = 'paths', grid = [2000, 2000]", "", "edges; give it 1 to 2048"),
        ("generate = 'paths', grid = [1, 1]", "", "0 edges"),
        ("generate = 'paths', grid = [4]", "", "[6, 6]"),
        ("generate = 'paths', grid = [4, 4], from = 1", "", "remove one"),
        ("generate = 'subsets', dimension = 2000, size = 1000", "", "over 1e15 subsets"),
        ("generate = 'subsets', dimension = 3, size = 4", "", "1 to 3"),
    ] {
        let error = arms(keys, edges).unwrap_err();
        assert!(error.to_string().contains(said), "{keys}: {error}");
    }
}
