"""`reveal`: what a world tells a Python policy beside the reward."""

import copy
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._code import nested
from ._errors import InputError


class Revealed(Mapping[str, Any]):
    """The latest value of each name that the world of one run has revealed."""

    current: "Revealed | None" = None

    def __init__(self, is_allowed: bool = False) -> None:
        self._values: dict[str, Any] = {}
        self._at_start: dict[str, Any] = {}
        self._is_allowed = is_allowed

    def note_start(self) -> None:
        self._at_start = dict(self._values)

    @contextmanager
    def as_at_start(self) -> Iterator[None]:
        """A policy is made after the world's first round, but must see what it revealed before."""
        latest, self._values = self._values, self._at_start
        try:
            yield
        finally:
            self._values = latest

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            known = ", ".join(self._values) or "nothing"
            raise KeyError(f"no world has revealed `{name}` yet; this run has revealed {known}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Revealed({self._values})"

    def __deepcopy__(self, memo: object) -> "Revealed":
        # The copy of a policy must see later values too.
        return self


def reveal(**values: Any) -> None:
    """Tells a Python policy more than the reward, as in `reveal(losses=vector)`.

    A world may call it in `__init__`, `round` or `feedback`. The policy finds a copy of the latest
    value of each name in `problem.revealed`. Built-in algorithms see nothing of it.
    """
    if (revealed := Revealed.current) is None:
        return
    if not revealed._is_allowed:
        raise InputError(
            "`reveal` is called outside the methods of a world; call it in one of them, "
            "or give the world the class attribute `reveals = True`, so that the report can say so"
        )
    for name, value in values.items():
        revealed._values[name] = kept = copy.deepcopy(value)
        if isinstance(kept, np.ndarray):
            kept.flags.writeable = False


def is_revealing(world: type) -> bool:
    """Whether the class says that it calls `reveal`, or one of its methods names that function."""

    def calls(method: Any) -> bool:
        codes, scope = nested(method.__code__), method.__globals__
        used = {name for code in codes for name in (*code.co_names, *code.co_freevars)}
        by_name = "reveal" in used and not hasattr(world, "reveal")
        return by_name or any(scope.get(name) is reveal for name in used)

    methods = [
        inspect.unwrap(method) for _, method in inspect.getmembers(world, inspect.isfunction)
    ]
    return getattr(world, "reveals", None) is True or any(
        map(calls, filter(inspect.isfunction, methods))
    )
