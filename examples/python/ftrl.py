"""FTRL of Kong, Zhao and Li (2023) in NumPy, compiled, with its verdicts in the three worlds.

It needs `pip install 'triworld[compile]'`. Usage: ftrl.py OUT
"""

import sys
from typing import Any

import numpy as np

import triworld as tw


def squared_norms(arms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """xᵀS⁻¹x for each arm x, where S is the weighted sum of xxᵀ."""
    return np.asarray((arms * np.linalg.solve((arms.T * weights) @ arms, arms.T).T).sum(axis=1))


def optimal_design(arms: np.ndarray) -> np.ndarray:
    """The G-optimal design, by the multiplicative algorithm. The arms must span the space."""
    weights = np.full(len(arms), 1 / len(arms))
    while (norms := squared_norms(arms, weights)).max() > 1.001 * arms.shape[1]:
        weights *= norms / arms.shape[1]
    return weights


@tw.compiled
class Ftrl(tw.Policy):
    """With both multipliers at 1, it has the constants of the paper."""

    kind, objective, needs_fixed_arms = "my-ftrl", "loss", True

    def __init__(
        self,
        problem: tw.Problem,
        rng: np.random.Generator,
        c_multiplier: float = 1.0,
        exploration_multiplier: float = 1.0,
    ) -> None:
        self.rng, self.arms = rng, np.asarray(problem.arms)
        self.design = optimal_design(self.arms)
        g, self.log_k = squared_norms(self.arms, self.design).max(), np.log(problem.count)
        self.c = c_multiplier * np.sqrt(problem.dimension * np.log(problem.horizon) / self.log_k)
        self.beta, self.exploration = 2 * g + self.c, exploration_multiplier * g
        self.losses, self.entropies = np.zeros(problem.count), 0.0

    def choose(self, arms: np.ndarray) -> int:
        scaled = (self.losses - self.losses.min()) / self.beta
        weights = np.exp(-scaled)
        total = weights.sum()
        self.entropies += np.log(total) + weights @ scaled / total
        gamma = min(self.exploration / self.beta, 0.5)
        self.chances = gamma * self.design + (1 - gamma) / total * weights
        return int(self.rng.choice(len(arms), p=self.chances))

    def observe(self, arm: int, loss: float) -> None:
        covariance = (self.arms.T * self.chances) @ self.arms
        self.losses += loss * (self.arms @ np.linalg.solve(covariance, self.arms[arm]))
        self.beta += self.c / np.sqrt(1 + self.entropies / self.log_k)

    def distribution(self) -> np.ndarray:
        return np.asarray(self.chances)


def experiment(longest: float) -> dict[str, Any]:
    # The first instance of experiments/paper.toml, and its constants, tuned on other instances.
    arms = {"generate": "sphere", "dimension": 3, "count": 12, "scale": 0.8, "intercept": 0.6}
    instance = {
        "objective": "reward",
        "arms": arms | {"seed": 18},
        "theta": [0.375, 0, 0, 0.666],
        "noise": {"kind": "rademacher", "scale": 0.3},
    }
    # The spread between runs grows with the budget. With the headline's 2,000, a verdict of
    # polylog needs hundreds of runs.
    attack = {"kind": "flip", "budget": 200, "attacker": "weak"}
    worlds: list[dict[str, Any]] = [
        {"name": "stochastic"},
        {"name": "corrupted", "corruption": attack},
        {"name": "adversarial", "adversary": {"kind": "minimax", "scale": 60}},
    ]
    # Short runs cost little, and √T growth is easier to see than polylog growth.
    repetitions = [
        {"count": 16, "environments": ["adversarial"]},
        {"count": 96, "up_to": longest / 10},
    ]
    constants = {"c_multiplier": 0.104, "exploration_multiplier": 0.652}
    return {
        "horizons": [longest / 100, longest / 10, longest],
        "repetitions": 24,
        "environment": [instance | world for world in worlds],
        "algorithm": [{"kind": Ftrl, "repetitions": repetitions, **constants}],
    }


if __name__ == "__main__":
    print(tw.run(experiment(1e7), sys.argv[1]))
