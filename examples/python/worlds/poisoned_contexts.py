"""An attacker that poisons the contexts: it shows the worst arm with the features of the best.

The means stay true, and the environment's `noise` is added to them. Usage: poisoned_contexts.py OUT
"""

import sys

import numpy as np

import triworld as tw


class PoisonedContexts(tw.World):
    kind, setting, longest_arm = "poisoned-contexts", "corrupted", 1.0
    theta = np.full(4, 0.5)

    def __init__(self, horizon: int, rng: np.random.Generator, share: float = 0.1) -> None:
        self.rng, self.share = rng, share

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        arms = self.rng.uniform(-0.5, 0.5, (10, 4))
        means = arms @ self.theta
        if self.rng.random() < self.share:
            swapped = [means.argmin(), means.argmax()]
            arms[swapped] = arms[swapped[::-1]]
        return arms, means


if __name__ == "__main__":
    world = {
        "name": "poisoned",
        "world": {"kind": PoisonedContexts},
        "noise": {"kind": "gaussian", "scale": 0.1},
        "sweep": {"world.share": [0, 0.1, 0.3]},
    }
    rivals = [{"kind": "linucb"}, {"kind": "cw-oful"}]
    print(tw.run({"horizons": [2000], "environment": [world], "algorithm": rivals}, sys.argv[1]))
