"""The `triworld` command."""

import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

from . import _engine
from ._kinds import Kinds
from ._local import SnapshotFinder, thaw
from ._workers import Workers


def main() -> int:
    # Python's own handler would wait until the engine returns.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    is_script = not sys.argv[0].endswith(".py") and os.access(sys.argv[0], os.X_OK)
    launcher = [sys.argv[0]] if is_script else [sys.executable, "-m", "triworld"]

    with ExitStack() as ending:

        def plug(paths: list[Path]) -> tuple[Kinds, Workers]:
            kinds = Kinds()
            # A task on a cluster runs the code as it was when the task was submitted.
            if paths and (frozen := os.environ.get(_engine.FROZEN_CODE)):
                kinds.snapshot = thaw(frozen)
                sys.meta_path.insert(0, SnapshotFinder(kinds.snapshot))
            for path in paths:
                kinds.add(path)
            workers = Workers(kinds)
            ending.callback(workers.close)
            return kinds, workers

        return _engine.main(["triworld", *sys.argv[1:]], launcher, plug)
