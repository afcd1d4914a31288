"""A worker process. It reads pickled requests, and answers with marked lines of JSON.

Whatever else it writes to its standard output was printed by the user's code.
"""

import copy
import json
import os
import pickle
import queue
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO

from . import _engine, _errors, _generators, _values
from ._errors import InputError, users_traceback
from ._kinds import Kinds
from ._local import Snapshot, SnapshotFinder, load_plugin

MARK = b"\x00triworld\x00"
Failure = tuple[str, str]


def play(
    guest: _engine.Guest, cell: str, repetitions: list[int]
) -> tuple[str | None, BaseException | None]:
    """The engine's answer if it has one, and the last exception that the user's code raised."""
    _generators.end_run()
    try:
        return guest.play(cell, repetitions), _errors.take()
    except InputError as error:
        return None, _errors.take() or error


def describe(raised: BaseException | None) -> Failure | None:
    """What tells it from other exceptions, and its traceback."""
    if raised is None:
        return None
    text = users_traceback(raised)
    places = [line for line in text.splitlines() if line.startswith("  File ")]
    return f"{type(raised)} {places}", text


def main() -> None:
    parent = _Parent()
    guest: _engine.Guest | BaseException
    try:
        guest = _begin(parent, *parent.requests.get())
    except BaseException as error:
        guest = error
    while True:
        request = parent.requests.get()
        answer, raised = (
            (None, guest) if isinstance(guest, BaseException) else play(guest, *request)
        )
        parent.send("answer", answer, describe(raised))


class _Parent:
    def __init__(self) -> None:
        self.requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._output, self._lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
        # The user's code must not read the requests.
        own_input = os.fdopen(os.dup(0), "rb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=self._listen, args=(own_input,), daemon=True).start()

    def _listen(self, own_input: BinaryIO) -> None:
        """The pipe closes when the parent ends in any way, and then so does this process."""
        try:
            while True:
                is_reply, message = pickle.load(own_input)
                (self.replies if is_reply else self.requests).put(message)
        finally:
            os._exit(1)

    def send(self, *message: object) -> None:
        sys.stdout.flush()
        self._output.write(MARK + json.dumps(message).encode() + b"\n")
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
    path: list[str],
    argv: list[str],
) -> _engine.Guest:
    sys.path[:], sys.argv[:] = path, argv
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
    kinds.import_torch_if_used()
    return _engine.Guest(kinds)
