"""From a dict, with frames, functions and classes in it, to the keys of an experiment file."""

import json
import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _engine
from ._arrays import floats, plain_array
from ._errors import InputError
from ._frames import Frame, frame_of, is_plain, is_table
from ._kinds import Kinds, is_world

NAME = "the experiment"
_DRAWN = ("arms", "contexts", "theta")
_TABLES = (*_DRAWN, "thetas")


Section = Mapping[str, Any]


class Translation:
    """An experiment as JSON, and the frames that it names as if they were files.

    The functions and classes in the experiment are added to `kinds`.
    """

    def __init__(self, experiment: Section, kinds: Kinds) -> None:
        self._kinds = kinds
        self.frames: dict[str, Frame] = {}
        readers = {"algorithm": self._algorithm, "environment": self._environment}
        self.json = json.dumps(
            {
                str(key): _each(value, readers[key], key) if key in readers else plain(value, key)
                for key, value in _given(experiment).items()
            }
        )

    def _algorithm(self, section: Section) -> Any:
        kind = section.get("kind")
        policy = self._kinds.policy(kind) if isinstance(kind, type) else self._kinds.find(kind)
        if policy is None:
            return plain(section, "algorithm")
        own = policy.signature.names
        # A sweep of "options.depth" needs `options` as a table.
        opened = {path.partition(".")[0] for path in _swept(section) if "." in path}

        def value(key: str, given: Any) -> Any:
            is_own = key in own and key not in opened
            return self._kinds.encode(given) if is_own else plain(given, key)

        def read(key: str, given: Any) -> Any:
            is_lists = key in ("sweep", "tune") and key not in own and isinstance(given, Mapping)
            return _lists(given, value) if is_lists else value(key, given)

        keys = _given({**section, "kind": policy.name}, but=own)
        return {str(key): read(key, given) for key, given in keys.items()}

    def _environment(self, section: Section) -> Any:
        sweep, swept = section.get("sweep"), _swept(section)
        # A sweep of "world.options.depth" needs `options` as a table.
        opened = {path.split(".")[1] for path in swept if path.count(".") > 1}

        def has_own(path: str) -> bool:
            role, _, key = path.partition(".")
            if role == "world":
                return key != "kind" and "." not in key and bool(key)
            function = _function(section.get(role)) if role in _DRAWN else None
            return function is not None and key in self._kinds.source(function).keys

        def value(path: str, given: Any) -> Any:
            key = path.rpartition(".")[2]
            if has_own(path):
                return self._kinds.encode(given)
            if path == "world":
                return self._world(given, opened)
            if path == "world.kind" and is_world(given):
                return self._kinds.world(given).name
            if key in _DRAWN and _function(given):
                first = {
                    name.removeprefix(f"{key}."): next(iter(values), None)
                    for name, values in swept.items()
                    if name.startswith(f"{key}.") and _is_list(values)
                }
                return self._generated(key, given, first)
            if key == "edges":
                arms = section.get("arms")
                if _is_undirected(given) and isinstance(arms, Mapping) and "directed" not in arms:
                    raise InputError("a swept graph is undirected; give `arms` the key `directed`")
                return self._edges(given)
            if key in _TABLES:
                return self._table(key, given)
            if key == "file" and is_table(given):
                return self._frame(path.split(".")[0], given)
            if key == "adversary" and isinstance(given, Mapping):
                return {str(name): value(str(name), item) for name, item in _given(given).items()}
            return plain(given, key)

        found = {
            str(key): value(key, one) for key, one in _given(section).items() if key != "sweep"
        }
        if sweep is not None:
            found["sweep"] = _lists(swept, value) if swept else plain(sweep, "sweep")
        return found

    def _world(self, given: Any, opened: set[str]) -> Any:
        keys = {"kind": given} if isinstance(given, type) else given
        if not isinstance(keys, Mapping):
            return plain(given, "world")
        kind = keys.get("kind")
        if isinstance(kind, type) and not is_world(kind):
            raise InputError(f"{kind.__name__} is no world; give a subclass of triworld.World")
        own = {
            str(key): plain(item, key) if key in opened else self._kinds.encode(item)
            for key, item in keys.items()
            if key != "kind"
        }
        name = self._kinds.world(kind).name if is_world(kind) else kind
        return own | plain({"kind": name}, "world")

    def _generated(self, role: str, given: Any, swept: Section) -> Any:
        """A function as a generator. `swept` has one value of each of its keys that is swept."""
        keys = {"generate": given} if callable(given) else given
        source = self._kinds.source(keys["generate"])
        own = {key: self._kinds.encode(item) for key, item in keys.items() if key in source.keys}
        tried = {key: self._kinds.encode(item) for key, item in swept.items() if key in source.keys}
        shape, yields = source.first_draw(json.dumps(own | tried))
        if role == "contexts" and len(shape) == 2 and shape[0] > 1:
            raise InputError(
                f"{source.name} gave {shape[0]} rows; return one context, or give `arms`"
            )
        redraw = "round" if role == "contexts" or yields else "repetition"
        rest = {key: item for key, item in keys.items() if key not in own and key != "generate"}
        return {"redraw": redraw, **plain(rest, role), **own, "generate": source.name}

    def _table(self, role: str, given: Any) -> Any:
        keys = _given(given) if isinstance(given, Mapping) else {"file": given}
        place = "file" if "file" in keys else "rows"
        table, rest = keys.get(place), {key: one for key, one in keys.items() if key != place}
        if "edges" in keys:
            others = {key: one for key, one in keys.items() if key != "edges"}
            direction = {"directed": False} if _is_undirected(keys["edges"]) else {}
            return {**direction, **plain(others, role), "edges": self._edges(keys["edges"])}
        if not is_table(table):
            return plain(given, role)
        if not is_plain(table) or set(_engine.READER_KEYS) & set(rest) or _is_large(table):
            return {"file": self._frame(role, table), **plain(rest, role)}
        return plain({"rows": table, **rest} if rest else table, role)

    def _edges(self, given: Any) -> Any:
        keys = _given(given) if isinstance(given, dict) else {"file": given}
        if not is_table(keys.get("file")):
            return plain(given, "edges")
        rest = {key: one for key, one in keys.items() if key != "file"}
        return {"file": self._frame("edges", keys["file"]), **plain(rest, "edges")}

    def _frame(self, role: str, table: Any) -> str:
        name = f"the table of {role}"
        twins = sum(known.startswith(name) for known in self.frames)
        name += f" {twins + 1}" if twins else ""
        self.frames[name] = frame_of(table, name, is_vector=role == "theta")
        return name


