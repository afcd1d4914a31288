"""Where the runs of Python code are played: in worker processes, or in the calling thread."""

import bdb
import contextlib
import json
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import Future
from typing import Any

from . import _engine, _values, _worker
from ._errors import InputError, one_line
from ._kinds import Kinds
from ._local import freeze, is_installed
from ._pickling import dumps
from ._progress import tell

_BLAS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in _BLAS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # The order of a set of strings must not depend on the worker.
    "PYTHONHASHSEED": "0",
}
# The path is set first, so that no file in the current folder hides a library.
# Ctrl-C reaches the whole group of processes, and the parent ends its workers.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from triworld._worker import main; main()"
)


class Host:
    """What the engine's threads ask to play runs."""

    def __init__(self, kinds: Kinds) -> None:
        self._kinds, self._lock, self._is_closed = kinds, threading.RLock(), False
        self._shown: set[str] = set()
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    def play(self, cell: str, repetitions: list[int]) -> str:
        """Raises an exception whose message says why, if there is no answer."""
        raise NotImplementedError

    def serve(self, ended: threading.Event, seconds: float) -> None:
        """Is called again and again by the thread that waits for the experiment."""
        ended.wait(seconds)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            if self._scratch:
                self._scratch.cleanup()

    def scratch_folder(self) -> str:
        """The folder through which large tables reach the workers."""
        with self._lock:
            self._scratch = self._scratch or tempfile.TemporaryDirectory(
                prefix="triworld-", ignore_cleanup_errors=True
            )
            return self._scratch.name

    def frozen_code(self) -> bytes:
        return freeze(self._kinds.snapshot)

    def _checked(self, answer: str | None, failure: _worker.Failure | None) -> str:
        if failure:
            self._show_once(*failure)
        if answer is None:
            reason = failure[1].splitlines()[-1] if failure else "no reason was given"
            raise RuntimeError(f"its worker could not load it: {reason}")
        return answer

    def _show_once(self, key: str, text: str) -> None:
        with self._lock:
            if key not in self._shown:
                self._shown.add(key)
                tell(text)


class Workers(Host):
    """One process for each of the engine's threads that asks for one.

    A worker that dies loses only its own run, and a new one takes its place.
    """

    def __init__(self, kinds: Kinds) -> None:
        super().__init__(kinds)
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._path = [os.fspath(entry) for entry in sys.path]
        self._start = (_pickled(kinds), kinds.plugins, kinds.snapshot, self._path, sys.argv)

    def play(self, cell: str, repetitions: list[int]) -> str:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            is_new = not self._idle
            worker = self._launch() if is_new else self._idle.pop()
        try:
            if is_new:
                _send(worker, self._start)
            _send(worker, (cell, repetitions))
            answer, failure = self._answer_of(worker)
        except (OSError, ValueError, EOFError):
            _end(worker)
            message = "its worker died, as from a crash, an exit or a lack of memory"
            raise RuntimeError(message) from None
        with self._lock:
            self._idle.append(worker)
        return self._checked(answer, failure)

    def close(self) -> None:
        with self._lock:
            super().close()
            workers, idle, self._all, self._idle = self._all, self._idle, [], []
        for worker in workers:
            worker.kill()
        # The thread that waits for a busy worker closes that one's pipes.
        for worker in idle:
            _end(worker)

    def _launch(self) -> subprocess.Popen[bytes]:
        path = sorted(self._path, key=lambda entry: not is_installed(entry))
        words, pipe = [sys.executable, "-c", _START, *path], subprocess.PIPE
        worker = subprocess.Popen(words, stdin=pipe, stdout=pipe, env=os.environ | _ENVIRONMENT)
        self._all.append(worker)
        return worker

    def _answer_of(self, worker: subprocess.Popen[bytes]) -> Any:
        def warn(warning: str) -> None:
            self._show_once(warning, f"warning: {warning}")

        for line in worker.stdout or ():
            printed, _, message = line.partition(_worker.MARK)
            if printed:
                with contextlib.suppress(OSError, ValueError):
                    print(printed.decode(errors="replace"), end="", flush=True)
            match json.loads(message) if message else None:
                case ["answer", *answer]:
                    return answer
                case ["values", module, hashes]:
                    _send(worker, _values.differing(module, hashes, warn), is_reply=True)
                case ["warning", warning]:
                    warn(warning)
        raise EOFError


class CallingThread(Host):
    """Plays in the thread that started the experiment, where a debugger can stop."""

    def __init__(self, kinds: Kinds) -> None:
        super().__init__(kinds)
        kinds.import_torch_if_used()
        self._guest: _engine.Guest | None = _engine.Guest(kinds)
        self._requests: queue.SimpleQueue[tuple[str, list[int], Future[str]]] = queue.SimpleQueue()
        self._open: list[Future[str]] = []

    def play(self, cell: str, repetitions: list[int]) -> str:
        answer: Future[str] = Future()
        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            self._open = [*(one for one in self._open if not one.done()), answer]
        self._requests.put((cell, repetitions, answer))
        return answer.result()

    def serve(self, ended: threading.Event, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._guest and not ended.is_set() and time.monotonic() < deadline:
            try:
                cell, repetitions, answer = self._requests.get(timeout=0.01)
            except queue.Empty:
                continue
            played, raised = _worker.play(self._guest, cell, repetitions)
            if isinstance(raised, KeyboardInterrupt | bdb.BdbQuit):
                raise raised
            try:
                answer.set_result(self._checked(played, _worker.describe(raised)))
            except RuntimeError as error:
                answer.set_exception(error)

    def close(self) -> None:
        super().close()
        self._guest = None
        for answer in self._open:
            if not answer.done():
                answer.set_exception(RuntimeError("it was stopped"))


def _send(worker: subprocess.Popen[bytes], message: object, is_reply: bool = False) -> None:
    assert worker.stdin
    pickle.dump((is_reply, message), worker.stdin)
    worker.stdin.flush()


def _end(worker: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError), worker:
        worker.kill()


def _pickled(kinds: Kinds) -> bytes:
    try:
        return dumps(kinds.for_worker())
    except Exception as error:
        message = f"a policy or function cannot be sent to a worker: {one_line(error)}"
        raise InputError(f"{message}; make such things in `__init__`, not in a global") from error
