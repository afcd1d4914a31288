"""A matplotlib figure for a paper. Only `plot` imports this, since matplotlib is optional."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure


class PrintFigure(Figure):
    """It is saved with TrueType fonts. Many publishers refuse matplotlib's default, Type 3."""

    def savefig(self, *arguments: Any, **keys: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keys)
