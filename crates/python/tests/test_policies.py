"""What a policy is given, and the functions around it."""

import random
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES, ROOT, study

import triworld as tw

CHANGING = {"generate": "cube", "dimension": 2, "count": 3, "redraw": "round"}


def spy(**attributes):
    """A policy that plays the last arm, and saves all that it has kept when its run ends."""

    class Spy(tw.Policy):
        def __init__(self, problem, rng, tag="log", factor=1.0):
            self.problem, self.tag, self.factor, self.arms, self.values = (
                problem,
                tag,
                factor,
                [],
                [],
            )

        def choose(self, arms):
            self.arms.append(arms)
            return np.int64(len(arms) - 1)

        def observe(self, arm, value):
            self.values.append(self.factor * value)
            if len(self.values) == self.problem.horizon:
                facts = [self.problem.dimension, self.problem.count, self.problem.noise_bound]
                np.savez(
                    self.tag,
                    arms=self.arms,
                    values=self.values,
                    facts=facts,
                    fixed=self.problem.arms is not None,
                    writeable=self.arms[0].flags.writeable,
                )

    return type("Spy", (Spy,), attributes)


def test_arrays_that_a_policy_keeps_are_never_changed():
    tw.run(study(spy(), arms=CHANGING, repetitions=1), "changing")
    log = np.load("log.npz")
    assert len(np.unique(log["arms"], axis=0)) == 200 and not log["fixed"]
    np.testing.assert_allclose(log["values"], -log["arms"][:, -1] @ [0.5, -0.25])

    noise = {"kind": "uniform", "scale": 0.125}
    tw.run(
        study(
            spy(),
            arms=np.array([[1, 1, 0], [2, 2, 0]]),
            theta=np.zeros(3),
            noise=noise,
            repetitions=1,
        ),
        "fixed",
    )
    log = np.load("log.npz")
    assert log["arms"][0].tolist() == [[1, 1, 0], [2, 2, 0]] and log["facts"].tolist() == [
        3,
        2,
        0.125,
    ]
    assert log["fixed"] and not log["writeable"]


@pytest.mark.parametrize(
    "own, theirs, value",
    [
        ("reward", "reward", -0.25),
        ("reward", "loss", 0.25),
        ("loss", "reward", 0.25),
        ("loss", "loss", -0.25),
    ],
)
def test_a_policy_gets_what_it_asks_for_whatever_the_environment_speaks_of(own, theirs, value):
    section = {"kind": spy(objective=own), "tag": "other", "factor": 2}
    tw.run(study(section, objective=theirs, repetitions=1), "out")
    assert set(np.load("other.npz")["values"]) == {2 * value}


def test_the_bytes_do_not_depend_on_the_workers_even_with_global_generators():
    class Dice(tw.Policy):
        def choose(self, arms):
            return (
                self.rng.integers(2) + np.random.randint(2) + random.randrange(2) + hash("a")
            ) % 2

        def observe(self, arm, value):
            pass

    def arms(rng):
        return rng.uniform(-1, 1, (3, 2))

    experiment = study(Dice, "lints", arms={"generate": arms, "redraw": "round"}, repetitions=9)
    runs = [tw.run(experiment, f"out{count}", workers=count).runs for count in (1, 3)]
    assert Path("out1/runs.csv").read_bytes() == Path("out3/runs.csv").read_bytes()
    assert runs[0].regret.nunique() == 18


def test_functions_are_called_for_each_repetition_or_round():
    def each_round(rng):
        start = rng.integers(1000) / 1e4
        for step in range(3):
            yield [[start, step / 1000]]

    def seen(**keys):
        runs = tw.run(study(spy(), horizon=3, repetitions=2, **keys), "out", workers=1).runs
        return np.load("log.npz")["arms"], runs

    arms, runs = seen(arms=lambda rng: rng.random((4, 2)), theta=lambda rng: rng.random(2) / 2)
    assert (
        arms.shape == (3, 4, 2)
        and (arms[0] == arms[2]).all()
        and runs.theta_sum[0] != runs.theta_sum[1]
    )
    arms, _ = seen(arms=each_round)
    assert arms[:, 0, 1].tolist() == [0, 0.001, 0.002] and len(set(arms[:, 0, 0])) == 1
    arms, _ = seen(
        arms=None, contexts=lambda rng: rng.random(2), theta=lambda rng: rng.random((3, 2)) / 2
    )
    assert (
        arms.shape == (3, 3, 6)
        and (arms[0, 0, :2] == arms[0, 2, 4:]).all()
        and arms[0, 0, 0] != arms[1, 0, 0]
    )


