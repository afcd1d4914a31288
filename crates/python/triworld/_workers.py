"""The processes that play the runs of Python code."""

import functools
import io
import linecache
import marshal
import os
import pickle
import signal
import sys
import threading
import time
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from . import _engine, _errors
from ._digest import is_importable
from ._errors import InputError, one_line, users_traceback
from ._kinds import Kinds
from ._local import Snapshot, SnapshotFinder, load_plugin
from ._progress import tell

_CACHED = type(functools.cache(len))
_BLAS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in _BLAS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # The order of a set of strings must not depend on the worker.
    "PYTHONHASHSEED": "0",
    # A worker imports nothing from the current folder that this process would not.
    "PYTHONSAFEPATH": "1",
}


class Workers:
    """One process for each of the engine's threads that asks for one.

    Each has an executor to itself, so that one that dies takes no other's runs with it.
    """

    def __init__(self, kinds: Kinds) -> None:
        self._lock, self._is_closed = threading.Lock(), False
        self._all: list[Any] = []
        self._idle: list[Any] = []
        self._shown: set[str] = set()
        self._earlier_threads = set(threading.enumerate())
        self._start = (
            (_pickled(kinds), kinds.plugins, kinds.snapshot, os.getpid()) if kinds else None
        )

    def play(self, cell: str, repetitions: list[int]) -> str:
        """Raises an exception whose message says why, if there is no answer."""
        from loky import BrokenProcessPool, ProcessPoolExecutor

        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            is_new = not self._idle
            if is_new:
                self._all.append(ProcessPoolExecutor(max_workers=1, env=_ENVIRONMENT))
            executor = self._all[-1] if is_new else self._idle.pop()
            asked = executor.submit(_play, cell, repetitions, self._start if is_new else None)
        try:
            answer, failure = asked.result()
        except BrokenProcessPool:
            executor.shutdown(kill_workers=True)
            raise RuntimeError(
                "its worker died, as from a crash, an exit or a lack of memory"
            ) from None
        with self._lock:
            self._idle.append(executor)
            if failure and failure[0] not in self._shown:
                self._shown.add(failure[0])
                tell(failure[1])
        if answer is None:
            raise RuntimeError(f"its worker could not load it: {failure[1].splitlines()[-1]}")
        return str(answer)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            executors, self._all, self._idle = self._all, [], []
        for executor in executors:
            executor.shutdown(kill_workers=True)
        # These free the queues' semaphores. An exit that cuts one short is warned of as a leak.
        for thread in set(threading.enumerate()) - self._earlier_threads:
            if thread.name == "QueueFeederThread":
                thread.join(0.2)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        # A cached function is pickled by its name, which a worker cannot look up in a notebook.
        if isinstance(thing, _CACHED) and not is_importable(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        # Tracebacks need the file name, which cloudpickle drops, and the text of a notebook cell.
        if isinstance(thing, CodeType):
            return _code, (marshal.dumps(thing), linecache.getlines(thing.co_filename))
        return super().reducer_override(thing)


def _code(marshalled: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(marshalled)
    linecache.cache[code.co_filename] = (0, None, lines, code.co_filename)
    return code


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _pickled(kinds: Kinds) -> bytes:
    try:
        _Pickler(written := io.BytesIO()).dump(Kinds(kinds.policies, kinds.sources))
        return written.getvalue()
    except Exception as error:
        message = f"a policy or function cannot be sent to a worker: {one_line(error)}"
        raise InputError(f"{message}; make such things in `__init__`, not in a global") from error


_guest: _engine.Guest | BaseException | None = None


def _play(
    cell: str, repetitions: list[int], start: tuple[bytes, list[Path], Snapshot, int] | None
) -> tuple[str | None, tuple[str, str] | None]:
    """In a worker: the answer, and for any exception its places and its traceback."""
    global _guest
    if start:
        try:
            _guest = _begin(*start)
        except BaseException as error:
            _guest = error
    answer = _guest.play(cell, repetitions) if isinstance(_guest, _engine.Guest) else None
    # A worker is ended without a chance to flush what was printed.
    sys.stdout.flush()
    raised = _guest if isinstance(_guest, BaseException) else _errors.take()
    if raised is None:
        return answer, None
    text = users_traceback(raised)
    places = [line for line in text.splitlines() if line.startswith("  File ")]
    return answer, (f"{type(raised)} {places}", text)


def _begin(pickled: bytes, plugins: list[Path], snapshot: Snapshot, parent: int) -> _engine.Guest:
    # Ctrl-C reaches the whole group, and the parent ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    sys.meta_path.insert(0, SnapshotFinder(snapshot))
    for plugin in plugins:
        load_plugin(plugin, snapshot)
    kinds: Kinds = pickle.loads(pickled)
    for policy in kinds.policies:
        policy.in_worker = True
    for source in kinds.sources:
        source.in_worker = True
    return _engine.Guest(kinds)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers."""
    own_parent = os.getppid()
    while os.getppid() == own_parent and (own_parent == parent or os.name == "nt"):
        time.sleep(0.5)
    os._exit(1)
