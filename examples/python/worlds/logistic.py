"""A logistic link: the reward is 1 with the chance 1/(1 + exp(−⟨x, θ⟩)), and otherwise 0.

The sizes are those of louisfaury/logistic_bandit. Usage: logistic.py OUT
"""

import sys

import numpy as np

import triworld as tw


class Logistic(tw.World):
    fixed_arms, noise_bound = True, 0.5

    def __init__(
        self, horizon: int, rng: np.random.Generator, dimension: int = 2, norm: float = 3.0
    ) -> None:
        directions = rng.normal(size=(10 * dimension, dimension))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        self.arms = directions * rng.random((10 * dimension, 1)) ** (1 / dimension)
        self.means = 1 / (1 + np.exp(-self.arms @ np.full(dimension, norm / dimension**0.5)))

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        return self.arms, self.means

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        return float(rng.random() < mean)


if __name__ == "__main__":
    world = {"name": "logistic", "world": {"kind": Logistic}, "sweep": {"world.norm": [1, 3, 9]}}
    rivals = [{"kind": "linucb"}, {"kind": "lints"}, {"kind": "uniform"}]
    print(tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
