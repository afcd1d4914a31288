"""`study.plot`."""

import matplotlib
import numpy as np
import pytest
from conftest import policy, study
from matplotlib import pyplot

import triworld as tw

matplotlib.use("agg")
NOISE = {"kind": "gaussian", "scale": 0.3}


def test_plot_draws_the_reports_numbers_and_styles_on_the_given_axes():
    experiment = study("linucb", "uniform", noise=NOISE, metrics=["reward"], repetitions=8)
    experiment["environment"].append(experiment["environment"][0] | {"name": "v", "theta": [0, 1]})
    experiment["report"] = {
        "labels": {"linucb": r"_costs $\5$"},
        "colors": {"uniform": "#d62728"},
        "lines": {"uniform": "dashed"},
        "y_label": "Regret",
    }
    found, (figure, axes) = tw.run(experiment, "out"), pyplot.subplots(1, 2)
    assert found.plot(environment="v", ax=axes[1]) is axes[1] and not axes[0].lines
    row = found.summary.set_index(["environment", "algorithm"]).loc["v", "uniform"]
    line, band = axes[1].lines[1], axes[1].collections[1].get_paths()[0].vertices
    assert line.get_xydata()[-1] == pytest.approx([200, row["mean"]])
    assert np.unique(band[band[:, 0] == 200, 1]) == pytest.approx([row.low, row.high])
    assert (line.get_color(), line.get_linestyle(), axes[1].get_ylabel()) == (
        "#d62728",
        "--",
        "Regret",
    )
    # matplotlib would leave this label out, or fail on it as mathematics.
    assert len(axes[1].get_legend().texts) == 2
    figure.savefig("both.pdf")
    for kind in ("regret", "curves", "distribution", "regret-over-sqrt", "reward"):
        ax = tw.open("out").plot(kind)
        assert len(ax.lines) == 2 and ax.get_title() == "w" and ax.figure.get_figwidth() == 3.25
        ax.figure.savefig("one.png")
    for arguments, said in [
        (["rewards"], "reward"),
        (["regret", "x"], "w, v"),
        (["sweeps"], "nothing"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            found.plot(*arguments)


def test_a_users_own_algorithm_is_not_said_to_lack_a_bound():
    found = tw.run(study(policy(lambda *_: 0), "uniform"), "out", workers=0)
    table = (found.folder / "table.tex").read_text()
    assert table.count("no bound") == 1 and r"\caption{Each cell" in table
