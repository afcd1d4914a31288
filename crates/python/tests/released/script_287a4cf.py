"""Uses the worlds, metrics, frames and traces of the release 287a4cf. Never edit it."""

import numpy as np
import pandas as pd

import triworld as tw
from triworld import *  # noqa: F403

assert "benchmark" not in globals() and "World" not in globals()


class Steps(tw.World):
    kind, setting, objective = "steps", "adversarial", "loss"
    fixed_arms, noise_bound, longest_arm = True, 0.25, 1.0

    def __init__(self, horizon, rng, gap=0.5):
        self.theta = np.array([0, gap])

    def round(self, t):
        tw.record(rounds=t)
        return np.eye(2), self.theta

    def feedback(self, arm, mean, rng):
        return mean + 1


class Second(tw.Policy):
    objective = "loss"
    # A policy may use these names for its own purposes.
    recommend, has_stopped, info, compile = "a", True, None, 3

    def choose(self, arms):
        return 1

    def observe(self, arm, value):
        tw.record(latest=value)

    def distribution(self):
        return [0, 1]

    def theta_estimate(self):
        return np.zeros(2)


tw.check(Steps, gap=0.25)
frame = pd.DataFrame({"id": [7, 8], "a": [1.0, 0.0], "b": [0.0, 1.0]})
worlds = [
    {"name": "steps", "world": {"kind": Steps, "gap": 0.25}, "metrics": ["estimation_error"]},
    {"name": "frame", "arms": {"file": frame, "drop": ["id"]}, "theta": [0, 0.25]},
]
experiment = {
    "horizons": [100],
    "repetitions": 2,
    "environment": worlds,
    "algorithm": [{"kind": Second}, {"kind": "squarecb"}],
    "report": {"labels": {"second": "Second arm"}, "band": "se"},
}

study = tw.run(experiment, "study", workers=1)
assert (study.runs.query("algorithm == 'second'").regret == 25).all()
assert {"rounds", "latest", "estimation_error"} <= set(study.metrics.metric)
assert {"language", "seconds_per_round", "sd"} <= set(study.timings)
assert {"uniform_regret", "best_policy_regret"} <= set(study.runs)

rounds = study.trace("steps", "second", repetition=1)
assert list(rounds) == ["round", "arm", "observed", "mean", "best_mean"]
assert (rounds.observed == 1.25).all() and (rounds.best_mean == 0).all()
