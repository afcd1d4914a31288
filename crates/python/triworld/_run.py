"""`run`."""

import os
from collections.abc import Iterable

from ._job import Experiment, Job
from ._kinds import Plugin
from ._study import RunError, Study


def run(
    experiment: Experiment,
    out: str | os.PathLike[str],
    plugins: Iterable[Plugin] = (),
    workers: int | None = None,
) -> Study:
    """Runs what the folder `out` does not hold yet, writes the report there, and returns the study.

    `experiment` is a file, or a dict with a file's keys. In a dict, an array or a data frame may
    stand for any table, a function of a generator for `arms`, `contexts` or `theta`, and a class
    for a `kind`. `plugins` are subclasses of `Policy` or `World`, or files of them. The results do
    not depend on `workers`, which is one for each core by default. With `workers=0` the runs are
    played in this process, where `breakpoint()` works.

    Raises `InputError` for bad input, and `RunError` once the rest is done if any run failed.
    Ctrl-C loses only the unfinished runs.
    """
    job = Job(experiment, plugins, workers)
    results = job.wait_for(
        lambda: job.engine.run(job.source, out, job.threads, job.kinds, job.host)
    )
    study = Study(out, results, (job.kinds, workers))
    if study.failures:
        shown, more = "; ".join(study.failures[:3]), len(study.failures) - 3
        rest = f"; `study.failures` has {more} more" if more > 0 else ""
        raise RunError(f"runs failed, and the rest are kept: {shown}{rest}", study)
    return study
