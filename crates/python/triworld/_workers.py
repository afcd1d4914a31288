"""Where the runs of Python code are played: in worker processes, or in the calling thread."""

import bdb
import os
import pickle
import queue
import sys
import tempfile
import threading
import time
from concurrent.futures import Future
from typing import Any

import numpy as np

from . import _engine, _logs, _values, _worker
from ._errors import InputError, one_line
from ._kinds import Kinds
from ._local import freeze
from ._pickling import dumps
from ._process import Process
from ._progress import tell

# The seconds that a worker has to close its files and exit.
_EXIT_SECONDS = 5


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
        self._all: list[Process] = []
        self._idle: list[Process] = []
        settings = sys.argv, sys.getrecursionlimit(), np.geterr(), _logs.settings()
        self._start = (_pickled(kinds), kinds.plugins, kinds.snapshot, settings)

    def play(self, cell: str, repetitions: list[int]) -> str:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("it was stopped")
            is_new = not self._idle
            worker = Process() if is_new else self._idle.pop()
            self._all += [worker] if is_new else []
        try:
            if is_new:
                worker.begin()
                worker.send(self._start)
            worker.send((cell, repetitions, self._scratch and self._scratch.name))
            answer, failure = self._answer_of(worker)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            with self._lock:
                self._all = [other for other in self._all if other is not worker]
            worker.close()
            message = "its worker died, as from a crash, an exit or a lack of memory"
            raise RuntimeError(message) from None
        with self._lock:
            self._idle.append(worker)
        return self._checked(answer, failure)

    def close(self) -> None:
        with self._lock:
            super().close()
            workers, idle, self._all, self._idle = self._all, self._idle, [], []
        # The thread that waits for a busy worker closes that one's pipes.
        for worker in workers:
            (worker.ask_to_exit if worker in idle else worker.kill)()
        deadline = time.monotonic() + _EXIT_SECONDS
        for worker in idle:
            worker.close(deadline)

    def _answer_of(self, worker: Process) -> Any:
        def warn(warning: str) -> None:
            self._show_once(warning, f"warning: {warning}")

        while True:
            match worker.receive():
                case ["answer", *answer]:
                    return answer
                case ["values", module, hashes]:
                    worker.send(_values.differing(module, hashes, warn), is_reply=True)
                case ["warning", warning]:
                    warn(warning)
                case ["note", note]:
                    self._show_once(note, note)
                case ["log", logger, fields]:
                    _logs.handle(logger, fields)


class CallingThread(Host):
    """Plays in the thread that started the experiment, where a debugger can stop."""

    def __init__(self, kinds: Kinds) -> None:
        super().__init__(kinds)
        for policy in kinds.policies:
            policy.is_compiled = False
        kinds.import_libraries()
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
            folder = os.getcwd()
            try:
                played, raised = _worker.play(self._guest, cell, repetitions)
            finally:
                # The results folder may be relative, and the user's code may change the folder.
                os.chdir(folder)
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


def _pickled(kinds: Kinds) -> bytes:
    try:
        return dumps(kinds.for_worker())
    except Exception as error:
        message = f"a policy or function cannot be sent to a worker: {one_line(error)}"
        raise InputError(f"{message}; make such things in `__init__`, not in a global") from error
