"""How the user's classes, functions and values are sent to a worker."""

import functools
import io
import linecache
import marshal
import pickle
import sys
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle

from . import _generators

_CACHED = type(functools.cache(len))


def dumps(thing: object, names: dict[int, str] | None = None) -> bytes:
    """An object whose id is in `names` is written as that name."""
    pickler = (_NamingPickler if names else _Pickler)(written := io.BytesIO())
    pickler.names = names
    pickler.dump(thing)
    return written.getvalue()


def loads(pickled: bytes, find: Callable[[str], Any]) -> Any:
    """`find` gives the object for each of the names that `dumps` was given."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: str) -> Any:
            return find(name)

    return Unpickler(io.BytesIO(pickled)).load()


def reduced(thing: Any) -> tuple[Any, ...] | None:
    """How to rebuild `thing`, where pickle would fail or would make a wrong copy."""
    # `from numpy.random import randint` is a method of the global generator.
    if library := _generators.library_of(thing):
        return _generators.by_library, (library,)
    # Before Python 3.12 it holds a lock.
    if type(thing) is functools.cached_property:
        return _cached_property, (thing.func, thing.attrname)
    return None


def is_importable(thing: Any) -> bool:
    """Whether a worker can find a class or a function by its name."""
    found = sys.modules.get(thing.__module__)
    if thing.__module__ == "__main__" or (getattr(found, "__spec__", None) is None):
        return False
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    # Types written in C are often not where they say they are, and have no source to walk.
    return found is thing or (isinstance(thing, type) and thing.__module__ == "builtins")


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        # A cached function is pickled by its name, which a worker cannot look up in a notebook.
        if isinstance(thing, _CACHED) and not is_importable(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        # Tracebacks need the file name, which cloudpickle drops, and the text of a notebook cell.
        if isinstance(thing, CodeType):
            return _code, (marshal.dumps(thing), linecache.getlines(thing.co_filename))
        return reduced(thing) or super().reducer_override(thing)


class _NamingPickler(_Pickler):
    def persistent_id(self, thing: object) -> Any:
        return self.names.get(id(thing))


def _code(marshalled: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(marshalled)
    linecache.cache[code.co_filename] = (0, None, lines, code.co_filename)
    return code


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _cached_property(function: Any, name: str) -> Any:
    made = functools.cached_property(function)
    made.attrname = name
    return made
