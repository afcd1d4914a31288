"""An experiment that the engine works on while Python shows progress and listens for Ctrl-C."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from numbers import Real
from typing import Any, TypeVar

from . import _engine, _errors, _experiment, _progress
from ._errors import InputError
from ._kinds import Kinds, Plugin
from ._workers import Workers

Experiment = str | os.PathLike[str] | Mapping[str, Any]
T = TypeVar("T")


def whole(name: str, value: object, most: int) -> int:
    """`value`, if it is a whole number from 1 to `most`."""
    if not (isinstance(value, Real) and 1 <= float(value) <= most and float(value).is_integer()):
        raise InputError(f"`{name}` is {value!r}; give a whole number from 1 to {most:,}")
    return int(float(value))


class Job:
    def __init__(
        self, experiment: Experiment, plugins: Iterable[Plugin], workers: int | None
    ) -> None:
        self.threads = None if workers is None else whole("workers", workers, 10_000)
        if not isinstance(experiment, str | os.PathLike | Mapping):
            raise InputError(f"{experiment!r:.60} is no experiment; give a path or a dict")
        self.kinds = Kinds()
        for plugin in [plugins] if isinstance(plugins, type | str | os.PathLike) else plugins:
            self.kinds.add(plugin)
        self.source: tuple[str | os.PathLike[str], str | None] = (
            (_experiment.NAME, _experiment.as_json(experiment, self.kinds))
            if isinstance(experiment, Mapping)
            else (experiment, None)
        )
        self.engine, self.processes = _engine.Job(), Workers(self.kinds)

    def wait_for(self, call: Callable[[], T]) -> T:
        done: Future[T] = Future()

        def work() -> None:
            try:
                done.set_result(call())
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
                    show(self.engine.progress())
        finally:
            self.engine.stop()
            self.processes.close()
            ended.wait(0.7)
        return done.result()
