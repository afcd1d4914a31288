"""Someone else's learner, coba's LinUCB, as a policy. It needs `pip install coba`."""

import numpy as np
from coba.learners import LinUCBLearner

import triworld as tw


class Coba(tw.Policy):
    def __init__(self, problem: tw.Problem, rng: np.random.Generator, alpha: float = 1.0) -> None:
        self.learner = LinUCBLearner(alpha, features=["a"], seed=int(rng.integers(2**30)))

    def choose(self, arms: np.ndarray) -> int:
        self.actions = [tuple(arm) for arm in arms.tolist()]
        action, self.chance = self.learner.predict(None, self.actions)[:2]
        return self.actions.index(action)

    def observe(self, arm: int, value: float) -> None:
        self.learner.learn(None, self.actions[arm], value, self.chance)
