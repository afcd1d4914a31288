"""A hash of the code and values that a class or function visibly depends on.

It is only a quick first test of whether stored runs can be reused. The engine decides by playing
one of them again.

It follows what goes to a worker. What can be imported goes by name, so its files are hashed, with
those of the user's modules that they import. What a script or a notebook defines goes by value, so
its bytecode is hashed, with every global that it names.
"""

import contextlib
import dis
import functools
import hashlib
import importlib.metadata
import inspect
import secrets
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ._local import PLUGIN_PREFIX, Snapshot, files_of, imports_in
from ._pickling import is_importable, reduced

# Their compiled functions pickle differently in each process, so the Python function stands in.
_COMPILERS = ("jax", "jaxlib", "numba")

# What the interpreter puts in a class by itself, and that changes no run.
_INCIDENTAL = {
    "__dict__",
    "__doc__",
    "__firstlineno__",
    "__module__",
    "__weakref__",
    "__slotnames__",
    "__annotations__",
    "__annotate_func__",
    "__abstractmethods__",
    "_abc_impl",
}


def digest(thing: object, snapshot: Snapshot, modules: set[str]) -> str | None:
    """None if some of its source cannot be had.

    The files that it reads are added to `snapshot`, and the modules that it names to `modules`.
    """
    walk = _Walk(snapshot)
    # Every run has a generator of NumPy's.
    walk.module("numpy")
    walk.value(thing)
    modules.update(walk.modules)
    return walk.hash.hexdigest() if walk.has_all_source else None


def digest_of_value(thing: object) -> str | None:
    """A hash that is the same in two processes that have run the same files."""
    walk = _ValueWalk({})
    try:
        walk.value(thing)
    except Exception:
        return None
    return walk.hash.hexdigest()


def unrepeatable() -> str:
    """What stands for a digest that cannot be had: no record matches it."""
    return secrets.token_hex(32)


class _Walk:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.hash, self.has_all_source = snapshot, hashlib.sha256(), True
        self.modules: set[str] = set()
        # Each is kept alive, so that no other takes its id.
        self.seen: dict[int, tuple[int, object]] = {}

    def add(self, *parts: object) -> None:
        self.hash.update(repr(parts).encode(errors="backslashreplace"))

    def module(self, name: str) -> None:
        name = name.partition(".")[0]
        if name in self.modules or name in ("__main__", "triworld"):
            return
        self.modules.add(name)
        files = files_of(name)
        if not files and name not in sys.stdlib_module_names:
            self.add(name, _version(name))
        for file in files:
            try:
                source = self.snapshot.get(str(file)) or self.snapshot.setdefault(
                    str(file), file.read_bytes()
                )
            except OSError:
                self.has_all_source = False
                continue
            self.add(hashlib.sha256(source).hexdigest())
            for imported in imports_in(source):
                self.module(imported)
        # These may have been imported by a name that is in no import statement.
        for held in list(vars(sys.modules[name]).values()) if files and name in sys.modules else []:
            if isinstance(held, ModuleType) and files_of(held.__name__.partition(".")[0]):
                self.module(held.__name__)

    def value(self, thing: Any) -> None:
        if thing is None or type(thing) in (bool, int, float, complex, str, bytes):
            return self.add(thing)
        if type(thing) in (tuple, frozenset):
            return self.items(thing)
        if id(thing) in self.seen:
            return self.add("as before", self.seen[id(thing)][0])
        self.seen[id(thing)] = (len(self.seen), thing)
        if isinstance(thing, ModuleType):
            self.module(thing.__name__)
        elif isinstance(thing, type | FunctionType) and is_importable(thing):
            self.add(
                thing.__qualname__,
                "" if thing.__module__.startswith(PLUGIN_PREFIX) else thing.__module__,
            )
            self.module(thing.__module__)
        elif isinstance(thing, type):
            members = {key: held for key, held in vars(thing).items() if key not in _INCIDENTAL}
            self.value((thing.__name__, thing.__bases__, members))
        elif isinstance(thing, FunctionType):
            self.function(thing)
        elif isinstance(thing, MethodType):
            self.value((thing.__func__, thing.__self__))
        elif isinstance(thing, staticmethod | classmethod):
            self.value((type(thing).__name__, thing.__func__))
        elif isinstance(thing, property):
            self.value((thing.fget, thing.fset, thing.fdel))
        elif type(thing) in (list, set, dict):
            self.items(thing)
        elif type(thing) is np.ndarray and not thing.dtype.hasobject:
            self.add(thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).hexdigest())
        else:
            self.other(thing)

    def items(self, things: Any) -> None:
        self.add(type(things).__name__, len(things))
        if isinstance(things, set | frozenset):
            things = sorted(things, key=repr)
        for item in things.items() if isinstance(things, dict) else things:
            self.value(item)

    def other(self, thing: Any) -> None:
        """An object is what pickling makes of it."""
        library = type(thing).__module__.partition(".")[0]
        if library in _COMPILERS and (inner := getattr(thing, "__wrapped__", None)):
            self.module(library)
            return self.value((type(thing).__name__, inner))
        try:
            reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
            parts = reduced(thing) or (reducer(thing) if reducer else thing.__reduce_ex__(4))
        except Exception:
            self.has_all_source = False
            return self.add(type(thing).__name__)
        if isinstance(parts, str):
            self.module(getattr(thing, "__module__", None) or "builtins")
            self.value((parts, getattr(thing, "__wrapped__", None)))
        else:
            self.value(tuple(list(part) if isinstance(part, Iterator) else part for part in parts))

    def function(self, function: FunctionType) -> None:
        # Dataclasses and the like write methods of their own, under the name of a written class.
        is_generated = (
            function.__name__.startswith("__") and function.__code__.co_filename == "<string>"
        )
        try:
            inspect.getsource(function.__code__)
        except OSError:
            self.has_all_source &= is_generated
        self.code(function.__code__, function.__globals__)
        self.value(
            (function.__defaults__, function.__kwdefaults__, _closure(function), vars(function))
        )

    def code(self, code: CodeType, scope: dict[str, Any]) -> None:
        self.add(
            code.co_code,
            code.co_names,
            code.co_varnames,
            code.co_argcount,
            getattr(code, "co_exceptiontable", None),
        )
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self.code(constant, scope)
            else:
                self.value(constant)
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME" and step.argval:
                self.module(step.argval)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in scope:
                self.value(scope[step.argval])


class _ValueWalk(_Walk):
    """Takes a module by its name, and a function by its place in its file."""

    def module(self, name: str) -> None:
        self.add(name)

    def value(self, thing: Any) -> None:
        if not isinstance(thing, FunctionType) or id(thing) in self.seen:
            return super().value(thing)
        self.seen[id(thing)] = (len(self.seen), thing)
        self.add(thing.__module__, thing.__code__.co_name, thing.__code__.co_firstlineno)
        if not is_importable(thing):
            self.value(_closure(thing))


def _closure(function: FunctionType) -> list[object]:
    cells = []
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):
            cells.append(cell.cell_contents)
    return cells


@functools.cache
def _version(name: str) -> str:
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        owners = importlib.metadata.packages_distributions().get(name, [])
        return " ".join(sorted(map(importlib.metadata.version, owners)))
