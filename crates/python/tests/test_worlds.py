"""Worlds that users write."""

import inspect
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import COMMAND, EXAMPLES, ladder, policy, regrets, shell, write

import triworld as tw

ARMS = np.array([[1, 0], [0, 1], [0.6, 0.6], [-0.5, 0.2]])
THETA = np.array([0.5, -0.2])
NOISE = {"kind": "gaussian", "scale": 0.2}


class Switch(tw.World):
    setting, fixed_arms = "adversarial", True

    def __init__(self, horizon, rng, at=0.25):
        self.last = int(at * horizon)

    def round(self, t):
        return ARMS, ARMS @ (THETA if t <= self.last else -THETA)


class Flip(tw.World):
    setting, fixed_arms, noise_bound = "corrupted", True, 0.2

    def __init__(self, horizon, rng, budget=100.0):
        self.left = budget

    def round(self, t):
        return ARMS, ARMS @ THETA

    def feedback(self, arm, mean, rng):
        if 2 * abs(mean) <= self.left:
            self.left, mean = self.left - 2 * abs(mean), -mean
        return mean + 0.2 * rng.normal()


class Drawn(tw.World):
    """New arms in each round."""

    def __init__(self, horizon, rng, scale=0.5):
        self.rng, self.scale, self.theta = rng, scale, THETA

    def round(self, t):
        arms = self.rng.uniform(-self.scale, self.scale, (4, 2))
        return arms, arms @ THETA


def experiment(*environments, algorithms=("linucb",), horizon=100, repetitions=2):
    sections = [{"name": f"w{place}"} | keys for place, keys in enumerate(environments)]
    return {
        "horizons": [horizon],
        "repetitions": repetitions,
        "environment": sections,
        "algorithm": [own if isinstance(own, dict) else {"kind": own} for own in algorithms],
    }


def test_switch_and_flip_as_worlds_give_the_regrets_of_the_built_in_ones():
    linear = {"arms": ARMS, "theta": THETA, "objective": "reward", "noise": NOISE}
    pairs = [
        linear | {"adversary": {"kind": "switch"}},
        {"world": {"kind": Switch}, "noise": NOISE},
        linear | {"corruption": {"kind": "flip", "budget": 100}},
        {"world": {"kind": Flip}},
    ]
    study = tw.run(
        experiment(*pairs, algorithms=("ftrl", "linucb"), horizon=1000, repetitions=200), "out"
    )
    cells = study.runs.groupby(["environment", "algorithm"])[["regret", "dynamic_regret"]]
    mean, error = cells.mean(), cells.sem()
    for built_in, own in (("w0", "w1"), ("w2", "w3")):
        both = np.hypot(error.loc[built_in], error.loc[own])
        assert (abs(mean.loc[built_in] - mean.loc[own]) < 4 * both).all(axis=None)
        # The comparison is sharp enough to fail.
        assert (4 * both < 0.1 * mean.loc[built_in]).dynamic_regret.all()
    assert all(len(inspect.getsourcelines(world)[0]) < 15 for world in (Switch, Flip))
    assert study.summary.set_index("environment").bound[["w1", "w3"]].isna().all()


class Faulty(tw.World):
    fixed_arms = True

    def __init__(self, horizon, rng, fault="none", at=7):
        self.fault, self.at = fault, at

    def round(self, t):
        self.is_due = t == self.at
        good = ARMS, ARMS @ THETA
        faults = {
            "shape": (ARMS[:3], good[1][:3]),
            "means": (ARMS, good[1][:3]),
            "flat": (ARMS.ravel(), good[1]),
            "nan": (ARMS, good[1] * np.nan),
            "infinite": (ARMS, good[1] * np.inf),
            "moved": (ARMS / 2, good[1]),
            "nothing": None,
        }
        return faults.get(self.fault, good) if self.is_due else good

    def feedback(self, arm, mean, rng):
        faults = {"feedback": np.nan, "no feedback": None, "text": "1"}
        return faults.get(self.fault, mean) if self.is_due else mean


@pytest.mark.parametrize(
    "fault, said",
    [
        ("shape", "keep the same shape"),
        ("means", "3 means for 4 arms"),
        ("flat", "return K × d arms"),
        ("nan", "mean NaN"),
        ("infinite", "mean inf"),
        ("moved", "declares them fixed"),
        ("nothing", "returned None"),
        ("feedback", "feedback was NaN"),
        ("no feedback", "None"),
        ("text", "'1'"),
    ],
)
def test_a_faulty_world_fails_its_own_runs_and_is_named_with_the_round(fault, said):
    worlds = [{"world": {"kind": Faulty, "fault": own}} for own in (fault, "none")]
    with pytest.raises(
        tw.RunError, match=f"(?s)the world Faulty failed in round 7.*{said}"
    ) as raised:
        tw.run(experiment(*worlds), "out", workers=0)
    assert raised.value.study.runs.environment.tolist() == ["w1", "w1"]
    with pytest.raises(tw.ContractError, match="Faulty failed in round 7"):
        tw.check(Faulty, fault=fault)


