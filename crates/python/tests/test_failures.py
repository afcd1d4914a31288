"""Whatever goes wrong loses only its own runs."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import COMMAND, STUDY, shell, study, write

import triworld as tw


def faulty(fault):
    class Faulty(tw.Policy):
        def __init__(self, problem, rng):
            self.is_doomed = rng.random() < 0.5

        def choose(self, arms):
            return fault() if self.is_doomed else 0

        def observe(self, arm, value):
            pass

    return Faulty


@pytest.mark.parametrize(
    "fault, said, tracebacks",
    [
        (lambda: {}["key"], r"raised KeyError: 'key' \(test_failures.py, line", 1),
        (lambda: sys.exit(3), "raised SystemExit", 1),
        (lambda: 2, "Faulty failed in round 1: it chose arm 2 of 2", 0),
        (lambda: -1, "returned -1", 0),
        (lambda: 0.0, "returned 0.0", 0),
        (lambda: os._exit(1), "its worker died", 0),
    ],
)
def test_a_fault_fails_its_runs_and_no_other(fault, said, tracebacks, capsys):
    lucky = tw.run(study(faulty(lambda: 1), "greedy", repetitions=8), "lucky").runs
    with pytest.raises(tw.RunError, match=said) as raised:
        tw.run(study(faulty(fault), "greedy", repetitions=8), "out", workers=2)
    kept = lucky[(lucky.algorithm == "greedy") | (lucky.regret > 0)].reset_index(drop=True)
    assert (
        8 < len(kept) < 15
        and raised.value.study.runs.equals(kept)
        and tw.open("out").runs.equals(kept)
    )
    errors = capsys.readouterr().err
    assert errors.count("Traceback") == tracebacks and "_kinds.py" not in errors
    assert ("return fault() if" in errors) == bool(tracebacks)


def test_a_draw_that_goes_wrong_later_fails_its_runs():
    def growing(rng):
        for step in range(10**6):
            yield [[step / 10, 0], [0, 1]]

    def ending(rng):
        yield np.eye(2)

    for arms, said in [
        (growing, "unbounded = true"),
        (ending, "no more draws"),
        (lambda rng: np.eye(2)[: 1 + (rng.random() < 0.7)], "gave the shape"),
    ]:
        with pytest.raises((tw.RunError, tw.InputError), match=said):
            tw.run(study("greedy", arms=arms, repetitions=16), "out")
    assert len(tw.run(study("greedy", arms=growing, unbounded=True), "out").runs) == 4


def test_bad_input_raises_the_command_lines_message():
    write("study.toml", STUDY.replace("mine", "ofull"))
    with pytest.raises(tw.InputError) as raised:
        tw.run("study.toml", "out")
    assert shell(COMMAND, "check", "study.toml", status=2) == f"error: {raised.value}\n"
    write("broken.py", "import triworld\n1 / 0")
    assert "line 2" in shell(COMMAND, "list", "--plugin", "broken.py", status=2)
    lock = threading.Lock()
    for experiment, said in [
        (study({"kind": faulty(int), "alpha": 1}), "unknown key `alpha`"),
        (study(type("Half", (tw.Policy,), {"choose": None})), "lacks observe"),
        (study(faulty(int), faulty(float)), "two policies"),
        (study(faulty(lambda: lock)), "cannot be sent"),
        (study(dict), "is no policy"),
        (study("oful", theta=np.array([0, np.nan])), "`theta` holds nan"),
        (study("oful", arms=lambda: 1), "must take a generator"),
        (study("oful", arms=lambda rng: [[np.inf, 0]]), "not finite"),
        (study("oful", arms=None, contexts=lambda rng: np.eye(2)), "return one context"),
        (study("oful", horizon=0), "whole number from 1"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            tw.run(experiment, "out")
    with pytest.raises(tw.InputError, match="manifest.json"):
        tw.open("out")


SLOW = """
import os, time
import triworld as tw

class Mine(tw.Policy):
    def choose(self, arms):
        open(f"worker-{os.getpid()}", "w").close()
        time.sleep(1000)

    def observe(self, arm, value):
        pass
"""


def await_(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def workers_are_gone():
    def is_alive(mark):
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", mark.name[7:]], capture_output=True, text=True
        ).stdout
        return state.strip()[:1] not in ("", "Z")

    return not any(map(is_alive, Path().glob("worker-*")))


def test_ctrl_c_stops_python_and_built_in_runs_and_leaves_the_interpreter_usable():
    write("mine.py", SLOW)

    def interrupt():
        await_(lambda: any(Path().glob("worker-*")))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        tw.run(
            study("mine", "ftrl", horizon=10**11, repetitions=1),
            "out",
            plugins=["mine.py"],
            workers=2,
        )
    await_(workers_are_gone)
    assert len(tw.run(study("greedy"), "out").runs) == 4
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_command(sent):
    write("mine.py", SLOW)
    write("study.toml", STUDY)
    words = [COMMAND, "run", "study.toml", "--out", "out", "--plugin", "mine.py"]
    command = subprocess.Popen(words, stderr=subprocess.PIPE, text=True)
    await_(lambda: any(Path().glob("worker-*")))
    command.send_signal(sent)
    errors = command.communicate(timeout=60)[1]
    await_(workers_are_gone)
    assert sent == signal.SIGKILL or errors.endswith("to go on\n"), errors


def test_without_numba_the_decorator_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(tw.InputError, match=r"needs numba; run `pip install 'triworld\[compile]'`"):
        tw.compiled(faulty(int))
