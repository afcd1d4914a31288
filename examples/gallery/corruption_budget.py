"""Regret against the budget of an attacker

A sweep repeats the environment for each budget. The figure shows the regret that the attack adds.
"""

import triworld as tw

world = {
    "name": "flip",
    "arms": {"generate": "sphere", "dimension": 3, "count": 12, "scale": 0.8, "intercept": 0.6},
    "theta": {"gap": 0.1},
    "noise": {"kind": "rademacher", "scale": 0.3},
    "corruption": {"kind": "flip", "budget": 0, "attacker": "weak"},
    "sweep": {"corruption.budget": [0, 100, 300, 1000, 3000]},
}
rivals = [{"kind": "ftrl"}, {"kind": "exp2"}, {"kind": "oful"}]
sections = {"environment": [world], "algorithm": rivals}
study = tw.run({"horizons": [30_000], "repetitions": 64, **sections}, "corruption_budget")
study.plot("sweeps")
