"""A θ that takes a random walk on the unit sphere.

The report plots the estimation error ‖θ̂ − θ‖ in figures/metric-estimation_error.pdf.
Usage: random_walk.py OUT
"""

import sys

import numpy as np

import triworld as tw


class RandomWalk(tw.World):
    kind, setting, longest_arm = "random-walk", "adversarial", 1.0

    def __init__(self, horizon: int, rng: np.random.Generator, step: float = 0.02) -> None:
        self.rng, self.step, self.theta = rng, step, np.array([1.0, 0.0, 0.0])

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        moved = self.theta + self.step * self.rng.normal(size=3)
        self.theta, arms = moved / np.linalg.norm(moved), self.rng.uniform(-0.5, 0.5, (10, 3))
        return arms, arms @ self.theta


if __name__ == "__main__":
    world = {
        "name": "random walk",
        "world": {"kind": RandomWalk},
        "noise": {"kind": "gaussian", "scale": 0.1},
        "metrics": ["estimation_error"],
    }
    rivals = [{"kind": "linucb"}, {"kind": "d-linucb", "discount": 0.98}]
    print(tw.run({"horizons": [3000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
