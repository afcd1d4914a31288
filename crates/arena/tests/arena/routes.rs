//! The generators `paths` and `subsets`.

use std::collections::HashSet;

use triworld_arena::{Experiment, InputError, Registry};

use crate::common::load_with;

fn load(keys: &str, theta: &str, files: &[(&str, &str)]) -> Result<Experiment, InputError> {
    let text = format!(
        "horizons = [9]\nalgorithm = [{{ kind = 'uniform' }}]\n[[environment]]\nname = 'w'\ntheta = {{ {theta} }}\narms = {{ {keys} }}"
    );
    load_with(text, files, &Registry::default())
}

const SMALL_THETA: &str = "generate = 'cube', scale = 0.0001";

/// The arms as strings of 0s and 1s, and their rank.
fn arms(keys: &str, edges: &str) -> Result<(Vec<String>, usize), InputError> {
    let study = load(keys, SMALL_THETA, &[("edges.csv", edges)])?;
    let arms = &study.environments[0].arms;
    let written = |arm| arms.raw(arm).iter().map(f64::to_string).collect();
    Ok(((0..arms.count()).map(written).collect(), arms.dimension()))
}

/// The notes and the warnings.
fn remarks(keys: &str, edges: &str) -> [String; 2] {
    let study = load(keys, SMALL_THETA, &[("edges.csv", edges)]).unwrap();
    [study.notes.join("\n"), study.warnings.join("\n")]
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
fn a_graph_with_no_or_too_many_paths_is_refused() {
    for (keys, edges, said) in [
        (FROM_FILE, "a,b\nz,b", "no path leads from `a` to `z`"),
        (FROM_FILE, "a,b\nb,y", "unknown node `z`"),
        (FROM_FILE, "a\nz", "edges.csv"),
        (FROM_FILE, "a,b\nb,\nb,z", "edges.csv"),
        (FROM_FILE, "a,b\nb,\nb,z", "has no value; fill it in, or leave such rows out"),
        ("generate = 'paths', grid = [11, 11]", "", "more than 22727 routes"),
        ("generate = 'paths', grid = [32, 32]", "", "even the shortest routes are too many"),
        (
            "generate = 'paths', grid = [8, 8], directed = false",
            "",
            "`max_edges = 17`, which gives 31460",
        ),
        ("generate = 'paths', grid = [3, 3], max_edges = 3", "", "has 4 edges"),
        ("generate = 'paths', edges = [[1, 2]], from = 1, to = 1", "", "the same node"),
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

#[test]
fn an_undirected_grid_has_the_known_numbers_of_self_avoiding_walks() {
    // These are sequence A007764 of the On-Line Encyclopedia of Integer Sequences.
    for (side, count) in [(2, 2), (3, 12), (4, 184), (5, 8512)] {
        let keys = format!("generate = 'paths', grid = [{side}, {side}], directed = false");
        assert_eq!(arms(&keys, "").unwrap().0.len(), count);
    }
    let shortest = "generate = 'paths', grid = [4, 4], directed = false, max_edges = 6";
    assert_eq!(arms(shortest, ""), arms("generate = 'paths', grid = [4, 4]", ""));
}

#[test]
fn names_that_are_one_number_are_different_nodes() {
    for (one, other) in [("1.1", "1.10"), ("1", "01"), ("700000000000000001", "700000000000000002")]
    {
        let edges = [["a", one], ["a", other], [one, "x"], [other, "y"], ["x", "z"], ["y", "z"]];
        let inline = format!("generate = 'paths', edges = {edges:?}, from = 'a', to = 'z'");
        let file = edges.map(|ends| ends.join(",")).join("\n");
        for found in [arms(&inline, ""), arms(FROM_FILE, &file)] {
            assert_eq!(found.unwrap().0, ["101010", "010101"], "{one}");
        }
    }
    let [_, warnings] = remarks(FROM_FILE, "from,to\na,B\na,b\nb,z\n");
    assert!(warnings.contains(r#""B" and "b" are taken as two nodes"#), "{warnings}");
}

const ONE_TO_THREE: &str = "generate = 'paths', edges.file = 'edges.csv', from = 1, to = 3";

#[test]
fn edges_are_read_as_the_usual_tools_write_them() {
    for (text, warned) in [
        (",source,target\n0,1,2\n1,2,3\n2,1,3\n", ""),
        (",0,1\n0,1,2\n1,2,3\n2,1,3\n", ""),
        ("\"\",\"a\",\"b\"\n\"1\",1,2\n\"2\",2,3\n\"3\",1,3\n", ""),
        ("\"a\" \"b\"\n\"1\" 1 2\n\"2\" 2 3\n\"3\" 1 3\n", ""),
        ("edge_id,a,b\n0,1,2\n1,2,3\n2,1,3\n", ""),
        ("km,to_node,from_node\n0.5,2,1\n7,3,2\n1,3,1\n", ""),
        ("u,v\n1,2.0\n2,3.0\n1,3.0\n", ""),
        ("1 2 {'weight': 0.5, 'cap': 3}\n2 3 {}\n1 3 {'weight': 0.5}\n", ""),
        ("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n1\t3\n", ""),
        ("% asym unweighted\n% 3 3 3\n1 2\n2 3\n1 3\n", ""),
        ("1.000000e+00 2.000000e+00\n2.000000e+00 3.000000e+00\n1.000000e+00 3.000000e+00\n", ""),
        ("1,#2\n#2,3\n#4,3\n1,3\n", ""),
        ("1,234567\n234567,3\n1,3\n", ""),
        ("1,NA\nNA,3\n1,3\n", "`NA` is taken as the name of a node"),
        ("1 2\n2 3 0.5\n1 3 0.9\n", "line 1 has 2 cells but line 2 has 3"),
    ] {
        assert_eq!(arms(ONE_TO_THREE, text).unwrap().0, ["110", "001"], "{text}");
        let [_, warnings] = remarks(ONE_TO_THREE, text);
        assert!(
            warnings.contains(warned) && warnings.is_empty() == warned.is_empty(),
            "{text}: {warnings}"
        );
    }
}

#[test]
fn the_keys_of_a_table_settle_what_is_in_doubt_about_edges() {
    for (text, keys, warned) in [
        ("0,1,2\n1,2,3\n2,1,3\n", "columns = [1, 2], header = false", ""),
        ("0,1,2\n1,2,3\n2,1,3\n", "drop = [0], header = false", ""),
        ("1,2\n2,3\n2,NA\n1,3\n", "missing = 'drop'", ""),
        ("1 2 1\n2 3 3\n", "transpose = true", ""),
    ] {
        let keys = format!(
            "generate = 'paths', from = 1, to = 3, edges = {{ file = 'edges.csv', {keys} }}"
        );
        assert_eq!(arms(&keys, text).unwrap().0, ["110", "001"], "{text}");
        assert_eq!(remarks(&keys, text)[1], warned);
    }
    for (text, said) in [
        ("0 1 2\n1 3 1\n2 1 3\n", "could be an index; settle it with `columns = [0, 1]` or"),
        ("0 1 3\n1 0 2\n1 3 0\n", "could be an adjacency matrix"),
        ("0,1\n0,3\n1,3\n", "line 1 is taken as an edge, but could be a header"),
        ("1,3\n1,3\n", "more than one edge joins"),
    ] {
        let [_, warnings] = remarks(ONE_TO_THREE, text);
        assert!(warnings.contains(said), "{text}: {warnings}");
    }
    let [notes, _] = remarks(ONE_TO_THREE, "1,2\n2,3\n1,3\n8,9\n9,8\n");
    assert!(notes.contains("no route uses 2 of the 5 edges"), "{notes}");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (text, format) in [
        ("<NUMBER OF LINKS> 1\n<END OF METADATA>\n~\tinit_node\tterm_node\t;\n\t1\t3\t;\n", "TNTP"),
        ("c roads\np sp 3 1\na 1 3 7\n", "DIMACS"),
        ("<?xml version='1.0'?>\n<graphml xmlns=\"x\">\n</graphml>", "GraphML"),
        ("<?xml version='1.0'?>\n<gexf>\n</gexf>", "GEXF"),
        ("Creator \"x\"\ngraph\n[\n node [ id 1 ]\n]", "GML"),
        ("graph [\n node [ id 1 ]\n]", "GML"),
        ("*Vertices 3\n*Arcs\n1 3\n", "Pajek"),
        ("digraph G {\n1 -> 3\n}", "DOT"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 3\n", "Matrix Market"),
        ("{\n \"nodes\": []}", "JSON"),
    ] {
        let said = format!("is in the format {format}, which is not read; convert it with `");
        assert!(arms(ONE_TO_THREE, text).unwrap_err().message.contains(&said), "{text}");
    }
}

#[test]
fn theta_is_matched_to_the_edges_by_name() {
    let read = |keys: &str, theta: &str| {
        let files = [("edges.csv", "1,2\n2,3\n1,3\n"), ("theta.csv", theta)];
        let study = load(&format!("{ONE_TO_THREE}{keys}"), "file = 'theta.csv'", &files)?;
        Ok::<_, InputError>((study.environments[0].theta.clone(), study.notes.join("\n")))
    };
    for (keys, theta, said) in [
        ("", "1-3,1-2,2-3\n0.3,0.1,0.2", "by name"),
        ("", "edge,loss\n2->3,0.2\n1->3,0.3\n1->2,0.1", "by name"),
        (", directed = false", "3-1,2-1,2-3\n0.3,0.1,0.2", "by name"),
        ("", "a,b,c\n0.1,0.2,0.3", "by position"),
        ("", "0.1,0.2,0.3", "by position"),
    ] {
        let (found, notes) = read(keys, theta).unwrap();
        assert!(found == [0.1, 0.2, 0.3] && notes.contains(said), "{theta}: {found:?} {notes}");
    }
    assert!(read("", "3-1,1-2,2-3\n0.3,0.1,0.2").unwrap_err().message.contains("it lacks `1->3`"));

    let files =
        [("edges.csv", "1,2\n2,3\n1,3\n"), ("t.csv", "from,to,loss\n1,3,0.3\n1,2,0.1\n2,3,0.2")];
    let study = load(ONE_TO_THREE, "file = 't.csv', columns = ['loss']", &files).unwrap();
    assert_eq!(study.environments[0].theta, [0.1, 0.2, 0.3]);
}

#[test]
fn the_columns_that_name_the_nodes_match_theta_to_the_edges() {
    let edges = "end,start\n2,1\n3,2\n3,1\n1,2\n";
    let keys = format!("{ONE_TO_THREE}, edges.columns = ['start', 'end']");
    for (theta, column) in [
        ("end,start,loss\n1,2,0.4\n3,1,0.3\n2,1,0.1\n3,2,0.2", "'loss'"),
        ("A,B,loss\n2,1,0.4\n1,3,0.3\n1,2,0.1\n2,3,0.2", "'loss'"),
        (",,0\n2,1,0.4\n1,3,0.3\n1,2,0.1\n2,3,0.2", "2"),
    ] {
        let files = [("edges.csv", edges), ("t.csv", theta)];
        let study = load(&keys, &format!("file = 't.csv', columns = [{column}]"), &files).unwrap();
        assert_eq!(study.environments[0].theta, [0.1, 0.2, 0.3, 0.4], "{theta}");
    }
    let files = [("edges.csv", "1,3\n1,3\n"), ("t.csv", "from,to,loss\n1,3,0.3\n1,3,0.1")];
    let study = load(ONE_TO_THREE, "file = 't.csv', columns = ['loss']", &files).unwrap();
    assert!(study.warnings.concat().contains("`1->3` names several edges"));
}

#[test]
fn a_konect_file_gives_its_direction_and_its_weights() {
    let read = |kind: &str, keys: &str| {
        let edges = format!("% {kind} posweighted\n% 3 3 3\n1 2 0.1\n3 2 0.2\n1 3 0.3\n");
        let theta = "file = 'edges.csv', columns = [2]";
        let study =
            load(&format!("{ONE_TO_THREE}{keys}"), theta, &[("edges.csv", &edges)]).unwrap();
        assert_eq!(study.environments[0].theta, [0.1, 0.2, 0.3]);
        (study.environments[0].arms.count(), study.warnings.concat().contains("bipartite"))
    };
    assert_eq!([read("sym", ""), read("asym", "")], [(2, false), (1, false)]);
    assert_eq!([read("sym", ", directed = true"), read("bip", "")], [(1, false), (2, true)]);
}

#[test]
fn rows_that_end_with_a_semicolon_are_cut_at_their_commas() {
    let edges = ",~,init_node,term_node,capacity,;\n0,,1,2,9.5,;\n1,,2,3,9.5,;\n2,,1,3,2,;\n";
    assert_eq!(arms(ONE_TO_THREE, edges).unwrap().0, ["110", "001"]);
}

#[test]
fn the_weights_in_an_edge_list_of_networkx_can_be_theta() {
    let files =
        [("e.txt", "1 2 {'cap': 3, 'weight': 0.5}\n2 3 {'weight': 0.25}\n1 3 {'weight': 0.125}\n")];
    let arms = "generate = 'paths', edges = { file = 'e.txt' }, from = 1, to = 3";
    let experiment = load(arms, "file = 'e.txt', columns = [-1]", &files).unwrap();
    assert_eq!(experiment.environments[0].theta, [0.5, 0.25, 0.125]);
}
