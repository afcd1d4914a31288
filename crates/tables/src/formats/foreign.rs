//! Files that hold no table that can be read, each with the way to one that does.

use crate::{Error, Result};

pub const PICKLE: &str = "holds a Python pickle, which could run any code and is never loaded; if you trust it, convert it \
    with `numpy.save(\"table.npy\", numpy.array(numpy.load(FILE, allow_pickle=True).tolist(), dtype=float))`, \
    a tensor with `numpy.save(\"table.npy\", torch.load(FILE).numpy())`, \
    or a data frame with `pandas.read_pickle(FILE).to_csv(\"table.csv\")`";

const KNOWN: [(&[&[u8]], &str); 11] = [
    (
        &[b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05", b"cnumpy", b"ccopy_reg", b"(lp0\n"],
        PICKLE,
    ),
    (
        &[b"version https://git-lfs"],
        "is a Git LFS pointer, and not the file that it stands for; fetch that with `git lfs pull`",
    ),
    (&[b"MATLAB 7.3"], "is a MATLAB file of version 7.3; save it again with `save(FILE, '-v7')`"),
    (&[b"\x89HDF"], "is HDF5; save the array with `numpy.save`, or as CSV"),
    (&[b"\xd0\xcf\x11\xe0"], "is an old or encrypted Excel workbook; save it as .xlsx or CSV"),
    (&[b"ARROW1", b"FEA1"], "is Feather; save it as Parquet or CSV"),
    (&[b"X\n\0", b"RDX2", b"RDX3"], "is R's own format; save it with `write.csv`"),
    (&[b"BZh9", b"\x1f\x8b", b"PK\x03\x04"], "is packed twice; unpack it once"),
    (&[b"\xfd7zXZ"], "is packed with xz, which is not read; unpack it with `unxz FILE`"),
    (
        &[b"\x28\xb5\x2f\xfd"],
        "is packed with Zstandard, which is not read; unpack it with `unzstd FILE`",
    ),
    (&[b"<!DOCTYPE", b"<!doctype", b"<html"], "is a web page; download the raw file"),
];

pub fn refuse(bytes: &[u8]) -> Result<()> {
    if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
        return Err(Error::new(
            "is a tar archive; unpack it with `tar -xf FILE`, and name the table in it",
        ));
    }
    let found =
        KNOWN.iter().find(|(starts, _)| starts.iter().any(|start| bytes.starts_with(start)));
    found.map_or(Ok(()), |(_, message)| Err(Error::new(*message)))
}

/// Refuses the text formats of graphs, and others that have no rows and columns.
pub fn refuse_text(text: &str) -> Result<()> {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    // These are the comments of GML, of DIMACS and of Pajek.
    let is_comment =
        |line: &&str| line.starts_with(['#', '%']) || line.starts_with("c ") || *line == "c";
    let start: String = lines()
        .skip_while(is_comment)
        .take(3)
        .flat_map(|line| line.chars().take(300).chain([' ']))
        .collect();
    let start = start.to_lowercase();
    let words = Vec::from_iter(start.split_whitespace());
    let by_networkx = |graph: &str| {
        format!("`networkx.to_pandas_edgelist(networkx.{graph}).to_csv(\"edges.csv\")`")
    };
    let of_gml = || {
        by_networkx("read_gml(FILE)")
            + ", and give `read_gml` `label=\"id\"` if the nodes have no labels"
    };
    let is_count = |word: &str| word.parse::<u64>().is_ok();
    let (format, conversion) = match words[..] {
        _ if text.starts_with("%%MatrixMarket") => (
            "Matrix Market",
            format!(
                "`numpy.save(\"table.npy\", scipy.io.mmread(FILE).toarray())`, or a graph with {}",
                by_networkx("DiGraph(scipy.io.mmread(FILE))")
            ),
        ),
        _ if start.starts_with('<') && start.contains("<graphml") => {
            ("GraphML", by_networkx("read_graphml(FILE)"))
        }
        _ if start.starts_with('<') && start.contains("<gexf") => {
            ("GEXF", by_networkx("read_gexf(FILE)"))
        }
        ["<?xml", ..] => ("XML", "`pandas.read_xml(FILE).to_csv(\"table.csv\")`".into()),
        ["<number", "of", ..] => (
            "TNTP",
            "`pandas.read_csv(FILE, sep=\"\\t\", comment=\"<\").to_csv(\"edges.csv\")`".into(),
        ),
        ["p", "sp" | "edge" | "col" | "max" | "min", nodes, edges, ..]
            if is_count(nodes) && is_count(edges) =>
        {
            (
                "DIMACS",
                "`awk '$1 == \"a\" || $1 == \"e\" {print $2, $3, $4}' FILE > edges.txt`".into(),
            )
        }
        ["graph", "[", ..] | ["graph[", ..] => ("GML", of_gml()),
        ["creator", ..] if words.contains(&"graph") => ("GML", of_gml()),
        ["*vertices" | "*network", ..] => ("Pajek", by_networkx("read_pajek(FILE)")),
        ["digraph" | "graph" | "strict", ..]
            if words.iter().take(4).any(|word| word.ends_with('{')) =>
        {
            ("DOT", by_networkx("nx_pydot.read_dot(FILE)"))
        }
        _ if ["{\"", "[{"].iter().any(|json| words.concat().starts_with(json)) => (
            "JSON",
            format!(
                "`pandas.read_json(FILE).to_csv(\"table.csv\")`, or a graph with {}, where `node_link_graph` needs `edges=\"links\"` if the file has that key",
                by_networkx("node_link_graph(json.load(open(FILE)))")
            ),
        ),
        _ => return Ok(()),
    };
    Err(Error::new(format!(
        "is in the format {format}, which is not read; convert it with {conversion}"
    )))
}
