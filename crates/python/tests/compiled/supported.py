"""Policies whose compiled form must play exactly as their Python form does."""

import math
from collections import namedtuple
from dataclasses import dataclass

import numpy as np

import triworld as tw

WEIGHTS = np.array([1.0, 0.5, 0.25])
Limits = namedtuple("Limits", "low high")


@dataclass
class Settings:
    share: float = 0.2


SETTINGS = Settings()


def softmax(scores, rate=1.0):
    weights = np.exp(rate * (scores - scores.max()))
    return weights / weights.sum()


class Ridge(tw.Policy):
    penalty = 1

    def __init__(self, problem, rng):
        super().__init__(problem, rng)
        self.gram = self.penalty * np.eye(problem.dimension)
        self.moment, self.t = np.zeros(problem.dimension), 0

    @property
    def estimate(self):
        return np.linalg.solve(self.gram, self.moment)

    def theta_estimate(self):
        return self.estimate

    def observe(self, arm, value):
        self.t += 1
        self.gram += np.outer(self.arms[arm], self.arms[arm])
        self.moment = self.moment + value * self.arms[arm]


@tw.compiled
class Thompson(Ridge):
    def choose(self, arms):
        self.arms = arms
        theta = self.rng.multivariate_normal(self.estimate, np.linalg.inv(self.gram))
        return tw.argmax(arms @ theta, self.rng)

    def observe(self, arm, value):
        Ridge.observe(self, arm, value)
        if self.t % 7 == 0:
            tw.record(rounds=self.t, length=np.linalg.norm(self.estimate))


@tw.compiled
class Boltzmann(Ridge):
    @staticmethod
    def mixed(chances, share):
        return (1 - share) * chances + share / len(chances)

    def choose(self, arms):
        self.arms = arms
        chances = softmax(self.estimate @ arms.T, rate=math.sqrt(self.t + 1))
        self.chances = self.mixed(chances, SETTINGS.share * WEIGHTS[1])
        return self.rng.choice(self.problem.count, p=self.chances)

    def distribution(self):
        return self.chances


@tw.compiled
class Explorer(Ridge):
    """The rewrites that the manual gives for lists, `hasattr` and `axis=`."""

    def __init__(self, problem, rng, rounds=20, mode="short"):
        super().__init__(problem, rng)
        self.rows, self.values = np.zeros((rounds, problem.dimension)), np.zeros(rounds)
        self.theta, self.mode, self.limits = None, mode, Limits(-1.0, 1)
        self.unused = [{"any": object()}]

    def choose(self, arms):
        self.arms = arms
        if self.theta is None:
            return self.rng.integers(len(arms))
        if self.mode == "short" and self.rng.random() < 0.1:
            tops = np.array([row.max() for row in arms])
            return np.argmin(np.sqrt(np.sum(arms**2, axis=1)) + tops + arms.sum(0)[0])
        scores = np.clip(arms @ self.theta, self.limits.low, self.limits.high)
        return self.rng.choice(np.flatnonzero(scores >= scores.max() - 0.05))

    def observe(self, arm, value):
        if self.t < len(self.values):
            self.rows[self.t], self.values[self.t] = self.arms[arm], value
        self.t += 1
        if self.t == len(self.values):
            self.theta = np.linalg.lstsq(self.rows, self.values, rcond=1e-9)[0]


@tw.compiled
class Ties(tw.Policy):
    """It keeps the arms of the round before, and two attributes share their memory."""

    def __init__(self, problem, rng):
        self.rng, self.counts = rng, np.zeros((2, problem.count), dtype=int)
        self.first, self.earlier = self.counts[0], np.zeros((problem.count, problem.dimension))

    def choose(self, arms):
        scores = (self.earlier[:, 0] > 0) - np.array([1, 1]) @ self.counts // 3
        self.earlier = arms
        return tw.argmax(scores, self.rng)

    def observe(self, arm, value):
        self.first[arm] += 1


@tw.compiled
class Subtle(Ridge):
    """In round 1234, which is not checked, it does what numba alone would get wrong."""

    def doubled(self):
        self.moment *= 2
        return self.moment[::-1]

    def choose(self, arms):
        self.arms = arms
        if self.t == 1233:
            self.gram[0] += 1
            self.gram += self.gram.T
            self.gram[1:] -= 0.1 * self.gram[0]
            self.gram -= self.gram[2]
            self.gram += 3 * np.abs(self.gram).sum() * np.eye(3)
            self.moment = np.exp(-np.abs(self.moment)) + (self.moment + 1) / 2 + self.doubled()
        scores = np.zeros(len(arms), dtype=float) + (10 * arms @ self.estimate).astype(int)
        tw.record(is_late=self.t > 1000, length=min(float("inf"), float(self.t > 0)))
        for arm in np.argsort(scores, kind="stable"):
            last = arm
        return last
