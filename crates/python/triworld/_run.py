"""`run`."""

import os
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import Future
from numbers import Integral
from typing import Any

from . import _engine, _errors, _experiment, _progress
from ._errors import InputError, RunError
from ._kinds import Kinds, Plugin
from ._study import Study
from ._workers import Workers


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    plugins: Iterable[Plugin] = (),
    workers: int | None = None,
) -> Study:
    """Runs what the folder `out` does not hold yet, writes the report there, and returns the study.

    `experiment` is a file, or a dict with a file's keys. In a dict an array may stand for any
    table, a function of a generator for `arms`, `contexts` or `theta`, and a class for a `kind`.
    `plugins` are subclasses of `Policy`, or files of them. The results do not depend on `workers`,
    which is one for each core by default.

    Raises `InputError` for bad input, and `RunError` once the rest is done if any run failed.
    Ctrl-C loses only the runs in flight.
    """
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= 10_000):
        raise InputError(f"`workers` is {workers!r}; give a whole number from 1, or None")
    if not isinstance(experiment, str | os.PathLike | Mapping):
        raise InputError(f"{experiment!r:.60} is no experiment; give a path or a dict")
    kinds = Kinds()
    for plugin in [plugins] if isinstance(plugins, type | str | os.PathLike) else plugins:
        kinds.add(plugin)
    path, keys = (
        (_experiment.NAME, _experiment.as_json(experiment, kinds))
        if isinstance(experiment, Mapping)
        else (experiment, None)
    )

    job, processes, done = _engine.Job(), Workers(kinds), Future[_engine.Results]()

    def work() -> None:
        try:
            done.set_result(job.run(path, keys, out, workers, kinds, processes))
        except BaseException as error:
            error.__cause__ = _errors.take()
            done.set_exception(error)

    # Only the main thread hears Ctrl-C, so it must not be the one that works.
    threading.Thread(target=work, daemon=True).start()
    ended = threading.Event()
    done.add_done_callback(lambda _: ended.set())
    try:
        with _progress.bar() as show:
            while not ended.wait(0.05):
                show(job.progress())
    finally:
        job.stop()
        processes.close()
        ended.wait(0.7)

    study = Study(out, done.result())
    if study.failures:
        raise RunError(
            f"runs failed, and the rest are kept: {'; '.join(study.failures[:3])}", study
        )
    return study
