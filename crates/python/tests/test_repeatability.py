"""What no hash of the code can know is found by playing a run again."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import ladder, policy, python, regrets, script, write

import triworld as tw

AGAIN = "are computed again, because"


def test_a_changed_flag_is_noticed():
    write(
        "options.py",
        """
        import argparse
        parser = argparse.ArgumentParser()
        parser.add_argument("--arm", type=int)
        args = parser.parse_args()
        """,
    )
    script("import options", "options.args.arm")
    assert "[10.0, 10.0]" in python("main.py", "--arm", "1")
    said = python("main.py", "--arm", "2")
    assert "[20.0, 20.0]" in said and AGAIN in said and "reused 0 of 2" in said
    said = python("main.py", "--arm", "2")
    assert "[20.0, 20.0]" in said and "reused 2 of 2" in said and "warning" not in said


def test_an_edit_to_a_helper_that_is_imported_by_name_is_noticed(monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    script("import importlib", "importlib.import_module('helper').pick()")
    for arm in (1, 2):
        write("helper.py", f"def pick(): return {arm}")
        assert f"[{arm}0.0, {arm}0.0]" in python("main.py")


def test_an_edit_to_an_editable_install_is_noticed():
    # This is the finder that `pip install -e` adds, in short.
    Path("site").mkdir()
    Path("lab").mkdir()
    write(
        "site/sitecustomize.py",
        """
        import importlib.util, sys

        class Finder:
            __module__ = "__editable___mylab_finder"

            @classmethod
            def find_spec(cls, name, path=None, target=None):
                if name == "mylab":
                    return importlib.util.spec_from_file_location(name, "lab/own.py")

        sys.meta_path.append(Finder)
        """,
    )
    script("def pick():\n    import mylab\n    return mylab.ARM", "pick()")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", "site")
        for arm in (1, 2):
            write("lab/own.py", f"ARM = {arm}")
            said = python("main.py")
            assert f"[{arm}0.0, {arm}0.0]" in said and AGAIN not in said


@pytest.mark.doubted
@pytest.mark.parametrize("source", ["file", "variable"])
def test_changed_data_are_noticed_and_no_older_run_comes_back(source, monkeypatch, capsys):
    def set_arm(arm):
        write("arm.txt", arm)
        monkeypatch.setenv("ARM", arm)

    def choose(self, arms):
        return int(Path("arm.txt").read_text() if source == "file" else os.environ["ARM"])

    mine = policy(choose)
    set_arm("1")
    assert regrets(ladder(mine, "greedy", repetitions=3))[3:] == [10] * 3
    set_arm("2")
    assert regrets(ladder(mine, "greedy"))[1:] == [20]
    said = capsys.readouterr().err
    assert f"the algorithm `mine` {AGAIN}" in said and "reused 1 of 2" in said
    assert regrets(ladder(mine, "greedy", repetitions=3))[3:] == [20] * 3


@pytest.mark.doubted
def test_a_function_whose_data_changed_is_blamed(capsys):
    experiment = ladder(policy(lambda *_: 1), "uniform", theta=lambda rng: np.loadtxt("theta.txt"))
    for gap in (0.1, 0.3):
        write("theta.txt", f"0 {gap} 0.5")
        assert regrets(experiment)[0] == 100 * gap
    assert f"the environment `w` {AGAIN}" in capsys.readouterr().err


def test_stored_runs_survive_a_check_that_fails():
    experiment = ladder(policy(lambda *_: int(Path("arm.txt").read_text())))
    write("arm.txt", "1")
    regrets(experiment)
    Path("arm.txt").unlink()
    with pytest.raises(tw.TriworldError, match="nothing is removed.*FileNotFoundError"):
        regrets(experiment)
    assert tw.open("out").runs.regret.round(6).tolist() == [10]


@pytest.mark.doubted
def test_tuning_does_not_reuse_runs_of_changed_data():
    def start(self, problem, rng, arm=0):
        self.arm = (arm + int(Path("shift.txt").read_text())) % 3

    mine = policy(lambda self, arms: self.arm, __init__=start, tune={"arm": (0, 2)})
    for shift, best in [(1, 2), (2, 1)]:
        write("shift.txt", str(shift))
        tuned = tw.tune(ladder(mine), "tuned", workers=1, trials=24, runs=1)
        assert tuned["algorithm"][0]["arm"] == best


def test_a_class_that_was_imported_before_an_edit_plays_as_edited_and_warns():
    write(
        "agent.py",
        """
        import triworld as tw

        class Mine(tw.Policy):
            def __init__(self, problem, rng):
                self.seen = []

            def choose(self, arms):
                return len(self.seen) if len(self.seen) < 3 else self.seen.index(min(self.seen))

            def observe(self, arm, value):
                self.seen.append(value)
        """,
    )
    script(
        "from agent import Mine\nprint('\\n    objective = \"loss\"', file=open('agent.py', 'a'))"
    )
    said = python("main.py")
    assert "[0.3, 0.3]" in said and "agent.py was edited after it was imported" in said
    script("from agent import Mine")
    said = python("main.py")
    assert "[0.3, 0.3]" in said and "warning" not in said


def test_a_mutable_default_does_not_carry_over():
    def start(self, problem, rng, history=[]):  # noqa: B006
        self.history = history

    def choose(self, arms):
        self.history.append(0)
        return 2 if len(self.history) <= 50 else 0

    assert regrets(ladder(policy(choose, __init__=start), repetitions=4)) == [10] * 4


@pytest.mark.doubted
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("cause", ["leak", "unseeded", "shared generator"])
def test_code_that_is_not_repeatable_gets_a_warning_that_stays(cause, workers, capsys):
    history, shared = [], np.random.default_rng(1)

    def leak(self, arms):
        history.append(0)
        return 2 if len(history) <= 50 else 0

    choose = {
        "leak": leak,
        "unseeded": lambda *_: np.random.default_rng().integers(3),
        "shared generator": lambda *_: shared.integers(3),
    }[cause]
    sound = policy(lambda self, arms: self.rng.integers(3), "Sound")
    regrets(ladder(policy(choose), sound, repetitions=8), workers=workers)
    warning = "the algorithm `mine` are not repeatable"
    said = capsys.readouterr().err
    assert warning in said and "`sound`" not in said
    assert warning in repr(tw.open("out")) and "not repeatable" in Path("out/table.md").read_text()


def test_the_page_gives_only_commands_that_work():
    regrets(ladder(policy(lambda *_: 1)))
    page = Path("out/index.html").read_text()
    assert "triworld report ." in page and "triworld run manifest.json" not in page
    assert "10.0" in python("-m", "triworld", "report", "out")


def test_a_recorded_clock_is_allowed(capsys):
    timed = policy(lambda self, arms: tw.record(seconds=time.perf_counter()) or 1)
    first, second = (tw.run(ladder(timed, repetitions=2), "out", workers=1) for _ in range(2))
    assert "reused 2 of 2" in capsys.readouterr().err and first.metrics.equals(second.metrics)
    assert len(second.trace("w", "mine")) == 100


@pytest.mark.doubted
def test_a_metric_with_a_new_value_is_computed_again_although_the_plays_are_the_same():
    reader = policy(lambda self, arms: tw.record(size=int(Path("size").read_text())) or 1)
    for size in (1, 2):
        write("size", str(size))
        assert set(tw.run(ladder(reader), "out", workers=1).metrics.value) == {size}


@pytest.mark.doubted
def test_each_check_takes_another_run_so_an_edit_to_any_one_is_found():
    def start(self, problem, rng):
        key = str(rng.integers(1e9))
        with open("started", "a") as log:
            print(key, file=log)
        self.arm = 2 if Path(key).exists() else 1

    experiment = ladder(policy(lambda self, arms: self.arm, __init__=start), repetitions=4)
    assert regrets(experiment) == [10] * 4
    keys = Path("started").read_text().split()
    Path(keys[3]).touch()
    assert [regrets(experiment)[3] for _ in range(3)] == [10, 10, 20]
    assert Path("started").read_text().split()[4:8] == keys[:4]


@pytest.mark.doubted
def test_the_timings_lose_the_runs_that_are_computed_again():
    experiment = ladder(policy(lambda *_: int(Path("arm").read_text())), repetitions=2)
    for arm in "12":
        write("arm", arm)
        assert tw.run(experiment, "out", workers=1).timings.rounds.tolist() == [200]


def test_a_run_that_is_cut_short_is_compared_by_round(capsys):
    slow = {"kind": policy(lambda *_: time.sleep(0.006) or 1), "repetitions": 1}
    # With more than 2,000 planned runs, the curves have fewer rounds.
    for repetitions in (2000, 2001):
        regrets(ladder(slow, horizon=1000, repetitions=repetitions))
    assert "reused 1 of 1" in capsys.readouterr().err


def test_tuning_withdraws_nothing_when_a_check_fails():
    def start(self, problem, rng, arm=0):
        self.arm = arm * int(Path("data").read_text())

    def tune():
        mine = policy(lambda self, arms: self.arm, __init__=start, tune={"arm": (0, 2)})
        tw.tune(ladder(mine), "tuned", workers=1, trials=4, runs=2)
        return Path("tuned/tuning.jsonl").read_text()

    write("data", "1")
    journal = tune()
    Path("data").unlink()
    with pytest.raises(tw.TriworldError, match="nothing is removed"):
        tune()
    write("data", "1")
    assert tune() == journal
