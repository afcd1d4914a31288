"""A world can tell a Python policy more than the reward, and the report says so."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, policy

import triworld as tw

SAID = "the world reveals more than the reward"


class Telling(tw.World):
    fixed_arms = True

    def __init__(self, horizon, rng):
        self.state = np.zeros(1)
        tw.reveal(secret=rng.random())

    def round(self, t):
        self.state[0] = t
        tw.reveal(round=self.state, best=t % 2)
        self.state[0] = -1
        return np.eye(2), np.eye(2)[t % 2]

    def feedback(self, arm, mean, rng):
        tw.reveal(played=arm)
        return mean


class Listening(tw.Policy):
    def __init__(self, problem, rng):
        self.problem, self.t = copy.deepcopy(problem), 0
        assert set(problem.revealed) <= {"secret"} and pickle.loads(pickle.dumps(problem))
        tw.record(secret=problem.revealed.get("secret", -1))

    def choose(self, arms):
        self.t, revealed = self.t + 1, self.problem.revealed
        if revealed:
            assert revealed["round"] == [self.t] and not revealed["round"].flags.writeable
        return revealed.get("best", 0)

    def observe(self, arm, value):
        assert self.problem.revealed.get("played", arm) == arm


def run(*worlds, kind=Listening, workers=0):
    sections = [{"name": f"w{place}", **world} for place, world in enumerate(worlds)]
    experiment = {"horizons": [20], "repetitions": 3, "algorithm": [{"kind": kind}]}
    return tw.run({**experiment, "environment": sections}, "out", workers=workers)


@pytest.mark.parametrize("workers", [0, 1])
def test_each_run_sees_the_latest_copies_of_its_own_world_and_no_others(workers):
    plain = {"arms": np.eye(2), "theta": [0.5, 0]}
    study = run({"world": {"kind": Telling}}, plain, workers=workers)
    assert study.runs.dynamic_regret.tolist() == [0, 0, 0, 10, 10, 10]
    secrets = study.metrics.groupby("environment").value.unique()
    assert len(secrets["w0"]) == 3 and secrets["w1"].tolist() == [-1]
    for name in ("results.md", "results.tex", "index.html"):
        text = Path("out", name).read_text()
        assert f"In w0, {SAID}" in text and f"In w1, {SAID}" not in text


def test_a_policy_cannot_write_and_is_told_what_is_there():
    with pytest.raises(tw.RunError, match=r"no world has revealed `loss`.*secret, round, best"):
        run({"world": Telling}, kind=policy(lambda self, _: self.problem.revealed["loss"]))
    with pytest.raises(tw.RunError, match="does not support item assignment"):

        def write(self, _):
            self.problem.revealed["best"] = 1

        run({"world": Telling}, kind=policy(write))


def test_a_world_that_reveals_through_a_helper_must_say_so():
    def helper():
        tw.reveal(hint=1)

    class Indirect(tw.World):
        def round(self, t):
            t > 5 and helper()
            return np.eye(2), [0, 1]

    def arms(rng):
        while True:
            tw.reveal(hint=1)
            yield np.eye(2)

    first = policy(lambda *_: 0)
    with pytest.raises(tw.RunError, match="outside the methods of a world"):
        run({"arms": arms, "theta": [0, 1]}, kind=first)
    with pytest.raises(tw.RunError, match="reveals = True"):
        run({"world": Indirect}, kind=first)
    Indirect.reveals = True
    assert SAID in repr(run({"world": Indirect}, kind=first))


def test_the_built_in_multi_level_oful_agrees_with_the_numpy_one_on_constant_noise():
    world = {"name": "w", "world": {"kind": "flipped", "flips": 30, "sigma": 0.002}}
    rivals = [{"kind": "multi-level"}, {"kind": "multi-level-oful", "noise_scale": 0.002}]
    experiment = {"horizons": [1000], "repetitions": 12, "environment": [world]}
    plugins = [EXAMPLES / "multi_level_oful.py"]
    runs = tw.run({**experiment, "algorithm": rivals}, "out", plugins).runs
    mine, built_in = (part.regret.to_numpy() for _, part in runs.groupby("algorithm"))
    difference = mine - built_in
    assert abs(difference.mean()) < 4 * difference.std() / 12**0.5 < 0.3 * mine.mean()
