"""Metrics, traces, timings, and `Player` on changing arms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import ladder, policy, study

import triworld as tw

CHANGING = {"generate": "cube", "dimension": 2, "count": 3, "redraw": "round"}


class Counting(tw.Policy):
    """Plays the arms in turn. Released policies may have attributes with these names."""

    estimate, metrics, t = "mine", ["mine too"], 0

    def choose(self, arms):
        return self.t % len(arms)

    def observe(self, arm, value):
        self.t += 1
        if self.t >= 10:
            tw.record(updates=self.t // 10, **{"a/b <c>": np.float32(0.5)})

    def theta_estimate(self):
        return [0.3, 0.1, 0.6]


def test_each_point_keeps_the_latest_value_and_standard_metrics_are_as_worked_by_hand():
    asked = ["estimation_error", "best_arm_share", "arm_changes", "reward"]
    found = tw.run(
        ladder(Counting, horizon=99, objective="reward", metrics=asked), "out", workers=1
    )
    assert list(found.metrics) == [
        "environment",
        "algorithm",
        "horizon",
        "repetition",
        "round",
        "metric",
        "value",
    ]
    updates = found.metrics.query("metric == 'updates'")
    assert updates["round"].min() == 10 and (updates.value == updates["round"] // 10).all()
    last = found.metrics.query("round == 99").set_index("metric").value.to_dict()
    expected = dict(zip(asked, [0.5, 1 / 3, 98, 9.9], strict=True)) | {"updates": 9, "a/b <c>": 0.5}
    assert last == pytest.approx(expected)
    assert len(list(found.folder.glob("figures/metric-*.pdf"))) == 6


def test_a_bad_value_fails_the_run_and_recording_outside_a_run_does_nothing():
    tw.record(stray=1)
    assert tw.run(ladder("uniform"), "plain", workers=0).metrics.empty
    with pytest.raises(tw.RunError, match="size"):
        tw.run(ladder(policy(lambda self, arms: tw.record(size="large") or 0)), "out", workers=0)


def test_a_trace_has_every_round_and_the_timings_name_the_language():
    found = tw.run(study(Counting, "linucb", arms=CHANGING, objective="reward"), "out", workers=1)
    for run in found.runs.query("repetition == 3").itertuples():
        trace = found.trace("w", run.algorithm, repetition=3)
        assert list(trace) == ["round", "arm", "observed", "mean", "best_mean"]
        assert trace["round"].tolist() == list(range(1, 201))
        assert (trace.best_mean - trace["mean"]).sum() == pytest.approx(run.dynamic_regret)
    with pytest.raises(tw.InputError, match="linucb"):
        found.trace("w", "linucbb")
    with pytest.raises(tw.InputError, match="repetitions count from 0"):
        found.trace("w", "linucb", repetition=4)
    timings = found.timings.set_index("algorithm")
    assert timings.language.to_dict() == {"counting": "Python", "linucb": "Rust"}
    assert (timings.rounds == 800).all() and (timings.seconds_per_round > 0).all()


def test_a_player_on_changing_arms_chooses_as_linucb_in_numpy():
    rng, player = np.random.default_rng(1), tw.Player("linucb", horizon=200, alpha=0.7)
    gram, moment = np.eye(3), np.zeros(3)
    for _ in range(200):
        arms = rng.uniform(-0.5, 0.5, (5, 3))
        scaled = np.linalg.solve(gram, arms.T).T
        arm = player.choose(arms)
        assert arm == np.argmin(scaled @ moment - 0.7 * np.sqrt((scaled * arms).sum(axis=1)))
        loss = arms[arm] @ [0.5, -0.3, 0.1] + 0.1 * rng.normal()
        player.observe(arm, loss)
        gram, moment = gram + np.outer(arms[arm], arms[arm]), moment + loss * arms[arm]
    with pytest.raises(tw.InputError, match="give this round's arms"):
        player.choose()
    with pytest.raises(tw.InputError, match="keep one"):
        player.choose(np.eye(2))
    with pytest.raises(tw.InputError, match="fixed"):
        tw.Player("ftrl", horizon=10)


def test_a_large_array_reaches_the_workers_and_is_stored_once():
    rng = np.random.default_rng(0)
    table = np.column_stack([rng.random((30_000, 40)) / 7, rng.integers(3, size=30_000)])
    world = {"name": "w", "contexts": {"file": table, "label": -1}}
    first = policy(lambda self, arms: 0)
    experiment = {"horizons": [30_000], "repetitions": 1, "environment": [world]}
    found = tw.run(experiment | {"algorithm": [{"kind": first}]}, "out", workers=1)
    assert found.runs.dynamic_regret.item() == (table[:, -1] != 0).sum()
    assert len(list(found.folder.glob("tables/*.npy"))) == 1


def test_a_metric_may_be_recorded_by_another_thread_or_by_a_function_of_arms(capsys):
    def choose(self, arms):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(tw.record, depth=3)
        return 0

    def arms(rng):
        while True:
            tw.record(largest=2)
            yield rng.uniform(-0.5, 0.5, (3, 2))

    found = tw.run(study(policy(choose), "linucb", arms=arms, horizon=20), "out", workers=1)
    last = found.metrics.query("round == 20").groupby(["algorithm", "metric"]).value.sum()
    assert last.tolist() == [8, 12, 8] and "warning" not in capsys.readouterr().err


def test_a_line_ends_where_runs_lose_their_value_and_a_warning_counts_them():
    class Unstable(tw.Policy):
        def __init__(self, problem, rng):
            self.t, self.diverges = 0, rng.random() < 0.5

        def choose(self, arms):
            return 0

        def observe(self, arm, value):
            self.t += 1
            tw.record(loss=np.inf if self.diverges and self.t > 100 else 1)

    found = tw.run(study(Unstable, repetitions=8), "out", workers=1)
    lacking = 8 - len(found.metrics.query("round == 200"))
    assert 0 < lacking < 8 and found.plot("loss").lines[0].get_xdata().max() == 100
    assert f"`loss`, for unstable (up to {lacking} of 8, first in round 1" in repr(found)


def test_a_metric_keeps_its_name_in_labels_and_files():
    names = {"reward": 1, "KL": 2, "train/loss": 3, "train loss": 4}
    found = tw.run(ladder(policy(lambda *_: tw.record(**names) or 0)), "out", workers=1)
    stems = sorted(file.stem[:18] for file in found.folder.glob("figures/metric-*.pdf"))
    assert stems == ["metric-KL", "metric-reward", "metric-train-loss-", "metric-train-loss-"]
    assert found.plot("reward").get_ylabel() == "reward"


def test_a_policy_cannot_replace_a_metric_of_the_world():
    class Flat(tw.World):
        def round(self, t):
            tw.record(norm=100)
            return np.eye(2), [0.7, 0.2]

    mine = policy(lambda *_: tw.record(norm=1) or 0)
    with pytest.raises(tw.RunError, match="the policy and the environment both record `norm`"):
        tw.run(ladder(mine, world=Flat, arms=None, theta=None), "out", workers=1)
