"""A hidden state h that the plays move: h ← Ah + Bx, and the reward is 1ᵀ(Ch + Dx) plus noise.

The mean of an arm is its reward in the steady state. The matrices are those of marcomussi/DLB.
Usage: hidden_state.py OUT
"""

import itertools
import sys

import numpy as np

import triworld as tw

# The diagonals of the four matrices.
A, B, C, D = np.array([[0.2, 0, 0.1], [0.45, 0, 0.1], [1, 0, 0.1], [0, 0.5, 0.1]])
ARMS = np.array(list(itertools.permutations([1, 0.5, 0])))


class HiddenState(tw.World):
    kind, fixed_arms, noise_bound = "hidden-state", True, 0.01
    theta, state = D + C * B / (1 - A), np.zeros(3)

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        return ARMS, ARMS @ self.theta

    def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
        reward = C @ self.state + D @ ARMS[arm] + 0.01 * rng.normal()
        self.state = A * self.state + B * ARMS[arm] + 0.01 * rng.normal(size=3)
        return float(reward)


if __name__ == "__main__":
    world = {"name": "hidden state", "world": {"kind": HiddenState}}
    rivals = [{"kind": "linucb"}, {"kind": "ftrl"}, {"kind": "uniform"}]
    print(tw.run({"horizons": [5000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
