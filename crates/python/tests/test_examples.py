"""The examples, against figures from elsewhere."""

import re
import sys

import nbclient
import nbformat
import numpy as np
import pytest
from conftest import COMMAND, EXAMPLES, ROOT, shell, study, write

import triworld as tw

tomllib = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")


def assert_agrees(regrets, figure, error):
    assert abs(regrets.mean() - figure) < 3 * np.hypot(regrets.sem(), error)
    assert regrets.sem() < 0.07 * figure


def lines_of_class(name):
    text = (EXAMPLES / name).read_text()
    return len([line for line in text[text.index("class ") :].splitlines() if line.strip()])


def test_linucb_in_numpy_plays_as_the_built_in_one_and_gives_he_et_als_regrets():
    experiment = tomllib.loads((ROOT / "experiments/published/corruption.toml").read_text())
    experiment["algorithm"], experiment["repetitions"] = (
        [{"kind": "my-linucb"}, {"kind": "linucb"}],
        12,
    )
    runs = tw.run(experiment, "out", plugins=[EXAMPLES / "linucb.py"]).runs
    mine, built_in = (runs[runs.algorithm == name] for name in ("my-linucb", "linucb"))
    np.testing.assert_allclose(mine.regret, built_in.regret, rtol=1e-9)
    for rounds, figure, error in [
        (0, 9.56, 0.1),
        (50, 140.05, 1.1),
        (200, 562.05, 2.9),
        (450, 1276.51, 7.2),
    ]:
        assert_agrees(
            mine[mine.environment == f"flip[corruption.rounds={rounds}]"].regret, figure, error
        )
    assert lines_of_class("linucb.py") <= 15


def test_linreboots_random_contexts():
    shell(sys.executable, EXAMPLES / "linreboot.py", "out", "5", "20")
    runs = tw.open("out").runs
    assert_agrees(runs[runs.algorithm == "their-linucb"].regret, 382.3, 9.9)
    assert_agrees(runs[runs.algorithm == "their-lints"].regret, 153.3, 3.4)


def test_cobas_learner_beats_uniform_play():
    arms = {"generate": "cube", "dimension": 2, "count": 5, "redraw": "round"}
    experiment = study(
        "coba",
        "uniform",
        arms=arms,
        noise={"kind": "gaussian", "scale": 0.1},
        horizon=1000,
        repetitions=8,
    )
    means = tw.run(experiment, "out", plugins=[EXAMPLES / "coba_adapter.py"]).summary.set_index(
        "algorithm"
    )
    assert means.high["coba"] < means.low["uniform"] / 5
    assert len((EXAMPLES / "coba_adapter.py").read_text().splitlines()) <= 20


def test_the_notebook_runs_shows_its_study_and_reuses_its_runs_in_a_new_kernel():
    for reused in ("reused 0 of 24", "reused 24 of 24"):
        notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
        nbclient.NotebookClient(notebook, timeout=300).execute()
        outputs = notebook.cells[3].outputs
        assert reused in "".join(output.get("text", "") for output in outputs)
        assert (
            "<svg" in outputs[-1].data["text/html"]
            and "my-greedy[epsilon=0.1]" in outputs[-1].data["text/html"]
        )


@pytest.mark.parametrize(
    "pages",
    [
        ["README.md"],
        ["crates/python/README.md"],
        ["docs/guide/python.md", "docs/guide/worlds.md", "docs/guide/metrics.md"],
        ["docs/guide/identification.md"],
    ],
)
def test_the_manuals_examples_run_as_printed(pages):
    text = "".join((ROOT / page).read_text() for page in pages)
    write("example.py", "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)))
    assert "winner" in shell(sys.executable, "example.py")


def test_the_command_reproduces_the_committed_runs():
    shell(COMMAND, "reproduce", "--quick", "--out", "quick")
    quick, whole = (
        tw.open(folder).runs.set_index(["environment", "algorithm", "horizon", "repetition"]).regret
        for folder in ("quick", ROOT / "results")
    )
    assert len(quick) > 1000 and quick.equals(whole[quick.index])
