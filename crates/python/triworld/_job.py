"""An experiment that the engine works on while Python shows progress and listens for Ctrl-C."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext
from numbers import Real
from typing import Any, TypeVar, Union

from . import _engine, _errors, _generators, _progress, keys
from ._errors import InputError
from ._experiment import NAME, Translation
from ._kinds import Kinds, Plugin
from ._reveal import Revealed
from ._workers import CallingThread, Host, Workers

Experiment = Union[str, os.PathLike[str], keys.Experiment, Mapping[str, Any]]  # noqa: UP007
T = TypeVar("T")


def whole(name: str, value: object, most: int, least: int = 1) -> int:
    """`value`, if it is a whole number from `least` to `most`."""
    if not (isinstance(value, Real) and least <= float(value) <= most and float(value) % 1 == 0):
        raise InputError(f"`{name}` is {value!r}; give a whole number from {least} to {most:,}")
    return int(float(value))


def kinds_of(plugins: Iterable[Plugin] | Kinds) -> Kinds:
    if isinstance(plugins, Kinds):
        return plugins
    kinds = Kinds()
    for plugin in [plugins] if isinstance(plugins, type | str | os.PathLike) else plugins:
        kinds.add(plugin)
    return kinds


@contextmanager
def _closed_on_signal(host: Host) -> Iterator[None]:
    """SIGTERM ends Python without any cleaning up, which would leave large tables on the disk."""

    def end(number: int, _: object) -> None:
        host.close()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


class Job:
    def __init__(
        self, experiment: Experiment, plugins: Iterable[Plugin] | Kinds, workers: int | None
    ) -> None:
        self.threads = None if workers is None else max(1, whole("workers", workers, 10_000, 0))
        if not isinstance(experiment, str | os.PathLike | Mapping):
            raise InputError(f"{experiment!r:.60} is no experiment; give a path or a dict")
        self.kinds = kinds_of(plugins)
        self.source: _engine.Source
        if isinstance(experiment, Mapping):
            with _generators.preserved():
                translation = Translation(experiment, self.kinds)
            self.source = NAME, translation.json, translation.frames
        else:
            self.source = experiment, None, {}
        self.engine = _engine.Job()
        self.host = (CallingThread if workers == 0 else Workers)(self.kinds)

    def wait_for(self, call: Callable[[], T]) -> T:
        done: Future[T] = Future()

        def work() -> None:
            try:
                done.set_result(call())
            except BaseException as error:
                error.__cause__ = _errors.take()
                done.set_exception(error)

        ended = threading.Event()
        done.add_done_callback(lambda _: ended.set())
        draws_here = self.kinds.sources or self.kinds.worlds or isinstance(self.host, CallingThread)
        with _generators.preserved() if draws_here else nullcontext(), _closed_on_signal(self.host):
            # Only the main thread hears Ctrl-C, so it must not be the one that works.
            threading.Thread(target=work, daemon=True).start()
            try:
                with _progress.bar() as show:
                    while not ended.is_set():
                        self.host.serve(ended, 0.05)
                        show(self.engine.progress())
            finally:
                self.engine.stop()
                self.host.close()
                ended.wait(0.7)
                Revealed.current = None
        return done.result()
