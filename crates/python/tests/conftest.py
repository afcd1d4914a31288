import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import triworld as tw

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "examples" / "python"
COMMAND = str(Path(sys.executable).with_name("triworld"))

STUDY = """
repetitions = 4
horizons = [200]
algorithm = [{ kind = "mine" }, { kind = "linucb" }]
[[environment]]
name = "w"
arms = { generate = "cube", dimension = 2, count = 3, redraw = "round" }
theta = [0.6, -0.3]
noise = { kind = "gaussian", scale = 0.1 }
"""


def study(*algorithms, horizon=200, repetitions=4, **keys):
    """An experiment with one environment, whose `keys` replace the usual ones."""
    usual = {"name": "w", "arms": [[1, 0], [0, 1]], "theta": [0.5, -0.25]}
    sections = [item if isinstance(item, dict) else {"kind": item} for item in algorithms]
    return {
        "horizons": [horizon],
        "repetitions": repetitions,
        "environment": [usual | keys],
        "algorithm": sections,
    }


def write(name, text):
    Path(name).write_text(textwrap.dedent(text))


def shell(*words, status=0):
    done = subprocess.run(words, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def ladder(*algorithms, horizon=100, repetitions=1, **keys):
    """An experiment in which 100 plays of arm k have the regret 10k."""
    world = {"arms": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "theta": [0, 0.1, 0.2]} | keys
    return study(*algorithms, horizon=horizon, repetitions=repetitions, **world)


def regrets(experiment, out="out", workers=1):
    return tw.run(experiment, out, workers=workers).runs.regret.round(6).tolist()


def arms_of(out="out", **keys):
    """The arms that a policy is shown in an environment with these keys."""
    shown = []
    keeper = policy(lambda self, arms: shown.append(arms) or 0)
    world = {"theta": {"generate": "cube", "scale": 0.001}, "unbounded": True} | keys
    shutil.rmtree(out, ignore_errors=True)
    tw.run(study(keeper, horizon=1, repetitions=1, **world), out, workers=0)
    return shown[0]


def policy(choose, name="Mine", **members):
    """A policy that learns nothing."""
    return type(name, (tw.Policy,), {"choose": choose, "observe": lambda *_: None, **members})


def script(head, choice="0", name="main.py"):
    """Writes a script that plays the arm `choice` on the ladder, and prints its regret."""
    Path(name).write_text(SCRIPT.format(head=textwrap.dedent(head), choice=choice))


def python(*words, status=0):
    return shell(sys.executable, *words, status=status)


SCRIPT = """
import triworld as tw

class Mine(tw.Policy):
    def choose(self, arms):
        return {choice}

    def observe(self, arm, value):
        pass

workers = 1
{head}
world = dict(name="w", arms=[[1, 0, 0], [0, 1, 0], [0, 0, 1]], theta=[0, 0.1, 0.2])
experiment = dict(horizons=[100], repetitions=2, environment=[world], algorithm=[dict(kind=Mine)])
print("regrets", tw.run(experiment, "out", workers=workers).runs.regret.round(6).tolist())
"""


@pytest.fixture(autouse=True)
def no_correct_policy_is_doubted(request, monkeypatch):
    """Only a test that is marked `doubted` may be told that its code is not repeatable."""
    told, write = [], tw._progress.tell

    def tell(line):
        told.append(line)
        write(line)

    for module in (tw._progress, tw._workers):
        monkeypatch.setattr(module, "tell", tell)
    yield
    if not request.node.get_closest_marker("doubted"):
        assert not [line for line in told if any(doubt in line for doubt in DOUBTS)]


DOUBTS = ("not repeatable", "computed again, because", "cannot be sent", "was edited after")


def pytest_configure(config):
    config.addinivalue_line("markers", "doubted: its code is meant to get a warning")
