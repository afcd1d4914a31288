"""The random contexts of the LinReBoot study (ShuangWu22/LinReBoot_Experiments), with its rivals.

Usage: linreboot.py OUT [DIMENSION [REPETITIONS]]
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import triworld as tw

RIDGE = 0.1


def unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)))


class Regression(tw.Policy):
    """Ridge regression that plays each arm once before it goes by `scores`."""

    def __init__(self, problem: tw.Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self.inverse, self.moment = np.eye(problem.dimension) / RIDGE, np.zeros(problem.dimension)
        self.rounds, self.log_determinant, self.total, self.squares = 0, 0.0, 0.0, 0.0
        self.estimate, self.longest = self.moment.copy(), 0.0

    def scores(self, arms: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def choose(self, arms: np.ndarray) -> int:
        self.arms = arms
        return self.rounds if self.rounds < len(arms) else int(self.scores(arms).argmax())

    def observe(self, arm: int, value: float) -> None:
        direction = self.inverse @ self.arms[arm]
        gain = 1 + direction @ self.arms[arm]
        self.inverse -= np.outer(direction, direction) / gain
        self.moment += value * self.arms[arm]
        self.estimate = self.inverse @ self.moment
        self.longest = max(self.longest, float(self.estimate @ self.estimate) ** 0.5)
        self.log_determinant += np.log(gain)
        self.rounds, self.total, self.squares = (
            self.rounds + 1,
            self.total + value,
            self.squares + value**2,
        )


class Optimist(Regression):
    kind = "their-linucb"

    def scores(self, arms: np.ndarray) -> np.ndarray:
        radius = RIDGE**0.5 * self.longest + np.sqrt(2 * np.log(20) + self.log_determinant)
        return np.asarray(
            arms @ self.estimate + radius * np.sqrt((arms @ self.inverse * arms).sum(axis=1))
        )


class Sampler(Regression):
    kind = "their-lints"

    def scores(self, arms: np.ndarray) -> np.ndarray:
        spread = np.sqrt(self.squares / self.rounds - (self.total / self.rounds) ** 2)
        noise = np.linalg.cholesky(self.inverse) @ self.rng.standard_normal(len(self.estimate))
        return np.asarray(arms @ (self.estimate + spread * noise))


def experiment(dimension: int = 5, repetitions: int = 100) -> dict[str, Any]:
    def arms(rng: np.random.Generator) -> Iterator[np.ndarray]:
        centres = unit(rng.random((100, dimension)))
        while True:
            yield unit(centres + rng.standard_normal(centres.shape) / 200**0.5)

    environment = {
        "name": f"d = {dimension}",
        "objective": "reward",
        "arms": arms,
        "theta": lambda rng: unit(rng.random(dimension) - 0.5),
        "noise": {"kind": "gaussian", "scale": 0.5**0.5},
    }
    return {
        "name": "LinReBoot's random contexts",
        "repetitions": repetitions,
        "horizons": [9999],
        "environment": [environment],
        "algorithm": [{"kind": Optimist}, {"kind": Sampler}],
    }


if __name__ == "__main__":
    print(tw.run(experiment(*map(int, sys.argv[2:])), out=sys.argv[1]))
