"""LinUCB as a Python user would run it: in NumPy, and in coba."""

import time
from collections.abc import Callable

import numpy as np
from coba.learners import LinUCBLearner
from numpy.typing import NDArray

Array = NDArray[np.float64]
Round = Callable[[], None]

NOISE, DELTA = 0.3, 0.01
RUNS_AT_ONCE = 100


def numpy_round(arms: Array, theta: Array) -> Round:
    """OFUL with the log-determinant radius and Sherman-Morrison updates."""
    random = np.random.default_rng(1)
    inverse, moment, log_det = np.eye(len(theta)), np.zeros(len(theta)), 0.0

    def play() -> None:
        nonlocal inverse, moment, log_det
        radius = NOISE * np.sqrt(log_det - 2 * np.log(DELTA)) + 1
        scaled = arms @ inverse
        variances = np.einsum("ki,ki->k", scaled, arms)
        arm = np.argmin(scaled @ moment - radius * np.sqrt(variances))
        loss = arms[arm] @ theta + (NOISE if random.random() < 0.5 else -NOISE)
        inverse -= np.outer(scaled[arm], scaled[arm]) / (1 + variances[arm])
        moment += loss * arms[arm]
        log_det += np.log1p(variances[arm])

    return play


def numpy_rounds_at_once(dimension: int, count: int) -> Round:
    """A round of changing.c's LinUCB in each of many runs, as one array."""
    random, side, runs = np.random.default_rng(1), dimension**-0.5, np.arange(RUNS_AT_ONCE)
    inverse = np.tile(np.eye(dimension), (RUNS_AT_ONCE, 1, 1))
    moment = np.zeros((RUNS_AT_ONCE, dimension, 1))

    def play() -> None:
        nonlocal inverse, moment
        arms = random.uniform(-side, side, (RUNS_AT_ONCE, count, dimension))
        scaled = arms @ inverse
        variances = np.einsum("rki,rki->rk", scaled, arms)
        chosen = runs, np.argmax((scaled @ moment)[..., 0] + np.sqrt(variances), axis=1)
        rewards = side * arms[chosen].sum(axis=1) + 0.1 * random.normal(size=RUNS_AT_ONCE)
        step = scaled[chosen] / np.sqrt(1 + variances[chosen])[:, None]
        inverse -= step[:, :, None] * step[:, None, :]
        moment += (rewards[:, None] * arms[chosen])[..., None]

    return play


def coba_round(arms: Array, theta: Array) -> Round:
    """coba's learner on the arms' features alone, called without its experiment loop."""
    random = np.random.default_rng(1)
    learner, actions = LinUCBLearner(features=["a"]), [tuple(arm) for arm in arms.tolist()]

    def play() -> None:
        action, probability = learner.predict(None, actions)[:2]
        reward = -(np.dot(action, theta) + (NOISE if random.random() < 0.5 else -NOISE))
        learner.learn(None, action, reward, probability)

    return play


def nanoseconds(play: Round, seconds: float = 1.0) -> float:
    """CPU time a round, over about `seconds`."""
    rounds, start = 0, time.process_time()
    while (elapsed := time.process_time() - start) < seconds:
        for _ in range(20):
            play()
        rounds += 20
    return 1e9 * elapsed / rounds