def test_a_world_that_fails_at_once_lets_the_others_finish_in_workers():
    worlds = [{"world": {"kind": Faulty, "fault": own, "at": 1}} for own in ("nan", "none")]
    with pytest.raises(tw.RunError, match="Faulty failed in round 1") as raised:
        tw.run(experiment(*worlds), "out", workers=1)
    assert len(raised.value.study.runs) == 2


def test_check_accepts_good_worlds_and_refuses_one_with_its_own_randomness():
    for world in (Switch, Flip, Drawn):
        tw.check(world)

    class Unseeded(tw.World):
        def round(self, t):
            return ARMS, np.random.random(4)

    with pytest.raises(tw.ContractError, match="rng"):
        tw.check(Unseeded)


def test_every_algorithm_meets_the_same_world_and_noise_with_any_workers():
    class Legacy(tw.World):
        def round(self, t):
            return np.eye(2), np.random.random(2)

        def feedback(self, arm, mean, rng):
            return mean + rng.normal()

    noisy = policy(lambda self, arms: np.random.randint(2))
    sections = experiment({"world": {"kind": Legacy}}, algorithms=("linucb", noisy), horizon=300)
    study = tw.run(sections, "out", workers=2)
    one, other = (study.trace("w0", name, repetition=1) for name in ("linucb", "mine"))
    assert one.best_mean.equals(other.best_mean) and not one.arm.equals(other.arm)
    np.testing.assert_allclose(
        one.observed - one["mean"], other.observed - other["mean"], atol=1e-12
    )
    assert not one.best_mean.equals(study.trace("w0", "linucb").best_mean)
    assert tw.run(sections, "here", workers=0).runs.regret.equals(study.runs.regret)


def test_a_world_is_swept_grouped_resumed_and_tuned(capfd):
    world = {"world": {"kind": Drawn}, "noise": NOISE, "sweep": {"world.scale": [0.1, 0.5]}}
    world["family"] = "all"
    sections = experiment(world, algorithms=("uniform", "linucb", "ftrl"), repetitions=4)
    study = tw.run(sections, "out", workers=1)
    uniform = study.summary[study.summary.algorithm == "uniform"].set_index("environment")
    assert uniform.worst_member["all"] == "w0[world.scale=0.5]"
    assert "ftrl" not in set(study.runs.algorithm) and Path("out/figures/sweeps.pdf").exists()
    # The copies of a sweep are paired, so the arms differ only by their scale.
    small, large = (study.trace(f"w0[world.scale={scale}]", "uniform") for scale in (0.1, 0.5))
    np.testing.assert_allclose(5 * small.best_mean, large.best_mean, atol=1e-12)
    capfd.readouterr()
    tw.run(sections | {"repetitions": 5}, "out", workers=1)
    assert "reused 16 of 20" in capfd.readouterr().err
    tuned = tw.tune(
        experiment({"world": {"kind": Drawn}, "noise": NOISE}), "tuned", trials=4, workers=1
    )
    assert tuned["algorithm"][-1]["tuned"] and len(tw.run(tuned, "after", workers=1).runs)


WORLD_FILE = """
import numpy as np
import triworld as tw

class Walk(tw.World):
    fixed_arms = True

    def __init__(self, horizon, rng, step=0.1):
        self.rng, self.step, self.theta = rng, step, np.zeros(2)

    def round(self, t):
        self.theta = np.clip(self.theta + self.step * self.rng.normal(size=2), -1, 1)
        tw.record(length=np.linalg.norm(self.theta))
        return np.eye(2), self.theta
"""


def test_a_plug_ins_world_is_sharded_merged_verified_and_traced_and_an_edit_is_noticed():
    write("walk.py", WORLD_FILE)
    write(
        "study.toml",
        """
        horizons = [200]
        repetitions = 4
        metrics = ["estimation_error"]
        algorithm = [{ kind = "ftrl" }, { kind = "linucb" }]
        environment = [{ name = "w", world = { kind = "walk", step = 0.2 } }]
        """,
    )

    def command(line, status=0):
        return shell(COMMAND, *line.split(), "--plugin", "walk.py", status=status)

    command("run study.toml --out whole")
    for shard in (1, 2):
        command(f"run study.toml --out part{shard} --shard {shard}/2")
    shell(COMMAND, "merge", "part1", "part2", "--out", "merged")
    for name in ("runs.csv", "metrics.parquet"):
        assert Path("whole", name).read_bytes() == Path("merged", name).read_bytes()
    command("verify merged")
    assert command("trace merged --environment w --algorithm ftrl").count("\n") >= 201
    pd.testing.assert_frame_equal(
        tw.open("merged").metrics, pd.read_parquet("merged/metrics.parquet"), check_dtype=False
    )
    with pytest.raises(tw.InputError, match="walk"):
        tw.open("merged").trace("w", "ftrl")
    write("walk.py", WORLD_FILE.replace("-1, 1", "-0.5, 0.5"))
    assert "not the stored run" in command("trace merged --environment w --algorithm ftrl", 1)
    assert "reused 0 of 8" in command("run study.toml --out whole")