def test_an_array_may_stand_for_any_table():
    def regret(**keys):
        return tw.run(study("greedy", horizon=6, repetitions=1, **keys), "out").runs.regret[0]

    assert regret(arms=np.ones((3, 2, 2))) == 0
    assert regret(adversary={"kind": "replay", "thetas": np.zeros((6, 2))}, theta=None) == 0
    table = np.array([[1, 0, 3], [0, 1, 1], [2, 2, 9], [0, 0, 0]])
    np.savetxt("table.csv", table, delimiter=",")
    assert (
        regret(arms=table, theta={"fit": -1})
        == regret(arms={"file": Path("table.csv")}, theta={"fit": -1})
        > 0
    )
    frame = pd.DataFrame({"kind": ["b", "a", "b"], "x": [1.0, 0.0, 1.0], "y": [0.0, 1.0, 0.5]})
    frame.to_csv("frame.csv", index=False)
    from_frame, from_file = (
        regret(arms=None, theta=None, contexts={"file": source, "label": "kind"})
        for source in (frame, "frame.csv")
    )
    assert from_frame == from_file


def test_one_that_needs_fixed_arms_is_left_out():
    found = tw.run(study(spy(needs_fixed_arms=True), "greedy", arms=CHANGING), "out")
    assert set(found.runs.algorithm) == {"greedy"} and "needs fixed arms" in repr(found)


def test_the_frames_are_the_folders_files():
    found = tw.run(study({"kind": "ftrl", "name": "=<b>"}, {"kind": "oful", "name": "NA"}), "out")
    assert set(found.summary.algorithm) == set(found.growth.algorithm) == {"=<b>", "NA"}
    stored = pd.read_csv("out/runs.csv")
    assert list(stored.columns) == list(found.runs.columns)
    np.testing.assert_allclose(stored.regret, found.runs.regret, rtol=1e-14)
    last = found.curves[found.curves["round"] == 200].reset_index(drop=True)
    np.testing.assert_allclose(last.regret, found.runs.regret, rtol=1e-6)
    assert last.algorithm.equals(found.runs.algorithm)
    html = tw.open("out")._repr_html_()
    assert "<svg" in html and "<table" in html and "<b>" not in html and "<script" not in html
    assert len(tw.open(ROOT / "crates/cli/tests/fixtures/format-1").runs) == 64


def test_a_player_follows_the_reference_trace():
    arms = pd.read_csv(ROOT / "experiments/data/d4-k12/arms.csv").to_numpy()
    trace = pd.read_csv(ROOT / "crates/cli/tests/fixtures/reference/trace-ftrl.csv", comment="#")
    player = tw.Player("ftrl", arms, horizon=1000, seed=1)
    for _, row in trace.head(50).iterrows():
        np.testing.assert_allclose(player.distribution(), row.filter(regex=r"^p\d"), atol=1e-6)
        player.observe(int(row.arm), row.loss)
    with pytest.raises(tw.InputError, match="no arm 12"):
        player.observe(12, 0.0)
    with pytest.raises(tw.InputError, match="nearest is `ridge`"):
        tw.Player("oful", arms, horizon=1e3, rigde=2)


def test_the_contract_passes_the_example_and_names_each_fault(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    from linucb import LinUCB

    tw.check(LinUCB, strict=True, alpha=0.5)

    class First(LinUCB):
        def choose(self, arms):
            self.arms, scaled = arms, arms @ self.inverse
            return np.argmax(scaled @ self.moment + np.sqrt((scaled * arms).sum(axis=1)))

    with pytest.warns(UserWarning, match="triworld.argmax"):
        tw.check(First)
    for members, said in [
        ({"objective": "loss"}, "its regret was"),
        ({"choose": lambda self, arms: 1 / 0}, "ZeroDivisionError"),
        (
            {"choose": lambda self, arms: np.random.randint(len(arms)), "observe": lambda *_: None},
            "from `rng`",
        ),
        ({"distribution": lambda self: np.ones(len(self.arms))}, "`distribution`"),
    ]:
        with pytest.raises(tw.ContractError, match=said):
            tw.check(type("Faulty", (LinUCB,), members))


def test_a_slow_check_says_how_far_it_has_come(capsys):
    starts = []

    class Slow(tw.Policy):
        def __init__(self, problem, rng):
            starts.append(time.sleep(0 if starts else 2.1))

        def choose(self, arms):
            return 0

        def observe(self, arm, value):
            pass

    with pytest.raises(tw.ContractError):
        tw.check(Slow)
    assert "checking `slow`: test 2 of " in capsys.readouterr().err


def test_a_logistic_player_is_told_the_range_of_the_losses_or_warns(capsys):
    rng, plays = np.random.default_rng(0), np.zeros(2)
    player = tw.Player("logistic-ts", [[1.0], [0.2]], horizon=500, loss_range=(0, 1))
    for _ in range(500):
        plays[arm := player.choose()] += 1
        player.observe(arm, float(rng.random() > [0.88, 0.6][arm]))
    assert plays[0] > 450 and not capsys.readouterr().err
    tw.Player("logistic-ts", [[1.0], [0.2]], horizon=500)
    assert "loss_range=(0, 1)" in capsys.readouterr().err
