"""A results folder, as data frames."""

from __future__ import annotations

import io
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from . import _engine
from ._progress import tell

if TYPE_CHECKING:
    import pandas as pd

_PLACE = ["environment", "algorithm", "horizon", "repetition"]
_NAMES = ("environment", "algorithm", "rival", "worst_member")


class Study:
    """The runs of an experiment, and their statistics. A notebook shows its figure and table.

    The frames have the columns of the folder's files of the same names.
    """

    def __init__(self, folder: str | os.PathLike[str], results: _engine.Results) -> None:
        self.folder = Path(folder)
        """Where index.html, table.tex and figures/ are."""
        self.failures = results.failures()
        """What went wrong, for each algorithm and environment in which runs failed."""
        self._results = results

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        # Workers import this module, and have no use for pandas.
        import pandas as pd

        return pd.DataFrame(self._results.runs())

    @cached_property
    def curves(self) -> pd.DataFrame:
        """A row for each recorded round of each run."""
        lengths, columns = self._results.curves()
        return (
            self.runs.loc[self.runs.index.repeat(lengths), _PLACE]
            .reset_index(drop=True)
            .assign(**columns)
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean regret and its interval, for each environment, algorithm and horizon."""
        return self._sheet("summary.csv")

    @cached_property
    def growth(self) -> pd.DataFrame:
        """How regret grows with the horizon, for each environment and algorithm."""
        return self._sheet("growth.csv")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """The paired difference between each two algorithms in each environment."""
        return self._sheet("comparisons.csv")

    def _sheet(self, name: str) -> pd.DataFrame:
        import pandas as pd

        # A name that a spreadsheet would take for a formula has a quote put before it.
        return pd.read_csv(
            io.BytesIO(self._results.file(name) or b""),
            converters={column: lambda text: text.removeprefix("'") for column in _NAMES},
            keep_default_na=False,
            na_values=[""],
        )

    def __repr__(self) -> str:
        table, warnings = self._results.text()
        return (table + "".join(f"warning: {warning}\n" for warning in warnings)).rstrip()

    def _repr_html_(self) -> str:
        return self._results.html()


def open(folder: str | os.PathLike[str]) -> Study:
    """Reads a results folder. It needs no plug-ins, and runs and writes nothing."""
    results = _engine.Results(folder)
    for notice in results.notices():
        tell(f"warning: {folder}: {notice}")
    return Study(folder, results)
