"""A results folder, as data frames."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _engine
from ._errors import InputError, TriworldError
from ._job import Job, whole
from ._kinds import Kinds, Plugin
from ._plot import draw
from ._progress import tell

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PLACE = ["environment", "algorithm", "horizon", "repetition"]
_NAMES = ("environment", "algorithm", "rival", "worst_member", "measure")


class _Default(str):
    """A default that can be told apart from the same text given by a caller."""


_USUAL_FIGURE = _Default("cumulative")


class Study:
    """The runs of an experiment, and their statistics. A notebook shows its figure and table.

    The frames have the columns of the folder's files of the same names, and one for each swept key.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        results: _engine.Results,
        code: tuple[Kinds, int | None] | None = None,
    ) -> None:
        self.folder = Path(folder)
        """Where index.html, table.tex and figures/ are."""
        self.failures = results.failures()
        """What went wrong, for each algorithm and environment in which runs failed."""
        self._results = results
        self._kinds, self._workers = code or (Kinds(), None)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run."""
        # Workers import this module, and have no use for pandas.
        import pandas as pd

        return self._with_swept(pd.DataFrame(self._results.runs()))

    @cached_property
    def curves(self) -> pd.DataFrame:
        """A row for each recorded round of each run."""
        return self._by_round(*self._results.curves())

    @cached_property
    def metrics(self) -> pd.DataFrame:
        """A row for each metric at each recorded round of each run."""
        return self._by_round(*self._results.metrics())

    def _by_round(self, lengths: list[int], columns: dict[str, Any]) -> pd.DataFrame:
        places = self.runs.loc[self.runs.index.repeat(lengths), _PLACE]
        return self._with_swept(places.reset_index(drop=True).assign(**columns))

    def _with_swept(self, frame: pd.DataFrame) -> pd.DataFrame:
        for part, key, written in self._results.swept():
            # A list stays as text, so that the frame can be grouped by it.
            values = {
                name: json.dumps(value) if isinstance(value, list | dict) else value
                for name, value in json.loads(written).items()
            }
            frame[f"{part}.{key}" if key in frame else key] = frame[part].map(values)
        return frame

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean result and its interval, for each environment, algorithm and horizon."""
        return self._sheet("summary.csv")

    @cached_property
    def growth(self) -> pd.DataFrame:
        """How regret grows with the horizon, for each environment and algorithm."""
        return self._sheet("growth.csv")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """The paired difference between each two algorithms in each environment."""
        return self._sheet("comparisons.csv")

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        """For a study from `benchmark`: each algorithm's mean regret and rank in each column.

        `entered` is true in the rows of the algorithm that was benchmarked.
        """
        return self._sheet("leaderboard.csv").astype({"rank": "Int64"})

    @cached_property
    def timings(self) -> pd.DataFrame:
        """The time that each algorithm took in each environment, and the language of both.

        `seconds_per_round` is the mean over all rounds, and `sd` is its spread between runs. Runs
        that were played in lockstep share one measurement.
        """
        import pandas as pd

        rows = [
            (*names, rounds, seconds, seconds / rounds, float("nan") if sd is None else sd)
            for names, rounds, seconds, sd in self._results.timings()
        ]
        names = ["environment", "algorithm", "language", "environment_language"]
        columns = [*names, "rounds", "seconds", "seconds_per_round", "sd"]
        return self._with_swept(pd.DataFrame(rows, columns=columns))

    def trace(
        self,
        environment: str,
        algorithm: str,
        repetition: int = 0,
        horizon: float | None = None,
        plugins: Iterable[Plugin] | None = None,
    ) -> pd.DataFrame:
        """Plays one stored run again, and returns a row for each round.

        The columns are `round`, `arm`, `observed`, `mean` and `best_mean`, as rewards or losses
        according to the environment. `horizon` is the longest by default. A study from `open`
        needs `plugins` for a run that has Python code.
        """
        import pandas as pd

        rounds = None if horizon is None else whole("horizon", horizon, 10**12)
        run = environment, algorithm, rounds, whole("repetition", repetition, 10**6, 0)
        job = Job(self.folder, self._kinds if plugins is None else plugins, self._workers)
        stored = self._results, self.folder
        return pd.DataFrame(
            job.wait_for(lambda: job.engine.trace(stored, run, job.kinds, job.host))
        )

    def plot(
        self, kind: str = _USUAL_FIGURE, environment: str | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draws one panel of the report with matplotlib, and returns its axes.

        `kind` is the name of a figure of lines, or of a metric. By default it is the regret by
        round, or the result where another measure is chosen. By default the panel is that of
        the first environment. The numbers, labels and styles are those of the report.
        It needs matplotlib, which the extra `triworld[plot]` installs.
        """
        asked = "" if isinstance(kind, _Default) else kind
        panel, options = json.loads(self._results.panel(asked, environment))
        return draw(panel, options, ax)

    def _sheet(self, name: str) -> pd.DataFrame:
        import pandas as pd

        if (contents := self._results.file(name)) is None:
            raise InputError(f"{self.folder} has no {name}; only a study from `benchmark` has one")
        # A name that a spreadsheet would take for a formula has a quote put before it.
        return pd.read_csv(
            io.BytesIO(contents),
            converters={column: lambda text: text.removeprefix("'") for column in _NAMES},
            keep_default_na=False,
            na_values=[""],
        )

    def __repr__(self) -> str:
        table, warnings = self._results.text()
        return (table + "".join(f"warning: {warning}\n" for warning in warnings)).rstrip()

    def _repr_html_(self) -> str:
        return self._results.html()


class RunError(TriworldError):
    """Some runs failed. The rest are kept, and are in `study`."""

    def __init__(self, message: str, study: Study | None = None) -> None:
        super().__init__(message)
        self.study = study


def open(folder: str | os.PathLike[str]) -> Study:
    """Reads a results folder. It needs no plug-ins, and runs and writes nothing."""
    results = _engine.Results(folder)
    for notice in results.notices():
        tell(f"warning: {folder}: {notice}")
    return Study(folder, results)
