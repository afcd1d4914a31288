"""Your own policy beside built-in ones

A policy needs only `choose` and `observe`. This one is greedy on a ridge estimate of θ.
"""

import numpy as np

import triworld as tw


class Greedy(tw.Policy):
    kind = "mine"

    def __init__(self, problem: tw.Problem, rng: np.random.Generator) -> None:
        self.rng, self.gram = rng, np.eye(problem.dimension)
        self.moment = np.zeros(problem.dimension)

    def choose(self, arms: np.ndarray) -> int:
        self.arms = arms
        return tw.argmax(arms @ np.linalg.solve(self.gram, self.moment), self.rng)

    def observe(self, arm: int, reward: float) -> None:
        self.gram += np.outer(self.arms[arm], self.arms[arm])
        self.moment += reward * self.arms[arm]


world = {
    "name": "changing arms",
    "arms": {"generate": "cube", "dimension": 5, "count": 20, "redraw": "round"},
    "theta": {"generate": "sphere", "redraw": "repetition"},
    "noise": {"kind": "gaussian", "scale": 0.3},
}
rivals = [{"kind": Greedy}, {"kind": "linucb"}, {"kind": "oful"}]
study = tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, "own_policy")
study.plot()
