"""A metric, styled for a paper

The table `report` sets the labels, the colours and the scales, for the folder's figures too.
"""

import triworld as tw

world = {
    "name": "sphere",
    "arms": {"generate": "sphere", "dimension": 5, "count": 20, "redraw": "round"},
    "theta": {"generate": "sphere", "redraw": "repetition"},
    "noise": {"kind": "gaussian", "scale": 0.3},
    "metrics": ["estimation_error"],
}
report = {
    "font": "serif",
    "band": "quartiles",
    "math": True,
    "labels": {
        "oful": "OFUL",
        "greedy": "Greedy",
        "estimation_error": r"$\|\hat\theta - \theta\|$",
    },
    "colors": {"oful": "navy", "greedy": "tab:orange"},
    "figures": {"metric-estimation_error": {"x_scale": "log", "y_scale": "log", "markers": False}},
}
sections = {"environment": [world], "algorithm": [{"kind": "oful"}, {"kind": "greedy"}]}
study = tw.run({"horizons": [10_000], "report": report, **sections}, "metric_for_print")
study.plot("estimation_error")
