"""One panel of a report, drawn with matplotlib."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

_MARKERS = "os^Dv"
_PATTERNS = {"solid": "-", "dashed": "--", "dotted": ":", "dash-dot": "-."}
# A legend with more entries than this would cover the lines.
_MOST_INSIDE = 5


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
    # A logarithmic axis hides a mean at or below 0, so only the user may ask for that.
    is_shown = (np.any if options.get("y_scale") else np.all)(points[:, 1] > 0)
    ax.set_yscale("log" if panel["y_log"] and is_shown else "linear")
    for place, line in enumerate(lines):
        spacing = (0.2 * (place + 1) / (len(lines) + 1), 0.2) if panel["is_curve"] else None
        _draw_line(ax, line, spacing)
    if text:
        text["math_fontfamily"] = "dejavuserif" if options["font"] == "serif" else "dejavusans"
    ax.set_xlabel(_as_text(panel["x_label"]), **text)
    ax.set_ylabel(_as_text(panel["y_label"]), **text)
    ax.set_title(_as_text(panel["title"]), **text)
    if lines:
        _add_legend(ax, text | {"size": 7} if text else {}, is_own=bool(text))
    return ax


def _add_legend(ax: Axes, font: dict[str, Any], is_own: bool) -> None:
    """A long legend goes under our own axes. In the user's axes, it shrinks until it fits."""
    figure: Any = ax.figure
    count = len(ax.get_legend_handles_labels()[1])
    legend = ax.legend(frameon=False, prop=font or None)
    if is_own and (count > _MOST_INSIDE or legend.get_window_extent().width > 0.8 * ax.bbox.width):
        place = {
            "loc": "lower center",
            "borderaxespad": 0,
            "bbox_to_anchor": (0, 0, 1, 1),
            "bbox_transform": figure.transFigure,
        }
        legend = _fitted(ax, font, (figure.bbox.width, math.inf), place)
        legend.set_in_layout(False)
        added = legend.get_window_extent().height / figure.dpi
        figure.set_figheight(figure.get_figheight() + added)
        share = added / figure.get_figheight()
        figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))
    elif not is_own:
        _fitted(ax, font, (0.95 * ax.bbox.width, 0.9 * ax.bbox.height), {})


def _fitted(
    ax: Axes, font: dict[str, Any], room: tuple[float, float], place: dict[str, Any]
) -> Legend:
    """The legend with the largest text that fits. Under the axes it has the most columns."""
    size = float(ax.legend(prop=font or None).prop.get_size_in_points())
    while True:
        for columns in (4, 3, 2, 1) if place else (1, 2, 3, 4):
            spacing: dict[str, Any] = {"columnspacing": 1.0} if columns > 1 else {}
            prop = font | {"size": size}
            legend = ax.legend(frameon=False, prop=prop, ncols=columns, **spacing, **place)
            box = legend.get_window_extent()
            if box.width <= room[0] and box.height <= room[1]:
                return legend
        if size < 2:
            return legend
        size *= 0.9


def _new_axes(width: float) -> Axes:
    try:
        from matplotlib import pyplot

        from ._figure import PrintFigure
    except ImportError as error:
        raise ImportError("`plot` needs matplotlib; run pip install 'triworld[plot]'") from error
    size = (width, 0.72 * width)
    return pyplot.subplots(figsize=size, layout="constrained", FigureClass=PrintFigure)[1]


def _draw_line(ax: Axes, line: dict[str, Any], spacing: tuple[float, float] | None) -> None:
    (x, y, low, high), style = np.array(line["points"]).T, line["style"]
    marker = "" if line.get("hides_markers") and len(x) > 1 else _MARKERS[style["shape"]]
    ax.plot(
        x,
        y,
        label=_as_text(line["label"]),
        color=style["colour"],
        linestyle=_PATTERNS[style["pattern"]],
        linewidth=1.1,
        marker=("_" if len(x) == 1 else "") if line.get("is_bound") else marker,
        markersize=3.5,
        markerfacecolor="white" if style["hollow"] else style["colour"],
        markevery=spacing if len(x) > 1 else None,
    )
    if (low < high).any():
        ax.fill_between(x, low, high, color=style["colour"], alpha=0.2, linewidth=0)


def _as_text(text: str) -> str:
    """The engine has put a backslash before each dollar sign that is not mathematics."""
    # Older versions of matplotlib know only the long names of these two.
    text = re.sub(r"(?<!\\)\$.*?\$", lambda found: re.sub(r"\\([lg]e)\b", r"\\\1q", found[0]), text)
    # A legend skips a label that starts with _.
    return ("\u200b" if text.startswith("_") else "") + text
