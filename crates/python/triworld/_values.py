"""Values that the user has set on their own modules and classes since importing them.

A worker imports such a module afresh. It then sends a hash of each value there, and the parent
process answers with its own values wherever they differ.
"""

import functools
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any

from ._digest import digest_of_value
from ._errors import one_line
from ._local import edit_warning
from ._pickling import dumps, is_importable, loads

Hashes = dict[str, str | None]
Warn = Callable[[str], None]


class Receiver:
    """In a worker: gives the user's modules the values that they have in the parent.

    One module may change another while it is imported, as when it adds a class to a registry. So
    values are compared only when the outermost import has ended.
    """

    def __init__(self, ask: Callable[[str, Hashes], dict[str, bytes]], warn: Warn) -> None:
        self._ask, self._warn, self._depth = ask, warn, 0
        self._modules: list[ModuleType] = []

    @contextmanager
    def importing(self, module: ModuleType | None = None) -> Iterator[None]:
        is_outermost = self._depth == 0
        before = {known: _hashes(known) for known in self._modules if is_outermost}
        self._depth += 1
        try:
            yield
            self._modules += [module] if module else []
            # A value that arrives may import further modules.
            received = 0
            while is_outermost and received < len(self._modules):
                received = len(self._modules)
                for known in self._modules[:received]:
                    self._receive(known, before.get(known))
        finally:
            self._depth -= 1

    def _receive(self, module: ModuleType, before: Hashes | None) -> None:
        """Of a module that was there `before` this import, only what the import has changed."""
        now = _hashes(module)
        if now == before:
            return

        def find(path: str) -> Any:
            return functools.reduce(inspect.getattr_static, filter(None, path.split(".")), module)

        for path, pickled in self._ask(module.__name__, now).items():
            holder, _, name = path.rpartition(".")
            try:
                if before is None or before.get(path) != now.get(path):
                    setattr(find(holder), name, loads(pickled, find))
            except Exception as error:
                self._warn(_lost(module.__name__, path, error))


def differing(name: str, theirs: Hashes, warn: Warn) -> dict[str, bytes]:
    """In the parent: the pickled values of the module `name` whose hashes are not `theirs`."""
    module, found = sys.modules.get(name), {}
    if module is None:
        return {}
    if warning := edit_warning(module):
        warn(warning)
        return {}
    values = dict(_values(module, name))
    same = {
        path for path, value in values.items() if theirs.get(path, "") == digest_of_value(value)
    }
    # A changed value may hold an object that the worker has too. It must not become a copy.
    shared = {id(values[path]): path for path in sorted(same) if _has_identity(values[path])}
    for path, value in values.items():
        if path in same:
            continue
        try:
            # A wrapper that took the name of the original would arrive as the original.
            is_function = isinstance(value, FunctionType) and is_importable(value)
            if is_function and (value.__module__, value.__qualname__) == (name, path):
                raise pickle.PicklingError("it has the name of the function that it replaces")
            found[path] = dumps(value, shared)
            shared |= {id(value): path} if _has_identity(value) else {}
        except Exception as error:
            warn(_lost(name, path, error))
    return found


def _hashes(module: ModuleType) -> Hashes:
    return {path: digest_of_value(value) for path, value in _values(module, module.__name__)}


def _has_identity(value: object) -> bool:
    return not (value is None or isinstance(value, int | float | str | tuple))


def _lost(module: str, path: str, error: Exception) -> str:
    return (
        f"`{module}.{path}` has changed since it was imported, and cannot be sent to the workers "
        f"({one_line(error)}); they use the value in its file, so set it there, or use workers=0"
    )


def _values(holder: Any, module: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The attributes of `holder` and of the classes defined in it, and its functions' defaults."""
    for name, value in list(vars(holder).items()):
        path, is_function = prefix + name, isinstance(value, FunctionType)
        is_submodule = isinstance(value, ModuleType) and value.__name__ == f"{module}.{name}"
        is_special = name.startswith("__") and not (is_function and "annotate" not in name)
        if is_submodule or is_special or name == "_abc_impl":
            continue
        yield path, value
        is_definition = is_function or isinstance(value, type)
        if not (is_definition and (value.__module__, value.__qualname__) == (module, path)):
            continue
        if is_function:
            yield f"{path}.__defaults__", value.__defaults__
            yield f"{path}.__kwdefaults__", value.__kwdefaults__
        else:
            yield from _values(value, module, f"{path}.")
