"""A world of your own

The means of three arms make a random walk. Regret is counted against each round's best arm.
"""

import numpy as np

import triworld as tw


class Wandering(tw.World):
    setting, fixed_arms, theta = "adversarial", True, np.zeros(3)

    def round(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        self.theta = np.clip(self.theta + 0.02 * self.rng.normal(size=3), -1, 1)
        return np.eye(3), self.theta


noise = {"kind": "gaussian", "scale": 0.1}
world = {"name": "walk", "world": {"kind": Wandering}, "noise": noise, "measure": "dynamic"}
rivals = [{"kind": "linucb"}, {"kind": "d-linucb"}, {"kind": "sw-linucb"}]
study = tw.run({"horizons": [3000], "environment": [world], "algorithm": rivals}, "own_world")
study.plot()
