"""Any metric can be the result, and a Python policy can name the best arm."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from conftest import policy

import triworld as tw

WORLD = {"name": "w", "arms": np.eye(3), "theta": [0, 0.1, 0.5]}


class Restless(tw.Policy):
    """Changes its arm with the given chance. Its `score` is highest at 0.3, and its regret at 0."""

    tune = {"chance": (0.01, 1.0)}  # noqa: RUF012

    def __init__(self, problem, rng, chance=0.7):
        self.rng, self.chance, self.arm = rng, chance, 0
        tw.record(score=0.01 * rng.normal() - np.log(chance / 0.3) ** 2)

    def choose(self, arms):
        self.arm = (self.arm + int(self.rng.random() < self.chance)) % 3
        return self.arm

    def observe(self, arm, value):
        pass


@pytest.mark.parametrize(
    ("measure", "best", "label"),
    [
        ({"metric": "arm_changes"}, 0.05, "changes of arm"),
        ({"metric": "arm_changes", "better": "higher"}, 0.9, "changes of arm"),
        ({"metric": "score", "better": "higher"}, 0.3, "score"),
    ],
)
def test_the_report_and_the_tuner_follow_the_metric_as_pandas_computes_it(measure, best, label):
    experiment = {
        "horizons": [100],
        "repetitions": 8,
        "environment": [WORLD | {"measure": measure}],
    }
    swept = {"kind": Restless, "sweep": {"chance": [0.05, 0.3, 0.9]}}
    study = tw.run(experiment | {"algorithm": [swept]}, "out", workers=0)
    final = study.metrics.query("round == 100 and metric == @measure['metric']")
    expected = final.groupby("chance").value.agg(["mean", "sem"])
    summary = study.summary.set_index("chance")
    half = scipy.stats.t.ppf(0.975, 7) * expected["sem"]
    np.testing.assert_allclose(summary["mean"], expected["mean"])
    np.testing.assert_allclose(summary.high, expected["mean"] + half, rtol=1e-6)
    assert set(summary.measure) == {measure["metric"]} and study.growth.empty

    winner = f"restless[chance={best}]"
    assert f"winner: {winner}" in repr(study)
    assert [
        f"= {best})" in line
        for line in Path("out/results.md").read_text().splitlines()
        if "**" in line
    ] == [True]
    pair = study.comparisons.iloc[0]
    by_name = final.groupby("algorithm").value.mean()
    assert (pair.algorithm, pair.verdict) == (winner, measure.get("better", "lower"))
    assert (
        pair.low < pair.difference == pytest.approx(by_name[winner] - by_name[pair.rival])
        and pair.difference < pair.high
    )
    axes = study.plot("sweeps")
    assert axes.get_ylabel() == label
    np.testing.assert_allclose(axes.lines[0].get_ydata(), expected["mean"], rtol=1e-3)

    tuned = tw.tune(
        experiment | {"algorithm": [{"kind": Restless}]}, "tuned", trials=12, runs=2, workers=0
    )
    chance = pd.read_csv("tuned/tuning.csv").query("chosen")["parameter.chance"].item()
    low, high = {0.05: (0, 0.03), 0.3: (0.2, 0.45), 0.9: (0.8, 1)}[best]
    assert tuned is not None and low < chance <= high


def test_every_metric_and_the_time_get_a_figure_against_a_swept_key():
    world = WORLD | {"metrics": ["arm_changes"], "noise": {"kind": "gaussian", "scale": 1}}
    world["sweep"] = {"noise.scale": [0.1, 1]}
    study = tw.run(
        {"horizons": [50], "environment": [world], "algorithm": [{"kind": Restless}]},
        "out",
        workers=0,
    )
    for name in ("metric-score", "metric-arm_changes", "time"):
        assert Path(f"out/figures/sweeps-{name}.pdf").exists()
    expected = (
        study.metrics.query("round == 50 and metric == 'score'").groupby("noise.scale").value.mean()
    )
    np.testing.assert_allclose(
        study.plot("sweeps-metric-score").lines[0].get_ydata(), expected, rtol=1e-3
    )
    for frame in (
        study.runs,
        study.curves,
        study.timings,
        study.summary,
        pd.read_csv("out/runs.csv"),
    ):
        assert set(frame["noise.scale"]) == {0.1, 1}


def test_runs_without_the_measured_metric_are_counted_and_a_misspelt_name_is_told():
    def run(name):
        sections = {
            "environment": [WORLD | {"measure": {"metric": name}}],
            "algorithm": [{"kind": Restless}, {"kind": "oful"}],
        }
        return repr(tw.run({"horizons": [9], "repetitions": 3, **sections}, "out", workers=0))

    assert "no finite value of `score` after their last round, for oful (3 of 3)" in run("score")
    assert "no run records that name, and the runs have `score`" in run("scor")


class Patient(tw.Identifier):
    """Plays each arm `plays` times, and names the best mean."""

    def __init__(self, problem, rng, plays=4):
        self.totals, self.t, self.plays = np.zeros(problem.count), 0, plays
        self.order = rng.permutation(problem.count)

    def choose(self, arms):
        return self.order[self.t % len(arms)]

    def observe(self, arm, value):
        self.totals[arm] += value
        self.t += 1

    def recommend(self):
        return self.totals.argmax()

    def has_stopped(self):
        return self.t >= self.plays * len(self.totals)


def test_an_identifier_has_the_error_rate_of_the_normal_distribution():
    tw.check(Patient)
    world = {"name": "w", "arms": np.eye(2), "theta": [0, 0.5], "measure": "error"}
    world["noise"] = {"kind": "gaussian", "scale": 1}
    experiment = {"horizons": [1e9], "repetitions": 1500, "environment": [world]}
    row = tw.run(experiment | {"algorithm": [{"kind": Patient}]}, "out").summary.iloc[0]
    assert abs(row["mean"] - scipy.stats.norm.cdf(-0.5 / np.sqrt(2 / 4))) < 0.044
    wilson = scipy.stats.binomtest(round(row["mean"] * 1500), 1500).proportion_ci(method="wilson")
    assert (row.low, row.high) == pytest.approx((wilson.low, wilson.high))


def test_only_an_identifier_is_asked_and_a_bad_answer_fails_its_run():
    def run(kind):
        sections = {
            "environment": [WORLD | {"measure": "simple-regret"}],
            "algorithm": [{"kind": kind}],
        }
        return (
            tw.run({"horizons": [20], "repetitions": 1, **sections}, "out", workers=0)
            .summary["mean"]
            .item()
        )

    assert run(policy(lambda *_: 2, recommend=lambda _: 1 / 0, has_stopped=lambda _: 1 / 0)) == 0.5
    for members, said in [
        ({"recommend": lambda _: 3}, "named arm 3 of 3"),
        ({"recommend": lambda _: 1.5}, "`recommend` returned 1.5"),
        ({"has_stopped": lambda _: None}, "`has_stopped` returned None"),
    ]:
        with pytest.raises(tw.RunError, match=said):
            run(type("Bad", (Patient,), members))