def test_keys_that_a_world_would_ignore_are_refused():
    for keys, said in [
        ({"world": {"kind": Drawn}, "arms": ARMS}, "arms"),
        ({"world": {"kind": Drawn, "scal": 1}}, "scale"),
        ({"world": {"kind": Drawn}, "objective": "loss"}, "objective"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            tw.run(experiment(keys), "out", workers=0)
    with pytest.raises((tw.InputError, tw.RunError), match="noise"):
        tw.run(experiment({"world": {"kind": Flip}, "noise": NOISE}), "out", workers=0)


def test_a_function_that_yields_theta_gives_one_for_each_round():
    def theta(rng):
        for t in range(100):
            yield [0, t / 100]

    last = policy(lambda self, arms: 1)
    assert regrets(ladder(last, arms=np.eye(2), theta=theta)) == [49.5]


def means(script):
    shell(sys.executable, EXAMPLES / "worlds" / script, "out")
    study = tw.open("out")
    return study, study.runs.groupby(["environment", "algorithm"]).dynamic_regret.mean()


@pytest.mark.parametrize("script", ["semi_bandit.py", "noisy_features.py"])
def test_some_algorithm_learns_in_the_example(script):
    for _, cell in means(script)[1].groupby("environment"):
        assert cell.min() < 0.7 * cell.xs("uniform", level=1).item()


def test_a_log_of_earlier_plays_helps_only_the_policy_that_reads_it():
    regret = means("earlier_plays.py")[1].unstack()
    without, with_log = (regret.loc[f"log[world.plays={plays}]"] for plays in (0, 10000))
    assert with_log["warm-linucb"] < 0.3 * min(without["warm-linucb"], with_log["linucb"])


def test_a_repeated_arm_brings_the_hidden_state_to_its_mean_but_linucb_is_misled():
    regret = means("hidden_state.py")[1]["hidden state"]
    assert regret["linucb"] > regret["uniform"] / 2
    sections = experiment({"world": {"kind": "hidden-state"}}, algorithms=[policy(lambda *_: 1)])
    study = tw.run(sections, "held", plugins=[EXAMPLES / "worlds/hidden_state.py"], workers=0)
    trace = study.trace("w0", "mine")
    errors = trace.observed - trace["mean"]
    assert errors[0] < -0.4 and abs(errors[10:].mean()) < 0.01


def test_the_learning_attacker_makes_linucb_play_its_target():
    metrics = means("learning_attacker.py")[0].metrics.query("round == 2000")
    last = metrics.groupby(["metric", "algorithm"]).value.mean()
    assert last["target_plays", "linucb"] > 1600 and 150 < last["target_plays", "uniform"] < 250
    assert last["attack_cost", "linucb"] < last["attack_cost", "uniform"] / 4


@pytest.mark.parametrize(
    "script, clean, harmed",
    [
        ("confounder.py", "confounded[world.weight=0]", "confounded[world.weight=1]"),
        ("poisoned_contexts.py", "poisoned[world.share=0]", "poisoned[world.share=0.3]"),
    ],
)
def test_the_example_harms_linucb(script, clean, harmed):
    regret = means(script)[1]
    assert regret[harmed, "linucb"] > 5 * regret[clean, "linucb"]


def test_discounting_follows_the_random_walk_and_its_error_is_plotted():
    errors = (
        means("random_walk.py")[0].metrics.query("round == 3000").groupby("algorithm").value.mean()
    )
    assert errors["d-linucb"] < errors["linucb"] / 2
    assert "stimation error" in Path("out/figures/metric-estimation_error.svg").read_text()


def test_a_misspelt_member_gets_a_warning_and_a_helper_does_not(capsys):
    class Misspelt(tw.World):
        fixed_arm = True

        def round(self, t):
            return np.eye(2), self.settings()

        def settings(self):
            return [0, 1]

        def feedbak(self, arm, mean, rng):
            return 0

    tw.check(Misspelt)
    said = capsys.readouterr().err
    assert said.count("warning") == 2 and "mean `feedback`" in said and "mean `fixed_arms`" in said
