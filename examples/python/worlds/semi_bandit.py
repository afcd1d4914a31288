"""Semi-bandit feedback: the world reveals the reward of each item in the chosen set.

The arms are all sets of 3 among 8 items. CombUCB1 of Kveton et al. 2015 uses what is revealed, and
the built-in algorithms see only the sum. Usage: semi_bandit.py OUT
"""

import itertools
import sys

import numpy as np

import triworld as tw


class SemiBandit(tw.World):
    kind, fixed_arms = "semi-bandit", True

    def __init__(
        self, horizon: int, rng: np.random.Generator, items: int = 8, size: int = 3
    ) -> None:
        sets = itertools.combinations(range(items), size)
        self.arms = np.array([np.isin(range(items), chosen) for chosen in sets], float)
        self.theta, self.noise_bound = rng.random(items), size**0.5 / 2

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        return self.arms, self.arms @ self.theta

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        rewards = self.arms[arm] * (rng.random(len(self.theta)) < self.theta)
        tw.reveal(rewards=rewards)
        return float(rewards.sum())


class CombUcb(tw.Policy):
    kind = "comb-ucb"

    def __init__(self, problem: tw.Problem, rng: np.random.Generator) -> None:
        super().__init__(problem, rng)
        self.t, (self.plays, self.totals) = 0, np.zeros((2, problem.dimension))

    def choose(self, arms: np.ndarray) -> int:
        self.t, self.arms, plays = self.t + 1, arms, np.maximum(self.plays, 1e-9)
        upper = self.totals / plays + np.sqrt(1.5 * np.log(self.t) / plays)
        return tw.argmax(arms @ upper, self.rng)

    def observe(self, arm: int, value: float) -> None:
        self.plays += self.arms[arm]
        self.totals += self.problem.revealed["rewards"]


if __name__ == "__main__":
    world = {"name": "semi-bandit", "world": {"kind": SemiBandit}}
    rivals = [{"kind": CombUcb}, {"kind": "linucb"}, {"kind": "uniform"}]
    print(tw.run({"horizons": [3000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
