"""LinUCB with a constant radius. Try `triworld benchmark my-linucb --plugin linucb.py --quick`."""

import numpy as np

import triworld as tw


class LinUCB(tw.Policy):
    kind = "my-linucb"
    tune = {"alpha": (0.03, 30)}  # noqa: RUF012

    def __init__(self, problem: tw.Problem, rng: np.random.Generator, alpha: float = 1.0) -> None:
        self.rng, self.alpha = rng, alpha
        self.inverse, self.moment = np.eye(problem.dimension), np.zeros(problem.dimension)

    def choose(self, arms: np.ndarray) -> int:
        self.arms, scaled = arms, arms @ self.inverse
        widths = np.sqrt((scaled * arms).sum(axis=1))
        return tw.argmax(scaled @ self.moment + self.alpha * widths, self.rng)

    def observe(self, arm: int, value: float) -> None:
        direction = self.inverse @ self.arms[arm]
        self.inverse -= np.outer(direction, direction) / (1 + direction @ self.arms[arm])
        self.moment += value * self.arms[arm]
