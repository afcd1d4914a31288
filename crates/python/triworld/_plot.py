"""One panel of a report, drawn with matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^Dv"
_PATTERNS = {"solid": "-", "dashed": "--", "dotted": ":", "dash-dot": "-."}


def draw(panel: dict[str, Any], options: dict[str, Any], ax: Axes | None) -> Axes:
    """`options` is the `[report]` table. Axes that the user gave keep their own size and fonts."""
    text: dict[str, Any] = {}
    if ax is None:
        ax = _new_axes(options["width"] or 3.25)
        text = {"size": 8, "family": "serif" if options["font"] == "serif" else "sans-serif"}
        ax.tick_params(which="both", labelsize=7, labelfontfamily=text["family"])
    lines = [line for line in panel["lines"] if line["points"]]
    points = np.array([point for line in lines for point in line["points"]]).reshape(-1, 4)
    ax.set_xscale("log" if panel["x_log"] else "linear")
    # A logarithmic axis would hide a mean at or below 0.
    ax.set_yscale("log" if panel["y_log"] and (points[:, 1] > 0).all() else "linear")
    for place, line in enumerate(lines):
        spacing = (0.2 * (place + 1) / (len(lines) + 1), 0.2) if panel["is_curve"] else None
        _draw_line(ax, line, spacing)
    ax.set_xlabel(_as_text(panel["x_label"]), **text)
    ax.set_ylabel(_as_text(panel["y_label"]), **text)
    ax.set_title(_as_text(panel["title"]), **text)
    ax.legend(frameon=False, prop=text | {"size": 7} if text else None)
    return ax


def _new_axes(width: float) -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("`plot` needs matplotlib; run pip install 'triworld[plot]'") from error
    return pyplot.subplots(figsize=(width, 0.72 * width), layout="constrained")[1]


def _draw_line(ax: Axes, line: dict[str, Any], spacing: tuple[float, float] | None) -> None:
    (x, y, low, high), style = np.array(line["points"]).T, line["style"]
    ax.plot(
        x,
        y,
        label=_as_text(line["label"]),
        color=style["colour"],
        linestyle=_PATTERNS[style["pattern"]],
        linewidth=1.1,
        marker=("_" if len(x) == 1 else "") if line.get("is_bound") else _MARKERS[style["shape"]],
        markersize=3.5,
        markerfacecolor="white" if style["hollow"] else style["colour"],
        markevery=spacing if len(x) > 1 else None,
    )
    if (low < high).any():
        ax.fill_between(x, low, high, color=style["colour"], alpha=0.2, linewidth=0)


def _as_text(text: str) -> str:
    """matplotlib reads $…$ as mathematics, and its legends skip a label that starts with _."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")
