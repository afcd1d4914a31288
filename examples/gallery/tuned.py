"""Before and after tuning

Both algorithms get the same search, on other instances than those of the figure.
"""

import triworld as tw

world = {
    "name": "random instances",
    "arms": {"generate": "sphere", "dimension": 4, "count": 12, "redraw": "repetition"},
    "theta": {"generate": "sphere", "scale": 0.7, "redraw": "repetition"},
    "noise": {"kind": "rademacher", "scale": 0.3},
}
sections = {"environment": [world], "algorithm": [{"kind": "ftrl"}, {"kind": "exp2"}]}
tuned = tw.tune({"horizons": [10_000], **sections}, "tuned", trials=16, keep=True)
tw.run(tuned, "tuned").plot()