def plain(value: Any, key: str) -> Any:
    """`value` as a file would have it. A key with the value None is left out."""
    if _is_of_networkx(value):
        value = [edge[:2] for edge in getattr(value, "edges", value)]
    if isinstance(value, Mapping):
        return {str(name): plain(item, str(name)) for name, item in _given(value).items()}
    if is_table(value) or isinstance(value, np.generic):
        array, mask = plain_array(value)
        if mask is not None:
            raise InputError(f"{NAME}: `{key}` has a masked entry; give a number for each entry")
        # Numbers need no look at each of them.
        if array.dtype.kind in "biuf" and array.ndim and np.isfinite(array).all():
            return (array if array.dtype.kind in "iu" else floats(array, key)).tolist()
        value = (floats(array, key) if array.dtype.kind == "f" else array).tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(
        f"{NAME}: `{key}` holds {value!r:.60}; give finite numbers, text, lists or dicts"
    )


def _is_of_networkx(value: Any) -> bool:
    """Whether it is a graph of networkx, or a view of the edges of one."""
    is_view = type(value).__name__.endswith(("EdgeView", "EdgeDataView"))
    return is_view or (hasattr(type(value), "is_directed") and hasattr(value, "edges"))


def _is_undirected(edges: Any) -> bool:
    if not _is_of_networkx(edges):
        return False
    # The views of a directed graph have names that begin with Out or In.
    return type(getattr(edges, "edges", edges)).__name__.startswith(("Edge", "MultiEdge"))


def _given(section: Section, but: list[str] | None = None) -> Section:
    """Without the keys whose value is None, except for those in `but`."""
    return {key: one for key, one in section.items() if one is not None or key in (but or [])}


def _each(sections: Any, read: Callable[[Section], Any], key: str) -> Any:
    """Anything but a list of dicts is left for the engine to refuse."""
    if isinstance(sections, Mapping):
        return read(sections)
    if not isinstance(sections, list | tuple):
        return plain(sections, key)
    return [read(one) if isinstance(one, Mapping) else plain(one, key) for one in sections]


def _swept(section: Section, key: str = "sweep") -> dict[str, Any]:
    """The lists of its sweep, by their dotted paths."""
    sweep = section.get(key)
    found: dict[str, Any] = {}
    for name, values in sweep.items() if isinstance(sweep, Mapping) else ():
        inner = {f"{name}.{path}": one for path, one in _swept(sweep, name).items()}  # type: ignore[arg-type]
        found |= inner or {str(name): values}
    return found


def _lists(lists: Section, value: Callable[[str, Any], Any]) -> Any:
    """The lists of a sweep, or of ranges to tune."""
    return {
        str(key): [value(key, item) for item in items] if _is_list(items) else plain(items, key)
        for key, items in _given(lists).items()
    }


def _is_large(table: Any) -> bool:
    """Whether it would be slow to send as text."""
    return bool(getattr(table, "size", 0) > 1_000_000)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (is_table(value) and np.ndim(value) > 0)


def _function(given: Any) -> Any:
    """The function that stands for arms, contexts or θ, if one does."""
    function = given.get("generate") if isinstance(given, Mapping) else given
    return function if callable(function) else None
