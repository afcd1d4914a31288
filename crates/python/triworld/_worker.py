"""A worker process. It reads pickled requests, and plays their runs."""

import bdb
import contextlib
import copy
import gc
import io
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from pathlib import Path
from types import FunctionType
from typing import Any, BinaryIO

import numpy as np

from . import _engine, _errors, _generators, _logs, _progress, _values
from ._errors import InputError, users_traceback
from ._kinds import Kinds
from ._local import Snapshot, SnapshotFinder, load_plugin
from ._reveal import Revealed

Failure = tuple[str, str]


def play(
    guest: _engine.Guest, cell: str, repetitions: list[int]
) -> tuple[str | None, BaseException | None]:
    """The engine's answer if it has one, and the last exception that the user's code raised."""
    _generators.end_run()
    Revealed.current = Revealed()
    try:
        answer, raised = guest.play(cell, repetitions), _errors.take()
        is_interrupted = isinstance(raised, KeyboardInterrupt | bdb.BdbQuit)
        if _generators.was_shared_wrongly() and not is_interrupted:
            return play(guest, cell, repetitions)
        return answer, raised
    except InputError as error:
        return None, _errors.take() or error


def describe(raised: BaseException | None) -> Failure | None:
    """What tells it from other exceptions, and its traceback."""
    if raised is None:
        return None
    text = users_traceback(raised)
    places = [line for line in text.splitlines() if line.startswith("  File ")]
    return f"{type(raised)} {places or text}", text


def main(channel: int) -> None:
    """Returns when the parent has no more requests, so that Python exits in its normal way."""
    parent = _Parent(channel)
    guest: _engine.Guest | BaseException
    try:
        guest = _begin(parent, *parent.requests.get())
    except BaseException as error:
        guest = error
    for cell, repetitions, scratch in iter(parent.requests.get, None):
        parent.scratch = scratch
        answer, raised = (
            (None, guest) if isinstance(guest, BaseException) else play(guest, cell, repetitions)
        )
        parent.send("answer", answer, describe(raised))
    _flush_files()
    if "triworld._compiled.run" in sys.modules:
        # Collecting the compiler's many objects at the exit would keep the parent waiting.
        gc.freeze()


def _flush_files() -> None:
    """At its exit, Python may close a file in a cycle of references without flushing it."""
    for thing in gc.get_objects():
        if type(thing) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with contextlib.suppress(OSError, ValueError):
                thing.flush()


class _Parent:
    def __init__(self, channel: int) -> None:
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.scratch: str | None = None
        """The parent's folder of large tables."""
        if sys.platform == "win32":
            import msvcrt

            channel = msvcrt.open_osfhandle(channel, 0)
        else:
            # The parent sees that this process has died only when no child holds the pipe open.
            os.register_at_fork(after_in_child=lambda: os.dup2(nothing, channel, inheritable=False))
        nothing = os.open(os.devnull, os.O_RDWR)
        os.set_inheritable(channel, False)
        self._output, self._lock = os.fdopen(channel, "wb"), threading.Lock()
        self._writing = threading.RLock()
        # The user's code must not read the requests.
        own_input = os.fdopen(os.dup(0), "rb")
        os.dup2(nothing, 0)
        threading.Thread(target=self._listen, args=(own_input,), daemon=True).start()

    def _listen(self, own_input: BinaryIO) -> None:
        try:
            message = ()
            while message is not None:
                is_reply, message = pickle.load(own_input)
                (self.replies if is_reply else self.requests).put(message)
        except BaseException:
            # The parent was killed, so nobody else will clean up.
            if self.scratch:
                shutil.rmtree(self.scratch, ignore_errors=True)
            if sys.platform != "win32":
                os.killpg(0, signal.SIGKILL)
            os._exit(1)

    def send(self, *message: object) -> None:
        # The user's code may have closed or replaced its standard output.
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
        with self._writing:
            self._output.write(pickle.dumps(message))
            self._output.flush()

    def ask_for_values(self, module: str, hashes: _values.Hashes) -> Any:
        with self._lock:
            self.send("values", module, hashes)
            return self.replies.get()


def _begin(
    parent: _Parent,
    pickled: bytes,
    plugins: list[Path],
    snapshot: Snapshot,
    settings: tuple[list[str], int, Any, _logs.Settings],
) -> _engine.Guest:
    sys.argv[:], recursion_limit, float_errors, loggers = settings
    sys.setrecursionlimit(recursion_limit)
    # A function that handles errors stays in the parent.
    np.seterr(**{kind: way for kind, way in float_errors.items() if way not in ("call", "log")})
    sys.stdout.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)  # type: ignore[union-attr]
    receiver = _values.Receiver(parent.ask_for_values, lambda text: parent.send("warning", text))
    sys.meta_path.insert(0, SnapshotFinder(snapshot, receiver.importing))
    with receiver.importing():
        for plugin in plugins:
            load_plugin(plugin, snapshot)
        kinds: Kinds = pickle.loads(pickled)
    # A copy reads the attributes of its class again, now that they have arrived.
    kinds.policies = [copy.copy(policy) for policy in kinds.policies]
    kinds.worlds = [copy.copy(world) for world in kinds.worlds]
    kinds.import_libraries()
    _logs.forward(loggers, lambda *record: parent.send("log", *record))
    _progress.note = lambda text: parent.send("note", text)
    _name_what_the_script_defines()
    return _engine.Guest(kinds)


def _name_what_the_script_defines() -> None:
    """A pool of processes finds the functions and classes of a script by name, in `__main__`."""
    for thing in gc.get_objects():
        is_definition = issubclass(type(thing), FunctionType | type)
        if is_definition and thing.__module__ == "__main__" and thing.__qualname__.isidentifier():
            setattr(sys.modules["__main__"], thing.__qualname__, thing)
