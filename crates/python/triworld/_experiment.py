"""From a dict, with arrays, functions and classes in it, to the keys of an experiment file."""

import inspect
import json
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._kinds import Kinds

NAME = "the experiment"
_DRAWN = ("arms", "contexts", "theta")


def as_json(value: Mapping[str, Any], kinds: Kinds | None = None) -> str:
    """The functions and classes that it names are added to `kinds`."""
    return json.dumps(_plain(value, "", kinds))


def _plain(value: Any, key: str, kinds: Kinds | None) -> Any:
    if kinds is not None and key in _DRAWN:
        value = _drawn(value, key, kinds)
    if isinstance(value, Mapping):
        if key == "thetas" and hasattr(value.get("file"), "__array__"):
            return _plain(value["file"], key, kinds)
        return {
            str(name): _plain(item, str(name), kinds)
            for name, item in value.items()
            if item is not None
        }
    if kinds is not None and key == "kind" and isinstance(value, type):
        return kinds.policy(value).name
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        # Numbers need no look at each of them.
        if array.dtype.kind in "biuf" and array.ndim and np.isfinite(array).all():
            return (array.astype(float) if array.dtype.kind == "b" else array).tolist()
        value = array.tolist()
    if isinstance(value, list | tuple | range):
        return [
            _plain(item, f"an item of {key}" if key in _DRAWN else key, kinds) for item in value
        ]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(
        f"{NAME}: `{key.removeprefix('an item of ')}` holds {value!r:.60}; "
        "give finite numbers, text, lists or dicts"
    )


def _drawn(value: Any, key: str, kinds: Kinds) -> Any:
    """A function becomes a generator with its sizes, and an array in place of a file its rows."""
    keys = {"generate": value} if callable(value) else value
    if not isinstance(keys, Mapping):
        return value
    if callable(function := keys.get("generate")):
        source = kinds.source(function)
        count, dimension = (1, *source.shape)[-2:]
        if key == "contexts" and count > 1:
            raise InputError(f"{source.name} gave {count} rows; return one context, or give `arms`")
        each_round = key == "contexts" or (key == "arms" and inspect.isgeneratorfunction(function))
        sizes = {"generate": source.name, "dimension": dimension, "count": count}
        return {"redraw": "round" if each_round else "repetition", **keys, **sizes}
    table: Any = keys.get("file", keys.get("rows"))
    if not hasattr(table, "__array__"):
        return keys
    rest = {name: item for name, item in keys.items() if name not in ("file", "rows")}
    if hasattr(table, "columns") and isinstance(label := rest.get("label"), str):
        if label not in table.columns:
            raise InputError(
                f"{NAME}: the frame has no column {label!r}; use one of {list(table.columns)}"
            )
        classes = np.unique(np.asarray(table[label]), return_inverse=True)[1]
        table, rest["label"] = np.column_stack([table.drop(columns=label), classes]), -1
    return table if key == "theta" and not rest else {"rows": table, **rest}
