"""`benchmark`."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError
from ._job import Job
from ._kinds import Plugin
from ._policy import Policy
from ._study import RunError, Study


def benchmark(
    algorithm: type[Policy] | str | Mapping[str, Any],
    out: str | os.PathLike[str] = "benchmark",
    plugins: Iterable[Plugin] = (),
    workers: int | None = None,
    *,
    quick: bool = False,
    suite: str = "v1",
) -> Study:
    """Tunes `algorithm`, plays the standard suite, and ranks it among the built-in algorithms.

    `algorithm` is a subclass of `Policy`, the name of a kind, or a dict with the keys of an
    algorithm in an experiment, such as `{"kind": Mine, "name": "Mine", "alpha": 0.5}`. The ranges
    in its `tune` are searched with the same effort that the built-in algorithms had. With `quick`
    it plays a few runs without tuning, and the result cannot be cited. `out`, `plugins` and
    `workers` are as in `run`.

    The study's `leaderboard` has the rows, and the folder has the table and the figure for a paper.
    Raises `RunError` if any run crashed. The algorithm then has no rank.
    """
    if not isinstance(algorithm, type | str | Mapping):
        raise InputError(
            f"{algorithm!r:.60} is no algorithm; give a subclass of triworld.Policy itself, "
            "the name of a kind, or a dict with a `kind`"
        )
    section = algorithm if isinstance(algorithm, Mapping) else {"kind": algorithm}
    job = Job({"algorithm": section}, plugins, workers)
    entry = json.dumps(json.loads(job.source[1] or "")["algorithm"]), str(suite), bool(quick)
    results, crash = job.wait_for(
        lambda: job.engine.benchmark(entry, out, job.threads, job.kinds, job.host)
    )
    study = Study(out, results, (job.kinds, workers))
    if reason := next(iter(study.failures), crash):
        raise RunError(f"runs crashed, so the algorithm has no rank in that track: {reason}", study)
    return study
