"""`tune`."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ._job import Experiment, Job, whole
from ._kinds import Kinds, Plugin
from ._progress import tell


def tune(
    experiment: Experiment,
    out: str | os.PathLike[str],
    plugins: Iterable[Plugin] = (),
    workers: int | None = None,
    *,
    trials: int = 48,
    runs: int = 8,
    horizon: int | None = None,
    per_environment: bool = False,
    keep: bool = False,
) -> Experiment:
    """Searches each algorithm's parameters, as `triworld tune` does, and returns what `run` takes.

    That is the path of tuned.toml for a file, and for a dict a copy with the tuned algorithms.
    Either way tuned.toml and tuning.csv are written to the folder `out`.
    """
    effort = (
        whole("trials", trials, 100_000),
        whole("runs", runs, 10_000),
        None if horizon is None else whole("horizon", horizon, 10**12),
        bool(per_environment),
        bool(keep),
    )
    job = Job(experiment, plugins, workers)
    table, sections = job.wait_for(
        lambda: job.engine.tune(job.source, out, effort, job.threads, job.kinds, job.host)
    )
    tell(table.rstrip())
    if not isinstance(experiment, Mapping):
        return Path(out) / "tuned.toml"
    algorithms = [_as_given(section, job.kinds) for section in json.loads(sections)]
    return {**experiment, "algorithm": algorithms}


def _as_given(section: dict[str, Any], kinds: Kinds) -> dict[str, Any]:
    """With the class of a Python policy, and with its parameters as Python values."""
    policy, decode = kinds.find(section["kind"]), kinds.values.decode
    if policy is None:
        return section
    own = {key: decode(value) for key, value in section.items() if key in policy.signature.names}
    for name in {"sweep", "tune"} & (section.keys() - own.keys()):
        own[name] = {key: list(map(decode, values)) for key, values in section[name].items()}
    return section | own | {"kind": policy.policy}
