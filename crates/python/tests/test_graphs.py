"""The routes are those that networkx finds, in whatever form the graph is given."""

import csv

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from conftest import arms_of

NAMES = {
    "numbers": list(range(1, 9)),
    "long": [700000000000000000 + last for last in range(8)],
    "codes": ["1", "01", "1.1", "1.10", "1e3", "1000", "NA", "nan"],
    "words": ["a", "A", "null", "True", "x-y", "Zürich", "#7", "None"],
}


def frame(graph):
    """The weight comes first, so the ends must be found by their names."""
    return nx.to_pandas_edgelist(graph)[["weight", "source", "target"]]


def saved(write, name="edges"):
    def save(graph):
        write(graph, name)
        return {"file": name}

    return save


def as_r_writes(graph, name, **keys):
    """R numbers the rows from 1, and puts those numbers and all text in quotes."""
    table = pd.DataFrame(list(graph.edges), columns=["V1", "V2"])
    table.index = [str(row + 1) for row in table.index]
    table.to_csv(name, quoting=csv.QUOTE_NONNUMERIC, **keys)


FORMS = {
    "write_edgelist": saved(nx.write_edgelist),
    "commas": saved(lambda graph, name: nx.write_edgelist(graph, name, delimiter=",")),
    "no data": saved(lambda graph, name: nx.write_edgelist(graph, name, data=False), "edges.bz2"),
    "weighted": saved(nx.write_weighted_edgelist, "edges.gz"),
    "to_csv": saved(lambda graph, name: frame(graph).to_csv(name)),
    "numbered": saved(lambda graph, name: pd.DataFrame(list(graph.edges)).to_csv(name)),
    "parquet": saved(lambda graph, name: frame(graph).to_parquet(name)),
    "write.csv": saved(as_r_writes),
    "write.table": saved(lambda graph, name: as_r_writes(graph, name, sep=" ", index_label=False)),
    "frame": frame,
    "arrow": lambda graph: {"file": pa.Table.from_pandas(frame(graph))},
    "array": lambda graph: np.array(list(graph.edges)),
    "view": lambda graph: graph.edges,
}


def random_graph(rng, names):
    while True:
        graph = nx.gnp_random_graph(8, 0.4, int(rng.integers(1e9)), directed=rng.random() < 0.5)
        graph = nx.relabel_nodes(graph, dict(enumerate(names)))
        for *_, attributes in graph.edges(data=True):
            attributes["weight"] = rng.random()
        start, end = (names[place] for place in rng.permutation(8)[:2])
        # A line that starts with # is an edge only if that node is also the end of an edge.
        is_known = "#7" not in names or "#7" in {second for _, second in graph.edges}
        if is_known and nx.has_path(graph, start, end):
            return graph, start, end


@pytest.mark.parametrize("form", FORMS)
def test_the_routes_are_all_simple_paths(form):
    rng = np.random.default_rng(list(FORMS).index(form))
    for names in NAMES.values():
        graph, start, end = random_graph(rng, names)
        limit = int(rng.integers(nx.shortest_path_length(graph, start, end), 9))
        key = tuple if graph.is_directed() else frozenset
        places = {key(edge): place for place, edge in enumerate(graph.edges)}
        paths = nx.all_simple_edge_paths(graph, start, end, cutoff=limit)
        expected = sorted(sorted(places[key(edge)] for edge in path) for path in paths)
        keys = {"from": start, "to": end, "directed": graph.is_directed(), "max_edges": limit}
        arms = arms_of(arms={"generate": "paths", "edges": FORMS[form](graph), **keys})
        assert arms.shape[1] == len(places)
        assert sorted(np.flatnonzero(arm).tolist() for arm in arms) == expected, names


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_of_networkx_keeps_its_direction(kind):
    graph = kind(["ab", "ac", "bc", "bz", "cz"])
    for edges in (graph, graph.edges, graph.edges(data=True)):
        arms = arms_of(arms={"generate": "paths", "edges": edges, "from": "a", "to": "z"})
        assert len(arms) == len(list(nx.all_simple_paths(graph, "a", "z")))
