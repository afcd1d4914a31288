"""Notes and the progress bar, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_bars: list[Any] = []


def tell(line: str) -> None:
    """Prints a line, above the bar if there is one."""
    write = next((shown.write for shown in _bars[:]), print)
    write(line, file=sys.stderr)


note: Callable[[str], None] = tell
"""Tells what every worker may have to say. A worker replaces it, so that the line is shown once."""


@contextmanager
def bar() -> Iterator[Callable[[float], None]]:
    """Gives a function that shows the fraction that is done, on a terminal or in a notebook."""
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    is_seen = hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())
    layout, started = "{percentage:3.0f}% |{bar}| {remaining} left", time.monotonic()

    def show(fraction: float) -> None:
        if not _bars and is_seen and 0 < fraction < 1 and time.monotonic() > started + 0.5:
            _bars.append(
                tqdm(total=1000, initial=int(1000 * fraction), leave=False, bar_format=layout)
            )
        for shown in _bars:
            shown.update(int(1000 * fraction) - shown.n)

    try:
        yield show
    finally:
        while _bars:
            _bars.pop().close()
