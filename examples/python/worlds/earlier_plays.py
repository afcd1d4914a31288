"""A log of earlier plays, which the world reveals before the first round.

The sizes are those of vtnahsus/Offline_Online_Linear_Bandits_TMLR_paper_2026: 40 unit arms with 20
features, and standard normal noise. Here the earlier plays are uniform. Usage: earlier_plays.py OUT
"""

import sys

import numpy as np

import triworld as tw


class Logged(tw.World):
    fixed_arms = True

    def __init__(self, horizon: int, rng: np.random.Generator, plays: int = 0) -> None:
        vectors = rng.normal(size=(41, 20))
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        self.theta, self.arms = vectors[0], vectors[1:]
        played = self.arms[rng.integers(40, size=plays)]
        tw.reveal(played=played, rewards=played @ self.theta + rng.normal(size=plays))

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        return self.arms, self.arms @ self.theta


class WarmLinUcb(tw.Policy):
    """LinUCB whose regression starts from the log."""

    kind = "warm-linucb"

    def __init__(self, problem: tw.Problem, rng: np.random.Generator, alpha: float = 1.0) -> None:
        played, rewards = problem.revealed["played"], problem.revealed["rewards"]
        self.inverse = np.linalg.inv(np.eye(problem.dimension) + played.T @ played)
        self.moment, self.rng, self.alpha = played.T @ rewards, rng, alpha

    def choose(self, arms: np.ndarray) -> int:
        self.arms, self.solved = arms, arms @ self.inverse
        widths = np.sqrt((self.solved * arms).sum(axis=1))
        return tw.argmax(self.solved @ self.moment + self.alpha * widths, self.rng)

    def observe(self, arm: int, value: float) -> None:
        x, solved = self.arms[arm], self.solved[arm]
        self.inverse -= np.outer(solved, solved) / (1 + x @ solved)
        self.moment += value * x


if __name__ == "__main__":
    world = {
        "name": "log",
        "world": {"kind": Logged},
        "noise": {"kind": "gaussian", "scale": 1},
        "sweep": {"world.plays": [0, 1000, 10_000]},
    }
    rivals = [{"kind": WarmLinUcb}, {"kind": "linucb", "alpha": 1}]
    print(tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
