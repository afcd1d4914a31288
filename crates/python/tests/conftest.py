import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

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
