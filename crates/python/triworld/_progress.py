"""Notes and the progress bar, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_bars: list[Any] = []


def tell(line: str) -> None:
    """Prints a line, above the bar if there is one."""
    write = _bars[-1].write if _bars else print
    write(line, file=sys.stderr)


@contextmanager
def bar() -> Iterator[Callable[[float], object]]:
    """Gives a function that shows the fraction that is done, on a terminal or in a notebook."""
    from tqdm import tqdm

    is_seen = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    layout = "{percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1000, disable=not is_seen, leave=False, delay=0.5, bar_format=layout) as shown:
        _bars.append(shown)
        try:
            yield lambda fraction: shown.update(int(1000 * fraction) - shown.n)
        finally:
            _bars.pop()
