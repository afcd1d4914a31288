"""A confounder: a hidden term that is the same for all arms, and depends on the round's arms.

It is as large as the best linear mean and has the opposite sign, which misleads a least-squares
estimate (Krishnamurthy, Wu and Syrgkanis, 2018). Usage: confounder.py OUT
"""

import sys

import numpy as np

import triworld as tw


class Confounded(tw.World):
    longest_arm, theta = 1.0, np.array([0.8, 0.6, 0.0])

    def __init__(self, horizon: int, rng: np.random.Generator, weight: float = 1.0) -> None:
        self.rng, self.weight = rng, weight

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        arms = self.rng.random((2, 3)) / 3**0.5
        linear = arms @ self.theta
        return arms, linear - self.weight * linear.max()


if __name__ == "__main__":
    world = {
        "name": "confounded",
        "world": {"kind": Confounded},
        "noise": {"kind": "gaussian", "scale": 0.1},
        "sweep": {"world.weight": [0, 1]},
    }
    rivals = [{"kind": "linucb"}, {"kind": "uniform"}]
    print(tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
