"""Routes through an edge list

Each route from the first node to the last is an arm. The table gives the mean loss of each edge.
"""

import pandas as pd

import triworld as tw

edges = pd.DataFrame({"source": [*"aabbccd"], "target": [*"bccddzz"]})
edges["delay"] = [0.1, 0.3, 0.05, 0.3, 0.1, 0.4, 0.1]
world = {
    "name": "roads",
    "arms": {"generate": "paths", "edges": edges, "from": "a", "to": "z"},
    "theta": {"file": edges, "columns": ["delay"]},
    "noise": {"kind": "gaussian", "scale": 0.2},
}
rivals = [{"kind": "ftrl"}, {"kind": "lints"}, {"kind": "oful"}]
study = tw.run({"horizons": [5000], "environment": [world], "algorithm": rivals}, "routes")
study.plot()
