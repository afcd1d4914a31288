"""An error rate against a swept key

Each algorithm names an arm after 1,000 rounds. A smaller angle makes the two best arms more alike.
"""

import triworld as tw

world = {
    "name": "Soare",
    "measure": "error",
    "objective": "reward",
    "arms": {"generate": "soare", "dimension": 4, "angle": 0.1},
    "theta": [1, 0, 0, 0],
    "noise": {"kind": "gaussian", "scale": 1},
    "sweep": {"arms.angle": [0.05, 0.1, 0.15, 0.2]},
}
sections = {"environment": [world], "algorithm": [{"kind": "g-bai"}, {"kind": "p1-rage"}]}
study = tw.run({"horizons": [1000], "repetitions": 1000, **sections}, "error_rate")
study.plot("sweeps")
