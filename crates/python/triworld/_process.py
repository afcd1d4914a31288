"""A worker process, as its parent sees it."""

import codecs
import contextlib
import marshal
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

_BLAS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in _BLAS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # By default glibc returns a large array's memory at once, and each round must map it again.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(256 * 2**20),
    # The order of a set of strings must not depend on the worker.
    "PYTHONHASHSEED": "0",
}
_BOOTSTRAP = str(Path(__file__).with_name("_bootstrap.py"))


class Process:
    """It reads requests from its standard input, and answers through a pipe of its own.

    So nothing that the user's code prints can be mixed with an answer.
    """

    def __init__(self) -> None:
        reading, writing = os.pipe()
        words, pipe = [sys.executable, *["-O"] * sys.flags.optimize, _BOOTSTRAP], subprocess.PIPE
        self._channel, passing = _inherited(writing)
        try:
            environment = os.environ | _ENVIRONMENT
            self._process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, env=environment, **passing
            )
        finally:
            os.close(writing)
        self._answers = os.fdopen(reading, "rb")
        self._printer = threading.Thread(target=self._print, daemon=True)
        self._printer.start()

    def begin(self) -> None:
        """Tells it where to find modules."""
        assert self._process.stdin
        path = [str(entry) for entry in sys.path]
        message = marshal.dumps((path, _folders_of_modules(), self._channel))
        self._process.stdin.write(len(message).to_bytes(8, "little") + message)

    def send(self, message: object, is_reply: bool = False) -> None:
        assert self._process.stdin
        pickle.dump((is_reply, message), self._process.stdin)
        self._process.stdin.flush()

    def receive(self) -> Any:
        """Raises `EOFError` or `pickle.UnpicklingError` if the worker has died."""
        return pickle.load(self._answers)

    def ask_to_exit(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            self.send(None)

    def kill(self) -> None:
        """Ends it at once, with any processes that it has started."""
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def close(self, deadline: float = 0) -> None:
        """Waits until `deadline` for it to exit, and then ends it."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0, deadline - time.monotonic()))
        self.kill()
        self._process.wait()
        self._printer.join(1)
        for pipe in (self._answers, self._process.stdin):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()

    def _print(self) -> None:
        """A notebook shows only what this process prints."""
        assert self._process.stdout
        decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        with self._process.stdout as printed:
            while chunk := os.read(printed.fileno(), 1 << 16):
                with contextlib.suppress(OSError, ValueError):
                    print(decoder.decode(chunk), end="", flush=True)


def _inherited(descriptor: int) -> tuple[int, dict[str, Any]]:
    """The number by which a child knows `descriptor`, and the arguments that pass it on."""
    if sys.platform == "win32":
        import msvcrt

        os.set_inheritable(descriptor, True)
        handle = msvcrt.get_osfhandle(descriptor)
        information = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        return handle, {"startupinfo": information, "creationflags": flags}
    return descriptor, {"pass_fds": [descriptor]}


def _folders_of_modules() -> dict[str, str]:
    """The folder in which each top-level module was found."""
    folders = {}
    for name, module in list(sys.modules.items()):
        # Asking a lazy module for an attribute would import it.
        spec = None
        with contextlib.suppress(AttributeError):
            spec = object.__getattribute__(module, "__spec__")
        if "." not in name and spec and spec.name == name and spec.has_location and spec.origin:
            folder = Path(spec.origin).absolute().parent
            folders[name] = str(folder.parent if spec.submodule_search_locations else folder)
    return folders
