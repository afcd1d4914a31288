"""`study.plot`."""

from pathlib import Path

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


def test_a_long_legend_stays_inside_the_figure_and_off_the_lines_and_fonts_are_not_type_3():
    kinds = """linucb oful cw-oful d-linucb sw-linucb rand-linucb lints linphe linmed greedy
    epsilon-greedy squarecb ftrl exp2 uniform tsallis-inf""".split()
    found = tw.run(study(*kinds, noise=NOISE, repetitions=2), "out")
    own, given = found.plot(), found.plot(ax=pyplot.subplots(figsize=(3, 2))[1])
    for ax in (own, given):
        ax.figure.savefig("figure.png")
        boxes = [text.get_window_extent() for text in ax.get_legend().get_texts()]
        corners = [corner for box in boxes for corner in (box.p0, box.p1)]
        assert len(boxes) == 16 and all(ax.figure.bbox.contains(*corner) for corner in corners)
    assert own.get_legend().get_window_extent().y1 <= own.xaxis.label.get_window_extent().y0
    assert own.bbox.height > 1.5 * own.figure.dpi
    own.figure.savefig("figure.pdf")
    saved = Path("figure.pdf").read_bytes()
    assert b"/FontFile2" in saved and b"/Type3" not in saved
    with pytest.raises(tw.InputError, match="for each algorithm among: ftrl, exp2"):
        found.plot("adaptation", "w")


def test_plot_has_the_mathematics_and_the_settings_of_its_own_figure():
    counting = policy(lambda self, arms: tw.record(updates=1) or 0)
    label = r"$\left\|\tilde\theta_t\right\| \le \frac12 \sqrt T$ for \$5"
    figures = {"metric-updates": {"markers": False, "y_scale": "log", "width": 4}}
    report = {"math": True, "labels": {"updates": label, "updatse": "x"}, "figures": figures}
    found = tw.run(study(counting) | {"report": report}, "out", workers=0)
    ax = found.plot("updates")
    ax.figure.savefig("figure.png")
    assert ax.get_ylabel().endswith(r"\leq \frac{1}{2} \sqrt{T}$ for \$5")
    assert (ax.lines[0].get_marker(), ax.get_yscale(), ax.figure.get_figwidth()) == ("", "log", 4)
    assert found.plot().lines[0].get_marker() == "o"
    assert "`[report]` names `updatse`, but" in repr(found)
